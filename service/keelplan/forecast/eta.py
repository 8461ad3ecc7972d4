"""When a vessel that has no plan will arrive, from its fixes so far."""

from math import exp
from typing import NamedTuple

from keelplan.domain.base import InputError
from keelplan.domain.places import BERTH_RADIUS_NM
from keelplan.forecast import spread
from keelplan.sea import routings
from keelplan.sea.approaches import Corner, approaches
from keelplan.sea.geo import Point, distance_nm

FASTEST_KN = 32
FIX_ERROR_NM = 3
UNDER_WAY_KN = 6
# Progress is measured over steps of at least this long.
STEP_HOURS = 3
# The way is plotted again after this many miles, and sooner near a corner.
REPLOT_NM = 20
# Until a vessel has shown its speed it is given the usual one, which counts as so many hours of its own.
USUAL_KN = 15.5
USUAL_HOURS = 12.0
MEMORY_HOURS = 120
# The latest speed counts for this much beside the remembered one, after a day's gap. It is the first sign of a change.
LATEST_SPEED_SHARE = 0.6
# No vessel keeps a very high or low speed to the end: it is drawn this far towards a cruising speed.
CRUISING_KN = 16.5
CRUISING_SHARE = 0.12
# Miles sailed for each mile of the shortest way.
STRETCH = 1.05
# Slowing down, the pilot and the wait for a berth, as a share of the time at sea and at the most.
APPROACH_SHARE = 0.6
APPROACH_HOURS = 14.0
# A vessel that is making no headway is expected to wait on for as long as it has, within these limits.
LEAST_WAIT_HOURS = 20.0
MOST_WAIT_HOURS = 34.0
LONGEST_GAP_HOURS = 24.0


class Sighted(NamedTuple):
    time: float
    point: Point
    sog_kn: float | None = None


class Estimate(NamedTuple):
    remaining_nm: float
    eta: float
    earliest: float
    latest: float
    canals: tuple[str, ...]
    state: str  # under_way, waiting, arrived, or ignored for a fix that cannot be true


