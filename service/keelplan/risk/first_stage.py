"""The first stage: the starts and vessels that cost least on average over some weather scenarios."""

from datetime import timedelta
from random import Random
from typing import NamedTuple

from keelplan.domain.outputs import Cost
from keelplan.domain.plan import Call, by_vessel
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from keelplan.planning.judge import Judge
from keelplan.planning.ranking import Candidate, precedes
from keelplan.planning.request import Request
from keelplan.risk.recourse import Terms, Weather

SHIFTS_HOURS = (3, 6, 12, 24, 48, 96)
EXCHANGE_CHANCE = 0.2
# Most changes cannot be sailed even in a calm, and are quickly seen not to. They are not counted, up to a point.
TRIES_PER_CHANGE = 8


class Searched(NamedTuple):
    mean: float  # over the scenarios
    plan: list[Call]


def improve(calm: Situation, scenarios: list[Situation], terms: Terms, changes: int, seed: int) -> Searched:
    """A local search from the situation's plan. It tries so many changes that can be sailed.

    In a calm, the plan keeps its pins and limits and violates no more than the given one does.
    """
    random, still, weathers = Random(seed), Weather(calm, terms), [Weather(own, terms) for own in scenarios]
    judge = Judge(Request(calm, "cost", 0, Cost.of(), 0, "", as_in_the_papers=True), evaluate(calm))
    given = judge.offer(calm.plan)
    assert given
    slowed = judge.offer(still.sailed(calm.plan, paths=False))
    plan = slowed.plan if slowed and _is_as_sound(judge, slowed, given) else calm.plan
    totals = [weather.outcome(plan).total for weather in weathers]
    for _ in range(TRIES_PER_CHANGE * changes):
        other = _exchanged(plan, random) if random.random() < EXCHANGE_CHANCE else _shifted(plan, random)
        if any(call.start_hours < calm.now for call in other):
            continue
        candidate = judge.offer(still.sailed(other, paths=False))
        if candidate is None or candidate.plan == plan or not _is_as_sound(judge, candidate, given):
            continue
        if better := _totals_if_lower(weathers, candidate, totals):
            plan, totals = candidate.plan, better
        if not (changes := changes - 1):
            break
    return Searched(sum(totals) / len(totals), plan)


def _is_as_sound(judge: Judge, candidate: Candidate, given: Candidate) -> bool:
    more_violations = len(candidate.forecast.violations) > len(given.forecast.violations)
    return not more_violations and not precedes(judge.limits(given), judge.limits(candidate))


def _totals_if_lower(weathers: list[Weather], candidate: Candidate, totals: list[float]) -> list[float] | None:
    """The dearest scenarios first. It gives up once the rest could not make up for them even if they were calm."""
    found, in_a_calm = list(totals), candidate.forecast.cost.total
    gain, hope = 0.0, sum(max(total - in_a_calm, 0.0) for total in totals)
    for number in sorted(range(len(totals)), key=lambda number: -totals[number]):
        if gain + hope <= 0:
            return None
        found[number] = weathers[number].outcome(candidate.plan).total
        gain, hope = gain + totals[number] - found[number], hope - max(totals[number] - in_a_calm, 0.0)
    return found if gain > 1e-6 * candidate.cost.operating else None


def _shifted(plan: list[Call], random: Random) -> list[Call]:
    """One call, it and the next, or all of its vessel's before or after it."""
    first = random.choice(plan)
    route, shift = by_vessel(plan)[first.vessel], timedelta(hours=random.choice(SHIFTS_HOURS) * random.choice((-1, 1)))
    at = route.index(first)
    moved = {call.id for call in random.choice(([first], [first], route[at : at + 2], route[at:], route[: at + 1]))}
    return [call.revised(start=call.start + shift) if call.id in moved else call for call in plan]


def _exchanged(plan: list[Call], random: Random) -> list[Call]:
    """Two loadings change vessels, each with its voyage or with all that follows."""
    routes, loadings = by_vessel(plan), [call for call in plan if call.loads]
    if len(loadings) < 2:
        return plan
    at, to_the_end = random.randrange(len(loadings) - 1), random.random() < 0.5
    pair, vessels = (loadings[at], random.choice(loadings[at + 1 : at + 4])), {}
    for loading, other in (pair, pair[::-1]):
        for call in routes[loading.vessel][routes[loading.vessel].index(loading) :]:
            if call.loads and call is not loading and not to_the_end:
                break
            vessels[call.id] = other.vessel
    return [call.revised(vessel=vessels[call.id], route=None) if call.id in vessels else call for call in plan]
