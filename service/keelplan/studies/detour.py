"""What a second path round the storms is worth, by how much longer it is."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from random import Random
from statistics import mean
from typing import NamedTuple

import numpy as np

from keelplan.domain.base import Model
from keelplan.domain.scenario import Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.files.scenarios import example_text, parse_scenario
from keelplan.forecast.situation import Situation
from keelplan.planning.request import RepairResult
from keelplan.risk.parallel import parallel_map
from keelplan.risk.pareto import plan_afresh
from keelplan.risk.plotting import plot
from keelplan.risk.recourse import SecondStage, Terms
from keelplan.risk.simulation import Estimate, estimate, sampled
from keelplan.risk.simulation.report import table
from keelplan.risk.two_stage import Prospects, Sampling, prospects, search_calm, search_scenarios
from keelplan.studies.searches import MOST_SECONDS, Searches

DETOURS = (0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35)
# The first stages are searched for at this one.
USUAL_DETOUR = 0.1
SEASON_MONTHS = {"autumn": 10, "summer": 7}
# A saving below this share of the cost is none.
WORTHLESS = 0.001
WINDOW_SHIFT_HOURS = 48
PLAN_ITERATIONS = 1000


class PathValue(Model):
    detour: float
    saving: Estimate  # as a share of the cost with one path
    legs: float  # on the long path, in a scenario


class Season(Model):
    season: str
    weather_cost: float  # with one path, as a share of the cost in a calm
    stochastic_value: Estimate  # with one path, as a share of the cost
    paths: list[PathValue]
    worthless_from: float | None  # None if the longest detour still pays


class DetourStudy(Model):
    instances: int
    scenarios: int
    fresh: int
    seed: int
    plans: Searches
    seasons: list[Season]

    def lines(self) -> list[str]:
        lines = [
            f"Instances: {self.instances}, planned on {self.scenarios} scenarios and judged on {self.fresh} others. "
            f"Seed {self.seed}.",
            f"{self.plans.line()} The two-stage search proves nothing either.",
            "Savings are shares of the cost with one path, with half the 95% interval.",
        ]
        for season in self.seasons:
            rows = [(f"{path.detour:.1%}", _share(path.saving), f"{path.legs:.2f}") for path in season.paths]
            where = "at none of these detours"
            if season.worthless_from:
                where = f"from a detour of {season.worthless_from:.1%} on"
            lines += [
                "",
                f"In {season.season} the weather adds {season.weather_cost:.1%} to the cost. "
                f"The stochastic solution saves {_share(season.stochastic_value)}.",
                *table([("detour", "saving", "legs on the long path"), *rows]),
                f"The second path saves under {WORTHLESS:.1%} {where}.",
            ]
        return lines

    def plot(self, path: str) -> None:
        with plot(path) as (axes,):
            for season in self.seasons:
                detours = [100 * value.detour for value in season.paths]
                savings = [100 * value.saving.mean for value in season.paths]
                errors = [100 * value.saving.half_width for value in season.paths]
                axes.errorbar(detours, savings, errors, fmt="o-", capsize=3, label=season.season)
            axes.set(title="The value of a second path", xlabel="Detour, %", ylabel="Saving, %, with 95% interval")
            axes.legend()


class Judged(NamedTuple):
    """One instance in one season, on the fresh scenarios."""

    deterministic: Prospects
    one_path: Prospects
    two_paths: list[Prospects]  # by detour


def measure(
    instances: int = 2,
    scenarios: int = 20,
    fresh: int = 100,
    iterations: int = 100,
    seed: int = 1,
    workers: int | None = None,
    progress: bool = True,
) -> DetourStudy:
    quarters = [quarter(seed + number) for number in range(instances)]
    answers = parallel_map(_plan, quarters, workers, "plans" if progress else None)
    trials = []
    for season in SEASON_MONTHS:
        for number, (scenario, answer) in enumerate(zip(quarters, answers, strict=True)):
            sampling = Sampling(scenarios, fresh, iterations, seed + number)
            trials.append((scenario.revised(plan=answer.plan or []), storms_of(season), sampling))
    judged = iter(parallel_map(partial(judge, DETOURS), trials, workers, "seasons" if progress else None))
    seasons = [season_of(season, DETOURS, list(islice(judged, instances))) for season in SEASON_MONTHS]
    plans = Searches.of(answer.outcome for answer in answers)
    return DetourStudy(instances=instances, scenarios=scenarios, fresh=fresh, seed=seed, plans=plans, seasons=seasons)


def quarter(seed: int) -> Scenario:
    """The bundled Gulf fleet. Each order goes to any port about as far away, and its window is shifted."""
    fleet = parse_scenario(example_text("gulf-lng"), "gulf-lng")
    chance = Random(seed)
    # The far ports are those with a second route.
    is_far = {route.to: len(fleet.routes_by_pair[frozenset((route.from_, route.to))]) > 1 for route in fleet.routes}
    orders = []
    for order in fleet.orders:
        shift = timedelta(hours=chance.randint(-WINDOW_SHIFT_HOURS, WINDOW_SHIFT_HOURS))
        window = order.window.revised(from_=order.window.from_ + shift, to=order.window.to + shift)
        port = chance.choice([port for port, far in is_far.items() if far == is_far[order.port]])
        orders.append(order.revised(port=port, window=window))
    return fleet.revised(orders=orders, plan=[])


def storms_of(season: str) -> Uncertainty:
    """That season's weather in every month, so that one plan serves both."""
    storms = Uncertainty(presets=["bay-of-bengal"]).resolved.storms or []
    month = SEASON_MONTHS[season]
    return Uncertainty(storms=[storm.revised(rough_share=[storm.rough_share[month - 1]] * 12) for storm in storms])


