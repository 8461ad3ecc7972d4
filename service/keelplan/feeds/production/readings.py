"""A historian's table as readings in the fleet's unit. A value that is not known to be good is none, never zero."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import NamedTuple

from keelplan.domain.base import EARLIEST_YEAR, LARGEST, LATEST_YEAR, InputError, figure
from keelplan.domain.problems import suggestion
from keelplan.feeds.production.layout import MEASURES, Layout, Measure, Tag
from keelplan.feeds.production.records import KEY
from keelplan.feeds.production.tanks import NoSuchTankError, Tanks, Target
from keelplan.feeds.production.units import Conversion, looks_like_unit, split_heading
from keelplan.feeds.tally import Tally
from keelplan.files.cells import AmbiguousError, CellError, Row, text_of
from keelplan.files.spelling import fold
from keelplan.files.tables import Table

GOOD_WORDS = {"", "ok", "true", "valid", "normal", "success"}
GOOD_CODES = range(192, 220)  # OPC DA's. Zero is bad there and good in OPC UA, so it needs --good.
FILLERS = {-999, -999.25, -9999, -99999, -999999, -32768}  # that loggers write for no value
# A plant does not fill or empty its tanks this many times a day.
IMPLAUSIBLE_TURNS = 10


class Reading(NamedTuple):
    time: datetime
    target: Target
    is_rate: bool
    part: str  # Several tanks or trains may make up what the scenario has as one.
    value: float | None  # None where it is bad
    period: tuple[datetime | None, datetime | None] = (None, None)


class _Dropped(Exception):
    def __init__(self, reason: str, example: str) -> None:
        self.reason = reason
        self.example = example


def _names_a_tank(row: Row) -> bool:
    return bool(row.text("port") or row.text("product"))


class Historian:
    """Reads one table. It raises for what makes every row doubtful, such as an unclear unit or tank."""

    def __init__(
        self, table: Table, layout: Layout, conversion: Conversion, tanks: Tanks, tally: Tally, undated: datetime | None
    ) -> None:
        self._table = table
        self._layout = layout
        self._tanks = tanks
        self._tally = tally
        self._undated = undated
        self._factor = cache(conversion.factor)
        self._find = cache(tanks.find)
        self._tags = {fold(tag.name): tag for tag in layout.tags}
        self._tag_key = "tag" if "tag" in table else KEY
        self._qualities = [key for key in table.index if key == "quality" or key.startswith("quality/")]
        self._units = {key: split_heading(table.heading(key))[1] for key in table.index}
        self._seen: set[str] = set()
        self.first_fault = ""
        if len(self._tags) < len(layout.tags):
            raise InputError("a tag is named twice by --level, --rate and --send-out")
        for key, heading in layout.columns.items():
            if key not in table:
                raise InputError(f"{table.name}: there is no column {heading!r}{suggestion(heading, table.headings)}")
        if not ("time" in table or "date" in table or undated):
            raise InputError(f"{table.name}: there is no column for the time; give --column time=HEADING, or --at")

    def readings(self) -> list[Reading]:
        found: list[Reading] = []
        for row in self._table:
            try:
                if cells := list(self._cells(row)):
                    time = self._time(row)
                    for tag, key in cells:
                        found += self._read(row, time, tag, key)
                else:
                    self._drop(_Dropped("other_tag", ""))
            except _Dropped as dropped:
                if found or not self._take_units(row):
                    self._drop(dropped)
            except AmbiguousError:
                raise
            except CellError as error:
                self._drop(_Dropped("unreadable", str(error)))
        self._require_tags()
        return found

    def _cells(self, row: Row) -> Iterator[tuple[Tag, str]]:
        """Each tag that the row has a value for, and that value's column."""
        name = row.text(self._tag_key) or ""
        if name and len(self._seen) < 10_000:
            self._seen.add(name)
        if not self._tags:
            for measure in MEASURES:
                if row.raw(measure) is not None:
                    yield Tag(name, measure, ""), measure
        elif tag := self._tags.get(fold(name)):
            if "value" not in self._table and tag.measure not in self._table:
                raise InputError(f"{self._table.name}: there is no column for the value; give --column value=HEADING")
            yield tag, "value" if "value" in self._table else tag.measure
        for tag in self._layout.tags:
            key = f"tag:{tag.name}"
            if row.raw(key) is not None:
                yield tag, key

    def _time(self, row: Row) -> datetime:
        try:
            if "date" in self._table:
                row = self._with_date_in_time(row)
            key = "time" if "time" in self._table else "date"
            time = row.time(key) if key in self._table else self._undated
        except AmbiguousError:
            raise
        except CellError as error:
            raise _Dropped("bad_time", str(error)) from None
        if time is None or not EARLIEST_YEAR <= time.year <= LATEST_YEAR:
            raise _Dropped("bad_time", f"{row.place(key)}: the time is missing or impossible")
        return time

    def _with_date_in_time(self, row: Row) -> Row:
        """Where the time column holds only the time of day, the row with the date put before it."""
        clock = row.text("time") or ""
        if not re.match(r"\d\d?:\d\d", clock):
            return row
        cells = list(row.cells)
        cells[self._table.index["time"]] = f"{row.text('date')} {clock}"
        return Row(self._table, row.line, cells)

    def _take_units(self, row: Row) -> bool:
        """Reads the row as units, which some exports give under the headings. Returns whether it held any."""
        cells = {key: text_of(row.raw(key)).strip("()[]") for key in self._table.index}
        units = {key: text for key, text in cells.items() if text and looks_like_unit(text) and key != "unit"}
        self._units.update(units)
        return bool(units)

    def _read(self, row: Row, time: datetime, tag: Tag, key: str) -> Iterator[Reading]:
        port, product = self._tanks.split(tag.tank or self._layout.tank)
        if not tag.tank:
            port = row.text("port") or port
            product = row.text("product") or product
        is_rate = tag.measure != "level"
        try:
            targets = self._find(port, product)
        except ValueError as error:
            is_another_tank = not tag.tank and isinstance(error, NoSuchTankError) and _names_a_tank(row)
            if not is_another_tank:
                raise InputError(f"{row.place(key)}: {error}") from None
            self._drop(_Dropped("other_tank", f"{row.place()}: {error}"))
            return
        period = (row.time("from"), row.time("to")) if is_rate else (None, None)
        try:
            value: float | None = self._value(row, tag, key) * self._scale(row, key, is_rate, targets[0].product)
            self._require_possible(row, key, tag.measure, value or 0, targets[0])
            if period[1] and period[1] <= (period[0] or time):
                raise _Dropped("bad_time", f"{row.place('to')}: the rate ends before it begins")
        except _Dropped as dropped:
            self._drop(dropped)
            value = None
        if value and tag.measure == "send_out":
            value = -value
        yield from (Reading(time, target, is_rate, tag.name, value, period) for target in targets)

    def _value(self, row: Row, tag: Tag, key: str) -> float:
        own_quality = f"quality:{tag.name}"
        columns = [own_quality] if own_quality in self._table else self._qualities
        for column in columns:
            quality = text_of(row.raw(column))
            if not self._is_good(quality):
                advice = f"; if that means good, give --good {quality}" if quality.isdecimal() else ""
                raise _Dropped("bad_quality", f"{row.place(column)}: the quality is {quality!r:.40}{advice}")
        if row.flag("questionable"):
            raise _Dropped("bad_quality", f"{row.place('questionable')}: the value is marked as questionable")
        try:
            value = row.number(key)
        except AmbiguousError:
            raise
        except CellError as error:
            raise _Dropped("bad_value", str(error)) from None
        if value is None:
            raise _Dropped("blank", "")
        if value in FILLERS or "%" in text_of(row.raw(key)):
            raise _Dropped("bad_value", f"{row.place(key)}: {text_of(row.raw(key))} is no quantity")
        return value

    def _is_good(self, quality: str) -> bool:
        word = fold(quality)
        if self._layout.good:
            return word in map(fold, self._layout.good)
        return word in GOOD_WORDS or word.startswith("good") or (word.isdecimal() and int(word[:9]) in GOOD_CODES)

    def _scale(self, row: Row, key: str, is_rate: bool, product: str) -> float:
        # The unit column of a row with both a level and a rate is the level's, and the rate's heading adds the period.
        stated = row.text("unit") or ""
        headed = self._units.get(key) or ""
        if is_rate and stated and re.match(r"per[\s_]|/", headed, re.IGNORECASE) and "/" not in stated:
            headed = f"{stated} {headed}"
        given = self._layout.rate_unit if is_rate else self._layout.level_unit
        try:
            return self._factor(given or headed or stated or None, is_rate, product)
        except ValueError as error:
            raise InputError(f"{row.place(key)}: {error}") from None

    def _require_possible(self, row: Row, key: str, measure: Measure, value: float, target: Target) -> None:
        tank = self._tanks.known.get(target)
        largest = IMPLAUSIBLE_TURNS * tank.max if tank else LARGEST / 1000
        if abs(value) > largest or (value < 0 and measure == "level"):
            size = f" for a tank of {figure(tank.max)}" if tank else ""
            raise _Dropped("impossible_value", f"{row.place(key)}: {figure(value)} cannot be right{size}")
        if measure == "send_out" and value < 0:
            raise _Dropped("wrong_sign", f"{row.place(key)}: a send-out is above 0; read a signed rate with --rate")
        if measure == "rate" and value > 0 and tank and tank.drift < 0:
            problem = f"{target.port} consumes {target.product}, so its rate is below 0; read it with --send-out"
            raise _Dropped("wrong_sign", f"{row.place(key)}: {problem}")

    def _drop(self, dropped: _Dropped) -> None:
        self.first_fault = self.first_fault or dropped.example
        self._tally.drop(dropped.reason, dropped.example)

    def _require_tags(self) -> None:
        table = self._table
        seen = set(map(fold, self._seen))
        names = (self._seen | set(table.headings)) - {KEY, ""}
        if not self._tags and not any(measure in table for measure in MEASURES):
            listed = ", ".join(sorted(self._seen or names)[:20])
            raise InputError(f"{table.name}: say with --level TAG and --rate TAG what to read; it has {listed}")
        for name, tag in self._tags.items():
            if name not in seen and f"tag:{tag.name}" not in table:
                raise InputError(f"{table.name}: there is no column or tag {tag.name!r}{suggestion(tag.name, names)}")
