"""The first stage: the starts and vessels that cost least on average over some weather scenarios."""

from datetime import timedelta
from random import Random
from typing import NamedTuple

from keelplan.domain.outputs import Cost
from keelplan.domain.plan import Call, by_vessel
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from keelplan.planning.candidate_pool import CandidatePool
from keelplan.planning.ranking import Candidate, precedes
from keelplan.planning.request import RepairRequest
from keelplan.risk.recourse import SecondStage, Terms

SHIFTS_HOURS = (3, 6, 12, 24, 48, 96)
EXCHANGE_CHANCE = 0.2
# A loading exchanges vessels with one of this many that follow it.
EXCHANGE_REACH = 3
# Most changes cannot be sailed even in a calm, which is quickly seen. Those are not counted, up to this many tries.
TRIES_PER_CHANGE = 8


class Searched(NamedTuple):
    mean: float  # of its cost over the scenarios
    plan: list[Call]


def improve(calm: Situation, scenarios: list[Situation], terms: Terms, changes: int, seed: int) -> Searched:
    """A local search from the situation's plan. It tries so many changes that can be sailed.

    In a calm, the plan keeps its pins and limits and has no more violations than the given one.
    """
    random = Random(seed)
    in_a_calm = SecondStage(calm, terms)
    stages = [SecondStage(scenario, terms) for scenario in scenarios]
    pool = CandidatePool(RepairRequest(calm, "cost", 0, Cost.of(), 0, "", as_in_the_papers=True), evaluate(calm))
    given = pool.offer(calm.plan)
    assert given

    def if_sound(plan: list[Call]) -> Candidate | None:
        """The plan at its cheapest speeds, unless it is worse in a calm than the given one."""
        candidate = pool.offer(in_a_calm.sailed(plan, paths=False))
        if candidate is None or len(candidate.forecast.violations) > len(given.forecast.violations):
            return None
        return None if precedes(pool.limits(given), pool.limits(candidate)) else candidate

    slowed = if_sound(calm.plan)
    plan = slowed.plan if slowed else calm.plan
    totals = [stage.outcome(plan).total for stage in stages]
    changes_tried = 0
    for _ in range(TRIES_PER_CHANGE * changes):
        change = _exchanged if random.random() < EXCHANGE_CHANCE else _shifted
        changed = change(plan, random)
        if any(call.start_hours < calm.now for call in changed):
            continue
        candidate = if_sound(changed)
        if candidate is None or candidate.plan == plan:
            continue
        if lower := _totals_if_lower(stages, candidate, totals):
            plan = candidate.plan
            totals = lower
        changes_tried += 1
        if changes_tried == changes:
            break
    return Searched(sum(totals) / len(totals), plan)


def _totals_if_lower(stages: list[SecondStage], candidate: Candidate, totals: list[float]) -> list[float] | None:
    """The candidate's cost in each scenario, if their sum is lower than that of `totals`.

    It prices the dearest scenarios first, and gives up once the rest could not make up for them even if they were calm.
    """
    calm_cost = candidate.forecast.cost.total
    most_gains = [max(total - calm_cost, 0.0) for total in totals]
    most_gain_left = sum(most_gains)
    gain = 0.0
    found = list(totals)
    for number in sorted(range(len(totals)), key=lambda number: -totals[number]):
        if gain + most_gain_left <= 0:
            return None
        found[number] = stages[number].outcome(candidate.plan).total
        gain += totals[number] - found[number]
        most_gain_left -= most_gains[number]
    return found if gain > 1e-6 * candidate.cost.operating else None


def _shifted(plan: list[Call], random: Random) -> list[Call]:
    """Moves one call in time: alone, with the next, or with all of its vessel's calls before or after it."""
    chosen = random.choice(plan)
    shift = timedelta(hours=random.choice(SHIFTS_HOURS) * random.choice((-1, 1)))
    route = by_vessel(plan)[chosen.vessel]
    place = route.index(chosen)
    # A call alone is listed twice, so that it is twice as likely.
    groups = ([chosen], [chosen], route[place : place + 2], route[place:], route[: place + 1])
    moved = {call.id for call in random.choice(groups)}
    return [call.revised(start=call.start + shift) if call.id in moved else call for call in plan]


def _exchanged(plan: list[Call], random: Random) -> list[Call]:
    """Two loadings change vessels, each with its voyage or with all that follows it."""
    loadings = [call for call in plan if call.loads]
    if len(loadings) < 2:
        return plan
    place = random.randrange(len(loadings) - 1)
    to_the_end = random.random() < 0.5
    first = loadings[place]
    second = random.choice(loadings[place + 1 : place + 1 + EXCHANGE_REACH])

    routes = by_vessel(plan)
    new_vessel = {}  # by call
    for loading, other in ((first, second), (second, first)):
        route = routes[loading.vessel]
        for call in route[route.index(loading) :]:
            if call.loads and call is not loading and not to_the_end:
                break
            new_vessel[call.id] = other.vessel
    return [call.revised(vessel=new_vessel[call.id], route=None) if call.id in new_vessel else call for call in plan]
