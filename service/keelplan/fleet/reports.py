"""The scheduler's word that a call has started or finished."""

from dataclasses import replace
from math import inf

from keelplan.domain import events
from keelplan.domain.base import RejectedError, figure, from_hours, stamp, to_hours, when
from keelplan.domain.problems import require_known
from keelplan.fleet.progress import confirm, record, take_back
from keelplan.fleet.state import FleetState
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.situation import Begun
from keelplan.forecast.timeline import Visit

Report = events.CallStartedEvent | events.CallFinishedEvent


def check(state: FleetState, forecast: Forecast, event: Report) -> None:
    visit, time = forecast.visits[event.call], to_hours(event.time)
    carrier, begun = visit.call.vessel, state.situation.begun.get(event.call)
    vessel = state.situation.scenario.vessel_by_id.get(carrier)
    holds = vessel.capacity if vessel else dict.fromkeys(visit.call.moves, inf)
    start = _reported_start(state, visit, event)
    now = state.situation.now
    if time < state.situation.start:
        raise RejectedError(f"time: {stamp(event.time)} is before the scenario's start")
    if (previous := forecast.visits.get(visit.after)) and previous.start >= start:
        raise RejectedError(
            f"call {event.call} cannot have begun by {when(start, now)}: {carrier}'s call {previous.call.id} "
            f"comes first and starts {when(previous.start, now)}; report that one first"
        )
    if isinstance(event, events.CallStartedEvent):
        if begun and begun.cause and begun.end is not None and time >= begun.end:
            raise RejectedError(f"time: call {event.call} was reported finished on {when(begun.end, now)}")
        return
    if time <= start:
        raise RejectedError(f"time: call {event.call} only began on {when(start, now)}")
    for field, cargo, sign in (("load", event.load, 1), ("discharge", event.discharge, -1)):
        for product, quantity in cargo.items():
            require_known(field, product, holds, f"hold on {carrier} for")
            if quantity > 1.05 * holds[product]:
                raise RejectedError(f"{field}: {figure(quantity)} of {product} is more than {carrier} holds")
            if quantity and sign * visit.call.moves.get(product, 0) < 0:
                raise RejectedError(f"{field}: call {event.call} was to move {product} the other way")


def _reported_start(state: FleetState, visit: Visit, event: Report) -> float:
    time, begun = to_hours(event.time), state.situation.begun.get(event.call)
    if isinstance(event, events.CallStartedEvent):
        return time
    if (begun and begun.cause) or visit.start < time:
        return visit.start
    return max(time - state.situation.call_hours(visit.call), state.situation.start)


def apply(state: FleetState, forecast: Forecast, event: Report) -> None:
    situation, visit = state.situation, forecast.visits[event.call]
    voyage, start = forecast.voyage_of(visit), _reported_start(state, visit, event)
    index, known = voyage.index(visit), situation.begun.get(event.call)
    call, end = visit.call, known.end if known and known.end is not None and known.end > start else None
    if isinstance(event, events.CallFinishedEvent):
        end = to_hours(event.time)
        call = call.moving(call.moves | event.load | {product: -q for product, q in event.discharge.items()})
    confirm(situation, voyage[:index], start)
    if not any(begun.certain for v in voyage[index + 1 :] if (begun := situation.begun.get(v.call.id))):
        take_back(state, voyage[index + 1 :])
    situation.begun[call.id] = Begun(start, end, True, event.id)
    record(situation, call if start == visit.planned else call.revised(start=from_hours(start)))
    passage = situation.passage(call.vessel, call.id)
    if passage and passage.mark and passage.mark.time < (end or start):
        situation.passages[call.vessel][call.id] = replace(passage, mark=None)
    if tracker := state.trackers.get(call.vessel):
        tracker.held = tracker.pace = None
