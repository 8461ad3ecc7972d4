"""The risk figures of a simulation, as data and as tables."""

from collections.abc import Sequence
from math import inf

import numpy as np
from pydantic import Field

from keelplan.domain.base import Model, Time, figure, from_hours
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.estimates import Estimate, estimate, proportion
from keelplan.risk.simulation.runs import Limit, Runs

PERCENTILES = (5, 50, 95)
# Longer tables show only their riskiest rows.
MOST_ROWS = 25


class OrderRisk(Model):
    order: str
    port: str
    due: Time = Field(description="When its window closes.")
    on_time: Estimate = Field(description="The chance that it is served, and not late.")
    served: float = Field(description="The share of runs.")
    hours_late: Estimate | None = Field(description="Over the runs in which it is served.")


class TankRisk(Model):
    port: str
    product: str
    kind: str = Field(description="tank_max or tank_min.")
    breach: Estimate = Field(description="The chance.")
    at: Time | None = Field(description="The median first time, over the runs with a breach.")
    peak: float | None = Field(description="The mean, over the runs with a breach.")


class Risk(Model):
    runs: int
    cost: Estimate = Field(description="Less revenue.")
    cost_percentiles: dict[str, float]
    costs: dict[str, float] = Field(description="The mean of each part.")
    hours_late: Estimate
    holds: Estimate = Field(description="The chance of no violation at all.")
    violations: Estimate
    violations_by_kind: dict[str, float]
    replans: Estimate
    calls_changed: Estimate
    calls_slipped: Estimate
    days_moved: Estimate
    cool_downs: Estimate
    repairs_cut_short: int
    orders: list[OrderRisk] = Field(description="Least likely to be on time first.")
    tanks: list[TankRisk] = Field(description="Likeliest first.")


def summarise(runs: Runs) -> Risk:
    orders = [
        _order_risk(runs, order)
        for order, hours_late in runs.lateness.items()
        if order not in runs.optional or (hours_late < inf).any()
    ]
    tanks = [_tank_risk(runs, limit) for limit in runs.breaches]
    return Risk(
        runs=len(runs),
        cost=estimate(runs.cost),
        cost_percentiles={f"p{share}": float(np.percentile(runs.cost, share)) for share in PERCENTILES},
        costs={name: float(part.mean()) for name, part in runs.costs.items()},
        hours_late=_amount(runs.hours_late),
        holds=_chance(runs, runs.violations == 0),
        violations=_amount(runs.violations),
        violations_by_kind={kind: float(count.mean()) for kind, count in runs.by_kind.items()},
        replans=_amount(runs.replans),
        calls_changed=_amount(runs.calls_changed),
        calls_slipped=_amount(runs.calls_slipped),
        days_moved=_amount(runs.days_moved),
        cool_downs=_amount(runs.cool_downs),
        repairs_cut_short=int(runs.repairs_cut_short.sum()),
        orders=sorted(orders, key=lambda risk: (risk.on_time.mean, risk.due, risk.order)),
        tanks=sorted(tanks, key=lambda risk: -risk.breach.mean),
    )


def risk_lines(risk: Risk) -> list[str]:
    figures = {
        "Cost less revenue": risk.cost,
        "Hours late": risk.hours_late,
        "Violations": risk.violations,
        "Replans": risk.replans,
        "Calls changed by replans": risk.calls_changed,
        "Calls that slipped": risk.calls_slipped,
        "Days moved": risk.days_moved,
        "Emergency cool-downs": risk.cool_downs,
    }
    rows = [("", "mean", "95% interval"), ("Chance of no violation", *_chance_cells(risk.holds))]
    for name, found in figures.items():
        rows.append((name, figure(found.mean), f"{figure(found.low)} to {figure(found.high)}"))
    low, _, high = risk.cost_percentiles.values()
    lines = [*table(rows), "", f"Nine runs in ten cost from {figure(low)} to {figure(high)}."]
    kinds = [f"{kind} {figure(count)}" for kind, count in risk.violations_by_kind.items() if count]
    if kinds:
        lines.append(f"Violations in a run: {', '.join(kinds)}.")
    if risk.repairs_cut_short:
        lines.append(cut_short_line(risk.repairs_cut_short))
    return lines + _order_lines(risk.orders) + _tank_lines(risk.tanks)


