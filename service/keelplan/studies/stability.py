"""The price of stability: how often the most stable repair is also the cheapest, and how far the metrics agree."""

from collections.abc import Sequence
from functools import partial
from math import ceil
from random import Random
from statistics import mean
from typing import Any

from pydantic import Field

from keelplan.domain.base import Model
from keelplan.domain.outputs import Cost
from keelplan.domain.scenario import Metric
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from keelplan.generators.coastal import GROUPS
from keelplan.planning.matrix import METRICS, matrix_of
from keelplan.planning.request import RepairRequest
from keelplan.risk.parallel import parallel_map
from keelplan.risk.plotting import plot
from keelplan.risk.simulation import Estimate, estimate
from keelplan.risk.simulation.report import table
from keelplan.studies.disruptions import Size, delay_factors, followed, planned, slowed

# Smaller than the paper's, so that most matrices can be proven in seconds.
SMALL = {"A": Size(2, 5, 30), "B": Size(2, 8, 20), "C": Size(2, 8, 20)}
FULL_DAYS = (30, 60)
# For one matrix. Small instances are solved by the whole model, and full-size ones may be searched.
MODEL_SECONDS = 25
SEARCH_SECONDS = 15
DELAYS = ("port-delays-1", "port-delays-2", "port-delays-3")
# From the paper: by extra cost, the share of cases in which stability costs no more than that.
PUBLISHED = {0.0: 0.5, 0.05: 0.7, 0.1: 0.8}

Rates = dict[Metric, dict[Metric, float]]


class Case(Model):
    name: str
    group: str
    calls_left: int
    threatened: bool = Field(description="Whether the plan in force, merely delayed, would breach a tank.")
    proven: bool
    least: Rates
    equivalent: dict[Metric, dict[Metric, bool]]
    cost_gaps: dict[Metric, float] = Field(description="As a share of the whole horizon's cost.")


class Price(Model):
    """Each share is of the cases, and a mean over the five metrics."""

    of: str
    cases: int
    proven: int
    free: Estimate
    within_5_percent: Estimate
    within_10_percent: Estimate
    no_conflict: float = Field(description="The share of cases in which every pair of metrics is equivalent.")


class PriceOfStability(Model):
    seed: int
    full_size: bool
    prices: list[Price]
    equivalence_rates: dict[str, Rates] = Field(description="Of all cases, and by group.")
    cases: list[Case]

    def lines(self) -> list[str]:
        unproven = [case.name for case in self.cases if not case.proven]
        header = ("cases", "number", "proven", "free", "within 5%", "within 10%", "no conflict")
        size = "full-size" if self.full_size else "small"
        lines = [
            f"{len(self.cases)} disruptions of {size} generated coastal instances, seed {self.seed}.",
            "What the most stable repair costs above the cheapest, as a share of the whole horizon's cost:",
            "shares of the cases, averaged over the five metrics, with half the 95% interval.",
            "",
            *table([header, *map(_row, self.prices)]),
        ]
        for name, rates in self.equivalence_rates.items():
            rows = [(a, *("-" if a == b else f"{rates[a][b]:.0%}" for b in METRICS)) for a in METRICS]
            lines += ["", f"Equivalence rates, {name}", *table([("", *METRICS), *rows])]
        if unproven:
            return [*lines, "", f"Not proven optimal: {', '.join(unproven)}."]
        return [*lines, "", "All are proven optimal."]

    def plot(self, path: str) -> None:
        with plot(path, 2) as (left, right):
            self._draw_prices(left)
            self._draw_rates(right)

    def _draw_prices(self, axes: Any) -> None:
        gaps = [step / 1000 for step in range(201)]
        for name, cases in list(_subsets(self.cases).items())[:3]:
            within = [100 * mean(_within(case, gap) for case in cases) for gap in gaps]
            axes.step([100 * gap for gap in gaps], within, where="post", label=f"{name} ({len(cases)})")
        published_gaps = [100 * gap for gap in PUBLISHED]
        published_shares = [100 * share for share in PUBLISHED.values()]
        axes.plot(published_gaps, published_shares, "ko", label="published")
        axes.set(title="The price of stability", xlabel="Extra cost, at most, %", ylabel="Cases, %", ylim=(0, 102))
        axes.legend(loc="lower right")

    def _draw_rates(self, axes: Any) -> None:
        grid = [[100 * rate for rate in row.values()] for row in self.equivalence_rates["all"].values()]
        axes.imshow(grid, cmap="Blues", vmin=0, vmax=200)
        for i, row in enumerate(grid):
            for j, rate in enumerate(row):
                axes.text(j, i, "" if i == j else f"{rate:.0f}", ha="center", va="center")
        axes.set_title("Equivalence rates, %")
        axes.set_xticks(range(len(METRICS)), METRICS)
        axes.set_yticks(range(len(METRICS)), METRICS)
        axes.grid(False)


