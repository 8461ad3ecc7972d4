"""Coastal instances, each planned and then hit by longer sailing times part of the way through."""

from dataclasses import replace
from itertools import count
from random import Random
from typing import NamedTuple

from keelplan.domain.outputs import Cost
from keelplan.domain.scenario import Policy, Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Begun, Mark, Passage, Situation
from keelplan.generators import coastal
from keelplan.planning.ladder import solve
from keelplan.planning.request import RepairRequest
from keelplan.risk.simulation import port_factors

# The search for the first plan ends by count, so the seconds are only a safeguard.
ITERATIONS = 3000
PLAN_SECONDS = 30


class Size(NamedTuple):
    vessels: int
    ports: int
    days: int


def planned(group: str, size: Size, chance: Random) -> Situation:
    """A new instance with its plan. Its tanks' limits have no price, so they come before both stability and cost."""
    fields = coastal.instance(group, size.days, chance, (size.vessels, size.ports))
    for port in fields["ports"]:
        for tank in port["tanks"]:
            del tank["backlog_cost" if tank["rate_per_day"] < 0 else "overstock_cost"]
    policy = Policy(method="alns", iterations=ITERATIONS, margin_hours=0)
    situation = Situation.at_start(Scenario.model_validate(fields | {"fleet": group, "policy": policy}))
    answer = solve(RepairRequest(situation, "cost", 0, Cost.of(), PLAN_SECONDS, "c"))
    return replace(situation, plan=answer.plan or [])


def followed(situation: Situation, now: float) -> Situation:
    """After everything has gone to plan until now."""
    begun = {call.id: Begun(call.start_hours, certain=True) for call in situation.plan if call.start_hours <= now}
    situation = replace(situation, now=now, begun=begun)
    passages = {}
    for visit in evaluate(situation).ahead:
        if visit.leg.share_now:
            passage = Passage(visit.call.port, visit.call.route, Mark(now, visit.leg.share_now))
            passages[visit.call.vessel] = {visit.after: passage}
    return replace(situation, passages=passages)


def delay_factors(situation: Situation, preset: str, seed: int) -> dict[str, float]:
    """On sailing times, by port. They are drawn again until one is above 1."""
    draws = (port_factors(situation, Uncertainty(presets=[preset]), seed, run) for run in count())
    return next(factors for factors in draws if max(factors.values()) > 1)


def slowed(situation: Situation, factors: dict[str, float]) -> Situation:
    """What is left of each leg takes longer, and so costs more, by the larger of its two ports' factors."""
    routes = []
    for route in situation.scenario.routes:
        way = situation.chart.way(route.from_, route.to, route.name)
        assert way
        routes.append(route.revised(distance_nm=way.distance_nm * max(factors[route.from_], factors[route.to])))
    return replace(situation, scenario=situation.scenario.revised(routes=routes))
