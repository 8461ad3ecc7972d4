"""Where a track lies inside a weather area, and how a detailed outline is thinned."""

import subprocess
import sys
from math import cos, nan, pi, sin

import pytest

from keelplan.domain.waves import Area
from keelplan.feeds.weather.outlines import MOST_POINTS, NOWHERE, area_of
from keelplan.sea.area import outline_of, stretches_inside
from keelplan.sea.track import Track

EQUATOR = Track([(0, 0), (10, 0)])
OVER_THE_DATE_LINE = Track([(175, 0), (-175, 0)])
MERIDIAN = Track([(0, 0), (0, 10)])


def box(west, east, south=-1, north=1):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def circle(lon, radius, points):
    return [[lon + radius * cos(2 * pi * n / points), radius * sin(2 * pi * n / points)] for n in range(points)]


@pytest.mark.parametrize(
    ("track", "rings", "shares"),
    [
        pytest.param(EQUATOR, [box(2, 5)], [0.2, 0.5], id="box"),
        pytest.param(EQUATOR, [box(2, 5, 1, 2)], [], id="box to the north"),
        pytest.param(EQUATOR, [box(2, 5, 0, 1)], [0.2, 0.5], id="along a box's edge"),
        pytest.param(MERIDIAN, [box(-1, 0, 2, 5)], [0.2, 0.5], id="along a box's east edge"),
        pytest.param(EQUATOR, [[[2, 0], [5, 0], [3, -1], [2, 0]]], [0.2, 0.5], id="along a triangle's edge"),
        pytest.param(EQUATOR, [[[2, 1], [5, 1], [3, 0], [2, 1]]], [], id="touching a corner"),
        pytest.param(EQUATOR, [[[2, -1], [6, -1], [4, 1], [2, -1]]], [0.3, 0.5], id="triangle"),
        pytest.param(EQUATOR, [box(1, 9, -2, 2), box(4, 6)], [0.1, 0.4, 0.6, 0.9], id="hole"),
        pytest.param(EQUATOR, [[[2, -1], [6, 3], [6, -1], [2, 3], [2, -1]]], [0.2, 0.3, 0.5, 0.6], id="bow tie"),
        pytest.param(EQUATOR, NOWHERE.coordinates, [], id="a single point"),
        pytest.param(OVER_THE_DATE_LINE, [box(178, -177)], [0.3, 0.8], id="box over the date line"),
        pytest.param(
            OVER_THE_DATE_LINE, [[[-178, -1], [178, -1], [180, 1], [-178, -1]]], [0.4, 0.6], id="triangle over it"
        ),
    ],
)
def test_the_stretches_inside_an_area(track, rings, shares):
    stretches = stretches_inside(track, outline_of(Area(type="Polygon", coordinates=rings)))
    assert [share for stretch in stretches for share in stretch] == pytest.approx(shares)


def test_passing_a_strait_does_not_load_shapely():
    program = """
import sys
import keelplan.cli.offline
from keelplan.sea.straits import passings
from keelplan.sea.track import Track
print(len(passings(Track([(32.3, 31.3), (32.6, 29.9)]), "suez")), "shapely" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["1", "False"]


def test_thinning_drops_an_islet_and_keeps_a_large_hole():
    mainland = [circle(5, 4, 6_000), circle(5, 1, 500)]
    islet = [circle(20, 0.001, 50)]
    area = area_of([{"type": "MultiPolygon", "coordinates": [mainland, islet]}])
    ((outer, hole),) = area.polygons
    assert len(outer) + len(hole) <= MOST_POINTS
    assert (outer[0], hole[0]) == (outer[-1], hole[-1])
    stretches = stretches_inside(EQUATOR, outline_of(area))
    assert [share for stretch in stretches for share in stretch] == pytest.approx([0.1, 0.4, 0.6, 0.9], abs=1e-3)


def test_a_detailed_outline_with_a_missing_number_is_refused():
    ring = [*circle(5, 4, 3_000), [nan, 0]]
    with pytest.raises(ValueError, match="not a finite number"):
        area_of([{"type": "Polygon", "coordinates": [ring]}])
