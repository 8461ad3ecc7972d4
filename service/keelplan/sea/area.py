"""Which stretches of a track lie inside a weather area. An area's edge counts as inside it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from keelplan.domain.waves import Area
from keelplan.sea.geo import Point, unwrap
from keelplan.sea.track import Track

Ring = tuple[Point, ...]
Polygon = tuple[Ring, ...]  # The outer ring, then its holes.
Outline = tuple[Polygon, ...]  # Plain tuples, because snapshots store it.
Stretch = tuple[float, float]  # The shares of a track at which it enters and leaves.


class _Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


class _Piece(NamedTuple):
    """A straight piece of a track, and the shares of the track at its ends."""

    start: Point
    end: Point
    first: float
    last: float

    def share(self, part: float) -> float:
        return self.first + part * (self.last - self.first)


def outline_of(area: Area) -> Outline:
    """An edge that spans over half the globe is read as crossing longitude 180, unless it spans all of it."""
    polygons = []
    for rings in area.polygons:
        first_lon = rings[0][0][0]
        polygons.append(tuple(_unwrapped(ring, first_lon) for ring in rings))
    return tuple(polygons)


@lru_cache(maxsize=16384)
def stretches_inside(track: Track, outline: Outline) -> tuple[Stretch, ...]:
    """In order, and joined where they touch."""
    stretches = [stretch for polygon in outline for stretch in _stretches(track, polygon)]
    merged: list[Stretch] = []
    for enter, leave in sorted(stretches):
        if merged and enter <= merged[-1][1] + 1e-12:
            merged[-1] = merged[-1][0], max(leave, merged[-1][1])
        else:
            merged.append((enter, leave))
    return tuple(merged)


def _unwrapped(ring: list[list[float]], near_lon: float) -> Ring:
    """The ring, closed, with longitudes that run on past 180."""
    lon = unwrap(ring[0][0], near_lon)
    points = [(lon, ring[0][1])]
    for before, after in pairwise(ring):
        step = after[0] - before[0]
        if 180 < abs(step) < 360:
            step = unwrap(step, 0)
        lon += step
        points.append((lon, after[1]))
    return (*points, points[0])


def _stretches(track: Track, polygon: Polygon) -> Iterator[Stretch]:
    lons, lats = zip(*polygon[0], strict=True)
    box = _Box(min(lons), min(lats), max(lons), max(lats))
    pieces = list(_pieces_near(track, box))
    if not pieces:
        return
    if _is_box(polygon, box):
        # Straits are boxes. Loading shapely for them would slow the start of every replay that passes one.
        parts = [_parts_in_box(piece, box) for piece in pieces]
    else:
        from keelplan.sea.clipping import parts_inside

        parts = parts_inside([(piece.start, piece.end) for piece in pieces], polygon)
    for piece, inside in zip(pieces, parts, strict=True):
        for enter, leave in inside:
            yield piece.share(enter), piece.share(leave)


def _pieces_near(track: Track, box: _Box) -> Iterator[_Piece]:
    """The pieces that may meet the box, each moved by whole turns of the globe to the box's longitudes."""
    for (a, b), (first, last) in zip(pairwise(track.points), pairwise(track.shares), strict=True):
        if max(a[1], b[1]) < box.south or min(a[1], b[1]) > box.north:
            continue
        fewest_turns = ceil((box.west - max(a[0], b[0])) / 360)
        most_turns = floor((box.east - min(a[0], b[0])) / 360)
        for turns in range(fewest_turns, most_turns + 1):
            shift = 360 * turns
            yield _Piece((a[0] + shift, a[1]), (b[0] + shift, b[1]), first, last)


def _is_box(polygon: Polygon, box: _Box) -> bool:
    """Whether it has no hole, and goes once round the box's four corners."""
    if len(polygon) > 1:
        return False
    edges = [(p, q) for p, q in pairwise(polygon[0]) if p != q]
    corners = {(lon, lat) for lon in (box.west, box.east) for lat in (box.south, box.north)}
    has_no_diagonal = all(p[0] == q[0] or p[1] == q[1] for p, q in edges)
    return len(edges) == 4 and has_no_diagonal and set(polygon[0]) == corners


def _parts_in_box(piece: _Piece, box: _Box) -> list[tuple[float, float]]:
    """Liang-Barsky clipping of a piece that is near the box, from 0 at its start to 1 at its end."""
    enter = 0.0
    leave = 1.0
    for axis, low, high in ((0, box.west, box.east), (1, box.south, box.north)):
        start = piece.start[axis]
        step = piece.end[axis] - start
        if step:
            near, far = sorted(((low - start) / step, (high - start) / step))
            enter = max(enter, near)
            leave = min(leave, far)
    if enter >= leave:
        return []
    return [(enter, leave)]
