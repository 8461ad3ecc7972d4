"""The default policy against never replanning and against replanning for cost alone, over the same quarters.

It measures the service's own policy and repeats no paper, so its repairs are chosen as the service chooses them.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from keelplan.domain.base import Model, figure
from keelplan.domain.outputs import Cost
from keelplan.domain.scenario import Policy, Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.files.scenarios import example_text, parse_scenario
from keelplan.forecast.situation import Situation
from keelplan.planning.ladder import solve
from keelplan.planning.request import RepairRequest
from keelplan.risk.parallel import parallel_map
from keelplan.risk.plotting import plot
from keelplan.risk.simulation import Estimate, Replanning, Runs, estimate
from keelplan.risk.simulation.report import cut_short_line, table
from keelplan.risk.simulation.simulator import simulate_batch

# Of the search that makes the cheapest plan.
PLAN_ITERATIONS = 2000
UNCERTAINTY = Uncertainty(presets=["sailing-table", "production-table", "port-trouble"])
NEVER = "never replan"
DEFAULT = "default"
COST_ONLY = "cost only"
# Each with the fields in which it differs from the default policy, or None if it never replans.
POLICIES: dict[str, dict[str, Any] | None] = {
    NEVER: None,
    DEFAULT: {},
    "margin of 2 h": {"margin_hours": 2},
    COST_ONLY: {"metric": "cost"},
}


class Outcome(Model):
    """Of one policy, for a quarter on average."""

    policy: str
    cost: Estimate  # less revenue
    extra_cost: Estimate  # over cost-only replanning's in the same quarter, as a share of its operating cost
    violations: Estimate
    hours_late: Estimate
    replans: Estimate
    calls_changed: Estimate
    calls_slipped: Estimate
    share_of_changes: float | None  # of cost-only replanning's calls changed
    repairs_cut_short: int


class FleetOutcomes(Model):
    fleet: str
    operating_cost: float  # under cost-only replanning
    outcomes: list[Outcome]


class Comparison(Model):
    quarters: int  # of each fleet
    seed: int
    iterations: int
    presets: list[str]
    fleets: list[FleetOutcomes]

    def lines(self) -> list[str]:
        lines = [
            f"{self.quarters} quarters of each plan, seed {self.seed}, under {', '.join(self.presets)}. Every policy",
            f"meets the same quarters. Repairs end after {self.iterations} iterations, and are not proven best.",
            "Means for a quarter, with half the 95% interval. Extra cost is over cost-only replanning's, as a share of",
            "its operating cost.",
        ]
        header = (
            "policy",
            "cost",
            "extra cost",
            "violations",
            "hours late",
            "replans",
            "calls changed",
            "share",
            "slipped",
        )
        for fleet in self.fleets:
            lines += ["", f"{fleet.fleet}: operating cost {figure(fleet.operating_cost)}"]
            lines += table([header, *map(_row, fleet.outcomes)])
        cut_short = sum(outcome.repairs_cut_short for fleet in self.fleets for outcome in fleet.outcomes)
        if cut_short:
            lines += ["", cut_short_line(cut_short)]
        return lines

    def plot(self, path: str) -> None:
        with plot(path, len(self.fleets)) as axes:
            for axis, fleet in zip(axes, self.fleets, strict=True):
                for outcome in fleet.outcomes:
                    changed = outcome.calls_changed
                    extra = outcome.extra_cost
                    errors = {"xerr": changed.half_width, "yerr": 100 * extra.half_width}
                    axis.errorbar(changed.mean, 100 * extra.mean, fmt="o", capsize=3, label=outcome.policy, **errors)
                axis.set(title=f"{fleet.fleet}, {self.quarters} quarters", xlabel="Calls changed in a quarter")
                axis.set_ylabel("Extra cost, % of operating cost")
                axis.set_xlim(left=-0.2)
                axis.legend()


class Trial(NamedTuple):
    fleet: str
    policy: str
    quarter: int


def compare(
    quarters: int = 12,
    seed: int = 1,
    workers: int | None = None,
    progress: bool = True,
    fleets: Mapping[str, Situation] | None = None,
    policies: Mapping[str, dict[str, Any] | None] = POLICIES,
) -> Comparison:
    """Of half the Gulf example under two plans, unless others are given. One policy must be cost-only replanning."""
    fleets = fleets or gulf_fleets()
    trials = [Trial(fleet, policy, quarter) for quarter in range(quarters) for fleet in fleets for policy in policies]
    results = parallel_map(
        partial(run_trial, fleets, policies, seed), trials, workers, "quarters" if progress else None
    )
    return comparison_of(dict(zip(trials, results, strict=True)), seed)


def gulf_fleets() -> dict[str, Situation]:
    """The same fleet under two plans: one with slack, where any replan for cost saves money, and one with none."""
    scenario = _halved(parse_scenario(example_text("gulf-lng"), "gulf-lng"))
    written = Situation.at_start(scenario.revised(policy=Policy(iterations=PLAN_ITERATIONS)))
    cheapest = solve(RepairRequest(written, "cost", 0, Cost.of(), Replanning().most_seconds, "p"))
    return {"plan as written": written, "cheapest plan": Situation.at_start(scenario.revised(plan=cheapest.plan))}


def _halved(scenario: Scenario) -> Scenario:
    """Every second vessel with its cargoes, and their share of the production. A repair takes far less time."""
    vessels = scenario.vessels[1::2]
    plan = [call for call in scenario.plan if call.vessel in {vessel.id for vessel in vessels}]
    orders = [order for order in scenario.orders if order.id in {call.order for call in plan}]
    share = len(orders) / len(scenario.orders)
    ports = [
        port.revised(tanks=[tank.revised(rate_per_day=share * tank.rate_per_day) for tank in port.tanks])
        for port in scenario.ports
    ]
    return scenario.revised(vessels=vessels, plan=plan, orders=orders, ports=ports)


def run_trial(
    fleets: Mapping[str, Situation], policies: Mapping[str, dict[str, Any] | None], seed: int, trial: Trial
) -> Runs:
    situation = copy(fleets[trial.fleet])
    changes = policies[trial.policy]
    situation.amend(policy=Policy(**changes or {}))
    replanning = None if changes is None else Replanning()
    return simulate_batch(situation, UNCERTAINTY, seed, replanning, range(trial.quarter, trial.quarter + 1))


def comparison_of(results: Mapping[Trial, Runs], seed: int) -> Comparison:
    by_fleet: dict[str, dict[str, list[Runs]]] = {}
    for trial in sorted(results, key=lambda trial: trial.quarter):
        by_fleet.setdefault(trial.fleet, {}).setdefault(trial.policy, []).append(results[trial])
    fleets = []
    for fleet, by_policy in by_fleet.items():
        cheapest = Runs.joined(by_policy[COST_ONLY])
        outcomes = [_outcome(policy, Runs.joined(runs), cheapest) for policy, runs in by_policy.items()]
        fleets.append(FleetOutcomes(fleet=fleet, operating_cost=float(cheapest.operating.mean()), outcomes=outcomes))
    return Comparison(
        quarters=len({trial.quarter for trial in results}),
        seed=seed,
        iterations=Replanning().iterations,
        presets=UNCERTAINTY.presets,
        fleets=fleets,
    )


def _outcome(policy: str, runs: Runs, cost_only: Runs) -> Outcome:
    changed_for_cost = cost_only.calls_changed.sum()
    return Outcome(
        policy=policy,
        cost=estimate(runs.cost),
        extra_cost=estimate((runs.cost - cost_only.cost) / (np.mean(cost_only.operating) or 1)),
        violations=estimate(runs.violations),
        hours_late=estimate(runs.hours_late),
        replans=estimate(runs.replans),
        calls_changed=estimate(runs.calls_changed),
        calls_slipped=estimate(runs.calls_slipped),
        share_of_changes=float(runs.calls_changed.sum() / changed_for_cost) if changed_for_cost else None,
        repairs_cut_short=int(runs.repairs_cut_short.sum()),
    )


def _row(outcome: Outcome) -> Sequence[str]:
    def shown(count: Estimate) -> str:
        return f"{count.mean:.1f} ± {count.half_width:.1f}"

    return (
        outcome.policy,
        figure(outcome.cost.mean),
        f"{outcome.extra_cost.mean:+.1%} ± {outcome.extra_cost.half_width:.1%}",
        shown(outcome.violations),
        shown(outcome.hours_late),
        shown(outcome.replans),
        shown(outcome.calls_changed),
        "" if outcome.share_of_changes is None else f"{outcome.share_of_changes:.0%}",
        shown(outcome.calls_slipped),
    )
