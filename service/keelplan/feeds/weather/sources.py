"""Opens each source, tells its format from its content, and reads it."""

import gzip
import io
import json
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import IO, cast
from urllib.parse import urlsplit

from keelplan.domain.base import InputError
from keelplan.feeds.fetching import RefusedError, fetch, fetch_json, is_address, shown
from keelplan.feeds.retrying import Backoff
from keelplan.feeds.tally import Tally
from keelplan.feeds.weather import ndbc, open_meteo
from keelplan.feeds.weather.grib import WaveFiles, is_grib
from keelplan.feeds.weather.reports import Report
from keelplan.feeds.weather.warning_areas import Warnings, is_geojson
from keelplan.files.text import STANDARD_INPUT, encoding_of
from keelplan.sea.geo import Point

OPEN_METEO = "open-meteo"
STATION = "ndbc:"
FORMATS = "GRIB2, an NDBC buoy file, GeoJSON features or an Open-Meteo reply"


def is_remote(source: str) -> bool:
    return source == OPEN_METEO or source.startswith(STATION) or is_address(source)


@dataclass
class Reader:
    tally: Tally
    backoff: Backoff
    position: Point | None = None  # of a buoy whose file does not say
    wave_height_m: float | None = None  # of a warning that does not say
    ndbc_url: str | None = None
    _stations: dict[str, Point] = field(default_factory=dict)
    _geometries: dict[str, object] = field(default_factory=dict)

    def read(self, source: str, wave_files: WaveFiles) -> list[Report]:
        """GRIB goes into `wave_files` instead, since a run comes as a file for each step."""
        if source.startswith(STATION):
            return self._station(source.removeprefix(STATION).upper())
        name = shown(source) if is_address(source) else source
        with self._opened(source, name) as stream:
            if is_grib(stream.peek(256)[:256]):
                wave_files.read(stream, name)
                return []
            content = stream.read()
        dropped = self.tally.dropped.total()
        reports = self._read_text(content.decode(encoding_of(content[:4]), "replace"), source, name)
        if not reports and self.tally.dropped.total() > dropped and not is_address(source):
            raise InputError(f"{name}: it has no wave height that can be used")
        return reports

    @contextmanager
    def _opened(self, source: str, name: str) -> Iterator[io.BufferedReader]:
        content = self.backoff.call(lambda: fetch(source)) if is_address(source) else None
        try:
            with ExitStack() as stack:
                if content is None and source != STANDARD_INPUT:
                    stream = stack.enter_context(open(source, "rb"))
                else:
                    raw: IO[bytes] = io.BytesIO(sys.stdin.buffer.read() if content is None else content)
                    stream = io.BufferedReader(cast(io.RawIOBase, raw))
                if stream.peek(2).startswith(b"\x1f\x8b"):
                    stream = cast(io.BufferedReader, stack.enter_context(gzip.open(stream)))
                yield stream
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None

    def _read_text(self, text: str, source: str, name: str) -> list[Report]:
        if text.lstrip().startswith(("{", "[")):
            try:
                document = json.loads(text)
            except (ValueError, RecursionError) as error:
                raise InputError(f"{name}: not valid JSON: {error}") from None
            if is_geojson(document):
                geometry_at = (lambda address: self._geometry(address, source)) if is_address(source) else None
                return [*Warnings(name, self.tally, self.wave_height_m, geometry_at).read(document)]
            if open_meteo.is_reply(document):
                return [*open_meteo.read_reply(document, name, self.tally)]
        elif ndbc.is_readings(text):
            return [*ndbc.read_readings(text, name, self.tally, lambda: self._position(name))]
        elif re.match(r"\d+:\d+:d=\d{10}:", text):
            raise InputError(f"{name}: this is the index of a GRIB file; give the GRIB file itself")
        if not text.strip():
            raise InputError(f"{name}: it is empty")
        raise InputError(f"{name}: expected {FORMATS}")

    def _position(self, name: str) -> Point:
        if self.position is None:
            station = ndbc.station_in(name) or "STATION"
            raise InputError(
                f"{name}: it does not say where the buoy is; give --position LAT,LON or use ndbc:{station}"
            )
        return self.position

    def _station(self, station: str) -> list[Report]:
        """Only its latest wave height, of the 45 days that its file holds."""
        if station not in self._stations:
            self._stations = ndbc.read_stations(self._from_ndbc(ndbc.STATIONS_PATH))
        if station not in self._stations or not station.isalnum():
            raise InputError(f"{STATION}{station}: NDBC's table of stations has no such station")
        name = f"{station}.txt"
        text = self._from_ndbc(ndbc.READINGS_PATH.format(station))
        if not ndbc.is_readings(text):
            raise InputError(f"{STATION}{station}: the reply is not an NDBC buoy file")
        # Most lines of a healthy buoy's file have no wave height, so those are not counted.
        zones = ndbc.read_readings(text, name, Tally(), lambda: self._stations[station], station)
        if not zones:
            self.tally.drop("no_wave_data", f"{STATION}{station}: it reports no wave height")
        return [*zones[-1:]]

    def _from_ndbc(self, path: str) -> str:
        url = (self.ndbc_url or ndbc.URL).rstrip("/") + path
        return self.backoff.call(lambda: fetch(url)).decode(errors="replace")

    def _geometry(self, address: str, source: str) -> object:
        """Fetches a forecast zone's geometry, but only from the server that the document itself came from."""
        if urlsplit(address)[:2] != urlsplit(source)[:2]:
            raise ValueError(f"its zone {shown(address)} is on another server")
        if address not in self._geometries:
            try:
                zone = self.backoff.call(lambda: fetch_json(address, {"Accept": "application/geo+json"}))
            except RefusedError as error:
                raise ValueError(str(error)) from None
            self._geometries[address] = zone.get("geometry") if isinstance(zone, dict) else None
        return self._geometries[address]
