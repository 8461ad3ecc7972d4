"""What the calls of each run cost, and which terms they broke. The rules are the evaluator's, across runs."""

from collections.abc import Sequence
from math import inf

import numpy as np

from keelplan.domain.business import Order, Purchase, Sale
from keelplan.domain.plan import Call
from keelplan.domain.vessels import Vessel
from keelplan.forecast.cost import port_cost
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.orders import if_unserved
from keelplan.forecast.tanks import leeway
from keelplan.risk.simulation.commitments import broken_commitments
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.runs import COSTS, KINDS, Runs
from keelplan.risk.simulation.stocks import Levels, Stock
from keelplan.risk.simulation.voyages import Log
from keelplan.rules.tolerances import MEASUREMENT_SHARE, ROUNDING_HOURS


def settle(forecast: Forecast, calls: Sequence[Call], log: Log, stocks: list[Stock], certain: bool) -> Runs:
    """From the forecast's moment on. The calls are those that began after it, each as last published."""
    accounts = _Accounts(forecast, calls, log, certain)
    for number, call in enumerate(calls):
        accounts.add_call(number, call)
    accounts.add_unserved()
    for stock in stocks:
        accounts.add_tank(stock)
    accounts.runs.by_kind |= broken_commitments(forecast, calls, log)
    return accounts.runs


def fuel_bought_t(vessel: Vessel, fuel_t: Array, engine_hours: Array, leaving: Array, hours_gone: Array) -> Array:
    """On a leg that began some hours before the simulation did. The engine burns the gas that boils off first."""
    if vessel.ballast_fuel_share == 1 and not vessel.boil_off:
        return fuel_t
    aboard = np.maximum(leaving - vessel.boils_per_hour * np.maximum(hours_gone, 0), 0)
    gas = np.minimum(vessel.boils_per_hour * engine_hours, aboard)
    saved_t = gas * (vessel.boil_off.fuel_t_per_unit if vessel.boil_off else 0)
    load_factor = vessel.ballast_fuel_share + (1 - vessel.ballast_fuel_share) * aboard / vessel.size
    bought: Array = np.maximum(fuel_t * load_factor - saved_t, 0)
    return bought


