"""A simulation's figures as a plot."""

from typing import Any

import numpy as np

from keelplan.domain.base import figure
from keelplan.domain.problems import shorten
from keelplan.risk.plotting import plot
from keelplan.risk.simulation.estimates import Estimate
from keelplan.risk.simulation.report import Risk
from keelplan.risk.simulation.runs import Runs

MOST_BARS = 15
LONGEST_LABEL = 32


def draw(path: str, runs: Runs, risk: Risk, planned_cost: float, title: str) -> None:
    charts = []
    if risk.orders:
        orders = {f"{order.order} at {order.port}": _opposite(order.on_time) for order in risk.orders}
        charts.append((orders, "Orders: late or unserved", "tab:blue"))
    if risk.tanks:
        tanks = {
            f"{tank.product} at {tank.port}, {tank.kind.removeprefix('tank_')}": tank.breach for tank in risk.tanks
        }
        charts.append((tanks, "Tanks: a limit breached", "tab:red"))
    with plot(path, 1 + len(charts)) as axes:
        axes[0].figure.suptitle(title.removesuffix("."))
        _draw_costs(axes[0], runs, planned_cost)
        for axis, chart in zip(axes[1:], charts, strict=True):
            _draw_chances(axis, *chart)


def _draw_costs(axis: Any, runs: Runs, planned_cost: float) -> None:
    extra = np.sort(runs.cost - planned_cost).round(2)
    axis.step([extra[0], *extra], np.linspace(0, 100, len(extra) + 1), where="post")
    axis.axvline(extra.mean(), color="grey", linestyle="--", label=f"mean: {figure(extra.mean())}")
    axis.set(title="Cost above the plan's", xlabel="Cost less revenue", ylabel="Runs at or below, %", ylim=(0, 101))
    axis.xaxis.set_major_formatter(lambda value, _: figure(value))
    axis.locator_params(axis="x", nbins=4)
    axis.legend(loc="lower right")


def _draw_chances(axis: Any, chances: dict[str, Estimate], title: str, colour: str) -> None:
    shown = list(chances.items())[:MOST_BARS]
    mean, low, high = 100 * np.array([(chance.mean, chance.low, chance.high) for _, chance in shown]).T
    errors = np.maximum([mean - low, high - mean], 0)
    axis.barh(range(len(shown)), mean, xerr=errors, color=colour, alpha=0.7, height=0.6)
    axis.set_yticks(range(len(shown)), [shorten(name, LONGEST_LABEL) for name, _ in shown])
    riskiest = f"; the riskiest {len(shown)} of {len(chances)}" if len(shown) < len(chances) else ""
    axis.set(title=title, xlabel=f"% of runs, with 95% interval{riskiest}", ylim=(max(len(shown), 5) - 0.5, -0.5))
    axis.set_xlim(0, min(max(1.05 * high.max(), 1), 100))


def _opposite(chance: Estimate) -> Estimate:
    return Estimate(mean=1 - chance.mean, low=1 - chance.high, high=1 - chance.low)
