"""What is said, once, when a search leaves the plan as it is."""

from collections.abc import Iterable

from keelplan.domain.outputs import Violation
from keelplan.fleet import undisturbed, watch
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.state import Solve
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.obstacles import explained
from keelplan.planning.request import Answer, Outcome

# A search that was cut short shows nothing about the fleet.
CUT_SHORT: dict[Outcome, str] = {"deadline": "the search ran out of time", "solver_failed": "the solver failed"}


def accept(outbox: Outbox, base: Forecast, solve: Solve, answer: Answer) -> None:
    """The violations stand, and need no further search unless they grow or good news comes."""
    state = outbox.state
    outcome = answer.outcome
    troubles = watch.worsened(base, state.accepted)
    untold = {trouble.key for trouble in troubles if trouble.key not in state.accepted}
    violations = explained(base)
    state.obstacles = {violation.key: violation.obstacle for violation in violations if violation.obstacle}
    if not state.waiting_proposal:
        state.accepted = state.accepted | {trouble.key: trouble.amount for trouble in troubles}
        if untold:
            undisturbed.remember(state, base)

    if solve.asked_for:
        _tell_of_replan(outbox, watch.headlines(violations), outcome)
    else:
        _tell_of_violations(outbox, [v for v in watch.headlines(violations) if v.key in untold], outcome)


def decline_offers(outbox: Outbox, orders: Iterable[str], outcome: Outcome) -> None:
    for order in orders:
        if outcome in CUT_SHORT:
            message = (
                f"Spot order {order} is not taken: {CUT_SHORT[outcome]} before it could be weighed in full. "
                "Send the order again for another search."
            )
        else:
            message = f"Spot order {order} is not taken: no plan was found in which it pays for the changes it needs."
        outbox.notice("no_change", message, order=order)


def _tell_of_replan(outbox: Outbox, violations: list[Violation], outcome: Outcome) -> None:
    sentences = ["The replan found nothing better than the plan in force."]
    if outcome in CUT_SHORT:
        sentences = [f"The plan in force stays: {CUT_SHORT[outcome]} before the replan found anything better."]
    outbox.notice("no_change", " ".join(sentences + _what_remains(violations)))


def _tell_of_violations(outbox: Outbox, violations: list[Violation], outcome: Outcome) -> None:
    if not violations:
        return
    verdict = "The plan stays as it is: no change was found that is worth making."
    if outcome in CUT_SHORT:
        verdict = f"The plan stays as it is for now: {CUT_SHORT[outcome]}. Ask for a replan to search again."
    first = violations[0]
    message = " ".join([verdict, *_what_remains(violations)])
    outbox.notice("no_change", message, first.vessel, order=first.order, port=first.port, product=first.product)


def _what_remains(violations: list[Violation]) -> list[str]:
    if not violations:
        return []
    first, *others = violations
    sentences = [first.message]
    if first.obstacle:
        sentences.append(first.obstacle)
    if len(others) == 1:
        sentences.append("One more violation stands too.")
    elif others:
        sentences.append(f"{len(others)} more violations stand too.")
    return sentences
