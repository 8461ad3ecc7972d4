"""Runs one engine alone on a scenario, for its own figure of the cost."""

from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from keelplan.forecast.evaluator import Forecast, evaluate
from keelplan.planning import neighbourhoods
from keelplan.planning.candidate_pool import CandidatePool
from keelplan.planning.effort import Effort
from keelplan.planning.milp.stages import optimise
from keelplan.planning.relaxation.flows import lower_bound
from keelplan.planning.search_context import SearchContext
from support.desk import first_request, forecast_of

PATIENCE_SECONDS = 600


class Planned(NamedTuple):
    own_cost: float
    forecast: Forecast  # of its plan


def by_alns(fields, iterations=300):
    context = SearchContext(first_request(fields), lambda answer: None)
    alns = context.new_alns()
    context.offer_calls(alns.run(Effort(monotonic() + PATIENCE_SECONDS, iterations), iterations, "cost"))
    # `alns.cost` is set to agree with the evaluator at the outset, which would hide a term that is wrong throughout.
    return Planned(float(alns.work.score["cost"][0]), context.pool.best.forecast)


def priced_by_alns(fields):
    """What ALNS makes of the scenario's plan, before it has searched."""
    request = replace(first_request(fields), situation=forecast_of(fields).situation, as_in_the_papers=True)
    return float(SearchContext(request, lambda answer: None).new_alns().work.score["cost"][0])


def by_milp(fields):
    request = first_request(fields)
    pool = CandidatePool(request, evaluate(request.situation))
    pool.offer([])
    result = optimise(pool, neighbourhoods.whole(pool), monotonic() + PATIENCE_SECONDS, lambda: None)
    return Planned(result.modelled_cost, result.found.forecast)


def bound_of(fields):
    return lower_bound(first_request(fields).situation, Effort(monotonic() + PATIENCE_SECONDS))
