"""A fleet as someone who asks sees it."""

from keelplan.domain.base import from_hours
from keelplan.domain.places import Position
from keelplan.domain.views import CallProgress, CurrentPlan
from keelplan.fleet.arrivals import Arrival, arrivals
from keelplan.fleet.fleet import Fleet
from keelplan.fleet.state import FleetState
from keelplan.forecast.timeline import Visit
from keelplan.sea.chart import Turn
from keelplan.sea.geo import unwrap


def current_plan(fleet: Fleet) -> CurrentPlan:
    state, forecast = fleet.state, fleet.forecast
    visits = sorted(forecast.visits.values(), key=lambda visit: (visit.start, visit.call.id))
    expected = arrivals(state, forecast)
    return CurrentPlan(
        **dict(state.in_force),
        clock=from_hours(state.situation.now),
        repairing=state.solve is not None,
        awaiting_approval=state.waiting_proposal.revision.number if state.waiting_proposal else None,
        violations=sorted(state.violations.values(), key=lambda violation: (violation.at, violation.key)),
        warnings=state.open_warnings(),
        risk=state.outlook.risk,
        progress=[_progress(state, visit, expected.get(visit.call.id)) for visit in visits],
    )


def _progress(state: FleetState, visit: Visit, arrival: Arrival | None) -> CallProgress:
    situation, tracker = state.situation, state.trackers.get(visit.call.vessel)
    begun, stay = situation.begun.get(visit.call.id), tracker.stay if tracker else None
    turned = visit.way if isinstance(visit.origin, Turn) and visit.origin.course and not begun else None
    return CallProgress(
        call=visit.call.id,
        status="planned" if begun is None else "finished" if visit.end <= situation.now else "begun",
        confirmed=begun is not None and begun.certain,
        arrival=from_hours(arrival.likely) if arrival else None,
        arrival_earliest=from_hours(arrival.earliest) if arrival else None,
        arrival_latest=from_hours(arrival.latest) if arrival else None,
        at_anchor=bool(stay and stay.at_anchor and stay.after == visit.after and not (begun and begun.certain)),
        course=[Position(lat=lat, lon=unwrap(lon, 0)) for lon, lat in turned.corners] if turned else None,
        start=from_hours(visit.start),
        end=from_hours(visit.end),
        load=visit.call.load,
        discharge=visit.call.discharge,
        pin=visit.call.pin,
    )
