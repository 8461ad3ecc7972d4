"""Which leg a fix belongs to, and how far along it the vessel is."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

from keelplan.domain.vessels import Vessel
from keelplan.fleet.tracker import Fix, Tracker
from keelplan.forecast.legs import arrival_from
from keelplan.forecast.situation import Situation, ordered_speed
from keelplan.forecast.timeline import Visit, start_place
from keelplan.sea.chart import ELSEWHERE, Turn
from keelplan.sea.geo import Point, distance_nm
from keelplan.sea.straits import CANALS, all_but, canals_ahead, passings

# A vessel this close to a port has arrived, though not at a berth. Outer anchorages lie within the other.
PORT_RADIUS_NM, ANCHORAGE_NM = 10, 30
# A vessel swings or drifts this far without going anywhere.
SAME_SPOT_NM = 3
UNMOORING_HOURS = 1
# A vessel that has just turned at sea is on its leg, and not free to choose another.
JUST_BEGUN = 1e-6
# A call that is overdue by more than this may have been made unseen.
UNSEEN_HOURS = 48
# Further from its track than this, or than this share of the leg if that is more, a fix says nothing of progress.
CORRIDOR_NM, CORRIDOR_SHARE = 100, 0.15
LEGS_BACK = 2
# Nearer to its track than this, a vessel is on it.
OFF_TRACK_NM = 60
# From the middle of a canal to beyond its anchorages.
CANAL_REACH_NM = 70


@dataclass(slots=True)
class Placement:
    leg: int  # index of the visit that it leads to
    share: float
    arrival: float
    speed_kn: float
    misfit_hours: float
    off_nm: float  # from the track
    port_nm: float  # infinite unless it is near


class Alongside(NamedTuple):
    """The vessel is where the forecast has it, and on no leg. `calls_made` of its calls have surely begun."""

    calls_made: int


class Placer:
    """For one vessel, and for as long as its forecast stands."""

    def __init__(self, situation: Situation, vessel: Vessel, voyage: list[Visit]) -> None:
        self.situation, self.vessel, self.voyage = situation, vessel, voyage
        self._legs: dict[int, LegGauge] = {}
        self._next = 0

    def leg(self, index: int) -> "LegGauge":
        leg = self._legs.get(index)
        if leg is None:
            leg = self._legs[index] = LegGauge(self.situation, self.vessel, self.voyage[index], index)
        return leg

    def place(self, fix: Fix, tracker: Tracker, overrule_sightings: bool) -> Placement | Alongside | None:
        """None if the fix is on none of the vessel's tracks."""
        voyage, index = self.voyage, self._next
        while index and voyage[index - 1].start >= fix.time:
            index -= 1
        while index < len(voyage) and voyage[index].start < fix.time:
            index += 1
        self._next = index
        previous = voyage[index - 1] if index else None
        at_sea = index < len(voyage) and voyage[index].way is not None
        begun = self.situation.begun.get(previous.call.id) if previous else None
        if at_sea and previous and begun and begun.certain and fix.time > previous.end and not overrule_sightings:
            return self.leg(index).place(fix)

        port = previous.call.port if previous else start_place(self.vessel)
        if not previous and (port == ELSEWHERE or fix.time < self.situation.free_from(self.vessel)):
            return Alongside(0)
        from_port_nm = distance_nm((fix.lon, fix.lat), self.situation.chart.point(port))
        berth_nm = self.situation.scenario.port_by_id[previous.call.port].berth_radius_nm if previous else 0.0
        off_berth = previous is not None and from_port_nm > berth_nm and not (begun and begun.certain)
        if previous and previous.way and off_berth:
            in_roads = from_port_nm <= PORT_RADIUS_NM and fix.time <= previous.end
            last = tracker.last if tracker.leg == previous.after and not overrule_sightings else None
            unmoved = last and distance_nm((last.lon, last.lat), (fix.lon, fix.lat)) < SAME_SPOT_NM
            if (in_roads or unmoved) and (inbound := self.leg(index - 1).place(fix)):
                return inbound
        if from_port_nm <= max(PORT_RADIUS_NM, berth_nm) and not (at_sea and (not previous or fix.time > previous.end)):
            return Alongside(index - 1 if off_berth else index)
        if index == len(voyage):
            # Its work is done, and it may be anywhere that it could have sailed to since.
            free_hours = fix.time - (previous.end if previous else self.situation.start)
            if not previous or from_port_nm <= free_hours * self.vessel.speed_kn.max:
                return Alongside(0)
        options = [self.leg(index).place(fix)] if at_sea else []
        for earlier in range(index - 1, max(index - 1 - LEGS_BACK, -1), -1):
            begun = self.situation.begun.get(voyage[earlier].call.id)
            if begun and begun.certain and (begun.cause or not overrule_sightings):
                break
            options += [self.leg(earlier).place(fix)] if voyage[earlier].way else []
        best = min((option for option in options if option), key=lambda option: option.misfit_hours, default=None)
        if best is None and not at_sea and (from_port_nm <= CORRIDOR_NM or index == len(voyage) or self.vessel.charter):
            return Alongside(0)
        return best

    def leg_under_way(self, fix: Fix, tracker: Tracker) -> int | None:
        """For a fix that is on none of the tracks: the leg on which the vessel was last seen, or is forecast to be."""
        for index, visit in enumerate(self.voyage):
            begun = self.situation.begun.get(visit.call.id)
            overdue_hours = UNSEEN_HOURS if visit.after == tracker.leg else 0
            if fix.time < visit.start + overdue_hours and not (begun and begun.certain):
                return index if visit.way and fix.time > visit.depart else None
        return None


