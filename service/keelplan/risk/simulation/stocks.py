"""A tank's level in each run, as `forecast.tanks` has it for one."""

from bisect import bisect_right
from collections.abc import Sequence
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from keelplan.domain.base import to_hours
from keelplan.domain.business import Sale
from keelplan.domain.places import Tank
from keelplan.domain.plan import Call
from keelplan.forecast.commitments import allowances
from keelplan.forecast.evaluator import Forecast
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.voyages import Log
from keelplan.risk.simulation.world import World
from keelplan.rules.tolerances import MEASUREMENT_SHARE


class Levels(NamedTuple):
    """By run and point, and straight between the points."""

    times: Array
    levels: Array
    lost: Array | None  # before each point but the first, at a tank that stops when it is full or dry
    lost_hours: Array | None
    at_calls: Array  # by run and call: the level as it starts


class Stock:
    """From the forecast's moment until a given time."""

    def __init__(self, forecast: Forecast, world: World, port: str, tank: Tank, until: float) -> None:
        self.port, self.tank, self.since, self.until = port, tank, forecast.situation.now, until
        self.level = forecast.curves[port, tank.product].levels[0]
        self.corners, self.own_rates = rates_of(forecast, world, port, tank, until)
        self._begun = [
            (start, end, quantity / sum(end - start for start, end in visit.work))
            for visit in forecast.at_port[port]
            if visit.begun and visit.end > self.since and (quantity := visit.call.moves.get(tank.product))
            for start, end in visit.work
        ]

    def served_by(self, calls: Sequence[Call]) -> list[int]:
        return [n for n, call in enumerate(calls) if call.port == self.port and self.tank.product in call.moves]

    def spare(self, log: Log, calls: list[int], product: int, call: int) -> Array:
        """Above its minimum when this call ends, if it and those that start later took nothing."""
        start, end, flow = self._pumping(log, [other for other in calls if other != call], product)
        time = np.clip(log.end[call], self.since, self.until)[:, None]
        pumped = flow * (np.minimum(end, time) - np.minimum(start, time)) * (start <= log.start[call][:, None])
        made = self.own_rates * np.diff(np.minimum(self.corners, time))
        spare: Array = self.level + made.sum(axis=1) - pumped.sum(axis=1) - self.tank.min
        return spare

    def levels(self, log: Log, calls: list[int], product: int) -> Levels:
        start, end, flow = self._pumping(log, calls, product)
        runs = len(start)
        times = np.concatenate([start, end, np.broadcast_to(self.corners, (runs, len(self.corners)))], axis=1)
        steps = np.concatenate([-flow, flow, np.diff(self.own_rates, prepend=0, append=0)], axis=1)
        order = np.argsort(times, axis=1, kind="stable") + times.shape[1] * np.arange(runs)[:, None]
        times = times.take(order)
        hours = np.diff(times)
        flows = steps.take(order).cumsum(axis=1)[:, :-1] * hours
        lost = lost_hours = None
        if self.tank.lost_cost is not None:
            lost = self._lost(flows)
            lost_hours = hours * np.divide(lost, np.abs(flows), out=np.zeros_like(lost), where=lost > 0)
            flows -= self.tank.drift * lost
        levels = np.concatenate([np.full((runs, 1), self.level), flows], axis=1).cumsum(axis=1)
        unsorted = np.empty_like(levels)
        unsorted.put(order, levels)
        return Levels(times, levels, lost, lost_hours, unsorted[:, : len(calls)])

    def _pumping(self, log: Log, calls: list[int], product: int) -> tuple[Array, Array, Array]:
        """By run and call, with those in progress last: from when, until when, and how fast."""
        start, end = log.start[calls], log.end[calls]
        hours = np.subtract(end, start, out=np.ones_like(start), where=start < inf)
        fields = np.array([start, end, log.moves[calls, :, product] / hours])
        begun = np.array(self._begun).reshape(-1, 3).T[:, :, None].repeat(log.start.shape[1], axis=2)
        start, end, flow = np.concatenate([fields, begun], axis=1).swapaxes(1, 2)
        return np.clip(start, self.since, self.until), np.clip(end, self.since, self.until), flow

    def _lost(self, flows: Array) -> Array:
        side, tank = self.tank.drift, self.tank
        beyond = np.full(len(flows), side * (self.level - (tank.max if side > 0 else tank.min)))
        towards = side * np.ascontiguousarray(flows.T)
        lost = np.zeros_like(towards)
        for step, flow in enumerate(towards):
            over = np.minimum(beyond + flow, flow)
            lost[step] = over * (over > 1e-12 * tank.max)
            beyond += flow - lost[step]
        by_run: Array = lost.T
        return by_run


