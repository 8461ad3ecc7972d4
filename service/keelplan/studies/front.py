"""Whether plans made under a robustness strategy fill the Pareto front, against as many made without one."""

from statistics import median

from keelplan.domain.base import Model, figure
from keelplan.domain.robustness import Robustness
from keelplan.domain.uncertainty import Uncertainty
from keelplan.generators.recipes import generate
from keelplan.risk.pareto import PLAIN, Front, Recipe, pareto_front
from keelplan.risk.plotting import plot
from keelplan.risk.simulation.report import table
from keelplan.studies.searches import MOST_SECONDS, Searches

UNCERTAINTY = Uncertainty(presets=["sea-states", "port-trouble"])
# The source's values. It does not say per what time its late-arrival penalty is; we take it to be per hour.
STRATEGIES = [
    *(("late arrival", Robustness(late_arrival_cost_per_day=24 * cost)) for cost in (1_000, 10_000, 100_000)),
    *(("larger heel", Robustness(extra_heel_share=share)) for share in (0.1, 0.2, 0.3)),
    *(("extra sailing time", Robustness(extra_sailing_share=share)) for share in (0.03, 0.05, 0.07)),
]


class FrontStudy(Model):
    seed: int
    plans: Searches
    on_front: int
    robust_on_front: int
    fronts: dict[str, Front]  # by instance

    @classmethod
    def of(cls, fronts: dict[str, Front], seed: int) -> "FrontStudy":
        points = [point for front in fronts.values() for point in front.points]
        is_robust = [point.strategy != PLAIN for point in points if point.on_front]
        plans = Searches.of(point.outcome for point in points)
        return cls(seed=seed, plans=plans, on_front=len(is_robust), robust_on_front=sum(is_robust), fronts=fronts)

    def lines(self) -> list[str]:
        rows = [["instance", "strategy", "plans", "on the front", "median profit", "median hours late"]]
        for name, front in self.fronts.items():
            for strategy in front.strategies:
                points = [point for point in front.points if point.strategy == strategy]
                on_front = sum(point.on_front for point in points)
                profit = median(point.profit.mean for point in points)
                hours_late = median(point.hours_late.mean for point in points)
                rows.append([name, strategy, str(len(points)), str(on_front), figure(profit), figure(hours_late)])
        runs = next(iter(self.fronts.values())).runs
        return [
            f"Instances: {len(self.fronts)}. Runs of each plan: {runs:,}. {self.plans.line()}",
            "",
            *table(rows),
            "",
            f"Of the {self.on_front} plans on a front, {self.robust_on_front} were made under a strategy.",
        ]

    def plot(self, path: str) -> None:
        with plot(path, len(self.fronts), 4.4) as axes:
            for axis, (name, front) in zip(axes, self.fronts.items(), strict=True):
                front.draw(axis)
                axis.set_title(name)


def measure(
    instances: int = 1,
    recipe: str = "N32-B3",
    repeats: int = 1,
    runs: int = 1000,
    iterations: int = 300,
    seed: int = 1,
    workers: int | None = None,
    progress: bool = True,
) -> FrontStudy:
    """The n-th plan with a strategy and the n-th without one have the same seed."""
    robust = [Recipe(*strategy, seed=number) for number, strategy in enumerate(STRATEGIES * repeats)]
    plain = [Recipe(PLAIN, seed=twin.seed) for twin in robust]
    fronts = {}
    for number in range(seed, seed + instances):
        scenario = generate(recipe, number)
        scenario = scenario.revised(policy=scenario.policy.revised(method="alns", iterations=iterations, seed=number))
        front = pareto_front(scenario, UNCERTAINTY, robust + plain, MOST_SECONDS, runs, workers, progress)
        fronts[f"{recipe.upper()}, seed {number}"] = front
    return FrontStudy.of(fronts, seed)
