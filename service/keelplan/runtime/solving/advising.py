"""Works out the advice that a fleet asks for. The simulator and the searches are imported only when they are needed."""

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

from keelplan.domain.base import from_hours
from keelplan.domain.outputs import OrderChance, PlanRisk, TankChance
from keelplan.fleet.decisions.advice import Advice, AlternativesQuestion, Question, RiskQuestion, Threat, ThreatKind
from keelplan.forecast.situation import Situation

if TYPE_CHECKING:
    from keelplan.risk.simulation import Runs
    from keelplan.risk.simulation.draws import Array

RUNS = 1_000
TANK_LIMITS: tuple[ThreatKind, ...] = ("tank_max", "tank_min")


def advise(question: Question, report: Callable[[Advice], None] = lambda advice: None) -> Advice:
    """Reports alternatives as they are found, so that a caller who kills this process still has some."""
    about = question.about
    if isinstance(about, RiskQuestion):
        return _risks(about)
    return _alternatives(about, report)


def _alternatives(question: AlternativesQuestion, report: Callable[[Advice], None]) -> Advice:
    from keelplan.planning.alternatives import Alternative, alternatives

    def advice(found: list[Alternative]) -> Advice:
        return Advice(alternatives=[alternative.answer for alternative in found])

    most = question.request.situation.scenario.policy.alternatives + 1  # The proposal is usually among them.
    return advice(alternatives(question.request, most, [question.proposed], lambda found: report(advice(found))))


def _risks(question: RiskQuestion) -> Advice:
    """Always with the same seed, so that the figures move with the news and not by chance."""
    from keelplan.risk.simulation import simulate

    situation = question.situation
    policy = situation.scenario.policy
    runs = simulate(situation, runs=RUNS, seed=policy.seed)
    until = situation.now + 24 * policy.at_risk_days
    orders, late_threats = _order_risks(runs, situation, until)
    tanks, tank_threats = _tank_risks(runs, until)
    risk = PlanRisk(
        time=from_hours(situation.now),
        revision=question.revision,
        runs=len(runs),
        orders=sorted(orders, key=lambda order: order.on_time),
        tanks=sorted(tanks, key=lambda tank: -tank.breach),
    )
    return Advice(risk, sorted(late_threats + tank_threats, key=lambda threat: threat.at))


def _order_risks(runs: "Runs", situation: Situation, until: float) -> tuple[list[OrderChance], list[Threat]]:
    """Each order's chance of being on time, and a threat for each that may be late and is due by `until`."""
    starts = {call.order: call.start_hours for call in situation.plan}
    chances = []
    threats = []
    for order, hours_late in runs.lateness.items():
        is_ever_served = (hours_late < inf).any()
        if order in runs.optional and not is_ever_served:
            continue
        port, closes = runs.orders[order]
        missed = hours_late > 0
        chances.append(OrderChance(order=order, on_time=float((~missed).mean())))
        due = min(closes, starts.get(order, inf))
        if missed.any() and due <= until:
            threats.append(Threat(*_chance(missed), closes, "late", port, order=order))
    return chances, threats


def _tank_risks(runs: "Runs", until: float) -> tuple[list[TankChance], list[Threat]]:
    """Each tank's chance of passing a limit, and a threat for each limit that may be passed by `until`."""
    import numpy as np

    chances = []
    threats = []
    tanks = dict.fromkeys((port, product) for port, product, _ in runs.breach_times)
    for port, product in tanks:
        times = {kind: runs.breach_times[port, product, kind] for kind in TANK_LIMITS}
        breached = np.minimum(*times.values()) < inf
        chances.append(TankChance(port=port, product=product, breach=float(breached.mean())))
        for kind, time in times.items():
            soon = time <= until
            if soon.any():
                usual_time = float(np.median(time[soon]))
                threats.append(Threat(*_chance(soon), usual_time, kind, port, product=product))
    return chances, threats


def _chance(flags: "Array") -> tuple[float, float]:
    """The share of the runs that are flagged, and the low end of its confidence interval."""
    from keelplan.risk.simulation import proportion

    found = proportion(flags)
    return found.mean, found.low
