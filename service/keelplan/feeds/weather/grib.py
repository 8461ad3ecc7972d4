"""Wave fields in GRIB2 files, averaged over each cell."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import count, product
from math import ceil, isnan
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from keelplan.domain import limits
from keelplan.domain.base import EARLIEST_YEAR, LATEST_YEAR, InputError
from keelplan.feeds.tally import Tally
from keelplan.feeds.weather.reports import METRES_IN, Grid, Values
from keelplan.sea.cells import CELLS

# WMO code table 4.2: discipline, category and number.
HEIGHT = (10, 0, 3)  # significant, of wind waves and swell combined
DIRECTIONS = ((10, 0, 14), (10, 0, 10))  # of the two combined, or else of the primary waves
# Templates of a value at an instant, from one run or one member. Others hold spreads, chances and extremes.
PLAIN_PRODUCTS = (0, 1)
MESSAGE_BYTES = 1024 * limits.MEGABYTE

Parameter = tuple[int, ...]
Sums = NDArray[np.float32]  # for each wanted cell: the points that have a value, and sums over them


@dataclass
class WaveFiles:
    """Gathers the steps of a run, whether they come in one file or in many."""

    tally: Tally
    wanted: Collection[int] | None = None  # cells; None for all
    _sums: dict[datetime, dict[datetime, dict[Parameter, Sums]]] = field(default_factory=dict)  # by run and step
    _layout: tuple[str, NDArray[np.intp], NDArray[np.intp]] | None = None

    def __post_init__(self) -> None:
        self._cells = np.arange(CELLS) if self.wanted is None else np.array(sorted(self.wanted), np.intp)

    def read(self, stream: IO[bytes], name: str) -> None:
        try:
            import eccodes
        except (ImportError, RuntimeError, OSError) as error:
            raise InputError(f"{name}: reading GRIB needs ecCodes: pip install 'keelplan[grib]' ({error})") from None
        found = set()
        for number, message in enumerate(_messages(stream, name), 1):
            try:
                handle = eccodes.codes_new_from_message(message)
                try:
                    found.add(self._add(eccodes, handle))
                finally:
                    eccodes.codes_release(handle)
            except (eccodes.CodesInternalError, ValueError) as error:
                raise InputError(f"{name}: message {number} cannot be read: {error}") from None
        if HEIGHT not in found:
            raise InputError(f"{name}: it has no significant height of combined wind waves and swell (HTSGW or swh)")

    def grids(self) -> list[Grid]:
        """One for each run, oldest first."""
        grids = []
        for issued, steps in sorted(self._sums.items()):
            instants = sorted(instant for instant, sums in steps.items() if HEIGHT in sums)
            if not instants:
                continue
            with np.errstate(invalid="ignore"):
                heights = np.array([steps[instant][HEIGHT][1] / steps[instant][HEIGHT][0] for instant in instants]).T
            directions = np.array([self._directions(steps[instant]) for instant in instants]).T
            known = np.flatnonzero(~np.isnan(heights).all(axis=1))
            unknown = len(heights) - len(known)
            if self.wanted is not None and unknown:
                why = "a track crosses a cell that is land in the GRIB files, or beyond them; its waves are unknown"
                self.tally.drop("no_wave_data", why, unknown)
            cells = {int(self._cells[i]): (_values(heights[i], 2), _values(directions[i], None)) for i in known}
            grids.append(Grid(instants, cells, issued))
        return grids

    def _add(self, eccodes: Any, handle: object) -> Parameter | None:
        def number(key: str) -> int:
            return int(eccodes.codes_get(handle, key, int))

        parameter = tuple(map(number, ("discipline", "parameterCategory", "parameterNumber")))
        if parameter not in (HEIGHT, *DIRECTIONS) or number("productDefinitionTemplateNumber") not in PLAIN_PRODUCTS:
            return None
        eccodes.codes_set(handle, "missingValue", 9999)
        points, slots = self._points(eccodes, handle)
        values = eccodes.codes_get_values(handle)[points]
        if parameter == HEIGHT:
            unit = eccodes.codes_get(handle, "units")
            metres = METRES_IN.get(unit)
            if metres is None:
                raise ValueError(f"its heights are in {unit!r}")
            known = (values >= 0) & (values * metres <= limits.WAVE_HEIGHT_M)
            terms = [values[known] * metres]
        else:
            known = np.abs(values) <= 361  # Packing may take 360 a little over.
            terms = [np.sin(np.radians(values[known])), np.cos(np.radians(values[known]))]
        sums = np.array([np.bincount(slots[known], term, len(self._cells)) for term in (None, *terms)], np.float32)
        issued = _time(number("dataDate"), number("dataTime"))
        instant = _time(number("validityDate"), number("validityTime"))
        step = self._sums.setdefault(issued, {}).setdefault(instant, {})
        if parameter in step:
            sums += step[parameter]
        step[parameter] = sums
        return parameter

    def _points(self, eccodes: Any, handle: object) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The grid's points that lie in wanted cells, and each one's place among those cells."""
        layout = eccodes.codes_get(handle, "md5Section3")
        if self._layout is None or self._layout[0] != layout:
            lats = eccodes.codes_get_array(handle, "latitudes")
            lons = eccodes.codes_get_array(handle, "longitudes")
            north = east = [0.0]
            if eccodes.codes_get(handle, "gridType") == "regular_ll":
                north = _spread(eccodes.codes_get(handle, "jDirectionIncrementInDegrees"))
                east = _spread(eccodes.codes_get(handle, "iDirectionIncrementInDegrees"))
            slot_of = np.full(CELLS, -1, np.intp)
            slot_of[self._cells] = np.arange(len(self._cells))
            rows = [np.floor(np.clip(lats + dy, -90, 90) + 90.5).astype(np.intp) for dy in north]
            columns = [np.floor(lons + dx + 0.5).astype(np.intp) % 360 for dx in east]
            slots = np.concatenate([slot_of[row * 360 + column] for row, column in product(rows, columns)])
            inside = np.flatnonzero(slots >= 0)
            self._layout = layout, inside % len(lats), slots[inside]
        return self._layout[1:]

    def _directions(self, step: dict[Parameter, Sums]) -> NDArray[np.float32]:
        for parameter in DIRECTIONS:
            if parameter in step:
                points, east, north = step[parameter]
                return np.where(points > 0, np.degrees(np.arctan2(east, north)).round() % 360, np.nan)
        return np.full(len(self._cells), np.nan, np.float32)