def with_detour(scenario: Scenario, detour: float) -> Situation:
    """Every further route of a pair is this much longer than its first."""
    routes = []
    for first, *others in scenario.routes_by_pair.values():
        routes.append(first)
        routes += [route.revised(distance_nm=(1 + detour) * (first.distance_nm or 0)) for route in others]
    return Situation.at_start(scenario.revised(routes=routes))


def judge(detours: Sequence[float], trial: tuple[Scenario, Uncertainty, Sampling]) -> Judged:
    """Every model picks from the same three first stages, so that none gains from a longer or luckier search."""
    scenario, storms, sampling = trial
    two_paths = Terms.usual(scenario)
    one_path = replace(two_paths, paths=False)
    usual = with_detour(scenario, USUAL_DETOUR)
    calm = search_calm(usual, one_path, sampling).plan
    first_stages = [calm]
    for terms in (one_path, two_paths):
        first_stages.append(search_scenarios(replace(usual, plan=calm), storms, terms, sampling).plan)

    def best(situation: Situation, terms: Terms) -> Prospects:
        seen = [SecondStage(sampled(situation, storms, sampling.seed, run), terms) for run in range(sampling.scenarios)]
        plan = min(first_stages, key=lambda plan: sum(stage.outcome(plan).total for stage in seen))
        return prospects(situation, storms, terms, sampling, [plan])[0]

    return Judged(
        deterministic=prospects(usual, storms, one_path, sampling, [calm])[0],
        one_path=best(usual, one_path),
        two_paths=[best(with_detour(scenario, detour), two_paths) for detour in detours],
    )


def season_of(name: str, detours: Sequence[float], judged: Sequence[Judged]) -> Season:
    """From the instances of one season."""
    one_path = _total_costs([instance.one_path for instance in judged])
    deterministic = _total_costs([instance.deterministic for instance in judged])
    calm_cost = sum(instance.deterministic.calm_cost for instance in judged)
    paths = []
    for number, detour in enumerate(detours):
        plans = [instance.two_paths[number] for instance in judged]
        saving = estimate((one_path - _total_costs(plans)) / one_path.mean())
        paths.append(PathValue(detour=detour, saving=saving, legs=mean(plan.detours for plan in plans)))
    longest_that_pays = max((path.detour for path in paths if path.saving.mean >= WORTHLESS), default=0)
    return Season(
        season=name,
        weather_cost=one_path.mean() / calm_cost - 1,
        stochastic_value=estimate((deterministic - one_path) / one_path.mean()),
        paths=paths,
        worthless_from=next((detour for detour in detours if detour > longest_that_pays), None),
    )


def _total_costs(plans: Sequence[Prospects]) -> np.ndarray:
    """By fresh scenario."""
    return np.array(np.sum([plan.costs for plan in plans], axis=0))


def _plan(scenario: Scenario) -> RepairResult:
    return plan_afresh(scenario, MOST_SECONDS, iterations=PLAN_ITERATIONS, method="alns")


def _share(saving: Estimate) -> str:
    return f"{saving.mean:.2%} ± {saving.half_width:.2%}"
