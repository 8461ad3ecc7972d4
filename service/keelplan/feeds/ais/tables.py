"""AIS archives as CSV: NOAA's under both its headings, the Danish Maritime Authority's, and others like them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC

from keelplan.feeds.ais.lines import Reading
from keelplan.feeds.ais.reports import (
    NO_POSITION_REPORT,
    OTHER_SHIP,
    UNKNOWN_LON,
    Report,
    UnusableError,
    known_speed,
    usable,
)
from keelplan.files.cells import AmbiguousError, CellError, Row
from keelplan.files.spelling import Spelling, fold
from keelplan.files.tables import parse_table

COLUMNS = {
    "mmsi": ["user id"],
    "time": ["base date time", "timestamp", "date time"],
    "lat": ["latitude"],
    "lon": ["longitude", "long", "lng"],
    "sog": ["sog kn", "speed over ground"],
    "type of mobile": [],
}
HEADINGS = re.compile(rb"(?i)^(?=.*(mmsi|user.?id))(?=.*lat)(?=.*[,;|\t])")
NO_SHIPS = ("basestation", "aton", "sarairborne")


def read_table(lines: Iterable[bytes], name: str, reading: Reading, spelling: Spelling, live: bool) -> Iterator[Report]:
    required = ["mmsi", "lat", "lon"]
    if not reading.undated():
        required.append("time")
    table = parse_table(lines, name, COLUMNS, required, replace(spelling, timezone=spelling.timezone or UTC), live)
    if "type of mobile" in table and not spelling.dates:
        table.spelling = replace(table.spelling, dates="day-first")  # A Danish file holds one day, and cannot show it.
    wanted = reading.wanted
    dropped = reading.tally.dropped
    for row in table:
        mmsi = str(row.raw("mmsi"))
        if wanted is not None and len(mmsi) <= 9 and mmsi.isdecimal() and int(mmsi) not in wanted:
            dropped[OTHER_SHIP] += 1
            continue
        try:
            report = _report(row)
            if "type of mobile" in table and fold(row.text("type of mobile") or "") in NO_SHIPS:
                dropped[NO_POSITION_REPORT] += 1
            elif wanted is None or report.mmsi in wanted:
                yield usable(report, reading.undated())
            else:
                dropped[OTHER_SHIP] += 1
        except UnusableError as error:
            reading.refuse(row.place(), error)
        except AmbiguousError:
            raise
        except CellError as error:
            reading.refuse("", UnusableError("unreadable", str(error)))


def _report(row: Row) -> Report:
    mmsi = row.number("mmsi")
    lat = row.degrees("lat", "NS")
    lon = row.degrees("lon", "EW")
    if mmsi is None or not mmsi.is_integer():
        raise UnusableError("no_mmsi", "the MMSI is missing")
    written = str(row.raw("mmsi"))
    if re.search("[eE]", written) and len(re.sub(r"[eE].*|\D", "", written)) < 9:
        raise UnusableError("no_mmsi", f"a spreadsheet has rounded the MMSI to {written}")
    if lat is None or lon is None:
        raise UnusableError("no_position", "the position is missing")
    if lon != UNKNOWN_LON and 180 < lon <= 360:
        lon -= 360
    try:
        speed = known_speed(row.number("sog", (0, 103)))
    except CellError:
        speed = None  # The fix is good without it.
    return Report(int(mmsi), lat, lon, speed, row.time("time"))
