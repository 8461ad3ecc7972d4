"""The combined strategy against none, on annual delivery programmes, with the replanner in the loop."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from keelplan.domain.base import Model
from keelplan.domain.business import Contract, Purchase
from keelplan.domain.robustness import Robustness
from keelplan.domain.scenario import Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from keelplan.generators import annual
from keelplan.generators.recipes import generate
from keelplan.planning.request import RepairResult
from keelplan.risk.parallel import parallel_map
from keelplan.risk.pareto import plan_afresh
from keelplan.risk.plotting import plot
from keelplan.risk.simulation import Estimate, Replanning, Runs, estimate
from keelplan.risk.simulation.report import table
from keelplan.risk.simulation.simulator import simulate_batch
from keelplan.studies.searches import MOST_SECONDS, Searches

UNCERTAINTY = Uncertainty(presets=["sailing-table", "production-table"])
# The source adds two days to most round trips. On the daily grid, this share comes to one day for each leg.
COMBINED = Robustness(extra_sailing_share=0.07, target_inventory=True, target_berth_use=True)
STRATEGIES = {"none": None, "combined": COMBINED}
# The source gives no price for a cargo that another supplier delivers, only that it is high.
PURCHASE_VOYAGES = 2
PLAN_ITERATIONS = 2000
COUNTS = ("replans", "calls_changed", "days_moved", "violations")


class Figures(Model):
    """Of one strategy, for a run on average. Costs are shares of the planned cost without a strategy."""

    planned_cost: float
    cost: float
    replans: float
    calls_changed: float
    days_moved: float
    violations: float


class Contrast(Model):
    instance: str
    none: Figures
    combined: Figures
    cost_change: Estimate  # run by run, as a share of the mean without a strategy
    replans_change: Estimate | None  # None if nothing was replanned without a strategy


class CombinedStudy(Model):
    days: int
    runs: int  # of each instance
    seed: int
    plans: Searches
    repairs_cut_short: int
    instances: list[Contrast]
    overall: Contrast

    def lines(self) -> list[str]:
        header = "instance", "strategy", "planned cost", "cost", "replans", "calls changed", "days moved", "violations"
        rows = []
        for contrast in (*self.instances, self.overall):
            rows.append(_row(contrast.instance, "none", contrast.none))
            rows.append(_row(contrast.instance, "combined", contrast.combined))
        searches = f"{self.plans.line()} Repairs end by count too."
        if self.repairs_cut_short:
            searches += f" The clock may have ended {self.repairs_cut_short} of them."
        return [
            f"Instances: {len(self.instances)}, of {self.days} days. Runs of each: {self.runs}. Seed {self.seed}.",
            searches,
            "Costs are shares of the planned cost without a strategy.",
            "",
            *table([header, *rows]),
            "",
            f"The combined strategy changes the cost by {_change(self.overall.cost_change)},",
            f"and the replans by {_change(self.overall.replans_change)}.",
        ]

    def plot(self, path: str) -> None:
        contrasts = [*self.instances, self.overall]
        with plot(path, 2) as axes:
            for axis, title, field in zip(axes, ("Cost", "Replans"), ("cost_change", "replans_change"), strict=True):
                for row, change in enumerate(getattr(contrast, field) for contrast in contrasts):
                    if change:
                        axis.errorbar(100 * change.mean, row, xerr=100 * change.half_width, fmt="oC0")
                axis.axvline(0, color="grey")
                axis.set_yticks(range(len(contrasts)), [contrast.instance for contrast in contrasts])
                axis.set(title=title, xlabel="Change with the combined strategy, %, with 95% interval")
                axis.set_ylim(len(contrasts) - 0.5, -0.5)


class Sailed(NamedTuple):
    planned_cost: float
    runs: Runs


def measure(
    instances: int = 3,
    days: int = 40,
    runs: int = 5,
    iterations: int = 50,
    seed: int = 1,
    workers: int | None = None,
    progress: bool = True,
) -> CombinedStudy:
    scenarios = []
    for number in range(instances):
        # Each problem in turn, and then each again with the next seed.
        round_number, place = divmod(number, len(annual.PROBLEMS))
        scenarios.append(programme(list(annual.PROBLEMS)[place], days, seed + round_number))
    return compare(scenarios, runs, iterations, seed, workers, progress)


def compare(
    scenarios: Sequence[Scenario], runs: int, iterations: int, seed: int, workers: int | None, progress: bool
) -> CombinedStudy:
    """As in the source, the strategy shapes the first plan only: both plans have the same replanner."""
    wishes = [(scenario, strategy) for scenario in scenarios for strategy in STRATEGIES]
    answers = parallel_map(_plan, wishes, workers, "plans" if progress else None)
    planned = {}  # by instance and strategy
    for (scenario, strategy), answer in zip(wishes, answers, strict=True):
        planned[scenario.fleet, strategy] = scenario.revised(plan=answer.plan or [])

    trials = []
    for number, scenario in enumerate(scenarios):
        for strategy in STRATEGIES:
            buying = _with_purchase(planned[scenario.fleet, strategy], planned[scenario.fleet, "none"])
            # Vessels of different instances share names, so each instance has runs of its own.
            trials += [(buying, number * runs + run) for run in range(runs)]
    results = iter(parallel_map(partial(_run, iterations, seed), trials, workers, "runs" if progress else None))

    sailed = {}
    for key, scenario in planned.items():
        sailed[key] = Sailed(_cost(scenario), Runs.joined(list(islice(results, runs))))
    names = [scenario.fleet for scenario in scenarios]
    pairs = {name: (sailed[name, "none"], sailed[name, "combined"]) for name in names}
    return CombinedStudy(
        days=(scenarios[0].end - scenarios[0].start).days,
        runs=runs,
        seed=seed,
        plans=Searches.of(answer.outcome for answer in answers),
        repairs_cut_short=sum(int(plan.runs.repairs_cut_short.sum()) for plan in sailed.values()),
        instances=[contrast(name, {name: pair}) for name, pair in pairs.items()],
        overall=contrast("all", pairs),
    )


def programme(problem: str, days: int, seed: int) -> Scenario:
    """The first days of the shortest recipe that has so many."""
    length = next(length for length in (90, 180, 360) if length >= days)
    whole = generate(f"{problem}-{length}", seed)
    end = whole.start + timedelta(days=days)

    def cut(contract: Contract) -> Contract:
        pickups = [pickup for pickup in contract.pickups if pickup.to < end]
        if len(pickups) == len(contract.pickups):
            return contract
        # A few cargoes cannot be made to average out as a whole year's can.
        cargo = contract.quantity
        volume = contract.volume.revised(min=len(pickups) * cargo.min, max=len(pickups) * cargo.max)
        return contract.revised(pickups=pickups, volume=volume)

    contracts = [contract for contract in map(cut, whole.contracts) if contract.pickups]
    return whole.revised(fleet=f"{problem}, seed {seed}", end=end, contracts=contracts)


def contrast(name: str, pairs: Mapping[str, tuple[Sailed, Sailed]]) -> Contrast:
    """Of totals over the instances, as in the source. Its intervals cover chance, and not other instances."""
    plain = [without for without, _ in pairs.values()]
    robust = [combined for _, combined in pairs.values()]
    reference_cost = sum(plan.planned_cost for plan in plain)

    def change(field: str) -> Estimate:
        before = _totals(plain, field)
        return estimate((_totals(robust, field) - before) / before.mean())

    none = _figures(plain, reference_cost)
    return Contrast(
        instance=name,
        none=none,
        combined=_figures(robust, reference_cost),
        cost_change=change("cost"),
        replans_change=change("replans") if none.replans else None,
    )


def _totals(plans: Sequence[Sailed], field: str) -> np.ndarray:
    """Of one field of `Runs`, summed over the plans run by run."""
    return np.array(np.sum([getattr(plan.runs, field) for plan in plans], axis=0), float)


def _figures(plans: Sequence[Sailed], reference_cost: float) -> Figures:
    counts = {field: float(_totals(plans, field).mean()) / len(plans) for field in COUNTS}
    return Figures(
        planned_cost=sum(plan.planned_cost for plan in plans) / reference_cost,
        cost=float(_totals(plans, "cost").mean()) / reference_cost,
        **counts,
    )


def _plan(wish: tuple[Scenario, str]) -> RepairResult:
    scenario, strategy = wish
    robustness = STRATEGIES[strategy]
    return plan_afresh(scenario, MOST_SECONDS, iterations=PLAN_ITERATIONS, method="alns", robustness=robustness)


def _run(iterations: int, seed: int, trial: tuple[Scenario, int]) -> Runs:
    scenario, run = trial
    replanning = Replanning(iterations, most_seconds=MOST_SECONDS, as_in_the_papers=True)
    return simulate_batch(Situation.at_start(scenario), UNCERTAINTY, seed, replanning, range(run, run + 1))


def _cost(scenario: Scenario) -> float:
    return evaluate(Situation.at_start(scenario)).cost.total


def _with_purchase(scenario: Scenario, plain: Scenario) -> Scenario:
    """With another supplier, whose fee follows from the plan that was made without a strategy."""
    fee = PURCHASE_VOYAGES * _cost(plain) / len(plain.all_orders)
    return scenario.revised(purchases=[Purchase(id="Bought", product="LNG", fee=fee)])


def _row(instance: str, strategy: str, figures: Figures) -> Sequence[str]:
    counts = [f"{getattr(figures, field):.1f}" for field in COUNTS]
    return instance, strategy, f"{figures.planned_cost:.1%}", f"{figures.cost:.1%}", *counts


def _change(change: Estimate | None) -> str:
    if change is None:
        return "an amount that is no share: there were none without it"
    return f"{change.mean:+.1%} (95% interval: {change.low:+.1%} to {change.high:+.1%})"
