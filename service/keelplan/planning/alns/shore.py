"""The ports as arrays, as the calls outside the search leave them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from keelplan.domain.places import Port, Tank
from keelplan.forecast.commitments import allowances
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.horizon import standing_still
from keelplan.forecast.situation import ROUNDING_HOURS, pumping_hours
from keelplan.forecast.tanks import leeway, level_curve
from keelplan.forecast.timeline import Span, Visit
from keelplan.planning.alns.kernels import layout
from keelplan.planning.alns.kernels.layout import FAR
from keelplan.planning.alns.tasks import Task
from keelplan.planning.compiling import Array
from keelplan.planning.repair.calendar import Stay, all_berths_taken

MOST_BERTHS = 16
# Calls after the horizon still wait for their cargo.
BEYOND_HOURS = 24 * 365


def table(kind: Any, rows: Iterable[Mapping[str, Any]]) -> Array:
    """A field that is left out is 0."""
    names = [name for name, _ in kind]
    return np.array([tuple(row.get(name, 0) for name in names) for row in rows], kind)


class Shore:
    def __init__(
        self,
        base: Forecast,
        ports: list[Port],
        products: list[str],
        outside: list[Visit],
        tasks: list[Task],
        is_sparing: bool,
    ) -> None:
        self._is_sparing = is_sparing
        self._base, self.situation, self.now = base, base.situation, base.situation.now
        self.spans: list[Span] = []
        self.curves: list[tuple[float, float]] = []
        self.periods: list[tuple[float, float, float]] = []
        self._tanks: list[dict[str, Any]] = []
        visits: dict[str, list[Visit]] = {port.id: [] for port in ports}
        for visit in (visit for visit in outside if visit.call.port in visits):
            visits[visit.call.port].append(visit)
        self._signs = {(task.port.id, product): sign for task in tasks for product, sign in task.signs.items()}
        self.ports = table(layout.PORT, [self._port(port, visits[port.id]) for port in ports])
        deals = [
            self._deal(i, port, j, p, visits[port.id]) for i, port in enumerate(ports) for j, p in enumerate(products)
        ]
        self.deals = table(layout.DEAL, deals).reshape(len(ports), len(products))
        self.tanks = table(layout.TANK, self._tanks)

    def add_spans(self, spans: Iterable[Span]) -> tuple[int, int]:
        first = len(self.spans)
        self.spans += sorted((since - self.now, until - self.now) for since, until in spans if until > self.now)
        return first, len(self.spans)

    def _port(self, port: Port, visits: list[Visit]) -> dict[str, Any]:
        closed = [(outage.since, outage.until) for outage in self.situation.port_outages.get(port.id, ())]
        stays = [Stay(visit.call, visit.start, visit.end) for visit in visits if visit.end + port.gap_hours > self.now]
        first, stop = self.add_spans([*closed, *all_berths_taken(port, stays)])
        return {
            "berths": min(port.berths, MOST_BERTHS),
            "most_calls": FAR if port.most_calls is None else port.most_calls - len(visits),
            "blocks": first,
            "blocks_end": stop,
            "hours": port.call_hours,
            "cost": port.call_cost,
            "gap": port.gap_hours,
            "step": port.start_every_hours or 0,
            "first_start": self.situation.on_grid(port, self.now + ROUNDING_HOURS / 2 - 1e-6) - self.now,
        }

    def _deal(self, i: int, port: Port, j: int, product: str, visits: list[Visit]) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "tank": -1,
            "most": FAR,
            "pump": pumping_hours(port, None, product),
            "periods": len(self.periods),
        }
        prices = [
            sale.price for sale in self.situation.scenario.sales if (sale.port, sale.product) == (port.id, product)
        ]
        # A repair is not credited with selling what it leaves of an allocation.
        resale = 0.0 if self._is_sparing else max(prices, default=0)
        for until, allowed in allowances(port, product):
            if until > self.now:
                taken = sum(visit.call.load.get(product, 0) for visit in visits if visit.start < until)
                self.periods.append((min(until - self.now - 1e-6, FAR), allowed - taken, resale))
        if handling := port.handling_of(product):
            fields |= {
                "setup_hours": handling.setup_hours,
                "setup_cost": handling.setup_cost,
                "unit_cost": handling.cost_per_unit,
            }
            fields |= {"least": handling.quantity.min, "most": handling.quantity.max} if handling.quantity else {}
        if (tank := port.tank(product)) and (port.id, product) in self._signs and self.now < self.situation.end:
            fields["tank"] = len(self._tanks)
            self._tanks.append({"port": i, "product": j} | self._tank(port, tank, visits))
        return fields | {"periods_end": len(self.periods)}

    def _tank(self, port: Port, tank: Tank, visits: list[Visit]) -> dict[str, Any]:
        situation, first = self.situation, len(self.curves)
        held = standing_still(situation, port.id, tank.product, self._base.held_until[port.id, tank.product])
        curve = level_curve(held, port.id, tank, visits, situation.end + BEYOND_HOURS, clipped=False)
        self.curves += [(time - self.now, level) for time, level in zip(curve.times, curve.levels, strict=True)]
        return {
            "first": first,
            "last": len(self.curves) - 1,
            "drift": tank.drift or self._signs[port.id, tank.product],
            "mode": layout.HARD if tank.price is None else layout.RECKONED if tank.lost_cost is None else layout.LOST,
            "least": tank.min,
            "most": tank.max,
            "price": tank.price or 0,
            "holding": tank.holding_cost_per_day / 24,
            "slack": max(2.02 * self._forgiven(port, tank), 1e-6 * tank.max),
        }

    def _forgiven(self, port: Port, tank: Tank) -> float:
        """A breach that the evaluator forgives in the plan in force must not force a change. No new one is planned."""
        levels = self._base.curves[port.id, tank.product].levels
        over = max(max(levels) - tank.max, tank.min - min(levels), 0.0)
        return (
            over if over <= leeway(tank, self.situation.tanks[port.id][tank.product], self.situation.tolerance) else 0.0
        )
