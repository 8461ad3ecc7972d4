"""A line across the sea, and where on it a position lies."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from math import atan2, cos, degrees, inf, radians, sqrt

from keelplan.sea.geo import NM_PER_DEGREE, Point, distance_nm, great_circle

# Short enough for a piece to be treated as flat.
PIECE_NM = 100
# A fix this close to the piece where it was expected needs no search of the other pieces.
ON_TRACK_NM = 10


class Track:
    """Great circles from corner to corner. Longitudes run on past 180 instead of wrapping."""

    def __init__(self, corners: Sequence[Point]) -> None:
        self.points = [corners[0]]
        for corner in corners[1:]:
            if distance_nm(self.points[-1], corner) > 1e-6:
                self.points += great_circle(self.points[-1], corner, PIECE_NM)
        if len(self.points) == 1:
            self.points.append((corners[0][0] + 1e-7, corners[0][1] + 1e-7))
        marks = list(accumulate((distance_nm(a, b) for a, b in pairwise(self.points)), initial=0.0))
        self.length_nm = marks[-1]
        self.shares = [mark / self.length_nm for mark in marks]
        self._pieces = [_flatten(a, b) for a, b in pairwise(self.points)]

    def point_at(self, share: float) -> Point:
        piece = self._piece_at(share)
        (lon, lat), (next_lon, next_lat) = self.points[piece : piece + 2]
        part = (share - self.shares[piece]) / (self.shares[piece + 1] - self.shares[piece])
        return (lon + part * (next_lon - lon) + 180) % 360 - 180, lat + part * (next_lat - lat)

    def courses(self, first: float, last: float) -> Iterator[tuple[float, float, float]]:
        """Between two shares: the shares at which each straight piece begins and ends, and its course in degrees."""
        for piece in range(self._piece_at(first), self._piece_at(last) + 1):
            _, _, _, east, north, _ = self._pieces[piece]
            yield max(first, self.shares[piece]), min(last, self.shares[piece + 1]), degrees(atan2(east, north))

    def project(self, point: Point, expected_share: float = 0.0) -> tuple[float, float]:
        """The share of the track behind the point, and the point's distance from the track in miles."""
        first = self._piece_at(expected_share)
        for piece in range(first, min(first + 2, len(self._pieces))):
            part, off_nm = self._nearest_on(piece, point)
            if off_nm < ON_TRACK_NM and 0 < part < 1:
                return self._share(piece, part), off_nm
        best_share = 0.0
        best_off = inf
        for piece in range(len(self._pieces)):
            part, off_nm = self._nearest_on(piece, point)
            if off_nm < best_off:
                best_share = self._share(piece, part)
                best_off = off_nm
        # Abeam of the end is not at the end.
        by_crow = 1 - distance_nm(point, self.points[-1]) / self.length_nm
        return max(0.0, min(best_share, by_crow)), best_off

    def _piece_at(self, share: float) -> int:
        return bisect_right(self.shares, share, 1, len(self._pieces)) - 1

    def _share(self, piece: int, part: float) -> float:
        return self.shares[piece] + part * (self.shares[piece + 1] - self.shares[piece])

    def _nearest_on(self, piece: int, point: Point) -> tuple[float, float]:
        lon, lat, shrink, east, north, squared = self._pieces[piece]
        x = ((point[0] - lon + 180) % 360 - 180) * shrink
        y = point[1] - lat
        part = (x * east + y * north) / squared
        if part < 0:
            part = 0.0
        elif part > 1:
            part = 1.0
        x -= part * east
        y -= part * north
        return part, NM_PER_DEGREE * sqrt(x * x + y * y)


def _flatten(a: Point, b: Point) -> tuple[float, float, float, float, float, float]:
    """A piece on a flat map: its start, the length there of a degree of longitude, its step, and that step squared."""
    shrink = cos(radians((a[1] + b[1]) / 2))
    east = (b[0] - a[0]) * shrink
    north = b[1] - a[1]
    return a[0], a[1], shrink, east, north, east * east + north * north
