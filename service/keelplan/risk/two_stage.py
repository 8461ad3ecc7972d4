"""Two-stage planning over weather scenarios, and what it is worth on others that the search has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from pydantic import Field

from keelplan.domain.base import Model, figure
from keelplan.domain.plan import Call
from keelplan.domain.uncertainty import Uncertainty
from keelplan.forecast.situation import Situation
from keelplan.risk.first_stage import Searched, improve
from keelplan.risk.parallel import parallel_map
from keelplan.risk.plotting import plot
from keelplan.risk.recourse import SecondStage, Terms
from keelplan.risk.simulation import Estimate, estimate, proportion, sampled
from keelplan.risk.simulation.report import table

# The sources that a weather scenario holds. The others have no place or time that a plan could avoid.
SOURCES = ("storms", "port_closures", "production", "consumption")
# Fresh scenarios that one process judges at a time.
BATCH = 25
# The search for a calm tries this many times more changes. They are quick to price, and a comparison with a
# half-finished search would flatter the two-stage plan.
CALM_EFFORT = 10
# The fields of an `Outcome` that are kept from each fresh scenario.
FIGURES = ("total", "broken", "hours_late", "days_moved", "swaps", "detours")


@dataclass(frozen=True)
class Sampling:
    scenarios: int = 30  # that the search sees
    fresh: int = 200  # that judge its plan
    iterations: int = 200  # changes that each search tries
    seed: int = 0

    @property
    def fresh_runs(self) -> range:
        return range(self.scenarios, self.scenarios + self.fresh)


class Prospects(Model):
    """Of one plan, after the second stage. All but `calm_cost` are over the fresh scenarios."""

    calm_cost: float
    cost: Estimate = Field(description="Less revenue, and with the prices of swaps and broken limits.")
    breaks_a_limit: Estimate = Field(description="The chance.")
    hours_late: float
    days_moved: float
    swaps: float
    detours: float
    costs: list[float] = Field(description="By scenario.")
    plan: list[Call]

    def saving_over(self, other: "Prospects") -> Estimate:
        """Scenario by scenario, which gives a far narrower interval than the two means have."""
        return estimate(np.subtract(other.costs, self.costs))


class TwoStage(Model):
    scenarios: int
    fresh: int
    seed: int
    swap_cost: float
    limit_cost: float
    value: Estimate = Field(description="Of the stochastic solution: what it saves over the deterministic one.")
    saving: Estimate = Field(description="What it saves over the given plan.")
    given: Prospects
    deterministic: Prospects
    stochastic: Prospects

    @property
    def by_label(self) -> dict[str, Prospects]:
        return {"plan in force": self.given, "planned for a calm": self.deterministic, "two-stage": self.stochastic}

    def lines(self) -> list[str]:
        plans = self.by_label.values()
        rows = {
            "Cost in a calm": [figure(plan.calm_cost) for plan in plans],
            "Mean cost": [figure(plan.cost.mean) for plan in plans],
            "Chance of a broken limit": [f"{plan.breaks_a_limit.mean:.1%}" for plan in plans],
            "Hours late": [figure(plan.hours_late) for plan in plans],
            "Days moved": [figure(plan.days_moved) for plan in plans],
            "Voyages handed over": [figure(plan.swaps) for plan in plans],
            "Legs on another path": [figure(plan.detours) for plan in plans],
        }
        return [
            f"Planned on {self.scenarios} scenarios and judged on {self.fresh} others, seed {self.seed}.",
            f"A handover counts as {figure(self.swap_cost)}, and a broken limit as {figure(self.limit_cost)}.",
            "",
            *table([("", *self.by_label), *((name, *cells) for name, cells in rows.items())]),
            "",
            f"Value of the stochastic solution: {_verdict(self.value)}",
            f"Saving over the plan in force: {_verdict(self.saving)}",
        ]

    def plot(self, path: str) -> None:
        with plot(path) as (axes,):
            for label, plan in self.by_label.items():
                axes.ecdf(plan.costs, label=label)
            axes.set(title=f"Cost in {self.fresh} fresh scenarios", xlabel="Cost less revenue")
            axes.set_ylabel("Scenarios at or below")
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.yaxis.set_major_formatter("{x:.0%}")
            axes.locator_params(axis="x", nbins=5)
            axes.legend(loc="lower right")


def plan_two_stage(
    situation: Situation,
    uncertainty: Uncertainty,
    terms: Terms,
    sampling: Sampling,
    workers: int | None = None,
    progress: bool = False,
) -> TwoStage:
    """From a situation at its start, with a plan that can be sailed."""
    calm = search_calm(situation, terms, sampling)
    # There are two searches however many cores there are, so that the plan does not depend on the machine.
    starts = list(enumerate((calm.plan, situation.plan)))
    search = partial(_search_from, situation, uncertainty, terms, sampling)
    stormy = min(parallel_map(search, starts, workers, "searches" if progress else None), key=_mean_cost)

    # The calm plan may start from the stormy one too, so that longer searching does not pass for knowing the weather.
    calm_again = improve(replace(situation, plan=stormy.plan), [situation], terms, sampling.iterations, sampling.seed)
    calm = min(calm, calm_again, key=_mean_cost)

    plans = [situation.plan, calm.plan, stormy.plan]
    given, deterministic, stochastic = prospects(situation, uncertainty, terms, sampling, plans, workers, progress)
    return TwoStage(
        scenarios=sampling.scenarios,
        fresh=sampling.fresh,
        seed=sampling.seed,
        swap_cost=terms.swap_cost,
        limit_cost=terms.limit_cost,
        value=stochastic.saving_over(deterministic),
        saving=stochastic.saving_over(given),
        given=given,
        deterministic=deterministic,
        stochastic=stochastic,
    )


def search_calm(situation: Situation, terms: Terms, sampling: Sampling) -> Searched:
    return improve(situation, [situation], terms, CALM_EFFORT * sampling.iterations, sampling.seed)


def search_scenarios(
    situation: Situation, uncertainty: Uncertainty, terms: Terms, sampling: Sampling, number: int = 0
) -> Searched:
    """Searches with different numbers see the same scenarios, and try different changes."""
    scenarios = [sampled(situation, uncertainty, sampling.seed, run) for run in range(sampling.scenarios)]
    return improve(situation, scenarios, terms, sampling.iterations, sampling.seed + number + 1)


def prospects(
    situation: Situation,
    uncertainty: Uncertainty,
    terms: Terms,
    sampling: Sampling,
    plans: Sequence[list[Call]],
    workers: int | None = 1,
    progress: bool = False,
) -> list[Prospects]:
    """How each plan fares in the fresh scenarios."""
    runs = sampling.fresh_runs
    batches = [runs[first : first + BATCH] for first in range(0, len(runs), BATCH)]
    judge = partial(_figures, situation, uncertainty, terms, sampling.seed, plans)
    label = f"batches of {BATCH} fresh scenarios" if progress else None
    figures = np.concatenate(parallel_map(judge, batches, workers, label))
    calm = SecondStage(situation, terms)
    return [_prospects(calm, plan, figures[:, number]) for number, plan in enumerate(plans)]


def _search_from(
    situation: Situation, uncertainty: Uncertainty, terms: Terms, sampling: Sampling, start: tuple[int, list[Call]]
) -> Searched:
    number, plan = start
    return search_scenarios(replace(situation, plan=plan), uncertainty, terms, sampling, number)


def _figures(
    situation: Situation, uncertainty: Uncertainty, terms: Terms, seed: int, plans: Sequence[list[Call]], runs: range
) -> list[list[list[float]]]:
    """By scenario, plan and figure."""
    figures = []
    for run in runs:
        stage = SecondStage(sampled(situation, uncertainty, seed, run), terms)
        outcomes = [stage.outcome(plan) for plan in plans]
        figures.append([[getattr(outcome, name) for name in FIGURES] for outcome in outcomes])
    return figures


def _prospects(calm: SecondStage, plan: list[Call], figures: np.ndarray) -> Prospects:
    columns = dict(zip(FIGURES, figures.T, strict=True))
    return Prospects(
        calm_cost=calm.outcome(plan).total,
        cost=estimate(columns["total"]),
        breaks_a_limit=proportion(columns["broken"] > 0),
        hours_late=float(columns["hours_late"].mean()),
        days_moved=float(columns["days_moved"].mean()),
        swaps=float(columns["swaps"].mean()),
        detours=float(columns["detours"].mean()),
        costs=columns["total"].tolist(),
        plan=plan,
    )


def _mean_cost(searched: Searched) -> float:
    return searched.mean


def _verdict(saving: Estimate) -> str:
    doubt = "" if saving.low > 0 else " These scenarios do not show that the two-stage plan is better."
    return f"{figure(saving.mean)} (95% interval: {figure(saving.low)} to {figure(saving.high)}).{doubt}"
