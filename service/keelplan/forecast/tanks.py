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

# Gauges are no better than this share of a tank's size.
GAUGE_SHARE = 0.001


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
    peak: float
    quantity_days: float


class Loss(NamedTuple):
    since: float
    until: float
    quantity: float


def level_curve(
    situation: Situation, port: str, tank: Tank, visits: Iterable[Visit], until: float, clipped: bool = True
) -> Curve:
    """From now until a given time. Without `clipped`, nothing more is lost from now on."""
    news, now = situation.tanks[port][tank.product], situation.now
    until = max(until, now + 1e-6)
    steps = [to_hours(step.from_) for step in tank.profile]
    rates = [tank.rate_per_day, *(step.rate_per_day for step in tank.profile)]
    corners = (news.time, now, until, *steps, *(time for rate in news.rates for time in (rate.since, rate.until)))
    pump_steps = dict.fromkeys((min(max(time, news.time), until) for time in corners), 0.0)
    for visit in visits:
        if visit.end > news.time and (quantity := visit.call.moves.get(tank.product)):
            flow = quantity / sum(end - start for start, end in visit.work)
            for span in visit.work:
                for time, step in zip(span, (flow, -flow), strict=True):
                    time = min(max(time, news.time), until)
                    pump_steps[time] = pump_steps.get(time, 0.0) + step
    times = sorted(pump_steps)
    flows, pumped = [], 0.0
    for time, following in pairwise(times):
        pumped += pump_steps[time]
        announced = (rate.per_day for rate in reversed(news.rates) if rate.since <= time < rate.until)
        flows.append((following - time) * (next(announced, rates[bisect_right(steps, time)]) / 24 - pumped))
    if tank.lost_cost is not None:
        return _spilling(tank, times, flows, news.level, now, until if clipped else now)
    first = times.index(now)
    return Curve(times[first:], list(accumulate(flows, initial=news.level))[first:])


def _spilling(tank: Tank, times: list[float], flows: list[float], level: float, now: float, until: float) -> Curve:
    """Until a given time, a full tank stops the plant, or a dry one the customer."""
    side, limit = (1, tank.max) if tank.drift > 0 else (-1, tank.min)
    points, losses = [(times[0], level)], []
    for (time, following), flow in zip(pairwise(times), flows, strict=True):
        lost = min(side * (level + flow - limit), side * flow) if time < until else 0.0
        if lost > 1e-12 * tank.max:
            reached = following - (following - time) * lost / abs(flow)
            level += flow - side * lost
            points += [(reached, level)] if time + 1e-6 < reached < following - 1e-6 else []
            losses += [Loss(reached, following, lost)] if time >= now else []
        else:
            level += flow
        points.append((following, level))
    ahead = [point for point in points if point[0] >= now]
    return Curve([time for time, _ in ahead], [level for _, level in ahead], losses)


def excursions(curve: Curve, limit: float, sign: int) -> list[Excursion]:
    """Above the limit for a sign of 1, below it for -1."""
    found: list[Excursion] = []
    beyond = False
    for (start, end), levels in zip(pairwise(curve.times), pairwise(curve.levels), strict=True):
        first, last = (sign * (level - limit) for level in levels)
        if first > 0 or last > 0:
            crossing = start + (end - start) * first / (first - last) if (first > 0) != (last > 0) else start
            if not beyond:
                found.append(Excursion(start if first > 0 else crossing, 0.0, 0.0))
            hours = crossing - start if last <= 0 else end - crossing
            found[-1].peak = max(found[-1].peak, first, last)
            found[-1].quantity_days += (max(first, 0) + max(last, 0)) / 2 * hours / 24
        beyond = last > 0
    return found


def leeway(tank: Tank, news: TankNews, tolerance: float) -> float:
    """A breach no larger than this is none: what flows in the tolerated hours, within what a gauge can tell."""
    rates = tank.rate_per_day, *(step.rate_per_day for step in tank.profile), *(rate.per_day for rate in news.rates)
    fastest = max(map(abs, rates)) / 24
    return max(min(fastest * tolerance, GAUGE_SHARE * tank.max), fastest / 60, 1e-5 * tank.max, 1e-9)


def gauge_error(tank: Tank) -> float:
    """The most by which a reading may be off."""
    return tank.gauge_accuracy * tank.max