class _Accounts:
    def __init__(self, forecast: Forecast, calls: Sequence[Call], log: Log, certain: bool) -> None:
        self.forecast, self.situation, self.calls, self.log = forecast, forecast.situation, calls, log
        self.scenario, self.count = self.situation.scenario, log.start.shape[1]
        self.products = {product: number for number, product in enumerate(sorted(self.scenario.products))}
        self.costs = dict(zip(COSTS, np.zeros((len(COSTS), self.count)), strict=True))
        self.by_kind = dict(zip(KINDS, np.zeros((len(KINDS), self.count), int), strict=True))
        self.runs = Runs(
            costs=self.costs,
            by_kind=self.by_kind,
            hours_late=np.zeros(self.count),
            lateness={},
            breaches={},
            breach_times={},
            cool_downs=log.cooled.sum(axis=0),
            calls_slipped=np.zeros(self.count, int),
            days_moved=np.zeros(self.count),
            replans=np.zeros(self.count, int),
            changes=np.zeros(self.count, int),
            calls_changed=np.zeros(self.count, int),
            repairs_cut_short=np.zeros(self.count, int),
            orders={},
            optional=frozenset(order.id for order in self.situation.orders.values() if order.optional),
            certain=certain,
        )

    def add_call(self, number: int, call: Call) -> None:
        situation, costs, log = self.situation, self.costs, self.log
        start, moves = log.start[number], log.moves[number]
        self.runs.calls_slipped += start > call.start_hours
        if first := self.forecast.visits.get(call.id):
            self.runs.days_moved += np.abs(start - first.planned) / 24

        costs["ports"] += port_cost(situation, call)
        for handling in self.scenario.port_by_id[call.port].handling:
            moved, planned = moves[:, self.products[handling.product]], call.moves.get(handling.product, 0)
            costs["ports"] += handling.cost_per_unit * (np.abs(moved) - abs(planned))
        if vessel := self.scenario.vessel_by_id.get(call.vessel):
            self._add_vessel(number, call, vessel)
        if order := situation.order_of(call):
            self._add_order(order, start, np.maximum(-moves[:, self.products[order.product]], 0))
        guest = self.scenario.guest_by_id.get(call.vessel)
        if isinstance(guest, Sale):
            costs["revenue"] += guest.price * moves.sum(axis=1)
        elif isinstance(guest, Purchase):
            costs["purchases"] += guest.fee - guest.price * moves.sum(axis=1)

    def add_unserved(self) -> None:
        situation, begun = self.situation, [visit.call for visit in self.forecast.visits.values() if visit.begun]
        served = {call.order for call in (*begun, *self.calls) if situation.order_of(call)}
        for order in (order for order in situation.orders.values() if order.id not in served):
            self.costs["penalties"] += if_unserved(order).penalty
            self.by_kind["unserved"] += not order.optional
            self._note(order, np.full(self.count, inf))

    def add_tank(self, stock: Stock) -> None:
        tank, situation, calls = stock.tank, self.situation, stock.served_by(self.calls)
        curve = stock.levels(self.log, calls, self.products[tank.product])
        least = leeway(tank, situation.tanks[stock.port][tank.product], situation.tolerance)
        for kind, limit, sign in (("tank_max", tank.max, 1), ("tank_min", tank.min, -1)):
            beyond = sign * (curve.levels - limit)
            peak, time = beyond.max(axis=1), _first_beyond(curve.times, beyond, least)
            if curve.lost is not None and sign == tank.drift:
                loses = curve.lost.any(axis=1)
                first = np.where(curve.lost > 0, curve.times[:, 1:] - curve.lost_hours, inf).min(axis=1)
                peak, time = np.where(loses, curve.lost.sum(axis=1), peak), np.where(loses, first, time)
            self.by_kind[kind] += peak > least
            self.runs.breaches[stock.port, tank.product, kind] = np.where(peak > least, peak, 0)
            self.runs.breach_times[stock.port, tank.product, kind] = np.where(peak > least, time, inf)

        if tank.holding_cost_per_day:
            self.costs["holding"] += tank.holding_cost_per_day * _quantity_hours(curve) / 24
        if curve.lost is not None:
            days = ((curve.times[:, :-1] + curve.times[:, 1:]) / 2 - situation.start) // 24
            self.costs["penalties"] += tank.price * (curve.lost * (1 - tank.lost_discount_per_day) ** days).sum(axis=1)
        elif tank.price is not None:
            limit, starts = tank.max if tank.drift > 0 else tank.min, self.log.start[calls].T
            reckoned = (situation.now <= starts) & (starts < situation.end)
            at_calls = (np.maximum(tank.drift * (curve.at_calls - limit), 0) * reckoned).sum(axis=1)
            at_end = np.maximum(tank.drift * (curve.levels[:, -1] - limit), 0)
            self.costs["penalties"] += tank.price * (at_calls + at_end)

    def _add_vessel(self, number: int, call: Call, vessel: Vessel) -> None:
        log, costs, now = self.log, self.costs, self.situation.now
        start, depart = log.start[number], log.depart[number]
        fuel_t = fuel_bought_t(vessel, log.fuel_t[number], log.engine_hours[number], log.leaving[number], now - depart)
        costs["fuel"] += fuel_t * self.scenario.fuel_price_per_t
        if vessel.cool_down:
            costs["ports"] += vessel.cool_down.cost * log.cooled[number]
        if vessel.charter or vessel.hire_per_day:
            costs["charters"] += vessel.hire_per_hour(call.loads) * np.maximum(start - np.maximum(depart, now), 0)
            costs["charters"] += vessel.hire_per_hour() * (log.end[number] - start)
            costs["charters"] += vessel.charter.fee if vessel.charter and call.loads else 0

    def _add_order(self, order: Order, start: Array, quantity: Array) -> None:
        (opens, closes), limits, tolerance = order.window.hours, order.quantity, self.situation.tolerance
        early, late = np.maximum(opens - start, 0), np.maximum(start - closes, 0)
        off = np.maximum(limits.min - quantity, quantity - limits.max) > MEASUREMENT_SHARE * limits.max
        penalty = (early * order.early_cost_per_day + late * order.late_cost_per_day) / 24
        penalty += order.window_cost * (early + late > ROUNDING_HOURS / 2)
        if order.breach_cost is not None:
            beyond_grace = early + late - order.grace_hours > ROUNDING_HOURS / 2
            penalty = np.where(beyond_grace, order.breach_cost, penalty + order.breach_cost * off)
        self.costs["penalties"] += penalty
        self.costs["revenue"] += order.price * np.minimum(quantity, limits.max)
        for kind, broken in (("late", late >= tolerance), ("early", early >= tolerance), ("quantity", off)):
            self.by_kind[kind] += broken
        self.runs.hours_late += self._note(order, late * (late >= tolerance))

    def _note(self, order: Order, hours_late: Array) -> Array:
        self.runs.lateness[order.id], self.runs.orders[order.id] = hours_late, (order.port, order.window.hours[1])
        return hours_late


def _first_beyond(times: Array, beyond: Array, least: float) -> Array:
    """When the level passes the limit, on the stretch on which it first passes it by enough to count."""
    run, point = np.arange(len(times)), (beyond > least).argmax(axis=1)
    before = np.maximum(point - 1, 0)
    rise = beyond[run, point] - beyond[run, before]
    share = np.divide(np.maximum(-beyond[run, before], 0), rise, out=np.zeros_like(rise), where=rise > 0)
    time: Array = times[run, before] + share * (times[run, point] - times[run, before])
    return time


def _quantity_hours(curve: Levels) -> Array:
    """Of what is in the tank. A backlog costs nothing to hold."""
    first, last, hours = curve.levels[:, :-1], curve.levels[:, 1:], np.diff(curve.times)
    low, high = np.minimum(first, last), np.maximum(first, last)
    mean = np.maximum(low + high, 0) / 2
    np.divide(high * high, 2 * (high - low), out=mean, where=(low < 0) & (high > 0))
    stopped = 0 if curve.lost_hours is None else curve.lost_hours
    total: Array = (mean * (hours - stopped) + np.maximum(last, 0) * stopped).sum(axis=1)
    return total
