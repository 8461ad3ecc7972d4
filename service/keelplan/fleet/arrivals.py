"""The range in which each vessel will arrive for its calls."""

from typing import NamedTuple

from keelplan.fleet.state import FleetState
from keelplan.forecast import spread
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.legs import arrival_from
from keelplan.forecast.situation import ordered_speed
from keelplan.forecast.timeline import Visit
from keelplan.sea.straits import canals_ahead


class Arrival(NamedTuple):
    earliest: float
    likely: float
    latest: float


def arrivals(state: FleetState, forecast: Forecast) -> dict[str, Arrival]:
    """By call, for those that have not begun."""
    found = {visit.call.id: Arrival(*[visit.leg.arrival] * 3) for visit in forecast.guests if not visit.begun}
    for voyage in forecast.voyages.values():
        knock_on_hours = 0.0
        for index, visit in enumerate(visit for visit in voyage if not visit.begun):
            arrival = _at_sea(state, visit, index == 0)
            found[visit.call.id] = arrival = arrival._replace(latest=arrival.latest + knock_on_hours)
            knock_on_hours = max(arrival.latest - max(visit.start, arrival.likely), 0.0)
    return found


def _at_sea(state: FleetState, visit: Visit, is_next: bool) -> Arrival:
    situation, likely, way = state.situation, visit.leg.arrival, visit.way
    passage = situation.passage(visit.call.vessel, visit.after)
    mark = passage.mark if passage and passage.mark and passage.mark.share else None
    since, share = (mark.time, mark.share) if mark else (visit.depart, 0.0)
    if way is None or share == 1:
        return Arrival(likely, likely, likely)
    # Finding the canals of every later leg would mean searching the lanes for each.
    early, late = spread.at_sea(likely - since, canals_ahead(way.track, share) if is_next else ())
    to_go_nm = (1 - share) * way.distance_nm
    vessel = situation.scenario.vessel_by_id[visit.call.vessel]
    earliest = likely - early
    if passage and passage.promised:
        # A promise has an allowance in it, which the vessel may not need.
        speed_kn = passage.speed_made(ordered_speed(vessel, visit.call))
        hindrances = situation.hindrances_at_sea(vessel.id, way)
        earliest = min(arrival_from(since, share, way, speed_kn, passage, hindrances), likely) - early
    earliest = min(max(earliest, since + to_go_nm / vessel.speed_kn.max), likely)
    latest = likely + late
    tracker = state.trackers.get(visit.call.vessel)
    if tracker and tracker.leg == visit.after:
        if tracker.pace and tracker.pace.easing_kn:
            likely = max(likely, min(since + to_go_nm / tracker.pace.easing_kn, visit.start))
            latest = max(latest, since + to_go_nm / tracker.pace.easing_kn)
        if tracker.stopped_since:
            # It may be waiting for its slot, or lie there as long again.
            latest = max(latest + since - tracker.stopped_since, visit.start)
    return Arrival(earliest, likely, max(latest, likely))