def measure(
    cases: int = 27, seed: int = 1, workers: int | None = None, progress: bool = True, full_size: bool = False
) -> PriceOfStability:
    """So many cases of each group. Each plan meets one disruption from each table of delays."""
    plans = [(group, number) for group in GROUPS for number in range(ceil(cases / len(DELAYS)))]
    situations = parallel_map(partial(_planned, full_size, seed), plans, workers, "plans" if progress else None)
    by_plan = dict(zip(plans, situations, strict=True))
    trials = [(number, by_plan[group, number // len(DELAYS)]) for number in range(cases) for group in GROUPS]
    done = parallel_map(partial(_random_case, full_size, seed), trials, workers, "disruptions" if progress else None)
    return summarised(done, seed, full_size)


def case_of(name: str, situation: Situation, now: float, factors: dict[str, float], full_size: bool = False) -> Case:
    """The plan is followed until `now`, and its legs are then slowed by the ports' factors."""
    calm = followed(situation, now)
    disrupted = slowed(calm, factors)
    method = "auto" if full_size else "milp"
    seconds = SEARCH_SECONDS if full_size else MODEL_SECONDS
    disrupted.amend(policy=disrupted.scenario.policy.revised(method=method, iterations=None))
    matrix = matrix_of(RepairRequest(disrupted, "cost", 0, Cost.of(), seconds, "r"))
    delayed = evaluate(disrupted)

    cheapest = matrix.least["cost"]["cost"]
    spent = evaluate(situation).cost.total - evaluate(calm).cost.total
    cost_gaps = dict.fromkeys(matrix.cost_gaps, 0.0)
    for metric, gap in matrix.cost_gaps.items():
        if gap:
            cost_gaps[metric] = (matrix.least[metric]["cost"] - cheapest) / (spent + cheapest)
    return Case(
        name=name,
        group=situation.scenario.fleet,
        calls_left=len(delayed.ahead),
        threatened=bool(delayed.breaches),
        proven=matrix.proven,
        least=matrix.least,
        equivalent=matrix.equivalent,
        cost_gaps=cost_gaps,
    )


def summarised(cases: list[Case], seed: int, full_size: bool = False) -> PriceOfStability:
    prices = [_price(name, subset) for name, subset in _subsets(cases).items()]
    groups = {"all": cases} | _groups(cases)
    rates = {name: _equivalence_rates(group) for name, group in groups.items()}
    return PriceOfStability(seed=seed, full_size=full_size, prices=prices, equivalence_rates=rates, cases=cases)


def _planned(full_size: bool, seed: int, plan: tuple[str, int]) -> Situation:
    group, number = plan
    size = Size(*GROUPS[group][1:], FULL_DAYS[number % len(FULL_DAYS)]) if full_size else SMALL[group]
    return planned(group, size, Random(f"{group}/{seed}/{number}"))


def _random_case(full_size: bool, seed: int, trial: tuple[int, Situation]) -> Case:
    """A disruption at any time before the plan's last call."""
    number, situation = trial
    name = f"{situation.scenario.fleet}{number + 1}"
    chance = Random(f"{name}/{seed}")
    last = max(call.start_hours for call in situation.plan)
    factors = delay_factors(situation, DELAYS[number % len(DELAYS)], chance.getrandbits(32))
    return case_of(name, situation, chance.uniform(situation.now, last), factors, full_size)


def _equivalence_rates(cases: list[Case]) -> Rates:
    return {a: {b: mean(float(case.equivalent[a][b]) for case in cases) for b in METRICS} for a in METRICS}


def _groups(cases: list[Case]) -> dict[str, list[Case]]:
    names = dict.fromkeys(case.group for case in cases)
    return {f"group {name}": [case for case in cases if case.group == name] for name in names}


def _subsets(cases: list[Case]) -> dict[str, list[Case]]:
    subsets = {
        "all": cases,
        "a tank threatened": [case for case in cases if case.threatened],
        "no tank threatened": [case for case in cases if not case.threatened],
        "proven": [case for case in cases if case.proven],
    }
    return {name: subset for name, subset in (subsets | _groups(cases)).items() if subset}


def _within(case: Case, most: float) -> float:
    """The share of the metrics whose most stable repair costs at most this much extra."""
    return mean(float(gap <= most) for gap in case.cost_gaps.values())


def _has_no_conflict(case: Case) -> bool:
    return all(all(row.values()) for row in case.equivalent.values())


def _price(name: str, cases: list[Case]) -> Price:
    free, within_5, within_10 = (estimate([_within(case, most) for case in cases]) for most in PUBLISHED)
    return Price(
        of=name,
        cases=len(cases),
        proven=sum(case.proven for case in cases),
        free=free,
        within_5_percent=within_5,
        within_10_percent=within_10,
        no_conflict=mean(float(_has_no_conflict(case)) for case in cases),
    )


def _row(price: Price) -> Sequence[str]:
    shares = price.free, price.within_5_percent, price.within_10_percent
    shown = (f"{share.mean:.0%} ± {share.half_width:.0%}" for share in shares)
    return price.of, str(price.cases), str(price.proven), *shown, f"{price.no_conflict:.0%}"
