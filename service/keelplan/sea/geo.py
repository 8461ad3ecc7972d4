"""Geometry on a sphere. A point is (longitude, latitude) in degrees."""

from math import asin, atan2, ceil, cos, degrees, hypot, radians, sin, sqrt

Point = tuple[float, float]

NM_PER_DEGREE = 60.04
EARTH_RADIUS_NM = degrees(NM_PER_DEGREE)


def distance_nm(a: Point, b: Point) -> float:
    north = sin(radians(b[1] - a[1]) / 2)
    east = sin(radians(b[0] - a[0]) / 2)
    haversine = north * north + cos(radians(a[1])) * cos(radians(b[1])) * east * east
    return 2 * EARTH_RADIUS_NM * asin(sqrt(haversine) if haversine < 1 else 1.0)


def unwrap(lon: float, near: float) -> float:
    """The same meridian, written within half a turn of another."""
    return near + (lon - near + 180) % 360 - 180


def great_circle(a: Point, b: Point, step_nm: float) -> list[Point]:
    """Points after a, up to and including b, with longitudes that run on from a's."""
    length = distance_nm(a, b)
    angle = length / EARTH_RADIUS_NM
    steps = ceil(length / step_nm)
    points = [a]
    for step in range(1, steps):
        weight_a = sin(angle * (1 - step / steps))
        weight_b = sin(angle * step / steps)
        x, y, z = (weight_a * p + weight_b * q for p, q in zip(vector(a), vector(b), strict=True))
        points.append((unwrap(degrees(atan2(y, x)), points[-1][0]), degrees(atan2(z, hypot(x, y)))))
    return [*points[1:], (unwrap(b[0], points[-1][0]), b[1])]


def vector(point: Point) -> tuple[float, float, float]:
    lon = radians(point[0])
    lat = radians(point[1])
    return cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)
