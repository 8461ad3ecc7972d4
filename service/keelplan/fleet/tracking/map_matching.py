"""Which of a vessel's legs or ports a fix belongs to."""

from typing import NamedTuple

from keelplan.domain.vessels import Vessel
from keelplan.fleet.progress import is_certain
from keelplan.fleet.tracking.leg_gauge import CORRIDOR_NM, PORT_RADIUS_NM, LegGauge, Placement
from keelplan.fleet.tracking.tracker import Fix, Tracker
from keelplan.forecast.situation import Situation
from keelplan.forecast.timeline import Visit, start_place
from keelplan.sea.chart import ELSEWHERE
from keelplan.sea.geo import distance_nm

# A vessel swings or drifts this far without going anywhere.
SAME_SPOT_NM = 3
# A call that is overdue by more than this may have been made unseen.
UNSEEN_HOURS = 48
# A late vessel is looked for on this many legs before the one that it is forecast to be on.
LEGS_BACK = 2


class Alongside(NamedTuple):
    """The vessel is where the forecast has it, and on no leg. `calls_made` of its calls have surely begun."""

    calls_made: int


class MapMatcher:
    """For one vessel, and for as long as its forecast stands."""

    def __init__(self, situation: Situation, vessel: Vessel, voyage: list[Visit]) -> None:
        self.situation = situation
        self.vessel = vessel
        self.voyage = voyage
        self._legs: dict[int, LegGauge] = {}
        self._next = 0  # the index of the next call, as of the last fix

    def leg(self, index: int) -> LegGauge:
        """The one that leads to the visit with this index."""
        leg = self._legs.get(index)
        if leg is None:
            leg = LegGauge(self.situation, self.vessel, self.voyage[index], index)
            self._legs[index] = leg
        return leg

    def match(self, fix: Fix, tracker: Tracker, overrule_sightings: bool) -> Placement | Alongside | None:
        """None if the fix is on none of the vessel's tracks. `overrule_sightings` distrusts all earlier fixes."""
        voyage = self.voyage
        index = self._next
        while index and voyage[index - 1].start >= fix.time:
            index -= 1
        while index < len(voyage) and voyage[index].start < fix.time:
            index += 1
        self._next = index
        if index == 0:
            return self._match_before_first_call(fix)

        previous = voyage[index - 1]
        has_leg = index < len(voyage) and voyage[index].way is not None
        has_sailed = has_leg and fix.time > previous.end
        is_call_certain = is_certain(self.situation, previous)
        if has_sailed and is_call_certain and not overrule_sightings:
            return self.leg(index).place(fix)

        from_port_nm = distance_nm(fix.point, self.situation.chart.point(previous.call.port))
        berth_nm = self.situation.scenario.port_by_id[previous.call.port].berth_radius_nm
        is_off_berth = from_port_nm > berth_nm and not is_call_certain
        if is_off_berth and previous.way:
            # The call is only assumed to have begun, and the vessel may still be waiting outside.
            is_in_roads = from_port_nm <= PORT_RADIUS_NM and fix.time <= previous.end
            if is_in_roads or (not overrule_sightings and _has_not_moved(tracker, previous, fix)):
                inbound = self.leg(index - 1).place(fix)
                if inbound:
                    return inbound
        if from_port_nm <= max(PORT_RADIUS_NM, berth_nm) and not has_sailed:
            return Alongside(index - 1 if is_off_berth else index)

        is_done = index == len(voyage)
        if is_done and from_port_nm <= (fix.time - previous.end) * self.vessel.speed_kn.max:
            return Alongside(0)  # With its work done, it may be anywhere that it could have sailed to since.
        best = self._best_fit(fix, index, has_leg, overrule_sightings)
        if best is None and not has_leg and (from_port_nm <= CORRIDOR_NM or is_done or self.vessel.charter):
            return Alongside(0)
        return best

    def leg_under_way(self, fix: Fix, tracker: Tracker) -> int | None:
        """For a fix that is on none of the tracks: the leg on which the vessel was last seen, or is forecast to be."""
        for index, visit in enumerate(self.voyage):
            overdue_hours = UNSEEN_HOURS if visit.after == tracker.leg else 0
            if fix.time < visit.start + overdue_hours and not is_certain(self.situation, visit):
                return index if visit.way and fix.time > visit.depart else None
        return None

    def _match_before_first_call(self, fix: Fix) -> Placement | Alongside | None:
        start = start_place(self.vessel)
        if start == ELSEWHERE or fix.time < self.situation.free_from(self.vessel) or not self.voyage:
            return Alongside(0)
        if self.voyage[0].way:
            return self.leg(0).place(fix)
        # Its first call is where it starts.
        if distance_nm(fix.point, self.situation.chart.point(start)) <= CORRIDOR_NM or self.vessel.charter:
            return Alongside(0)
        return None

    def _best_fit(self, fix: Fix, index: int, has_leg: bool, overrule_sightings: bool) -> Placement | None:
        """On the leg that is forecast, or on one before it whose call may not have been made."""
        legs = [index] if has_leg else []
        for earlier in reversed(range(max(index - LEGS_BACK, 0), index)):
            begun = self.situation.begun.get(self.voyage[earlier].call.id)
            # The scheduler's report, which has a cause, is never overruled.
            if begun and begun.certain and (begun.cause or not overrule_sightings):
                break
            if self.voyage[earlier].way:
                legs.append(earlier)
        placements = [self.leg(leg).place(fix) for leg in legs]
        return min(filter(None, placements), key=lambda placement: placement.misfit_hours, default=None)


def _has_not_moved(tracker: Tracker, visit: Visit, fix: Fix) -> bool:
    """Since it was last seen on the leg to this visit."""
    if tracker.last is None or tracker.leg != visit.after:
        return False
    return distance_nm(tracker.last.point, fix.point) < SAME_SPOT_NM