def cut_short_line(repairs: int) -> str:
    return f"The clock may have cut short {repairs} of the repairs, so these figures may not repeat."


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first row is the header."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]


def _order_risk(runs: Runs, order: str) -> OrderRisk:
    port, closes = runs.orders[order]
    hours_late = runs.lateness[order]
    is_served = hours_late < inf
    return OrderRisk(
        order=order,
        port=port,
        due=from_hours(closes),
        on_time=_chance(runs, hours_late == 0),
        served=float(is_served.mean()),
        hours_late=_amount(hours_late[is_served]) if is_served.any() else None,
    )


def _tank_risk(runs: Runs, limit: Limit) -> TankRisk:
    port, product, kind = limit
    is_breached = runs.breaches[limit] > 0
    at = None
    peak = None
    if is_breached.any():
        at = from_hours(float(np.median(runs.breach_times[limit][is_breached])))
        peak = float(runs.breaches[limit][is_breached].mean())
    return TankRisk(port=port, product=product, kind=kind, breach=_chance(runs, is_breached), at=at, peak=peak)


def _order_lines(orders: list[OrderRisk]) -> list[str]:
    rows = [
        (
            risk.order,
            risk.port,
            f"{risk.due:%Y-%m-%d %H:%M}",
            *_chance_cells(risk.on_time),
            figure(risk.hours_late.mean) if risk.hours_late else "",
            f"unserved in {_percent(1 - risk.served)}" if risk.served < 1 else "",
        )
        for risk in orders
        if risk.on_time.mean < 1
    ]
    header = ("order", "port", "due (UTC)", "on time", "95% interval", "mean hours late", "")
    return _riskiest(header, rows, len(orders), "orders", "on time in every run")


def _tank_lines(tanks: list[TankRisk]) -> list[str]:
    rows = [
        (
            risk.port,
            risk.product,
            risk.kind.removeprefix("tank_"),
            *_chance_cells(risk.breach),
            f"{risk.at:%Y-%m-%d}",
            figure(risk.peak or 0),
        )
        for risk in tanks
        if risk.at
    ]
    header = ("port", "product", "limit", "breach", "95% interval", "typically from", "by")
    return _riskiest(header, rows, len(tanks), "tank limits", "kept in every run")


def _riskiest(header: Sequence[str], rows: Sequence[Sequence[str]], total: int, things: str, safe: str) -> list[str]:
    """A table of the things at risk, and a line that counts the rest of the total."""
    if not total:
        return []
    lines = [""]
    if rows:
        lines += table([header, *rows[:MOST_ROWS]])
    if len(rows) > MOST_ROWS:
        lines.append(f"And {len(rows) - MOST_ROWS} more, at less risk. The JSON has them all.")
    if total > len(rows):
        lines.append(f"{total - len(rows)} of {total} {things}: {safe}.")
    return lines


def _chance(runs: Runs, flags: Array) -> Estimate:
    """If nothing is random, the chance is known and has no interval."""
    return estimate(flags) if runs.certain else proportion(flags)


def _amount(values: Array) -> Estimate:
    """Of something that cannot be negative."""
    found = estimate(values)
    return found.revised(low=max(found.low, 0.0))


def _chance_cells(chance: Estimate) -> tuple[str, str]:
    return _percent(chance.mean), f"{_percent(chance.low)} to {_percent(chance.high)}"


def _percent(share: float) -> str:
    """Only what is certain or impossible is shown as 100% or 0%."""
    if share in (0, 1):
        return f"{share:.0%}"
    return f"{min(max(share, 0.001), 0.999):.1%}"
