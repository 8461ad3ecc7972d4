"""The text files of NOAA's National Data Buoy Center: real-time, historical, and all stations' latest."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from math import cos, radians, sin

from keelplan.domain.base import EARLIEST_YEAR, LATEST_YEAR, InputError
from keelplan.domain.problems import shorten
from keelplan.domain.waves import Area
from keelplan.feeds.tally import Tally
from keelplan.feeds.weather.reports import METRES_IN, Zone, direction_deg, height_m
from keelplan.sea.geo import NM_PER_DEGREE, Point

URL = "https://www.ndbc.noaa.gov"
STATIONS_PATH = "/data/stations/station_table.txt"
READINGS_PATH = "/data/realtime2/{}.txt"
# A reading is taken to hold this far round the buoy, and for this long unless another comes.
RADIUS_NM = 30
HOLDS_FOR = timedelta(hours=3)
MISSING_HEIGHT = 99

_HEADER = re.compile(r"^[# \t]*(STN\s.*)?YY(YY)?\s+MM\s+DD\s+hh\b", re.IGNORECASE | re.MULTILINE)
_LOCATION = re.compile(r"(\d+\.\d+) ([NS]) (\d+\.\d+) ([EW])")


def is_readings(text: str) -> bool:
    return bool(_HEADER.search(text[:4000]))


def station_in(name: str) -> str | None:
    """NDBC's files are named like 44013.txt, 44013h2019.txt.gz and 44013_5day.txt."""
    file_name = re.split(r"[/\\]", name.lower())[-1]
    found = re.search(r"(?<![a-z\d])(\d{5}|[a-z]{4}\d)(?:h\d{4})?(?![a-z\d])", file_name)
    return found[1].upper() if found else None


def read_stations(text: str) -> dict[str, Point]:
    stations = {}
    for line in text.splitlines():
        cells = line.split("|")
        if line.startswith("#") or len(cells) <= 6:
            continue
        if found := _LOCATION.search(cells[6]):
            lat = float(found[1]) if found[2] == "N" else -float(found[1])
            lon = float(found[3]) if found[4] == "E" else -float(found[3])
            stations[cells[0].strip().upper()] = lon, lat
    return stations


def read_readings(
    text: str, name: str, tally: Tally, position: Callable[[], Point], station: str | None = None
) -> list[Zone]:
    """The readings that have a wave height, oldest first. `position` is called only if the file has none."""
    columns: list[str] = []
    metres = 1.0  # Files from before 2007 have no line of units, and are in metres.
    zones = []
    gaps = 0
    areas: dict[Point, Area] = {}
    station = station or station_in(name)
    for number, line in enumerate(text.splitlines(), 1):
        cells = line.lstrip("#\ufeff \t").split()
        if _HEADER.match(line.lstrip("\ufeff")):
            columns = [cell.upper() for cell in cells]
            if "WVHT" not in columns:
                raise InputError(f"{name}: it has no WVHT column; give a standard meteorological or wave summary file")
        elif len(cells) == len(columns) and cells and cells[_year_column(columns)].lower() == "yr":
            unit = cells[columns.index("WVHT")].lower()
            if unit not in METRES_IN:
                raise InputError(f"{name}:{number}: expected WVHT in m or ft, got {shorten(unit)!r}")
            metres = METRES_IN[unit]
        elif columns and cells and not line.lstrip().startswith("#"):
            try:
                if len(cells) != len(columns):
                    raise ValueError(f"expected {len(columns)} values, got {len(cells)}")
                row = dict(zip(columns, cells, strict=True))
                time = _time(columns, cells)
                written = _number(row["WVHT"])
                direction = _number(row.get("MWD", "MM"))
                height = height_m(written, metres)
                if written == MISSING_HEIGHT or height is None:
                    gaps += 1
                    continue
                point = _position(row) if "LAT" in row and "LON" in row else position()
            except ValueError as error:
                tally.drop("unreadable", f"{name}:{number}: {error}")
                continue
            area = areas[point] = areas.get(point) or _circle(point)
            zone = "ndbc/" + (row.get("STN", "").upper()[:20] or station or f"{point[1]:g},{point[0]:g}")
            zones.append(Zone(zone, area, time, time + HOLDS_FOR, height, direction_deg(direction), time))
    tally.drop("no_wave_data", count=gaps)
    return sorted(zones, key=lambda zone: zone.since)


def _year_column(columns: list[str]) -> int:
    return columns.index("YY" if "YY" in columns else "YYYY")


def _time(columns: list[str], cells: list[str]) -> datetime:
    """Always in UTC. The oldest files have two digits of the year, and no minutes."""
    first = _year_column(columns)
    has_minutes = columns[first + 4 : first + 5] == ["MM"]
    count = 5 if has_minutes else 4
    parts = cells[first : first + count]
    try:
        year, month, day, hour, *minute = map(int, parts)
        if year < 100:
            year += 1900
        time = datetime(year, month, day, hour, minute[0] if minute else 0, tzinfo=UTC)
        if EARLIEST_YEAR <= time.year < LATEST_YEAR:
            return time
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{shorten(' '.join(parts))} is not a date and time")


def _number(text: str) -> float | None:
    try:
        return None if text.upper() == "MM" else float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"expected a number or MM, got {shorten(text)!r}") from None


def _position(row: dict[str, str]) -> Point:
    lon = _number(row["LON"])
    lat = _number(row["LAT"])
    if lon is None or lat is None or not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(f"LAT {shorten(row['LAT'])}, LON {shorten(row['LON'])} is not a position")
    return lon, lat


def _circle(centre: Point) -> Area:
    """Its longitudes run on past 180."""
    lon = (centre[0] + 180) % 360 - 180
    lat = centre[1]
    north = RADIUS_NM / NM_PER_DEGREE
    east = north / max(cos(radians(lat)), 0.01)
    ring = []
    for degrees in (*range(0, 360, 30), 0):
        corner_lon = lon + east * cos(radians(degrees))
        corner_lat = min(max(lat + north * sin(radians(degrees)), -90), 90)
        ring.append([round(corner_lon, 3), round(corner_lat, 3)])
    return Area(type="Polygon", coordinates=[ring])
