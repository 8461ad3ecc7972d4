"""Whether, when and by how much each run takes a tank past a limit."""

from math import inf
from typing import NamedTuple

import numpy as np

from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.tanks import leeway
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.stocks import Levels, Stock

SIGN_OF = {"tank_max": 1, "tank_min": -1}


class Breach(NamedTuple):
    """Of one limit, by run."""

    amount: Array  # the peak, or all that is lost; 0 if the limit is kept
    since: Array  # infinite if the limit is kept


def breach_of(forecast: Forecast, stock: Stock, curve: Levels, kind: str) -> Breach:
    situation = forecast.situation
    tank = stock.tank
    sign = SIGN_OF[kind]
    forgiven = leeway(tank, situation.tanks[stock.port][tank.product], situation.tolerance)
    # Beyond what is scheduled at its port, a tank is bound to drift past its limit. That breaks nothing.
    held_until = forecast.held_until[stock.port, tank.product] if sign == tank.drift else situation.end
    times, levels = _cut_at(curve, held_until) if held_until < situation.end else (curve.times, curve.levels)

    limit = tank.max if sign > 0 else tank.min
    beyond = sign * (levels - limit)
    amount = beyond.max(axis=1)
    since = _first_time_beyond(times, beyond, forgiven)
    if curve.losses and sign == tank.drift:
        lost_since = curve.times[:, 1:] - curve.losses.hours
        counts = (curve.losses.quantity > 0) & (lost_since < held_until)
        loses_any = counts.any(axis=1)
        amount = np.where(loses_any, (curve.losses.quantity * counts).sum(axis=1), amount)
        since = np.where(loses_any, np.where(counts, lost_since, inf).min(axis=1), since)
    is_breached = amount > forgiven
    return Breach(np.where(is_breached, amount, 0), np.where(is_breached, since, inf))


def _cut_at(curve: Levels, until: float) -> tuple[Array, Array]:
    """The times and levels, with every later point moved back to that time."""
    times = np.minimum(curve.times, until)
    hours = np.diff(curve.times)
    share_kept = np.divide(np.diff(times), hours, out=np.zeros_like(hours), where=hours > 0)
    flows = np.diff(curve.levels) * share_kept
    return times, np.concatenate([curve.levels[:, :1], flows], axis=1).cumsum(axis=1)


def _first_time_beyond(times: Array, beyond: Array, forgiven: float) -> Array:
    """When the level crosses the limit, in the first period that ends with it beyond by enough to count."""
    run = np.arange(len(times))
    after = (beyond > forgiven).argmax(axis=1)
    before = np.maximum(after - 1, 0)
    rise = beyond[run, after] - beyond[run, before]
    room = np.maximum(-beyond[run, before], 0)
    share = np.divide(room, rise, out=np.zeros_like(rise), where=rise > 0)
    time: Array = times[run, before] + share * (times[run, after] - times[run, before])
    return time
