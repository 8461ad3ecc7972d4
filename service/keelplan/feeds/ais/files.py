"""A file of AIS. Its content, not its name, says whether it is NMEA, CSV or JSON, and how it is packed."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from keelplan.domain.base import InputError
from keelplan.feeds.ais.lines import JSON, TOPIC, Reading
from keelplan.feeds.ais.nmea import SENTENCE
from keelplan.feeds.ais.reports import NO_POSITION_REPORT, OTHER_SHIP, Report
from keelplan.feeds.ais.tables import HEADINGS, read_table
from keelplan.feeds.fetching import REPLY_BYTES
from keelplan.files.spelling import Spelling
from keelplan.files.text import STANDARD_INPUT, read_lines

SNIFFED_LINES = 1_000
_OTHER_PACKING = {b"\x28\xb5\x2f\xfd": "zstd", b"BZh9": "bzip2", b"\xfd7zX": "xz"}


def read_reports(path: str, reading: Reading | None = None, spelling: Spelling | None = None) -> Iterator[Report]:
    """In the file's order. Raises if nothing in it could be used, and a fault of the whole file is why."""
    reading = reading or Reading()
    found = False
    reading.faults.clear()
    dropped = reading.tally.dropped
    before = dropped.copy()
    for name, lines in _members(path):
        for report in _read(lines, name, reading, spelling or Spelling()):
            found = True
            yield report
    reasons = (dropped - before).keys()
    if not found and "no_time" in reasons:
        raise InputError(reading.faults["no_time"])
    if not found and not reasons & {OTHER_SHIP, NO_POSITION_REPORT, "bad_checksum"} and reading.faults:
        raise InputError(f"{path} holds no usable position: {next(iter(reading.faults.values()))}")


def _members(path: str) -> Iterator[tuple[str, Iterator[bytes]]]:
    """The name and the lines of the file, or of each file in it: the Danish and NOAA archives come zipped."""
    try:
        start = b""
        if path != STANDARD_INPUT and Path(path).is_file():
            with open(path, "rb") as file:
                start = file.read(4)
        if packing := _OTHER_PACKING.get(start):
            raise InputError(f"{path}: it is packed with {packing}; try {packing} -dc FILE | keelplan feed ais -")
        if start != b"PK\x03\x04":
            yield path, read_lines(path)
            return
        with zipfile.ZipFile(path) as archive:
            if "[Content_Types].xml" in archive.namelist():
                raise InputError(f"{path}: this is a workbook; save it as CSV")
            for member in archive.infolist():
                if not (member.is_dir() or member.filename.startswith("__MACOSX/")):
                    name = f"{path}/{member.filename}"
                    yield name, _unzipped(archive, member, name)
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def _unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> Iterator[bytes]:
    try:
        with io.TextIOWrapper(archive.open(member), "utf-8-sig", "surrogateescape") as text:
            yield from (line.encode(errors="surrogateescape") for line in text)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name}: {error}") from None


def _read(lines: Iterator[bytes], name: str, reading: Reading, spelling: Spelling) -> Iterator[Report]:
    """Looks no further ahead than the first line that shows the format, because a pipe may be live."""
    head: list[bytes] = []
    for line in lines:
        head.append(line)
        text = line.strip()
        if JSON.match(text) or TOPIC.match(text):
            if not TOPIC.match(text) and not text.endswith((b"}", b"}]")):
                head += _up_to_limit(lines)
                try:
                    document = json.loads(b"".join(head).rstrip(b"\x1a"))
                except (ValueError, RecursionError):
                    break  # JSON Lines, of which the first is cut.
                yield from reading.document(document, name)
                return
            break
        if HEADINGS.match(text[:2000]) and not (text.startswith(b"#") and b"timestamp" not in text.lower()):
            yield from read_table(chain(head, lines), name, reading, spelling, live=name == STANDARD_INPUT)
            return
        if SENTENCE.search(text) and not text.startswith(b"#"):
            break
        if len(head) == SNIFFED_LINES:
            break
    else:
        if any(line.strip() and not line.lstrip().startswith(b"#") for line in head):
            expected = "NMEA sentences, JSON, or CSV with columns for MMSI, time, latitude and longitude"
            first = next(filter(None, map(bytes.strip, head)))[:80].decode(errors="replace")
            raise InputError(f"{name}: expected {expected}; it begins {first!r}")
    nmea = reading.nmea_reader()
    yield from reading.lines(chain(head, lines), name, nmea, first=1)
    nmea.finish()


def _up_to_limit(lines: Iterable[bytes]) -> Iterator[bytes]:
    size = 0
    for line in lines:
        yield line
        size += len(line)
        if size > REPLY_BYTES:
            return
