"""A proposed revision while it waits: it goes stale, gives way to a better one, or is decided."""

from dataclasses import replace

from keelplan.domain.base import RejectedError
from keelplan.domain.events import DecisionEvent
from keelplan.fleet.decisions import alternatives, undisturbed
from keelplan.fleet.decisions.answers import EASED, recheck
from keelplan.fleet.decisions.context import DecisionContext
from keelplan.fleet.decisions.publishing import Draft, publish, write
from keelplan.fleet.decisions.state import DecisionState, PendingRepair, Proposal
from keelplan.fleet.decisions.violation_lifecycle import worsened
from keelplan.forecast.evaluator import Forecast
from keelplan.planning.request import RepairResult

KEPT_STALE_REASONS = 20


def propose(context: DecisionContext, draft: Draft, repair: PendingRepair, answer: RepairResult) -> None:
    state = context.state
    if state.waiting_proposal and repair.improves:
        better = context.shared.memory.last_revision + 1
        withdraw(context, state.waiting_proposal, f"News has made a better one possible: revision {better}.")
    revision = write(context, "proposed", draft)
    state.proposal = Proposal(revision, answer, draft.reason, solve=repair)
    context.outbox.outputs.append(revision)


def review(context: DecisionContext, base: Forecast) -> None:
    state = context.state
    proposal = state.waiting_proposal
    if proposal is None:
        return
    reason = recheck(base, proposal.answer, proposal.asked).stale
    if reason == EASED and worsened(base, state.accepted):
        # It still works, and a search will tell whether all of it is still needed.
        state.has_good_news |= state.pending_repair is None
    elif reason:
        withdraw(context, proposal, reason)
        # What it would have mended is worth another search, even if that trouble had been accepted.
        state.has_good_news = True
        if proposal.solve:
            # Its spot orders have not been decided on.
            state.offers += [order for order in proposal.solve.offers if order not in state.offers]


def uphold(state: DecisionState, proposal: Proposal, base: Forecast) -> None:
    """A search has found nothing better for the trouble as it now is."""
    state.proposal = replace(proposal, answer=replace(proposal.answer, faced=base.amounts))


def check_decision(context: DecisionContext, event: DecisionEvent) -> Proposal:
    """Raises RejectedError."""
    state = context.state
    proposal = state.proposal
    if proposal is None or proposal.revision.number != event.revision:
        waiting = f"revision {state.waiting_proposal.revision.number} is" if state.waiting_proposal else "none is"
        if reason := state.stale_reasons.get(event.revision):
            raise RejectedError(f"revision {event.revision} is stale, and {waiting} awaiting a decision. {reason}")
        exists = 0 < event.revision <= context.shared.memory.last_revision
        fate = "has been decided or replaced" if exists else "does not exist"
        raise RejectedError(f"revision {event.revision} {fate}; {waiting} awaiting a decision")
    if event.alternative and not proposal.stale:
        alternatives.picked(proposal, event.alternative)
    return proposal


def reject(state: DecisionState, base: Forecast, proposal: Proposal) -> None:
    state.proposal = None
    if not proposal.stale:
        state.accepted = dict(base.amounts)
        state.turned_down = proposal.answer


def approve(context: DecisionContext, base: Forecast, proposal: Proposal, event: DecisionEvent) -> None:
    """Raises RejectedError."""
    proposed = proposal.revision
    if proposal.stale:
        raise RejectedError(f"revision {proposed.number} is stale and cannot be approved. {proposal.stale}")
    number = event.alternative or None
    answer = alternatives.picked(proposal, number) if number else proposal.answer
    after, stale = recheck(base, answer, proposal.asked)
    before_trouble = undisturbed.cost_of(context.state, base)
    draft = Draft(base, after, proposed.search, proposal.reason, proposed.cause, before_trouble, answer.prices)
    if number:
        if stale:
            raise RejectedError(f"alternative {number} of revision {proposed.number} is stale. {stale}")
        reason = f"{proposal.reason} The scheduler picked alternative {number}."
        draft = replace(draft, search=alternatives.search_of(proposal), reason=reason)
    publish(context, draft, proposal=proposed.number, alternative=number, approved_by=event.by)


def withdraw(context: DecisionContext, proposal: Proposal, reason: str) -> None:
    state = context.state
    number = proposal.revision.number
    state.proposal = replace(proposal, stale=reason)
    state.stale_reasons = dict([*state.stale_reasons.items(), (number, reason)][-KEPT_STALE_REASONS:])
    context.outbox.notice("stale_proposal", f"Proposed revision {number} no longer holds. {reason}")