def rates_of(forecast: Forecast, world: World, port: str, tank: Tank, until: float) -> tuple[Array, Array]:
    """The times at which the tank's own rate may change, and that rate for an hour, by run and period."""
    situation = forecast.situation
    news, now = situation.tanks[port][tank.product], situation.now
    steps = [to_hours(step.from_) for step in tank.profile]
    rates = [tank.rate_per_day, *(step.rate_per_day for step in tank.profile)]
    signs = {1 if rate > 0 else -1 for rate in (*rates, *(change.per_day for change in news.rates)) if rate}
    factors = {sign: drawn for sign in signs if (drawn := world.rate_factors(port, tank.product, sign)) is not None}

    times = {now, until, *steps, *(time for change in news.rates for time in (change.since, change.until))}
    for midnight in [0.0] * bool(factors) + [situation.start] * bool(tank.lost_discount_per_day):
        times.update(midnight + 24 * day for day in range(floor((now - midnight) / 24), ceil((until - midnight) / 24)))
    corners = sorted(time for time in times if now <= time <= until)

    def planned(time: float) -> float:
        announced = (change.per_day for change in reversed(news.rates) if change.since <= time < change.until)
        return next(announced, rates[bisect_right(steps, time)]) / 24

    per_hour = np.array([planned(time) for time in corners[:-1]])
    own = np.tile(per_hour, (world.count, 1))
    days = (np.array(corners[:-1]) // 24).astype(int) - world.days.start
    for sign, drawn in factors.items():
        own *= np.where(sign * per_hour > 0, drawn[days].T, 1)
    return np.array(corners), own


def stocks_of(forecast: Forecast, world: World, until: float = inf) -> list[Stock]:
    situation = forecast.situation
    until = min(until, situation.end)
    tanks = [(port.id, tank) for port in situation.scenario.ports for tank in port.tanks]
    return [Stock(forecast, world, port, tank, until) for port, tank in tanks] if situation.now < until else []


def cut_sales(forecast: Forecast, calls: Sequence[Call], log: Log, stocks: list[Stock]) -> None:
    """A buyer's ship lifts no more than the tank or the allocation has left. It keeps its time at the berth."""
    scenario = forecast.situation.scenario
    products = sorted(scenario.products)
    for number, call in enumerate(calls):
        if not isinstance(sale := scenario.guest_by_id.get(call.vessel), Sale):
            continue
        product, start = products.index(sale.product), log.start[number]
        quantity = spare = log.moves[number, :, product]
        for stock in (stock for stock in stocks if (stock.port, stock.tank.product) == (call.port, sale.product)):
            within = start < forecast.situation.end
            spare = np.where(within, stock.spare(log, stock.served_by(calls), product, number), spare)
        if periods := allowances(scenario.port_by_id[call.port], sale.product):
            ends, allowed = np.array(periods).T
            left = allowed[np.searchsorted(ends[:-1] - 1e-6, start, "right")]
            left -= sum(v.call.load.get(sale.product, 0) for v in forecast.at_port[call.port] if v.begun)
            for other in (n for n, own in enumerate(calls) if own.port == call.port and own.load.get(sale.product)):
                earlier = log.start[other] <= start if other < number else log.start[other] < start
                left -= log.moves[other, :, product] * earlier
            spare = np.minimum(spare, left)
        short = spare < quantity * (1 - MEASUREMENT_SHARE)
        quantity[short] = np.maximum(spare[short], 0)
