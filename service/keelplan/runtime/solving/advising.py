"""Works out the advice that a fleet asks for. The simulator and the searches are imported only when they are needed."""

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

from keelplan.domain.base import from_hours
from keelplan.domain.outputs import OrderChance, PlanRisk, TankChance
from keelplan.fleet.advice import Advice, AlternativesQuestion, Question, RiskQuestion, Threat, ThreatKind

if TYPE_CHECKING:
    from keelplan.risk.simulation.draws import Array

RUNS = 1_000
TANK_LIMITS: tuple[ThreatKind, ...] = ("tank_max", "tank_min")


def advise(question: Question, report: Callable[[Advice], None] = lambda advice: None) -> Advice:
    """Reports alternatives as they are found, so that a caller who kills this process still has some."""
    about = question.about
    return _risks(about) if isinstance(about, RiskQuestion) else _alternatives(about, report)


def _alternatives(question: AlternativesQuestion, report: Callable[[Advice], None]) -> Advice:
    from keelplan.planning.alternatives import Alternative, alternatives

    def advice(found: list[Alternative]) -> Advice:
        return Advice(alternatives=[alternative.answer for alternative in found])

    most = question.request.situation.scenario.policy.alternatives + 1  # The proposal is usually among them.
    return advice(alternatives(question.request, most, [question.proposed], lambda found: report(advice(found))))


def _risks(question: RiskQuestion) -> Advice:
    """Always with the same seed, so that the figures move with the news and not by chance."""
    import numpy as np

    from keelplan.risk.simulation import proportion, simulate

    def chances(flags: "Array") -> tuple[float, float]:
        found = proportion(flags)
        return found.mean, found.low

    situation, policy = question.situation, question.situation.scenario.policy
    runs, until = simulate(situation, runs=RUNS, seed=policy.seed), situation.now + 24 * policy.at_risk_days
    starts = {call.order: call.start_hours for call in situation.plan}
    orders, tanks, threats = [], [], []
    for order, hours_late in runs.lateness.items():
        (port, closes), missed = runs.orders[order], hours_late > 0
        if order not in runs.optional or (hours_late < inf).any():
            orders.append(OrderChance(order=order, on_time=float((~missed).mean())))
            if missed.any() and min(closes, starts.get(order, inf)) <= until:
                threats.append(Threat(*chances(missed), closes, "late", port, order=order))
    for port, product in dict.fromkeys(limit[:2] for limit in runs.breach_times):
        times = {kind: runs.breach_times[port, product, kind] for kind in TANK_LIMITS}
        tanks.append(TankChance(port=port, product=product, breach=float((np.minimum(*times.values()) < inf).mean())))
        for kind, time in times.items():
            if (soon := time <= until).any():
                threats.append(Threat(*chances(soon), float(np.median(time[soon])), kind, port, product=product))
    risk = PlanRisk(
        time=from_hours(situation.now),
        revision=question.revision,
        runs=len(runs),
        orders=sorted(orders, key=lambda own: own.on_time),
        tanks=sorted(tanks, key=lambda own: -own.breach),
    )
    return Advice(risk, sorted(threats, key=lambda threat: threat.at))
