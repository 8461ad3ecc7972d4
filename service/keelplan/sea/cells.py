"""The globe in cells of one degree, each centred on a whole latitude and longitude."""

from functools import lru_cache
from itertools import groupby, pairwise
from math import ceil, floor
from typing import NamedTuple

from keelplan.sea.geo import Point
from keelplan.sea.track import Track

CELLS = 181 * 360


class Transit(NamedTuple):
    """A track's way through a cell, between two of its shares."""

    cell: int
    enter: float
    leave: float
    course: float


def cell_at(point: Point) -> int:
    return floor(point[1] + 90.5) * 360 + floor(point[0] + 0.5) % 360


def centre_of(cell: int) -> tuple[int, int]:
    row, column = divmod(cell, 360)
    return (column + 180) % 360 - 180, row - 90


@lru_cache(maxsize=4096)
def transits(track: Track) -> tuple[Transit, ...]:
    """In order. Where the track bends inside a cell, the course is that of its longest part."""
    parts = []
    for (a, b), (first, last, course) in zip(pairwise(track.points), track.courses(0.0, 1.0), strict=True):
        cuts = sorted({0.0, 1.0, *_borders(a[0], b[0]), *_borders(a[1], b[1])})
        shares = [*(first + cut * (last - first) for cut in cuts[:-1]), last]
        for (near, far), (enter, leave) in zip(pairwise(cuts), pairwise(shares), strict=True):
            middle = (near + far) / 2
            cell = cell_at((a[0] + middle * (b[0] - a[0]), a[1] + middle * (b[1] - a[1])))
            if leave > enter:
                parts.append(Transit(cell, enter, leave, course))
    found = []
    for _, group in groupby(parts, lambda part: part.cell):
        same = list(group)
        longest = max(same, key=lambda part: part.leave - part.enter)
        found.append(longest._replace(enter=same[0].enter, leave=same[-1].leave))
    return tuple(found)


def _borders(start: float, end: float) -> list[float]:
    """How far from the start to the end each half degree lies."""
    low, high = sorted((start, end))
    return [(whole + 0.5 - start) / (end - start) for whole in range(floor(low + 0.5), ceil(high - 0.5))]