def is_grib(head: bytes) -> bool:
    """A bulletin's heading may come first."""
    at = head.find(b"GRIB")
    return at >= 0 and head[at + 7 : at + 8] in (b"\x01", b"\x02")


def _messages(stream: IO[bytes], name: str) -> Iterator[bytes]:
    for number in count(1):
        mark = stream.read(4)
        while mark != b"GRIB":
            byte = stream.read(1)
            if not byte:
                return
            mark = mark[1:] + byte
        head = stream.read(12)
        if head[3:4] == b"\x01":
            raise InputError(f"{name}: message {number} is GRIB edition 1, and only edition 2 is read")
        length = int.from_bytes(head[4:], "big")
        message = mark + head
        if 16 < length <= MESSAGE_BYTES:
            message += stream.read(length - 16)
        if len(message) != length or not message.endswith(b"7777"):
            raise InputError(f"{name}: message {number} is cut short or damaged")
        yield message


def _spread(spacing_deg: float) -> list[float]:
    """A point of a grid that is coarser than the cells stands for all of those round it."""
    parts = ceil(spacing_deg) if 1 < spacing_deg <= 10 else 1
    return [spacing_deg * ((part + 0.5) / parts - 0.5) for part in range(parts)]


def _time(date: int, time: int) -> datetime:
    if not EARLIEST_YEAR < date // 10_000 < LATEST_YEAR:
        raise ValueError(f"it is dated {date}")
    return datetime(date // 10_000, date // 100 % 100, date % 100, time // 100, time % 100, tzinfo=UTC)


def _values(row: NDArray[np.float32], digits: int | None) -> Values:
    return [None if isnan(value) else round(value, digits) for value in row.tolist()]
