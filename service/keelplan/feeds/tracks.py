"""One vessel's track from a file: any table of times and positions, or AIS as it is recorded."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain, islice

from keelplan.domain.base import InputError, to_hours
from keelplan.feeds.ais.files import read_reports
from keelplan.feeds.ais.lines import JSON, TOPIC, Reading
from keelplan.feeds.ais.nmea import SENTENCE
from keelplan.feeds.ais.reports import UNKNOWN_LON, known_speed
from keelplan.feeds.ais.tables import COLUMNS, NO_SHIPS
from keelplan.files.cells import AmbiguousError, CellError, Row
from keelplan.files.spelling import Spelling, fold
from keelplan.files.tables import TITLE_ROWS, parse_table
from keelplan.files.text import STANDARD_INPUT, read_lines
from keelplan.forecast.eta import Sighted

TRACK_COLUMNS = COLUMNS | {
    "time": [*COLUMNS["time"], "ts", "position time", "time of fix"],
    "lat": [*COLUMNS["lat"], "lat deg"],
    "lon": [*COLUMNS["lon"], "lon deg"],
    "date": [],
    "speed": ["speed kn", "speed knots", "knots"],
}
NAMED_VESSELS = 5
_CLOCK = re.compile(r"\d\d?:\d\d")

Say = Callable[[str], None]
Found = Iterator[tuple[int | None, Sighted]]  # with the MMSI


def read_track(path: str, mmsi: int | None, spelling: Spelling, say: Say) -> list[Sighted]:
    """In time order, without repeats. Rows that cannot be used are passed over, and `say` is told."""
    fixes: dict[tuple[float, object], Sighted] = {}
    vessels = Counter[int]()
    faults = _Faults()
    for fix_mmsi, fix in _fixes(path, mmsi, spelling, faults):
        if fix_mmsi:
            vessels[fix_mmsi] += 1
        is_wanted = fix_mmsi == mmsi if mmsi else len(vessels) < 2
        if is_wanted:
            fixes.setdefault((fix.time, fix.point), fix)
    if mmsi is None and len(vessels) > 1:
        most = ", ".join(f"{vessel} ({count:,} fixes)" for vessel, count in vessels.most_common(NAMED_VESSELS))
        raise InputError(f"{path} holds {len(vessels):,} vessels; choose one with --mmsi. Most often seen: {most}")
    if not fixes:
        message = f"{path} holds no usable position"
        if mmsi:
            message += f" of MMSI {mmsi}"
        if faults.count:
            message += f": {faults.first}"
        raise InputError(message)
    if faults.count:
        say(f"rows passed over: {faults.count:,}; the first is {faults.first}")
    return sorted(fixes.values(), key=lambda fix: fix.time)


class _Faults:
    count = 0
    first = ""

    def add(self, problem: str) -> None:
        self.count += 1
        self.first = self.first or problem


def _fixes(path: str, mmsi: int | None, spelling: Spelling, faults: _Faults) -> Found:
    lines = read_lines(path)
    head = list(islice(lines, TITLE_ROWS))
    recorded = any(line.startswith(b"PK\x03\x04") or JSON.match(line) or TOPIC.match(line) for line in head[:1])
    if path == STANDARD_INPUT or not (recorded or any(SENTENCE.search(line) for line in head)):
        yield from _rows(chain(head, lines), path, mmsi, spelling, faults)
        return
    wanted = {mmsi} if mmsi else None
    for report in read_reports(path, Reading(wanted), spelling):
        if report.time:
            yield report.mmsi, Sighted(to_hours(report.time), (report.lon, report.lat), report.sog_kn)


def _rows(lines: Iterable[bytes], path: str, mmsi: int | None, spelling: Spelling, faults: _Faults) -> Found:
    spelling = replace(spelling, timezone=spelling.timezone or UTC)
    table = parse_table(lines, path, TRACK_COLUMNS, ["lat", "lon"], spelling)
    if "time" not in table and "date" not in table:
        raise InputError(f"{table.place(table.heading_row)}: there is no column for time")
    if "type of mobile" in table and not spelling.dates:
        table.spelling = replace(spelling, dates="day-first")  # A Danish file holds one day, and cannot show it.
    for row in table:
        if mmsi and _is_of_another_vessel(row, mmsi):
            continue
        try:
            if fold(row.text("type of mobile") or "") in NO_SHIPS:
                continue
            row_mmsi = mmsi
            if "mmsi" in table:
                row_mmsi = int(row.number("mmsi") or 0) or None
            yield row_mmsi, _fix(row)
        except AmbiguousError:
            raise
        except CellError as error:
            faults.add(str(error))


def _is_of_another_vessel(row: Row, mmsi: int) -> bool:
    """A quick look at the cell as it is written, before the row is read."""
    written = str(row.raw("mmsi"))
    return written.isdecimal() and written.lstrip("0") != str(mmsi)


def _fix(row: Row) -> Sighted:
    lat = row.degrees("lat", "NS")
    lon = row.degrees("lon", "EW")
    if lat is None or abs(lat) > 90:
        raise row.error("lat", "expected a latitude from -90 to 90")
    if lon is None or not -180 <= lon <= 360 or lon == UNKNOWN_LON:
        raise row.error("lon", "expected a longitude from -180 to 360")
    if lat == lon == 0:
        raise row.error(None, "0, 0 stands for an unknown position")
    time = _time(row)
    if time is None:
        raise row.error("time", "the time is missing")
    try:
        speed = known_speed(row.number("sog" if "sog" in row.table else "speed", (0, 103)))
    except CellError:
        speed = None
    if lon > 180:
        lon -= 360
    return Sighted(to_hours(time), (lon, lat), speed)


def _time(row: Row) -> datetime | None:
    if "time" not in row.table:
        return row.time("date")
    if "date" in row.table and _CLOCK.match(row.text("time") or ""):
        return row.read("date", lambda day: row.table.time(f"{day} {row.text('time')}", row, row.table.index["time"]))
    return row.time("time")
