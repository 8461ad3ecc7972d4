"""GeoJSON geometries as areas of bounded size."""

from typing import Any

from pydantic import ValidationError

from keelplan.domain.problems import describe, shorten
from keelplan.domain.waves import Area

# A coastal zone's outline can have tens of thousands, and every one slows each evaluation of a plan.
MOST_POINTS = 2_000
FINEST_STEP_DEG = 0.004
COARSEST_STEP_DEG = 10
FEWEST_RING_POINTS = 4  # a closed triangle
# For the withdrawal of a warning, which needs only its name.
NOWHERE = Area(type="Polygon", coordinates=[[[0, 0]] * 4])

Ring = list[list[float]]
Polygon = list[Ring]


def area_of(geometries: list[Any]) -> Area:
    """One area for all the polygons among the geometries. Raises ValueError."""
    try:
        polygons = [polygon for geometry in geometries for polygon in _polygons(geometry)]
        polygons = [_in_two_dimensions(polygon) for polygon in polygons]
    except (TypeError, KeyError, OverflowError) as error:
        raise ValueError(f"geometry: expected rings of [longitude, latitude] pairs ({error})") from None
    if not polygons:
        kinds = {str(geometry.get("type")) for geometry in geometries if isinstance(geometry, dict)}
        raise ValueError(f"geometry: expected a Polygon or MultiPolygon, got {shorten(', '.join(sorted(kinds)))}")
    polygons = _within_limit(polygons)
    try:
        if len(polygons) == 1:
            return Area(type="Polygon", coordinates=polygons[0])
        return Area(type="MultiPolygon", coordinates=polygons)
    except ValidationError as error:
        raise ValueError(f"geometry: {describe(error, Area)}") from None


def _polygons(geometry: Any) -> list[Any]:
    match geometry["type"]:
        case "Polygon":
            return [geometry["coordinates"]]
        case "MultiPolygon":
            return list(geometry["coordinates"])
        case "GeometryCollection":
            return [polygon for member in geometry["geometries"] for polygon in _polygons(member)]
    return []


def _in_two_dimensions(polygon: Any) -> Polygon:
    return [[[float(lon), float(lat)] for lon, lat, *_ in ring] for ring in polygon]


def _within_limit(polygons: list[Polygon]) -> list[Polygon]:
    """Thins the polygons ever more coarsely, until they have few enough points."""
    step_deg = FINEST_STEP_DEG
    while sum(len(ring) for polygon in polygons for ring in polygon) > MOST_POINTS:
        if step_deg > COARSEST_STEP_DEG:
            raise ValueError(f"geometry: it cannot be drawn in {MOST_POINTS:,} points of longitude and latitude")
        polygons = _thinned(polygons, step_deg)
        step_deg *= 2
    return polygons


def _thinned(polygons: list[Polygon], step_deg: float) -> list[Polygon]:
    """An islet or a hole that becomes too small to draw is left out."""
    thinned = []
    for polygon in polygons:
        rings = [_thinned_ring(ring, step_deg) for ring in polygon]
        if rings and len(rings[0]) >= FEWEST_RING_POINTS:
            thinned.append([ring for ring in rings if len(ring) >= FEWEST_RING_POINTS])
    return thinned


def _thinned_ring(ring: Ring, step_deg: float) -> Ring:
    """The ring, closed, without the points that lie within a step of the last one kept."""
    import numpy as np
    import shapely

    if not ring:
        return []
    points = np.array([*ring, ring[0]])
    if not np.isfinite(points).all():
        raise ValueError("geometry: a longitude or latitude is not a finite number")
    # As a line, because shapely raises if a polygon's ring collapses.
    line = shapely.remove_repeated_points(shapely.LineString(points), step_deg)
    return [list(point) for point in line.coords]
