"""What gridded forecasts have said of each cell, as the speed that it costs."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from keelplan.domain.base import to_hours
from keelplan.domain.events import WaveCell, WaveGridEvent
from keelplan.domain.waves import SpeedLoss
from keelplan.sea.cells import cell_at, transits
from keelplan.sea.sailing import Hindrance, Stretches, loss_on_course, speed_lost
from keelplan.sea.track import Track

# A sea keeps its row of the speed-loss table down to this share of the row's height, so that a forecast which
# wavers about that height does not move arrivals to and fro.
KEPT_SHARE = 0.9
SECTOR_DEG = 30
CACHED_WAYS = 4096


class SeaState(NamedTuple):
    """The sea in one cell for a time. A calm is kept too, or a late, older forecast could put its storm there."""

    since: float
    until: float
    issued: float
    row_m: float = 0.0  # where its row of the speed-loss table begins
    loss: float = 0.0
    following_loss: float = 0.0
    from_deg: int | None = None  # None if the direction is unknown or makes no difference
    cause: str = ""

    @property
    def rough(self) -> bool:
        return bool(self.loss) or self.from_deg is not None


@dataclass(frozen=True)
class WaveField:
    """Never changed once made, so what is worked out from it holds for as long as it is in force."""

    cells: dict[int, tuple[SeaState, ...]] = field(default_factory=dict)  # each in order of time, without overlap

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.cells.values()))

    @cached_property
    def rough_until(self) -> float:
        return max((sea.until for seas in self.cells.values() for sea in seas if sea.rough), default=-inf)

    @cached_property
    def _ways(self) -> dict[tuple[Track, float], Stretches]:
        return {}

    def along(self, track: Track, distance_nm: float) -> Stretches:
        found = self._ways.get((track, distance_nm))
        if found is None:
            if len(self._ways) >= CACHED_WAYS:
                self._ways.clear()
            found = self._ways[track, distance_nm] = Stretches(self._hindrances(track, distance_nm))
        return found

    def told(self, event: WaveGridEvent, table: list[SpeedLoss]) -> "WaveField":
        """With the event's values wherever it has one and nothing issued later is known."""
        cells = dict(self.cells)
        times = [to_hours(time) for time in event.times]
        issued = to_hours(event.issued or event.time)
        for cell in event.cells:
            index = cell_at((cell.lon, cell.lat))
            known = cells.get(index, ())
            seas = list(_sea_states(cell, times, issued, event.id, table, known))
            newer = [sea for sea in known if sea.issued > issued]
            seas = _outside(seas, newer)
            if seas:
                cells[index] = tuple(sorted([*_outside(known, seas), *seas], key=lambda sea: sea.since))
        return WaveField(cells)

    def _hindrances(self, track: Track, distance_nm: float) -> Iterator[list[Hindrance]]:
        for cell, enter, leave, course in transits(track):
            miles = enter * distance_nm, leave * distance_nm
            rough = [sea for sea in self.cells.get(cell, ()) if sea.rough]
            losses = (loss_on_course(sea.loss, sea.following_loss, sea.from_deg, course) for sea in rough)
            yield [
                Hindrance(*miles, sea.since, sea.until, loss, False, sea.cause)
                for sea, loss in zip(rough, losses, strict=True)
                if loss
            ]


def _sea_states(
    cell: WaveCell, times: list[float], issued: float, cause: str, table: list[SpeedLoss], known: Sequence[SeaState]
) -> Iterator[SeaState]:
    """Steps in a row that cost the same become one. A step without a height becomes none."""
    rows = sorted({0.0, *(row.wave_height_m for row in table)})
    untils = [sea.until for sea in known]
    losses = {row_m: speed_lost(table, row_m) for row_m in rows}

    def effect(step: int) -> tuple[float, int | None] | None:
        height = cell.wave_height_m[step]
        if height is None:
            return None
        row_m = rows[bisect_right(rows, height) - 1]
        middle = (times[step] + times[step + 1]) / 2
        index = bisect_right(untils, middle)
        if index < len(known):
            before = known[index]
            if before.since <= middle and KEPT_SHARE * before.row_m <= height < before.row_m:
                row_m = before.row_m
        from_deg = cell.wave_from_deg[step] if cell.wave_from_deg else None
        if from_deg is None or losses[row_m][0] == losses[row_m][1]:
            return row_m, None
        return row_m, round(from_deg / SECTOR_DEG) * SECTOR_DEG % 360

    for same, group in groupby(range(len(times) - 1), effect):
        if same:
            steps = list(group)
            row_m, from_deg = same
            sea = SeaState(times[steps[0]], times[steps[-1] + 1], issued, row_m, *losses[row_m], from_deg, cause)
            yield sea if sea.rough else SeaState(sea.since, sea.until, issued)


def _outside(seas: Sequence[SeaState], covers: Sequence[SeaState]) -> list[SeaState]:
    """The parts of the first that fall in the gaps of the second."""
    edges = pairwise([(-inf, -inf), *((cover.since, cover.until) for cover in covers), (inf, inf)])
    gaps = [(before[1], after[0]) for before, after in edges if before[1] < after[0]]
    return [
        sea._replace(since=max(sea.since, since), until=min(sea.until, until))
        for since, until in gaps
        for sea in seas
        if sea.since < until and sea.until > since
    ]
