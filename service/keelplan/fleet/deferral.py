"""Violations follow every fix, so that the scheduler is warned early. The repair of a slip may wait."""

from itertools import chain
from math import inf

from keelplan.domain.base import duration
from keelplan.domain.outputs import Violation
from keelplan.fleet import watch
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.rebooking import Step, next_step, records_of
from keelplan.fleet.state import FleetState
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.slips import SLIP_KINDS, least_move_hours


def repair_can_wait(state: FleetState, forecast: Forecast) -> bool:
    """Whether all that is new comes of slips that are not worth a repair yet."""
    if state.proposal or state.offers or not state.violations:
        return False
    situation = state.situation
    slips = {}  # hours, by the fix that shows them
    for record in records_of(state, forecast):
        visit = record.approach.visit
        is_untold = record.approach.booked >= visit.planned + situation.tolerance
        if not is_untold and next_step(record) is Step.WAIT:
            slips[record.approach.mark.cause] = max(visit.leg.arrival - visit.planned, 0.0)
    unseen = _unseen_arrivals(state, forecast)
    if not (slips or unseen):
        return False
    outages = chain(*situation.vessel_outages.values(), *situation.port_outages.values(), *situation.closures.values())
    facts = {outage.cause for outage in outages}

    def can_wait(trouble: Violation) -> bool:
        if trouble.kind not in SLIP_KINDS or not facts.isdisjoint(trouble.cause):
            return False
        if not trouble.cause:
            return trouble.vessel in unseen
        # A slip explains no more than its own hours. The rest is a moved window, a lost berth or a missed start.
        explained_hours = sum(slips.get(cause, 0.0) for cause in trouble.cause)
        new_hours = trouble.amount - state.accepted.get(trouble.key, 0.0)
        return explained_hours > 0 and new_hours < explained_hours + situation.tolerance

    # Good news may also bring a better repair of what was accepted before.
    troubles = forecast.violations if state.news_since_solve else watch.worsened(forecast, state.accepted)
    return bool(troubles) and all(map(can_wait, troubles))


def explain_waiting(outbox: Outbox, forecast: Forecast) -> None:
    """Says once why an order is reported late and nothing is done about it."""
    state = outbox.state
    late = {violation.call for violation in watch.worsened(forecast, state.accepted) if violation.kind == "late"}
    for record in records_of(state, forecast):
        approach = record.approach
        call = approach.visit.call
        if call.id not in late or record.book.explained_for == approach.booked:
            continue
        if record.book is not record.tracker.logbook:
            continue  # There is nowhere to note it until the next fix, and it would be said every hour.
        record.book.explained_for = approach.booked
        slip = approach.arrival - approach.booked
        least_hours = least_move_hours(state.situation, approach.booked)
        if slip < least_hours:
            reason = f"a call this far off is moved only for {duration(least_hours)} or more"
        elif approach.closes < inf:
            reason = "it is not yet certain to miss its window"
        else:
            reason = "it may still make up much of that"
        behind = f"{call.vessel} is {duration(slip)} behind for call {call.id}"
        message = f"{call.port} is not given a new time yet. {behind}, but {reason}."
        outbox.notice("no_change", message, call.vessel, order=call.order, port=call.port)


def _unseen_arrivals(state: FleetState, forecast: Forecast) -> set[str]:
    """Vessels whose call is only assumed to have begun, and whose next fix will tell."""
    situation = state.situation
    found = set()
    for name, tracker in state.trackers.items():
        if situation.now - tracker.heard > tracker.gap_hours + situation.tolerance:
            continue
        visit = next((visit for visit in forecast.voyages.get(name, ()) if visit.after == tracker.leg), None)
        if visit and visit.begun and not situation.begun[visit.call.id].certain:
            found.add(name)
    return found
