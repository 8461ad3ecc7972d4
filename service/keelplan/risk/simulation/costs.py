"""What each run costs, part by part. `forecast.cost` does the same for a single one, by the same rules."""

import numpy as np

from keelplan.domain.business import Order, Purchase, Sale
from keelplan.domain.plan import Call
from keelplan.domain.vessels import Vessel
from keelplan.forecast.cost import port_cost
from keelplan.forecast.orders import if_unserved
from keelplan.forecast.situation import Situation
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.history import History
from keelplan.risk.simulation.log import Log
from keelplan.risk.simulation.runs import COSTS
from keelplan.risk.simulation.stocks import Levels, Stock
from keelplan.rules import orders, tanks, voyage


def fuel_cost(situation: Situation, vessel: Vessel, log: Log, number: int) -> Array:
    """Of the leg into a call, or of what was left of it when the simulation began."""
    fuel_t = log.fuel_t[number]
    if vessel.ballast_fuel_share < 1 or vessel.boil_off:
        hours_gone = situation.now - log.depart[number]
        aboard = voyage.after_boil_off(log.leaving[number].sum(axis=1), vessel.boils_per_hour, hours_gone)
        factor = voyage.load_factor(vessel.ballast_fuel_share, aboard, vessel.size)
        fuel_t_per_unit = vessel.boil_off.fuel_t_per_unit if vessel.boil_off else 0.0
        gas_t = voyage.gas_burnt_t(vessel.boils_per_hour, log.engine_hours[number], aboard, fuel_t_per_unit)
        fuel_t = voyage.fuel_bought_t(fuel_t, factor, gas_t)
    cost: Array = fuel_t * situation.scenario.fuel_price_per_t
    return cost


class Costs:
    """It begins with the calls and the orders. Each tank is added once its levels are known."""

    def __init__(self, history: History) -> None:
        self.history = history
        self.parts = {part: np.zeros(history.runs) for part in COSTS}
        for number, call in enumerate(history.calls):
            self._add_port(number, call)
            if vessel := history.scenario.vessel_by_id.get(call.vessel):
                self._add_vessel(number, call, vessel)
            else:
                self._add_guest(number, call)
        for number, order in history.deliveries:
            self._add_delivery(number, order)
        for order in history.unserved:
            self.parts["penalties"] += if_unserved(order).penalty

    def add_tank(self, stock: Stock, curve: Levels) -> None:
        if stock.tank.holding_cost_per_day:
            self.parts["holding"] += _holding_cost(stock, curve)
        if stock.tank.lost_cost is not None:
            self.parts["penalties"] += stock.tank.lost_cost * self._discounted_loss(stock, curve)
        elif stock.tank.price is not None:
            self.parts["penalties"] += stock.tank.price * self._backlog_or_overstock(stock, curve)

    def _add_port(self, number: int, call: Call) -> None:
        history = self.history
        port = history.scenario.port_by_id[call.port]
        # Handling follows what each run really moved. The rest is as the evaluator has it.
        without_cargo = call.moving({}) if port.handling else call
        self.parts["ports"] += port_cost(history.situation, without_cargo)
        for handling in port.handling:
            moved = history.moved(number, handling.product)
            self.parts["ports"] += voyage.handling_cost(handling.setup_cost, handling.cost_per_unit, moved)

    def _add_vessel(self, number: int, call: Call, vessel: Vessel) -> None:
        situation = self.history.situation
        log = self.history.log
        self.parts["fuel"] += fuel_cost(situation, vessel, log, number)
        if vessel.cool_down:
            self.parts["ports"] += vessel.cool_down.cost * log.cooled[number]
        if vessel.charter or vessel.hire_per_day:
            start = log.start[number]
            hours_before = np.maximum(start - np.maximum(log.depart[number], situation.now), 0)
            call_hours = log.end[number] - start
            per_day = vessel.charter.cost_per_day if vessel.charter else 0.0
            self.parts["charters"] += voyage.hire(vessel.hire_per_day, per_day, call.loads, hours_before, call_hours)
        if vessel.charter:
            self.parts["charters"] += voyage.charter_fee(vessel.charter.fee, call.loads)

    def _add_guest(self, number: int, call: Call) -> None:
        guest = self.history.scenario.guest_by_id[call.vessel]
        moved = self.history.moved(number, guest.product)
        if isinstance(guest, Sale):
            self.parts["revenue"] += voyage.sale_revenue(guest.price, moved)
        elif isinstance(guest, Purchase):
            self.parts["purchases"] += voyage.purchase_cost(guest.fee, guest.price, -moved)

    def _add_delivery(self, number: int, order: Order) -> None:
        start = self.history.log.start[number]
        quantity = self.history.discharged(number, order.product)
        opens, closes = order.window.hours
        early = orders.hours_early(start, opens)
        late = orders.hours_late(start, closes)
        penalty = orders.window_charges(
            early, late, order.early_cost_per_day, order.late_cost_per_day, order.window_cost
        )
        if order.breach_cost is not None:
            beyond_grace = orders.hours_beyond_grace(early + late, order.grace_hours)
            off = orders.quantity_off(quantity, order.quantity.min, order.quantity.max)
            penalty = orders.penalty_with_breach(penalty, order.breach_cost, beyond_grace, off)
        self.parts["penalties"] += penalty
        self.parts["revenue"] += orders.revenue(order.price, quantity, order.quantity.max)

    def _discounted_loss(self, stock: Stock, curve: Levels) -> Array:
        assert curve.losses
        lost = curve.losses.quantity
        if stock.tank.lost_discount_per_day:
            until = curve.times[:, 1:] - self.history.situation.start
            lost = lost * tanks.mean_lost_discount(stock.tank.lost_discount_per_day, until - curve.losses.hours, until)
        total: Array = lost.sum(axis=1)
        return total

    def _backlog_or_overstock(self, stock: Stock, curve: Levels) -> Array:
        """Summed over the starts of the tank's calls within the horizon, and the horizon's end."""
        history = self.history
        drift = stock.tank.drift
        limit = stock.tank.max if drift > 0 else stock.tank.min
        starts = history.log.start[stock.served_by(history.calls)].T
        is_charged = (history.situation.now <= starts) & (starts < history.situation.end)
        at_calls = (tanks.beyond_limit(curve.at_calls, limit, drift) * is_charged).sum(axis=1)
        at_end = tanks.beyond_limit(curve.levels[:, -1], limit, drift)
        total: Array = at_calls + at_end
        return total


def _holding_cost(stock: Stock, curve: Levels) -> Array:
    per_day = stock.tank.holding_cost_per_day
    first = curve.levels[:, :-1]
    last = curve.levels[:, 1:]
    # Where something is lost, the level reaches its limit before the period ends and then stands there.
    hours_standing = curve.losses.hours if curve.losses else 0.0
    hours_moving = np.diff(curve.times) - hours_standing
    cost = tanks.holding_cost(per_day, tanks.mean_stock(first, last), hours_moving)
    if curve.losses:
        cost += tanks.holding_cost(per_day, np.maximum(last, 0), hours_standing)
    total: Array = cost.sum(axis=1)
    return total
