"""What a vessel's fixes near a port say of its call: at anchor, alongside, or gone."""

from typing import NamedTuple

from keelplan.domain.base import from_hours
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.placing import ANCHORAGE_NM, PORT_RADIUS_NM, Placement, Placer
from keelplan.fleet.progress import confirm, record
from keelplan.fleet.tracker import Fix, Stay, Tracker
from keelplan.forecast.situation import Begun, ordered_speed
from keelplan.rules.tolerances import ROUNDING_HOURS
from keelplan.sea.geo import distance_nm

# This far from a port a vessel has left it. One that was never seen at a berth may only be steaming about.
GONE_FROM_BERTH_NM, GONE_FROM_ANCHOR_NM = 50, 150
SETTLED_HOURS = 1


class Sailed(NamedTuple):
    """The call was made, though not when it was forecast."""

    leg: int
    end: float


def note_stay(outbox: Outbox, tracker: Tracker, placer: Placer, fix: Fix, placement: Placement) -> None:
    visit, stay = placer.voyage[placement.leg], tracker.stay
    near, vessel, port = placement.port_nm <= ANCHORAGE_NM, visit.call.vessel, visit.call.port
    if stay is None or stay.after != visit.after:
        stay = tracker.stay = Stay(visit.after, fix.time, max(fix.time, visit.planned), fix.time) if near else None
    if stay:
        alongside = placement.port_nm <= placer.leg(placement.leg).berth_nm
        if alongside and not stay.berthed:
            stay.since, stay.berthed = fix.time, True
        if alongside or (placement.port_nm <= PORT_RADIUS_NM and not stay.berthed):
            stay.until = fix.time
        waiting = placement.share == 1 and fix.time - stay.since >= SETTLED_HOURS
        stay.at_anchor = near and not alongside and (waiting or tracker.stopped_since is not None)
    if not (stay and stay.at_anchor):
        outbox.clear("at_anchor", vessel, f"{vessel} has left the anchorage.")
    elif fix.time - stay.due >= placer.situation.tolerance:
        message = f"{vessel} lies {placement.port_nm:.1f} nm off {port}, so call {visit.call.id} has not begun."
        advice = " If that is its berth, report call_started and raise the port's berth_radius_nm."
        outbox.warn("at_anchor", vessel, message + advice * (placement.port_nm <= PORT_RADIUS_NM))


def has_sailed(stay: Stay, placer: Placer, fix: Fix) -> Sailed | None:
    """Whether the vessel is gone from a port in which it lay for long enough to make its call."""
    situation, voyage = placer.situation, placer.voyage
    index = next((i for i, visit in enumerate(voyage) if visit.after == stay.after), None)
    if index is None or ((begun := situation.begun.get(voyage[index].call.id)) and begun.certain):
        return None
    visit, following = voyage[index], voyage[min(index + 1, len(voyage) - 1)]
    miles = distance_nm((fix.lon, fix.lat), situation.chart.point(visit.call.port))
    end = max(fix.time - miles / ordered_speed(placer.vessel, following.call), stay.until)
    hours = situation.call_hours(visit.call)
    if stay.berthed:
        made = miles > GONE_FROM_BERTH_NM and max(stay.until - stay.since, end - stay.due) >= hours / 2
    else:
        made = miles > GONE_FROM_ANCHOR_NM and stay.until - stay.due >= hours
    return Sailed(index, end) if made and (following is visit or fix.time < following.start) else None


def record_call(placer: Placer, stay: Stay, sailed: Sailed) -> None:
    situation, visit = placer.situation, placer.voyage[sailed.leg]
    start = min(visit.start, sailed.end - situation.call_hours(visit.call))
    start = max(start, min(stay.since, visit.start), visit.depart + ROUNDING_HOURS)
    confirm(situation, placer.voyage[: sailed.leg], start)
    situation.begun[visit.call.id] = Begun(start, sailed.end, True)
    record(situation, visit.call if start == visit.planned else visit.call.revised(start=from_hours(start)))
