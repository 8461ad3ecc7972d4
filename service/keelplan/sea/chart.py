"""The ways between a scenario's places."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache

from keelplan.domain.consistency import straits_in
from keelplan.domain.places import DETOUR, Position, Route
from keelplan.domain.scenario import Scenario
from keelplan.sea.geo import Point
from keelplan.sea.lanes import NoLaneError, lane_between
from keelplan.sea.straits import passings
from keelplan.sea.track import Track


@dataclass(frozen=True)
class Course:
    """The way that a vessel is seen to take to a port. It stands in for the route that the call names."""

    port: str
    route: str | None
    corners: tuple[Point, ...]
    distance_nm: float


@dataclass(frozen=True)
class Turn:
    """Where a vessel at sea leaves its way, and how far it is by that way from the ports at its ends."""

    lon: float
    lat: float
    ports: tuple[tuple[str, float], ...]
    course: Course | None = None


Place = str | Position | Turn  # A port's id, or open sea.
# Where a ship that is not the fleet's comes from. No way leads from there.
ELSEWHERE = ""


@dataclass(frozen=True, eq=False)
class Way:
    """One route in one direction. Its track is only worked out when something needs it."""

    origin: Place
    name: str | None
    corners: tuple[Point, ...]
    by_lanes: bool
    stated_nm: float | None
    avoiding: tuple[str, ...] = ()
    least_nm: float = 0.0

    @cached_property
    def track(self) -> Track:
        return _track(self.corners, self.by_lanes, self.avoiding)

    @cached_property
    def distance_nm(self) -> float:
        return self.stated_nm or max(self.track.length_nm, self.least_nm)


@lru_cache(maxsize=4096)
def _track(corners: tuple[Point, ...], by_lanes: bool, avoiding: tuple[str, ...]) -> Track:
    return Track(lane_between(corners[0], corners[-1], avoiding) if by_lanes else corners)


class Chart:
    def __init__(self, scenario: Scenario, closed: Collection[str] = ()) -> None:
        self._routes = scenario.routes_by_pair
        self._closed = sorted(closed)
        self._ports = {port.id: (port.position.lon, port.position.lat) for port in scenario.ports}
        self._given: dict[tuple[Place, str], list[Way]] = {}
        self._detours: dict[tuple[Place, str, tuple[str, ...]], Way | None] = {}

    def close(self, strait: str) -> None:
        self._closed = sorted({*self._closed, strait})

    def point(self, place: Place) -> Point:
        return self._ports[place] if isinstance(place, str) else (place.lon, place.lat)

    def ways(self, origin: Place, port: str) -> list[Way]:
        """The default first, and detours round the straits that are ever closed last. None from a port to itself."""
        ways = self._stated(origin, port)
        if not (ways and self._closed):
            return ways
        ways = list(ways)
        queue = ways[:1]
        for way in queue:
            for strait in self._closed:
                if not passings(way.track, strait):
                    continue
                detour = self._detour(origin, port, tuple(sorted({*way.avoiding, strait})))
                if detour and detour not in ways:
                    ways.append(detour)
                    queue.append(detour)
        return ways

    def way(self, origin: Place, port: str, name: str | None) -> Way | None:
        ways = self._stated(origin, port)
        if not ways:
            return None
        for way in ways:
            if way.name == name:
                return way
        if name and (straits := straits_in(name)):
            return self._detour(origin, port, tuple(sorted(straits))) or ways[0]
        return ways[0]

    def _stated(self, origin: Place, port: str) -> list[Way]:
        ways = self._given.get((origin, port))
        if ways is None:
            routes = self._routes.get(frozenset((origin, port)), []) if isinstance(origin, str) else []
            ways = [self._way(route, origin, port) for route in routes]
            course = origin.course if isinstance(origin, Turn) else None
            if course and course.port == port:
                ways = [Way(origin, course.route, (self.point(origin), *course.corners), False, course.distance_nm)]
            elif not ways and origin not in (port, ELSEWHERE):
                ends = (self.point(origin), self.point(port))
                by_lanes = not self._in_open_water(origin, port)
                ways = [Way(origin, None, ends, by_lanes, None, least_nm=self._least_nm(origin, port))]
            self._given[origin, port] = ways
        return ways

    def _in_open_water(self, origin: Place, port: str) -> bool:
        """If great circles join the port to both ends of the way that a vessel turns off, no land lies between."""
        if not isinstance(origin, Turn) or len(origin.ports) < 2:
            return False
        ways = (self._stated(end, port)[0] for end, _ in origin.ports if end != port)
        return all(len(way.corners) == 2 and not way.by_lanes for way in ways)

    def _least_nm(self, origin: Place, port: str) -> float:
        """The lanes may be shorter than the stated distances, and turning at sea must not be a short cut past those."""
        if not isinstance(origin, Turn):
            return 0.0
        least = 0.0
        for end, miles in origin.ports:
            from_end_nm = min((way.distance_nm for way in self._stated(end, port)), default=0.0)
            least = max(least, from_end_nm - miles)
        return least

    def _detour(self, origin: Place, port: str, avoiding: tuple[str, ...]) -> Way | None:
        key = origin, port, avoiding
        if key not in self._detours:
            ends = (self.point(origin), self.point(port))
            name = DETOUR + " and ".join(avoiding)
            way = Way(origin, name, ends, True, None, avoiding, self._stated(origin, port)[0].distance_nm)
            try:
                is_blocked = any(passings(way.track, strait) for strait in avoiding)
                self._detours[key] = None if is_blocked else way
            except NoLaneError:
                self._detours[key] = None
        return self._detours[key]

    def _way(self, route: Route, origin: Place, port: str) -> Way:
        between = [(waypoint.lon, waypoint.lat) for waypoint in route.waypoints or []]
        if route.to != port:
            between.reverse()
        corners = (self.point(origin), *between, self.point(port))
        return Way(origin, route.name, corners, route.waypoints is None, route.distance_nm)
