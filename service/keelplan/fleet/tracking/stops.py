"""A vessel that lies stopped is later with every hour, and nobody knows for how long."""

from keelplan.fleet.tracking.tracker import Tracker
from keelplan.forecast.situation import Situation
from keelplan.forecast.timeline import Visit

# A vessel is taken to be still lying there for this long after its last fix.
FRESH_HOURS = 2


def keep_waiting(situation: Situation, tracker: Tracker, visit: Visit) -> bool:
    """Between two fixes, an overdue call is not taken to begin while its vessel lies outside. Moves its mark on."""
    if not (tracker.stopped_since and tracker.leg == visit.after and visit.slip > 0):
        return False
    passage = situation.passage(visit.call.vessel, visit.after)
    mark = passage.mark if passage else None
    if mark is None or mark.time >= situation.now or situation.now - tracker.heard > FRESH_HOURS:
        return False
    mark.time = situation.now
    return True
