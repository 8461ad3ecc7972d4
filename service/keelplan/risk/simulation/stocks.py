"""A tank's level in each run. `forecast.tanks` does the same for a single one."""

from bisect import bisect_right
from collections.abc import Sequence
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from keelplan.domain.base import to_hours
from keelplan.domain.places import Tank
from keelplan.domain.plan import Call
from keelplan.forecast.evaluator import Forecast
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.log import Log
from keelplan.risk.simulation.world import World
from keelplan.rules.tolerances import NO_LOSS_SHARE


class Losses(NamedTuple):
    """At a tank that stops when it is full or dry: by run, and by period between two points of its curve."""

    quantity: Array
    hours: Array  # for which it stands at its limit, at the end of the period


class Levels(NamedTuple):
    """By run and point. The level runs straight from one point to the next, unless something is lost between them."""

    times: Array
    levels: Array
    losses: Losses | None  # None without a `lost_cost`
    at_calls: Array  # by run and call: the level as the call starts


class Pumping(NamedTuple):
    """By run and call."""

    start: Array
    end: Array
    per_hour: Array  # out of the tank


class Stock:
    """One tank, from the forecast's moment until a given time."""

    def __init__(self, forecast: Forecast, world: World, port: str, tank: Tank, until: float) -> None:
        self.port = port
        self.tank = tank
        self.since = forecast.situation.now
        self.until = until
        self.level = forecast.curves[port, tank.product].levels[0]
        self.rate_changes, self.own_rates = _own_rates(forecast, world, port, tank, until)
        self._product = sorted(forecast.situation.scenario.products).index(tank.product)

        self._in_progress = []  # start, end, and flow per hour
        for visit in forecast.at_port[port]:
            quantity = visit.call.moves.get(tank.product)
            if visit.begun and visit.end > self.since and quantity:
                hours = sum(end - start for start, end in visit.work)
                self._in_progress += [(start, end, quantity / hours) for start, end in visit.work]

    def served_by(self, calls: Sequence[Call]) -> list[int]:
        """The numbers of the calls that fill it or draw on it."""
        product = self.tank.product
        return [number for number, call in enumerate(calls) if call.port == self.port and product in call.moves]

    def spare_for(self, call: int, log: Log, calls: Sequence[Call]) -> Array:
        """What it would hold above its minimum when this call ends, if this call and later ones took nothing."""
        others = self._pumping(log, [other for other in self.served_by(calls) if other != call])
        time = np.clip(log.end[call], self.since, self.until)[:, None]
        started_before = others.start <= log.start[call][:, None]
        pumped = others.per_hour * (np.minimum(others.end, time) - np.minimum(others.start, time)) * started_before
        made = self.own_rates * np.diff(np.minimum(self.rate_changes, time))
        spare: Array = self.level + made.sum(axis=1) - pumped.sum(axis=1) - self.tank.min
        return spare

    def levels(self, log: Log, calls: Sequence[Call]) -> Levels:
        serving = self.served_by(calls)
        pumping = self._pumping(log, serving)

        # 1. Each time at which the net flow changes, and by how much. The calls' starts come first.
        rate_changes = np.broadcast_to(self.rate_changes, (log.runs, len(self.rate_changes)))
        rate_steps = np.diff(self.own_rates, prepend=0, append=0)
        times = np.concatenate([pumping.start, pumping.end, rate_changes], axis=1)
        steps = np.concatenate([-pumping.per_hour, pumping.per_hour, rate_steps], axis=1)

        # 2. In order of time, and what flows between each and the next.
        order = np.argsort(times, axis=1, kind="stable") + times.shape[1] * np.arange(log.runs)[:, None]
        times = times.take(order)
        hours = np.diff(times)
        flows = steps.take(order).cumsum(axis=1)[:, :-1] * hours

        # 3. Less what is lost at the limit.
        losses = None
        if self.tank.lost_cost is not None:
            lost = self._lost(flows)
            share_lost = np.divide(lost, np.abs(flows), out=np.zeros_like(lost), where=lost > 0)
            losses = Losses(lost, hours * share_lost)
            flows -= self.tank.drift * lost

        levels = np.concatenate([np.full((log.runs, 1), self.level), flows], axis=1).cumsum(axis=1)
        in_first_order = np.empty_like(levels)
        in_first_order.put(order, levels)
        return Levels(times, levels, losses, at_calls=in_first_order[:, : len(serving)])

    def _pumping(self, log: Log, calls: list[int]) -> Pumping:
        """Of these calls, and then of those that were in progress at the start."""
        start = log.start[calls]
        end = log.end[calls]
        hours = np.subtract(end, start, out=np.ones_like(start), where=start < inf)
        simulated = np.array([start, end, log.moves[calls, :, self._product] / hours])
        in_progress = np.array(self._in_progress).reshape(-1, 3).T[:, :, None].repeat(log.runs, axis=2)
        start, end, per_hour = np.concatenate([simulated, in_progress], axis=1).swapaxes(1, 2)
        return Pumping(np.clip(start, self.since, self.until), np.clip(end, self.since, self.until), per_hour)

    def _lost(self, flows: Array) -> Array:
        """The part of each period's flow that would take the level past the limit that it drifts towards."""
        tank = self.tank
        limit = tank.max if tank.drift > 0 else tank.min
        beyond = np.full(len(flows), tank.drift * (self.level - limit))
        towards_limit = tank.drift * np.ascontiguousarray(flows.T)
        lost = np.zeros_like(towards_limit)
        for period, flow in enumerate(towards_limit):
            over = np.minimum(beyond + flow, flow)
            lost[period] = over * (over > NO_LOSS_SHARE * tank.max)
            beyond += flow - lost[period]
        by_run: Array = lost.T
        return by_run


def stocks_of(forecast: Forecast, world: World, until: float = inf) -> list[Stock]:
    """Of every tank, until that time or the horizon's end."""
    situation = forecast.situation
    until = min(until, situation.end)
    if situation.now >= until:
        return []
    return [Stock(forecast, world, port.id, tank, until) for port in situation.scenario.ports for tank in port.tanks]


def _own_rates(forecast: Forecast, world: World, port: str, tank: Tank, until: float) -> tuple[Array, Array]:
    """The times at which production or consumption may change, and its hourly rate between them in each run."""
    now = forecast.situation.now
    announced = forecast.situation.tanks[port][tank.product].rates
    step_times = [to_hours(step.from_) for step in tank.profile]
    step_rates = [tank.rate_per_day, *(step.rate_per_day for step in tank.profile)]

    def expected_per_day(time: float) -> float:
        for change in reversed(announced):
            if change.since <= time < change.until:
                return change.per_day
        return step_rates[bisect_right(step_times, time)]

    all_rates = [*step_rates, *(change.per_day for change in announced)]
    daily_factors = {}  # for production under 1, and for consumption under -1
    for sign in {1 if rate > 0 else -1 for rate in all_rates if rate}:
        drawn = world.rate_factors(port, tank.product, sign)
        if drawn is not None:
            daily_factors[sign] = drawn

    times = {now, until, *step_times}
    for change in announced:
        times |= {change.since, change.until}
    if daily_factors:
        times |= {24.0 * day for day in range(floor(now / 24), ceil(until / 24))}
    changes = sorted(time for time in times if now <= time <= until)

    expected = np.array([expected_per_day(time) / 24 for time in changes[:-1]])
    rates = np.tile(expected, (world.count, 1))
    days = (np.array(changes[:-1]) // 24).astype(int) - world.days.start
    for sign, drawn in daily_factors.items():
        rates *= np.where(sign * expected > 0, drawn[days].T, 1)
    return np.array(changes), rates
