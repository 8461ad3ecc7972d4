"""Tracks from the sea-lane network of the searoute package."""

import warnings
from functools import lru_cache
from threading import Lock

from keelplan.domain.base import InputError
from keelplan.sea.geo import Point, distance_nm
from keelplan.sea.track import Track

# Where searoute spells a strait otherwise.
PASSAGES = {"bab-el-mandeb": "babalmandab", "hormuz": "ormuz"}
# A search changes the network that all searches share.
_NETWORK = Lock()


class NoLaneError(InputError):
    pass


def closed_passages(avoiding: tuple[str, ...]) -> list[str]:
    return ["northwest", *(PASSAGES.get(strait, strait) for strait in avoiding)]


def lane_between(origin: Point, destination: Point, avoiding: tuple[str, ...] = ()) -> tuple[Point, ...]:
    """The corners of the shortest lane that keeps out of these straits. Both directions get the same one."""
    if destination < origin:
        return _lane(destination, origin, avoiding)[::-1]
    return _lane(origin, destination, avoiding)


@lru_cache(maxsize=8192)
def _lane(origin: Point, destination: Point, avoiding: tuple[str, ...]) -> tuple[Point, ...]:
    import searoute  # Loading the network takes over a second, and many scenarios never need it.

    ends = [[(lon + 180) % 360 - 180, lat] for lon, lat in (origin, destination)]
    with _NETWORK, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A blocked route is only a warning there; it is an error here.
        # The list replaces searoute's own, which holds the Northwest Passage, and stays in force until the next.
        found = searoute.searoute(*ends, units="naut", restrictions=closed_passages(avoiding))
    nodes = [(float(lon), float(lat)) for lon, lat in found["geometry"]["coordinates"]]
    if not nodes:
        places = " and ".join(f"lat {lat:g}, lon {lon:g}" for lon, lat in (origin, destination))
        raise NoLaneError(f"no sea lane joins {places}; give a route with waypoints")
    if distance_nm(origin, destination) <= max(distance_nm(origin, nodes[0]), distance_nm(nodes[-1], destination)):
        return origin, destination  # Nearer to each other than to the network.
    from_origin = _join(origin, nodes)
    from_destination = _join(destination, from_origin[::-1])
    return tuple(reversed(from_destination))


def _join(end: Point, nodes: list[Point]) -> list[Point]:
    """The network snaps to its nearest node, which may lie astern: meet the first stretch abeam instead."""
    if len(nodes) > 1:
        first = Track(nodes[:2])
        share, _ = first.project(end)
        nodes = [first.point_at(share), *nodes[1:]]
    return [end, *nodes]
