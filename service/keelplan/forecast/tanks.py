"""A tank's level over time, and where it passes its limits."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from keelplan.domain.base import to_hours
from keelplan.domain.places import Tank
from keelplan.forecast.situation import Situation, TankNews
from keelplan.forecast.timeline import Visit
from keelplan.rules import tanks as rules
from keelplan.rules.tolerances import INSTANT_HOURS, NO_LOSS_SHARE


@dataclass(frozen=True, slots=True)
class Curve:
    """Straight between its points. Unless what passes a limit is lost, a breach shows its full size."""

    times: list[float]
    levels: list[float]
    losses: Sequence["Loss"] = ()

    def at(self, time: float) -> float:
        i = bisect_right(self.times, time, 1, len(self.times) - 1) - 1
        part = (time - self.times[i]) / (self.times[i + 1] - self.times[i])
        return self.levels[i] + part * (self.levels[i + 1] - self.levels[i])


@dataclass(slots=True)
class Excursion:
    """One unbroken period beyond a limit."""

    since: float
    peak: float  # the largest quantity beyond it
    quantity_days: float


class Loss(NamedTuple):
    """What is not produced while a tank is full, or not sold while it is dry."""

    since: float
    until: float
    quantity: float


def level_curve(
    situation: Situation, port: str, tank: Tank, visits: Iterable[Visit], until: float, clipped: bool = True
) -> Curve:
    """From now until a given time. Without `clipped`, nothing more is lost from now on."""
    news = situation.tanks[port][tank.product]
    now = situation.now
    until = max(until, now + INSTANT_HOURS)
    steps = [to_hours(step.from_) for step in tank.profile]
    rates = [tank.rate_per_day, *(step.rate_per_day for step in tank.profile)]
    corners = [news.time, now, until, *steps]
    for change in news.rates:
        corners += [change.since, change.until]

    # Each corner of the curve, with the change then in the quantity an hour that is pumped to ships.
    pump_changes = dict.fromkeys((min(max(time, news.time), until) for time in corners), 0.0)
    for visit in visits:
        if visit.end > news.time and (quantity := visit.call.moves.get(tank.product)):
            per_hour = quantity / sum(end - start for start, end in visit.work)
            for start, end in visit.work:
                for time, step in ((start, per_hour), (end, -per_hour)):
                    time = min(max(time, news.time), until)
                    pump_changes[time] = pump_changes.get(time, 0.0) + step

    times = sorted(pump_changes)
    flows = []  # into the tank, between one time and the next
    pumped_per_hour = 0.0
    for time, following in pairwise(times):
        pumped_per_hour += pump_changes[time]
        per_day = rates[bisect_right(steps, time)]
        for change in news.rates:  # The latest announcement holds.
            if change.since <= time < change.until:
                per_day = change.per_day
        flows.append((following - time) * (per_day / 24 - pumped_per_hour))
    if tank.lost_cost is not None:
        return _with_losses(tank, times, flows, news.level, now, until if clipped else now)
    first = times.index(now)
    return Curve(times[first:], list(accumulate(flows, initial=news.level))[first:])


def _with_losses(tank: Tank, times: list[float], flows: list[float], level: float, now: float, until: float) -> Curve:
    """Until a given time, a full tank stops the plant, or a dry one the customer."""
    side = 1 if tank.drift > 0 else -1
    limit = tank.max if side > 0 else tank.min
    points = [(times[0], level)]
    losses = []
    for (time, following), flow in zip(pairwise(times), flows, strict=True):
        lost = min(side * (level + flow - limit), side * flow)
        if time < until and lost > NO_LOSS_SHARE * tank.max:
            reached = following - (following - time) * lost / abs(flow)
            level += flow - side * lost
            if time + INSTANT_HOURS < reached < following - INSTANT_HOURS:
                points.append((reached, level))
            if time >= now:
                losses.append(Loss(reached, following, lost))
        else:
            level += flow
        points.append((following, level))
    ahead = [point for point in points if point[0] >= now]
    return Curve([time for time, _ in ahead], [level for _, level in ahead], losses)


def excursions(curve: Curve, limit: float, sign: int) -> list[Excursion]:
    """Above the limit for a sign of 1, below it for -1."""
    found: list[Excursion] = []
    was_beyond = False
    for (start, end), (first_level, last_level) in zip(pairwise(curve.times), pairwise(curve.levels), strict=True):
        first = sign * (first_level - limit)
        last = sign * (last_level - limit)
        if first > 0 or last > 0:
            # The part of this piece that lies beyond the limit.
            since = start
            until = end
            if first <= 0:
                since = start + (end - start) * first / (first - last)
            elif last <= 0:
                until = start + (end - start) * first / (first - last)
            if not was_beyond:
                found.append(Excursion(since, 0.0, 0.0))
            found[-1].peak = max(found[-1].peak, first, last)
            found[-1].quantity_days += (max(first, 0) + max(last, 0)) / 2 * (until - since) / 24
        was_beyond = last > 0
    return found


def leeway(tank: Tank, news: TankNews, tolerance: float) -> float:
    """The largest breach that counts as none."""
    rates = [tank.rate_per_day, *(step.rate_per_day for step in tank.profile), *(rate.per_day for rate in news.rates)]
    quantity: float = rules.leeway(max(map(abs, rates)) / 24, tolerance, tank.max)
    return quantity


def gauge_error(tank: Tank) -> float:
    """The most by which a reading may be off."""
    return tank.gauge_accuracy * tank.max
