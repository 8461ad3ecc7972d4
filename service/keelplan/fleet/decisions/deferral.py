"""Violations follow every fix, so that the scheduler is warned early. The repair of a slip may wait."""

from itertools import chain
from math import inf

from keelplan.domain.base import duration
from keelplan.domain.outputs import Violation
from keelplan.fleet.decisions.context import DecisionContext
from keelplan.fleet.decisions.rebooking import Step, next_step
from keelplan.fleet.decisions.violation_lifecycle import worsened
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.slips import SLIP_KINDS, least_move_hours


def repair_can_wait(context: DecisionContext, forecast: Forecast) -> bool:
    """Whether all that is new comes of slips that are not worth a repair yet."""
    state = context.state
    if state.proposal or state.offers or not state.violations:
        return False
    situation = forecast.situation
    slips = {}  # hours, by the fix that shows them
    for record in context.tracking.sailing_records(forecast):
        visit = record.approach.visit
        is_untold = record.approach.booked >= visit.planned + situation.tolerance
        if not is_untold and next_step(forecast, record) is Step.WAIT:
            slips[record.approach.mark.cause] = max(visit.leg.arrival - visit.planned, 0.0)
    unseen = context.tracking.unseen_arrivals(forecast)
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
    troubles = forecast.violations if state.has_good_news else worsened(forecast, state.accepted)
    return bool(troubles) and all(map(can_wait, troubles))


def explain_waiting(context: DecisionContext, forecast: Forecast) -> None:
    """Says once why an order is reported late and nothing is done about it."""
    troubles = worsened(forecast, context.state.accepted)
    late = {violation.call for violation in troubles if violation.kind == "late"}
    for record in context.tracking.sailing_records(forecast):
        approach = record.approach
        call = approach.visit.call
        if call.id not in late or not record.is_wait_unexplained:
            continue
        record.note_wait_explained()
        slip = approach.arrival - approach.booked
        least_hours = least_move_hours(forecast.situation, approach.booked)
        if slip < least_hours:
            reason = f"a call this far off is moved only for {duration(least_hours)} or more"
        elif approach.closes < inf:
            reason = "it is not yet certain to miss its window"
        else:
            reason = "it may still make up much of that"
        behind = f"{call.vessel} is {duration(slip)} behind for call {call.id}"
        message = f"{call.port} is not given a new time yet. {behind}, but {reason}."
        context.outbox.notice("no_change", message, call.vessel, order=call.order, port=call.port)
