"""Profit against lateness: plans made under several strategies, simulated on the same random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import Field

from keelplan.domain.base import Model, figure
from keelplan.domain.outputs import Cost
from keelplan.domain.plan import Call
from keelplan.domain.robustness import Robustness
from keelplan.domain.scenario import Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.forecast.buffers import running_cost_per_day
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from keelplan.planning.ladder import solve
from keelplan.planning.request import RepairRequest, RepairResult
from keelplan.risk.parallel import parallel_map
from keelplan.risk.plotting import plot
from keelplan.risk.simulation import Estimate, estimate, simulate
from keelplan.risk.simulation.report import table

PLAIN = "no strategy"
IN_FORCE = "plan in force"


@dataclass(frozen=True)
class Recipe:
    """How one plan is made."""

    strategy: str
    robustness: Robustness | None = None
    seed: int = 0


class Point(Model):
    """One plan, and how it fares."""

    strategy: str
    robustness: dict[str, float | bool] = Field(description="The fields of policy.robustness that give it.")
    seed: int
    outcome: str = Field(description="Of its search.")
    planned_profit: float
    profit: Estimate = Field(description="Revenue less cost.")
    hours_late: Estimate
    planned_violations: int = Field(description="An order left unserved, for one, adds no hours.")
    on_front: bool = False
    plan: list[Call]


class Front(Model):
    runs: int
    points: list[Point] = Field(description="Least late first.")

    @property
    def strategies(self) -> list[str]:
        return sorted({point.strategy for point in self.points}, key=lambda name: (name != PLAIN, name))

    def lines(self) -> list[str]:
        header = ("", "strategy", "profit", "±", "hours late", "±", "planned", "violations", "")
        rows = [_row(number, point) for number, point in enumerate(self.points, 1)]
        proven = sum(point.outcome == "proven" for point in self.points)
        return [
            *table([header, *rows]),
            "",
            f"Means of {self.runs:,} runs, with half their 95% intervals. Then the profit and violations as planned.",
            f"Proven best for their strategy: {proven} of {len(self.points)} plans.",
        ]

    def plot(self, path: str) -> None:
        with plot(path, height_inches=4.4) as (axes,):
            self.draw(axes)

    def draw(self, axes: Any) -> None:
        for number, strategy in enumerate(self.strategies):
            colour = f"C{number}"
            label: str | None = strategy
            for point in (point for point in self.points if point.strategy == strategy):
                late = point.hours_late
                profit = point.profit
                axes.fill_between([late.low, late.high], profit.low, profit.high, alpha=0.25, color=colour)
                axes.plot(late.mean, profit.mean, "o", markersize=4, label=label, color=colour)
                label = None  # The legend names each strategy once.
        front = [point for point in self.points if point.on_front]
        hours = [point.hours_late.mean for point in front]
        profits = [point.profit.mean for point in front]
        axes.plot(hours, profits, "o", color="black", markerfacecolor="none", markersize=9, label="on the front")
        axes.set(title="Profit against lateness, with 95% boxes", xlabel="Hours late", ylabel="Profit")
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.legend()


def recipes_for(scenario: Scenario) -> list[Recipe]:
    """Each strategy that bears on the scenario, at a few strengths."""
    wishes = [("extra sailing time", Robustness(extra_sailing_share=share)) for share in (0.03, 0.05, 0.07, 0.12)]
    if scenario.all_orders:
        day = running_cost_per_day(scenario)
        wishes += [("late arrival", Robustness(late_arrival_cost_per_day=round(days * day))) for days in (1, 10)]
    if any(vessel.cool_down for vessel in scenario.vessels):
        wishes += [("larger heel", Robustness(extra_heel_share=share)) for share in (0.3, 1)]
    if any(tank.drift for port in scenario.ports for tank in port.tanks):
        combined = Robustness(extra_sailing_share=0.05, target_inventory=True, target_berth_use=True)
        wishes.append(("target inventory", Robustness(target_inventory=True)))
        wishes.append(("target berth use", Robustness(target_berth_use=True)))
        wishes.append(("combined", combined))
    policy = scenario.policy
    if policy.robustness and policy.robustness.has_strategy:
        wishes.append(("the policy's", policy.robustness))

    recipes = [Recipe(IN_FORCE)] if scenario.plan else []
    recipes.append(Recipe(PLAIN, None, policy.seed))
    return recipes + [Recipe(strategy, robustness, policy.seed) for strategy, robustness in wishes]


def pareto_front(
    scenario: Scenario,
    uncertainty: Uncertainty,
    recipes: Sequence[Recipe],
    seconds: float,
    runs: int,
    workers: int | None = None,
    progress: bool = False,
) -> Front:
    """`seconds` are for each plan."""
    work = partial(_point, scenario, uncertainty, seconds, runs)
    return front_of(parallel_map(work, recipes, workers, "plans" if progress else None), runs)


def front_of(points: Sequence[Point], runs: int) -> Front:
    points = [point.revised(on_front=not any(dominates(other, point) for other in points)) for point in points]
    return Front(runs=runs, points=sorted(points, key=lambda point: (point.hours_late.mean, -point.profit.mean)))


def dominates(first: Point, second: Point) -> bool:
    """Whether the first is surely better: its 95% box lies apart on one axis, and at most touches on the other.

    It must not be better by having more violations, such as an order that it leaves unserved.
    """
    richer_by = first.profit.low - second.profit.high
    sooner_by = second.hours_late.low - first.hours_late.high
    is_apart = min(richer_by, sooner_by) >= 0 and max(richer_by, sooner_by) > 0
    return is_apart and first.planned_violations <= second.planned_violations


def plan_afresh(scenario: Scenario, seconds: float, **policy: object) -> RepairResult:
    """From nothing, with some fields of its policy replaced."""
    situation = Situation.at_start(scenario.revised(plan=[], policy=scenario.policy.revised(**policy)))
    return solve(RepairRequest(situation, "cost", 0, Cost.of(), seconds, "c"))


def _point(scenario: Scenario, uncertainty: Uncertainty, seconds: float, runs: int, recipe: Recipe) -> Point:
    plan = scenario.plan
    outcome = "given"
    if recipe.strategy != IN_FORCE:
        answer = plan_afresh(scenario, seconds, robustness=recipe.robustness, seed=recipe.seed)
        plan = answer.plan or []
        outcome = answer.outcome
    situation = Situation.at_start(scenario.revised(plan=plan))
    planned = evaluate(situation)
    simulated = simulate(situation, uncertainty, runs, scenario.policy.seed)
    return Point(
        strategy=recipe.strategy,
        robustness=recipe.robustness.model_dump(exclude_defaults=True) if recipe.robustness else {},
        seed=recipe.seed,
        outcome=outcome,
        planned_profit=-planned.cost.total,
        profit=estimate(-simulated.cost),
        hours_late=estimate(simulated.hours_late),
        planned_violations=len(planned.violations),
        plan=plan,
    )


def _row(number: int, point: Point) -> Sequence[str]:
    return (
        str(number),
        _label(point),
        figure(point.profit.mean),
        figure(point.profit.half_width),
        figure(point.hours_late.mean),
        figure(point.hours_late.half_width),
        figure(point.planned_profit),
        str(point.planned_violations),
        "on the front" if point.on_front else "",
    )


def _label(point: Point) -> str:
    """The strategy, with its strength if that is a single number."""
    if len(point.robustness) != 1:
        return point.strategy
    [(name, value)] = point.robustness.items()
    if value is True:
        return point.strategy
    if name.endswith("share"):
        return f"{point.strategy}, {value:.0%}"
    return f"{point.strategy}, {figure(value)} a day"