class LegGauge:
    def __init__(self, situation: Situation, vessel: Vessel, visit: Visit, index: int) -> None:
        assert visit.way
        self.situation, self.vessel_id, self.visit, self.index, self.way = situation, vessel.id, visit, index, visit.way
        self.track, self.hindrances = visit.way.track, situation.hindrances_at_sea(vessel.id, visit.way)
        self.ordered_kn = ordered_speed(vessel, visit.call)
        self.least_kn = vessel.speed_kn.min
        self.corridor_nm = max(CORRIDOR_NM, CORRIDOR_SHARE * self.track.length_nm)
        ports = situation.scenario.port_by_id
        self.berth_nm, near = ports[visit.call.port].berth_radius_nm, 3 * ANCHORAGE_NM / self.track.length_nm
        self.nearly_there, self.barely_left = max(1 - near, 0.5), min(near, 0.5)
        self.first_berth_nm = ports[visit.origin].berth_radius_nm if isinstance(visit.origin, str) else 0.0
        self.least_share = JUST_BEGUN if isinstance(visit.origin, Turn) else 0.0
        self.by_the_lanes = self.way.by_lanes or (isinstance(visit.origin, Turn) and visit.origin.course is not None)
        # When the port can take it. A vessel that hears of a delay there slows down.
        self.slot = visit.start if visit.outage_hours or visit.berth_hours else visit.planned

    def place(self, fix: Fix) -> Placement | None:
        passage, point = self.situation.passage(self.vessel_id, self.visit.after), (fix.lon, fix.lat)
        was = passage.mark.share if passage and passage.mark else 0.0
        share, off_nm = self.track.project(point, was)
        if off_nm > self.corridor_nm:
            return None
        if off_nm > OFF_TRACK_NM and self.by_the_lanes:
            share = self._share_off_lane(point, share, off_nm)
        port_nm = inf
        if share > self.nearly_there:
            port_nm = distance_nm(point, self.track.points[-1])
            if port_nm <= max(PORT_RADIUS_NM, self.berth_nm):
                share, was = 1.0 if port_nm <= self.berth_nm else 1 - port_nm / self.track.length_nm, 1.0
        elif share < self.barely_left:
            overdue = fix.time > self.visit.depart + UNMOORING_HOURS
            moored = overdue and distance_nm(point, self.track.points[0]) <= self.first_berth_nm
            share = max(0.0 if moored else share, self.least_share)
        # Once there, it may anchor or drift off to wait; it is not late for that until its call is due.
        if was == 1 and fix.time < self.slot - 2 * (1 - share) * self.way.distance_nm / self.ordered_kn:
            share = 1.0
        speed_kn = passage.speed_made(self.ordered_kn) if passage else self.ordered_kn
        arrival = arrival_from(fix.time, share, self.way, speed_kn, passage, self.hindrances)
        # Being late is common; having left port before the call was over is not.
        head_start = self.visit.depart - (fix.time - share * self.way.distance_nm / speed_kn)
        late = arrival - self.visit.start
        misfit = (late if late > 0 else 0.0) + (2 * head_start if head_start > 0 else 0.0) + off_nm / speed_kn
        return Placement(self.index, share, arrival, speed_kn, misfit, off_nm, port_nm)

    def is_piloted(self, first: float, last: float) -> bool:
        """Whether any of this stretch is in a canal or the channel out of port, where the speed is not its own."""
        return any(first < end and last > start for start, end in self._piloted)

    @cached_property
    def _piloted(self) -> list[tuple[float, float]]:
        reach = CANAL_REACH_NM / self.track.length_nm
        canals = [(at - reach, at + reach) for canal in CANALS for at in passings(self.track, canal)]
        return [*canals, (0.0, ANCHORAGE_NM / self.track.length_nm)] if isinstance(self.visit.origin, str) else canals

    def _share_off_lane(self, point: Point, abeam: float, off_nm: float) -> float:
        """Ships cross an ocean hundreds of miles from the lane, and being abeam of a point there says little."""
        from keelplan.sea.approaches import further_nm  # It brings numpy, which few fleets need.

        avoiding = tuple(sorted({*self.way.avoiding, *all_but(canals_ahead(self.track, abeam))}))
        port = self.situation.chart.point(self.visit.call.port)
        miles = further_nm(point, self.track.point_at(abeam), port, avoiding)
        # It is phased in, so that the arrival does not jump as the vessel leaves the lane.
        miles = min(off_nm / OFF_TRACK_NM - 1, 1.0) * min(max(miles, -off_nm), off_nm)
        return max(1 - max((1 - abeam) * self.track.length_nm + miles, OFF_TRACK_NM) / self.track.length_nm, JUST_BEGUN)

    def arrival(self, time: float, share: float, speed_kn: float) -> float:
        passage = self.situation.passage(self.vessel_id, self.visit.after)
        return arrival_from(time, share, self.way, speed_kn, passage, self.hindrances)

    def steady_arrival(self, time: float, share: float) -> float:
        """At the speed that is ordered now, whatever was ordered before."""
        return arrival_from(time, share, self.way, self.ordered_kn, None, self.hindrances)
