"""NMEA over TCP and UDP, and staying connected. A live source yields None whenever it has had no report."""

import re
import socket
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from urllib.parse import urlsplit

from keelplan.domain.base import InputError
from keelplan.feeds.ais.lines import Reading
from keelplan.feeds.ais.nmea import NmeaReader
from keelplan.feeds.ais.reports import Report
from keelplan.feeds.fetching import shown
from keelplan.feeds.retrying import Backoff, PassingError

Live = Generator[Report | None, None, None]

BEAT_SECONDS = 1.0
CONNECT_SECONDS = 20
SILENCE_SECONDS = 900  # after which a connection is taken for dead
STEADY_SECONDS = 60  # after which one has worked, even if no wanted ship was heard
CHUNK_BYTES = 65_536
MOST_SENDERS = 256

_WHOLE_SENTENCE = re.compile(rb"[!$][^\\]*\*[0-9A-Fa-f]{2}(,.*)?$|\}$")


def reconnecting(connect: Callable[[], Live], name: str, backoff: Backoff, once: bool = False) -> Live:
    """With `once`, it ends when the other side closes the connection."""
    while True:
        began = time.monotonic()
        try:
            with closing(connect()) as connection:
                for report in connection:
                    if report or time.monotonic() - began > STEADY_SECONDS:
                        backoff.succeeded()
                    yield report
            if once:
                return
            failure = PassingError(f"{name}: the connection has ended")
        except PassingError as error:
            failure = error
        yield None
        backoff.wait(failure)


def address_of(url: str) -> tuple[str, int]:
    try:
        parts = urlsplit(url)
        if parts.hostname and parts.port is not None and not parts.username and parts.hostname.encode("idna"):
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise InputError(f"{shown(url)}: expected tcp://HOST:PORT to connect to, or udp://ADDRESS:PORT to listen on")


class _Stream:
    """One sender's bytes, cut anywhere."""

    def __init__(self, reading: Reading, name: str) -> None:
        self._reading = reading
        self._name = name
        self._rest = b""
        self.nmea: NmeaReader = reading.nmea_reader()

    def read(self, chunk: bytes, datagram: bool = False) -> Iterator[Report]:
        if datagram and self._rest and chunk.startswith(b"!") and not self._rest.endswith(b"\\"):
            chunk = b"\n" + chunk  # The rest of that line was lost.
        *lines, self._rest = (self._rest + chunk).replace(b"\r", b"\n").split(b"\n")
        # A datagram's last sentence often has no line ending.
        if len(self._rest) > CHUNK_BYTES or (datagram and _WHOLE_SENTENCE.search(self._rest[-1024:])):
            lines = [*lines, self._rest]
            self._rest = b""
        return self._reading.lines(filter(None, lines), self._name, self.nmea)


def read_tcp(url: str, reading: Reading) -> Live:
    """One connection, until it is closed."""
    address = address_of(url)
    stream = _Stream(reading, url)
    try:
        with socket.create_connection(address, CONNECT_SECONDS) as connection:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            connection.settimeout(BEAT_SECONDS)
            reading.tally.say(f"Connected to {url}.")
            heard = time.monotonic()
            while True:
                try:
                    chunk = connection.recv(CHUNK_BYTES)
                except TimeoutError:
                    if time.monotonic() - heard > SILENCE_SECONDS:
                        raise PassingError(f"{url}: nothing has come for {SILENCE_SECONDS} s") from None
                else:
                    yield from stream.read(chunk or b"\n")
                    if not chunk:
                        return
                    heard = time.monotonic()
                yield None
    except OSError as error:
        raise PassingError(f"{url}: {error.strerror or error}") from None
    finally:
        stream.nmea.finish()


def read_udp(url: str, reading: Reading) -> Live:
    """Each sender's fragments are put together apart from the others'."""
    host, port = address_of(url)
    streams: dict[object, _Stream] = {}
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM) as listener:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 64 * CHUNK_BYTES)
            listener.bind((host, port))
            listener.settimeout(BEAT_SECONDS)
            name = f"{url.rpartition(':')[0]}:{listener.getsockname()[1]}"
            reading.tally.say(f"Listening on {name}.")
            while True:
                yield None
                try:
                    chunk, sender = listener.recvfrom(CHUNK_BYTES)
                except TimeoutError:
                    continue
                # Put back last, so that the sender that has been silent longest comes first.
                stream = streams.pop(sender, None) or _Stream(reading, name)
                streams[sender] = stream
                if len(streams) > MOST_SENDERS:
                    streams.pop(next(iter(streams))).nmea.finish()
                yield from stream.read(chunk, datagram=True)
    except OSError as error:
        raise InputError(f"{url}: {error.strerror or error}; give an address of this machine to listen on") from None
