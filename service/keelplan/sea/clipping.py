"""Clips straight lines to a polygon, with shapely. Import this only when it is needed: shapely loads numpy."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely

from keelplan.sea.geo import Point


def parts_inside(
    lines: Sequence[tuple[Point, Point]], rings: tuple[tuple[Point, ...], ...]
) -> list[list[tuple[float, float]]]:
    """For each line, where it enters and leaves the polygon, from 0 at its start to 1 at its end.

    A provider's polygon may cross itself, and shapely refuses to intersect such a one. So each line is cut where it
    meets an edge, and a part is inside if its middle is.
    """
    polygon, edges = _indexed(rings)
    found = []
    for line, cuts in zip(lines, _cuts(lines, edges), strict=True):
        (lon, lat), (end_lon, end_lat) = line
        inside = []
        for enter, leave in pairwise(sorted(cuts)):
            middle = (enter + leave) / 2
            if shapely.intersects_xy(polygon, lon + middle * (end_lon - lon), lat + middle * (end_lat - lat)):
                inside.append((enter, leave))
        found.append(inside)
    return found


def _cuts(lines: Sequence[tuple[Point, Point]], edges: shapely.STRtree) -> list[set[float]]:
    """For each line, its two ends and how far along it each edge meets it."""
    shapes = np.asarray(shapely.linestrings(lines))
    line_indexes, edge_indexes = edges.query(shapes, predicate="intersects")
    meetings = shapely.intersection(shapes[line_indexes], edges.geometries[edge_indexes])
    # A meeting is one point, or two where the line runs along the edge.
    points, meeting_indexes = shapely.get_coordinates(meetings, return_index=True)
    owners = line_indexes[meeting_indexes]
    parts = shapely.line_locate_point(shapes[owners], shapely.points(points), normalized=True)
    cuts = [{0.0, 1.0} for _ in lines]
    for owner, part in zip(owners.tolist(), parts.tolist(), strict=True):
        if 0 < part < 1:
            cuts[owner].add(part)
    return cuts


@lru_cache(maxsize=64)
def _indexed(rings: tuple[tuple[Point, ...], ...]) -> tuple[shapely.Polygon, shapely.STRtree]:
    """The polygon, and a search tree of its edges."""
    polygon = shapely.Polygon(rings[0], rings[1:])
    edges = [edge for ring in rings for edge in pairwise(ring)]
    return polygon, shapely.STRtree(np.asarray(shapely.linestrings(edges)))
