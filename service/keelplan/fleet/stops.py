"""A vessel that lies stopped is later with every hour, and nobody knows for how long."""

from keelplan.fleet.state import FleetState
from keelplan.forecast.timeline import Visit

# A vessel is taken to be still lying there for this long after its last fix.
FRESH_HOURS = 2


def keep_waiting(state: FleetState, visit: Visit) -> bool:
    """Between two fixes, an overdue call is not taken to begin while its vessel lies outside. Moves its mark on."""
    situation, tracker = state.situation, state.trackers.get(visit.call.vessel)
    if not (tracker and tracker.stopped_since and tracker.leg == visit.after and visit.slip > 0):
        return False
    passage = situation.passage(visit.call.vessel, visit.after)
    mark = passage.mark if passage else None
    if mark is None or mark.time >= situation.now or situation.now - tracker.heard > FRESH_HOURS:
        return False
    mark.time = situation.now
    return True
