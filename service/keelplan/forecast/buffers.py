"""The buffers that the robustness strategies wish for, and a price on what a plan lacks of them: its exposure.

Exposure only ranks plans. It is never part of a published cost, and never a violation.
"""

from collections.abc import Iterator
from statistics import mean
from typing import NamedTuple

from keelplan.domain.places import Port, Tank
from keelplan.domain.robustness import Robustness
from keelplan.domain.scenario import Scenario
from keelplan.domain.vessels import Vessel
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.orders import window_of
from keelplan.forecast.situation import Situation
from keelplan.forecast.timeline import Visit
from keelplan.forecast.trades import LOAD, trades_of
from keelplan.rules.orders import hours_outside

# Even at top speed, gaining a day costs only some five days of fuel. So by default a buffer is worth speeding up for.
RUNNING_DAYS = 10
# The targets give way to sailing time, which is what holds a plan when a vessel is late.
TARGET_WEIGHT = 0.2


class Band(NamedTuple):
    """Where a tank's level should stay."""

    low: float
    high: float
    price: float  # of each unit outside


def running_cost_per_day(scenario: Scenario) -> float:
    """Of the average vessel, at service speed."""
    return max(mean(v.fuel_t_per_day * scenario.fuel_price_per_t + v.hire_per_day for v in scenario.vessels), 1.0)


def buffers_of(situation: Situation) -> "Buffers | None":
    wishes = situation.scenario.policy.robustness
    return Buffers(situation, wishes) if wishes and wishes.has_strategy else None


class Buffers:
    def __init__(self, situation: Situation, wishes: Robustness) -> None:
        scenario = situation.scenario
        self.situation = situation
        self.sailing_share = wishes.extra_sailing_share
        self.heel_share = wishes.extra_heel_share
        self.per_day = wishes.buffer_cost_per_day or RUNNING_DAYS * running_cost_per_day(scenario)
        self.late_per_day = wishes.late_arrival_cost_per_day
        self.target_per_day = TARGET_WEIGHT * self.per_day
        ports = scenario.ports if situation.now < situation.end else []
        self.bands = {
            (port.id, tank.product): self._band(port, tank)
            for port in ports
            for tank in port.tanks
            if wishes.target_inventory and tank.drift
        }
        trades = trades_of(situation)
        self.spread_ports = [port.id for port in ports if wishes.target_berth_use and LOAD in trades[port.id].values()]

    def exposure(self, forecast: Forecast) -> float:
        return sum(map(self._of_visit, forecast.ahead)) + sum(self._of_tanks(forecast)) + sum(self._of_berths(forecast))

    def extra_heel(self, vessel: Vessel) -> float:
        """Never more than half the room that the heel leaves."""
        if not vessel.cool_down or vessel.charter:
            return 0.0
        return min(self.heel_share * vessel.cool_down.heel, (sum(vessel.room.values()) - vessel.cool_down.heel) / 2)

    def turn_hours(self, calls: int) -> float:
        """The time ahead is cut into one turn for each call at a port, and the n-th call belongs in the n-th."""
        return (self.situation.end - self.situation.now) / max(calls, 1)

    def level_checks(self, visits: list[Visit], product: str) -> list[float]:
        """A level turns where a call starts or ends."""
        now = self.situation.now
        end = self.situation.end
        times = (time for visit in visits if product in visit.call.moves for time in (visit.start, visit.end))
        return [*(time for time in times if now < time < end), end]

    def _band(self, port: Port, tank: Tank) -> Band:
        """As wide as the largest cargo, unless that takes more than half of the tank."""
        vessels = (vessel for vessel in self.situation.scenario.vessels if vessel.may_call(port.id))
        cargo = max((vessel.room.get(tank.product, 0.0) for vessel in vessels), default=0.0)
        middle = (tank.min + tank.max) / 2
        reach = min(cargo or tank.max, (tank.max - tank.min) / 2) / 2
        per_day = abs(tank.rate_per_day) or mean(abs(step.rate_per_day) for step in tank.profile)
        return Band(middle - reach, middle + reach, self.target_per_day / per_day)

    def _of_visit(self, visit: Visit) -> float:
        situation = self.situation
        call = visit.call
        days = 0.0
        if self.sailing_share and visit.way:
            at_sea = max(visit.leg.arrival - max(visit.depart, situation.now), 0.0)
            days += max(self.sailing_share * at_sea - (visit.start - visit.leg.arrival), 0.0) / 24
        vessel = situation.scenario.vessel_by_id.get(call.vessel)
        if vessel and vessel.cool_down and call.loads and not call.cool_down and (extra := self.extra_heel(vessel)):
            days += max(1 - (sum(visit.hold.arriving.values()) - vessel.cool_down.heel) / extra, 0.0)
        order = situation.order_of(call)
        if order is None:
            return self.per_day * days
        opens, closes = window_of(order)
        # Or a call would leave its window, where that is cheap, to gain a buffer.
        days += min(hours_outside(visit.start, opens, closes), order.grace_hours) / 24
        waited = max(visit.start - max(opens, situation.now), 0.0) if call.moves else 0.0
        return self.per_day * days + self.late_per_day * waited / 24

    def _of_tanks(self, forecast: Forecast) -> Iterator[float]:
        for (port, product), band in self.bands.items():
            for level in map(forecast.curves[port, product].at, self.level_checks(forecast.at_port[port], product)):
                yield band.price * max(level - band.high, band.low - level, 0.0)

    def _of_berths(self, forecast: Forecast) -> Iterator[float]:
        for port in self.spread_ports:
            starts = sorted(visit.start - self.situation.now for visit in forecast.at_port[port] if not visit.begun)
            turn = self.turn_hours(len(starts))
            for before, start in enumerate(starts):
                yield self.target_per_day * max(before * turn - start, start - (before + 1) * turn, 0.0) / 24
