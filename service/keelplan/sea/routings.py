"""Which canals a vessel is making for, and which it is going round, as its progress shows.

Every routing is charged the miles by which the vessel has come on less along it than along the best. One that falls
far behind is ruled out, and can come back if the vessel turns.
"""

from collections.abc import Mapping
from itertools import combinations

from keelplan.sea.approaches import Corner, approaches
from keelplan.sea.geo import Point, distance_nm
from keelplan.sea.straits import CANALS

# A routing is named by the canals that it keeps out of.
ROUTINGS = {" ".join(closed): closed for count in range(len(CANALS) + 1) for closed in combinations(CANALS, count)}
RULED_OUT_NM = 300
BACK_IN_NM = 100
MOST_BEHIND_NM = 500
# Two ways that differ by less than this are one.
SAME_WAY_NM = 60

Ways = Mapping[str, Corner]  # by routing


def ways_from(point: Point, destination: Point, were: Ways | None = None) -> dict[str, Corner]:
    """A canal that is not on the way needs no going round. Empty if no lane leads to the destination."""
    ways: dict[str, Corner] = {}
    for name, closed in ROUTINGS.items():
        freer = (way for other, way in ways.items() if {*ROUTINGS[other]} < {*closed})
        way = next((way for way in freer if way.canals.isdisjoint(closed)), None)
        if way := way or approaches(destination, closed).way_from(point, were.get(name) if were else None):
            ways[name] = way
    return ways


def progress_nm(before: Corner, after: Corner) -> float:
    """No more than was sailed, either way."""
    sailed_nm = distance_nm(before.point, after.point)
    return min(max(before.remaining_nm - after.remaining_nm, -sailed_nm), sailed_nm)


def fallen_behind(behind: Mapping[str, float], before: Ways, after: Ways) -> dict[str, float]:
    """The miles by which each routing is behind the best, once the vessel has sailed from `before` to `after`."""
    lags = {name: behind.get(name, 0.0) - progress_nm(before.get(name, way), way) for name, way in after.items()}
    return {name: min(lag - min(lags.values()), MOST_BEHIND_NM) for name, lag in lags.items()}


def still_open(behind: Mapping[str, float], ways: Ways) -> list[Corner]:
    return [way for name, way in ways.items() if behind.get(name, 0.0) < RULED_OUT_NM]


def likeliest(behind: Mapping[str, float], ways: Ways, so_far: str = "") -> str:
    """The shortest that is not ruled out. One that was has to come well back, so that the answer does not flap."""
    kept = so_far in ways and behind.get(so_far, 0.0) < RULED_OUT_NM
    limit = BACK_IN_NM if kept else RULED_OUT_NM
    names = [name for name in ways if (name == so_far and kept) or behind.get(name, 0.0) < limit]
    return min(names, key=lambda name: ways[name].remaining_nm - SAME_WAY_NM * (name == so_far))