class Estimator:
    """Takes one vessel's fixes in time order."""

    def __init__(self, destination: Point) -> None:
        self._destination = destination
        self._last: tuple[Sighted, Estimate] | None = None
        self._rival: Sighted | None = None

    def after(self, fix: Sighted) -> Estimate:
        if self._last is None:
            self._begin(fix)
        elif _within_reach(self._last[0], fix):
            self._sail_to(fix, self._last[0])
        elif self._rival and _within_reach(self._rival, fix) and self._outlasts(self._rival, fix):
            self._begin(fix)  # Fixes that agree with each other outweigh a track that has stopped coming.
        else:
            self._rival = self._rival if self._rival and _within_reach(self._rival, fix) else fix
            known = self._last[1]
            eta, earliest, latest = (max(time, fix.time) for time in (known.eta, known.earliest, known.latest))
            return known._replace(eta=eta, earliest=earliest, latest=latest, state="ignored")
        self._last = (fix, self._estimate(fix))
        self._rival = None
        return self._last[1]

    def _outlasts(self, rival: Sighted, fix: Sighted) -> bool:
        assert self._last
        return fix.time - rival.time >= min(self._last[0].time - self._since, STEP_HOURS)

    def _begin(self, fix: Sighted) -> None:
        self._ways = routings.ways_from(fix.point, self._destination)
        self._behind: dict[str, float] = {}
        self._step = fix
        self._since = fix.time
        self._gap_hours = 0.0
        self._miles = USUAL_KN * USUAL_HOURS
        self._hours = USUAL_HOURS
        self._idle_since = fix.time if _is_slow(fix) else None
        self._choose(fix, "")

    def _choose(self, fix: Sighted, so_far: str) -> None:
        if not self._ways:
            lon, lat = fix.point
            raise InputError(f"no sea lane leads from lat {lat:g}, lon {lon:g} to the destination")
        self._routing = routings.likeliest(self._behind, self._ways, so_far)
        self._way = self._ways[self._routing]

    def _sail_to(self, fix: Sighted, last: Sighted) -> None:
        gap_hours = min(fix.time - last.time, LONGEST_GAP_HOURS)
        self._gap_hours = (self._gap_hours + gap_hours) / 2 if self._gap_hours else gap_hours
        hours = fix.time - self._step.time
        if hours < STEP_HOURS:
            self._way = self._replotted(fix.point)
            return
        before = self._ways
        self._ways = routings.ways_from(fix.point, self._destination, self._ways)
        self._behind = routings.fallen_behind(self._behind, before, self._ways)
        self._choose(fix, self._routing)
        sailed_nm = distance_nm(self._step.point, fix.point)
        if routings.progress_nm(before.get(self._routing, self._way), self._way) >= UNDER_WAY_KN * hours:
            # A step with a stop at either end says little of the speed.
            if not (_is_slow(self._step) or _is_slow(fix)):
                kept = exp(-hours / MEMORY_HOURS)
                self._miles = kept * self._miles + sailed_nm
                self._hours = kept * self._hours + hours
            self._idle_since = fix.time if _is_slow(fix) and hours > 2 * STEP_HOURS else None
        elif _is_slow(self._step) and fix.sog_kn is not None and fix.sog_kn >= 2 * UNDER_WAY_KN:
            self._idle_since = None  # It has just got under way.
        elif self._idle_since is None:
            self._idle_since = self._step.time
        self._step = fix

    def _replotted(self, point: Point) -> Corner:
        way = self._way
        room_nm = distance_nm(way.point, way.next.point) / 2 if way.next else 0.0
        if distance_nm(way.point, point) < min(max(room_nm, 0.5), REPLOT_NM):
            return way
        return approaches(self._destination, routings.ROUTINGS[self._routing]).way_from(point, way) or way

    def _estimate(self, fix: Sighted) -> Estimate:
        way = (self._way.next or self._way).from_point(fix.point)
        crow_nm = distance_nm(fix.point, self._destination)
        if crow_nm <= BERTH_RADIUS_NM:
            return Estimate(crow_nm, fix.time, fix.time, fix.time, (), "arrived")
        speed_kn = self._expected_kn(fix)
        sailing = STRETCH * way.remaining_nm / speed_kn
        waiting = 0.0
        if self._idle_since is not None:
            waiting = min(max(fix.time - self._idle_since, LEAST_WAIT_HOURS), MOST_WAIT_HOURS)
        approach = min(APPROACH_SHARE * sailing, APPROACH_HOURS)
        # A track shows an arrival only with the first fix after it.
        unseen = self._gap_hours / 2
        eta = fix.time + sailing + spread.canal_hours(way.canals) + approach + waiting + unseen

        longest_nm = max(other.remaining_nm for other in (self._way, *routings.still_open(self._behind, self._ways)))
        detour_hours = max(longest_nm - self._ways[self._routing].remaining_nm, 0.0) / speed_kn
        early, late = spread.without_a_plan(sailing, way.canals, speed_kn, detour_hours, waiting)
        soonest = fix.time + (1 - spread.GAINED_SHARE) * way.remaining_nm / speed_kn
        state = "waiting" if waiting else "under_way"
        return Estimate(way.remaining_nm, eta, max(eta - early, soonest), eta + late, tuple(sorted(way.canals)), state)

    def _expected_kn(self, fix: Sighted) -> float:
        speed_kn = self._miles / self._hours
        if self._idle_since is None and fix.sog_kn is not None and UNDER_WAY_KN <= fix.sog_kn <= FASTEST_KN:
            # Frequent fixes have shown a change already, and one of them would only add its noise.
            weight = LATEST_SPEED_SHARE * self._gap_hours / LONGEST_GAP_HOURS
            speed_kn += weight * (fix.sog_kn - speed_kn)
        return speed_kn + CRUISING_SHARE * (CRUISING_KN - speed_kn)


def _within_reach(earlier: Sighted, later: Sighted) -> bool:
    return distance_nm(earlier.point, later.point) <= FASTEST_KN * (later.time - earlier.time) + FIX_ERROR_NM


def _is_slow(fix: Sighted) -> bool:
    return fix.sog_kn is not None and fix.sog_kn < UNDER_WAY_KN
