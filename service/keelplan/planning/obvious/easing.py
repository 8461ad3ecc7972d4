"""Eases a draft's tanks, allocations and orders, one everyday step after another."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from keelplan.domain.outputs import Violation
from keelplan.planning.obvious.drafts import Draft, Drafts
from keelplan.planning.obvious.remedies import OF_ORDERS, OF_STOCK, swaps
from keelplan.planning.ranking import Candidate, Ranked, precedes
from keelplan.planning.repair.bench import Bench
from keelplan.planning.repair.params import PARAMS

# Of a draft's violations, only the first few are looked at in each step.
FIRST_FEW = 2

# Each gives the drafts that might ease a violation of the candidate that a draft has been worked out to.
Remedy = Callable[[Bench, Draft, Candidate, Violation], Iterator[Draft]]


def ease(drafts: Drafts, draft: Draft, candidate: Candidate, remedies: list[Remedy]) -> None:
    """At each step, the best of the first remedy that helps. One that lets another order down is a last resort."""
    for _ in range(PARAMS.easing_steps):
        step = _next_step(drafts, replace(draft, plan=candidate.plan, vessels=[]), candidate, remedies)
        if step is None:
            return
        draft, candidate = step


def best_swaps(drafts: Drafts, draft: Draft, candidate: Candidate) -> list[tuple[Draft, Candidate]]:
    """One swap of loadings at the most: a second is more phone calls than a slide or a trim would be."""
    draft = replace(draft, plan=candidate.plan)
    violation = next((v for v in candidate.forecast.violations if v.kind in OF_STOCK), None)
    found = []
    for swapped in swaps(drafts.bench, draft, candidate, violation) if violation else ():
        result = drafts.work_out(swapped) if drafts.has_work_left() else None
        if result and result.breach < candidate.breach and _keeps_the_orders(result, candidate):
            found.append((swapped, result))
    found.sort(key=lambda step: (step[1].metric, step[1].changes, step[1].price))
    return found[: PARAMS.drafts_eased]


def _next_step(
    drafts: Drafts, draft: Draft, candidate: Candidate, remedies: list[Remedy]
) -> tuple[Draft, Candidate] | None:
    troubles = [violation for violation in candidate.forecast.violations if violation.kind in OF_STOCK][:FIRST_FEW]
    troubles += [violation for violation in candidate.forecast.violations if violation.kind in OF_ORDERS][:FIRST_FEW]
    last_resorts: list[tuple[Draft, Candidate]] = []
    for remedy in remedies:
        helpful = []
        for violation in troubles:
            for other in remedy(drafts.bench, draft, candidate, violation):
                found = drafts.work_out(other) if drafts.has_work_left() else None
                if found and precedes(_trouble(drafts, found), _trouble(drafts, candidate)):
                    helpful.append((other, found))
        harmless = [step for step in helpful if _keeps_the_orders(step[1], candidate)]
        if harmless:
            return _best(drafts, harmless)
        last_resorts += helpful
    return _best(drafts, last_resorts) if last_resorts else None


def _keeps_the_orders(found: Candidate, before: Candidate) -> bool:
    return found.orders_let_down <= before.orders_let_down and found.miss <= before.miss


def _trouble(drafts: Drafts, candidate: Candidate) -> Ranked:
    worth = drafts.pool.budget.allowance
    return [*drafts.pool.limits(candidate), (candidate.price + worth * candidate.orders_let_down, candidate.cost_tie)]


def _best(drafts: Drafts, steps: list[tuple[Draft, Candidate]]) -> tuple[Draft, Candidate]:
    best = steps[0]
    for step in steps[1:]:
        if precedes(_trouble(drafts, step[1]), _trouble(drafts, best[1])):
            best = step
    return best
