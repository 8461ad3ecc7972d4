"""What a vessel's fixes near a port say of its call: at anchor, alongside, or gone."""

from typing import NamedTuple

from keelplan.domain.base import from_hours
from keelplan.fleet.progress import confirm, is_certain, record
from keelplan.fleet.tracking.leg_gauge import ANCHORAGE_NM, PORT_RADIUS_NM, Placement
from keelplan.fleet.tracking.map_matching import MapMatcher
from keelplan.fleet.tracking.tracker import Fix, Stay, Tracker
from keelplan.fleet.tracking.vessel_warnings import VesselWarnings
from keelplan.forecast.situation import Begun, ordered_speed
from keelplan.rules.tolerances import ROUNDING_HOURS
from keelplan.sea.geo import distance_nm

# This far from a port a vessel has left it. One that was never seen at a berth may only be steaming about.
GONE_FROM_BERTH_NM = 50
GONE_FROM_ANCHOR_NM = 150
# A vessel that has been off its port for this long is waiting there, and not just passing in.
SETTLED_HOURS = 1


class Sailed(NamedTuple):
    """The call was made, though not when it was forecast."""

    leg: int
    end: float


def note_stay(warnings: VesselWarnings, tracker: Tracker, matcher: MapMatcher, fix: Fix, placement: Placement) -> None:
    visit = matcher.voyage[placement.leg]
    if tracker.stay and tracker.stay.after != visit.after:
        tracker.stay = None
    if tracker.stay is None and placement.port_nm <= ANCHORAGE_NM:
        tracker.stay = Stay(visit.after, since=fix.time, due=max(fix.time, visit.planned), until=fix.time)
    stay = tracker.stay
    if stay:
        is_stopped = tracker.stopped_since is not None
        _update_stay(stay, fix, placement, matcher.leg(placement.leg).berth_nm, is_stopped)

    call = visit.call
    if not (stay and stay.at_anchor):
        warnings.clear("at_anchor", call.vessel, f"{call.vessel} has left the anchorage.")
    elif fix.time - stay.due >= matcher.situation.tolerance:
        message = f"{call.vessel} lies {placement.port_nm:.1f} nm off {call.port}, so call {call.id} has not begun."
        if placement.port_nm <= PORT_RADIUS_NM:
            message += " If that is its berth, report call_started and raise the port's berth_radius_nm."
        warnings.warn("at_anchor", call.vessel, message)


def has_sailed(stay: Stay, matcher: MapMatcher, fix: Fix) -> Sailed | None:
    """Whether the vessel is gone from a port in which it lay for long enough to make its call."""
    situation = matcher.situation
    voyage = matcher.voyage
    index = next((index for index, visit in enumerate(voyage) if visit.after == stay.after), None)
    if index is None or is_certain(situation, voyage[index]):
        return None
    visit = voyage[index]
    following = voyage[min(index + 1, len(voyage) - 1)]
    if following is not visit and fix.time >= following.start:
        return None
    miles = distance_nm(fix.point, situation.chart.point(visit.call.port))
    end = max(fix.time - miles / ordered_speed(matcher.vessel, following.call), stay.until)
    call_hours = situation.call_hours(visit.call)
    if stay.berthed:
        is_made = miles > GONE_FROM_BERTH_NM and max(stay.until - stay.since, end - stay.due) >= call_hours / 2
    else:
        is_made = miles > GONE_FROM_ANCHOR_NM and stay.until - stay.due >= call_hours
    return Sailed(index, end) if is_made else None


def record_call(matcher: MapMatcher, stay: Stay, sailed: Sailed) -> None:
    situation = matcher.situation
    visit = matcher.voyage[sailed.leg]
    # As forecast if that leaves time for the call, but not before the vessel was there.
    start = min(visit.start, sailed.end - situation.call_hours(visit.call))
    start = max(start, min(stay.since, visit.start), visit.depart + ROUNDING_HOURS)
    confirm(situation, matcher.voyage[: sailed.leg], start)
    situation.begun[visit.call.id] = Begun(start, sailed.end, True)
    call = visit.call
    if start != visit.planned:
        call = call.revised(start=from_hours(start))
    record(situation, call)


def _update_stay(stay: Stay, fix: Fix, placement: Placement, berth_nm: float, is_stopped: bool) -> None:
    is_alongside = placement.port_nm <= berth_nm
    if is_alongside and not stay.berthed:
        stay.since = fix.time
        stay.berthed = True
    if is_alongside or (placement.port_nm <= PORT_RADIUS_NM and not stay.berthed):
        stay.until = fix.time
    is_waiting = placement.share == 1 and fix.time - stay.since >= SETTLED_HOURS
    stay.at_anchor = placement.port_nm <= ANCHORAGE_NM and not is_alongside and (is_waiting or is_stopped)
