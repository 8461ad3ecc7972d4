"""What a call moves and how long it takes, given what its vessel arrives with."""

from math import inf
from typing import NamedTuple

import numpy as np

from keelplan.forecast.cargo import starts_afresh
from keelplan.forecast.situation import pumping_hours
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.schedule import Schedule, floats
from keelplan.risk.simulation.world import World
from keelplan.rules.tolerances import MEASUREMENT_SHARE


class Work(NamedTuple):
    moves: Array  # by product, from shore to ship
    aboard: Array  # afterwards
    cooled: Array  # although the plan has no cool-down
    hours: Array


class Holds:
    def __init__(self, schedule: Schedule, world: World, least_sailing_hours: Array) -> None:
        self.schedule, self.world = schedule, world
        situation, calls, vessels = schedule.situation, schedule.calls, schedule.vessels
        pairs, ports = list(zip(calls, vessels, strict=True)), situation.scenario.port_by_id
        self.moves = schedule.by_product(call.moves for call in calls)
        self.room = schedule.by_product(vessel.room if vessel else {} for vessel in vessels)
        self.slight = MEASUREMENT_SHARE * schedule.by_product(vessel.capacity if vessel else {} for vessel in vessels)
        self.slight[schedule.is_guest] = inf
        self.boils = floats(vessel.boils_per_hour if vessel else 0 for vessel in vessels)
        self.carried = floats(bool(vessel and not starts_afresh(situation, vessel, call)) for call, vessel in pairs)

        self.hours_per_unit = schedule.by_product(
            {product: pumping_hours(ports[call.port], vessel, product) for product in call.moves}
            for call, vessel in pairs
        )
        by_rate = (np.abs(self.moves) * self.hours_per_unit).sum(axis=1)
        # Where no rate is given, the port's call_hours are its pumping.
        self.flat_hours = floats(ports[call.port].call_hours * bool(call.moves) for call in calls) * (by_rate == 0)
        self.other_hours = floats(map(situation.call_hours, calls)) - by_rate - self.flat_hours

        self.plans_cooling = np.array([bool(call.cool_down) for call in calls], bool)
        self.gas, self.cooling_hours = np.zeros((2, schedule.size))
        self.least_heel = np.full(schedule.size + 1, -inf)
        for number, (call, vessel) in enumerate(pairs):
            if vessel and (cooling := vessel.cool_down):
                self.gas[number], self.cooling_hours[number] = cooling.quantity, cooling.hours
                if world.recourse.cool_down and call.loads and not call.cool_down:
                    slight = min(MEASUREMENT_SHARE * vessel.size, cooling.heel / 2)
                    self.least_heel[number] = inf if vessel.charter else cooling.heel - slight
        self.may_cool = bool((self.least_heel > -inf).any())
        self.next_heel = self.least_heel[schedule.following]
        self.next_start = np.append(schedule.planned, 0.0)[schedule.following]
        self.next_sailing_hours = np.append(least_sailing_hours, 0.0)[schedule.following]
        orders = map(situation.order_of, calls)
        self.most_taken = schedule.by_product({order.product: order.quantity.max} if order else {} for order in orders)

    def work(self, call: Array, run: Array, leaving: Array, depart: Array, start: Array) -> Work:
        """For calls that start then, by vessels that left their last with this aboard."""
        boils, moves = self.boils[call], self.moves[call]
        arriving = np.maximum(leaving - (boils * np.maximum(start - depart, 0))[:, None], 0)
        cooled, handled = arriving.sum(axis=1) < self.least_heel[call], moves != 0
        gas = self.gas[call]
        moves += (cooled * gas)[:, None] * handled
        before = arriving * self.carried[call, None]
        wanted = before + moves - ((cooled | self.plans_cooling[call]) * gas)[:, None] * handled
        aboard = np.where(handled, np.minimum(np.maximum(wanted, 0), self.room[call]), before)
        if self.world.recourse.quantities:
            misfit = wanted - aboard
            moves -= misfit * (np.abs(misfit) > self.slight[call])
            if self.may_cool:
                # A heel that cannot last until the next loading is better delivered.
                end = start + self._hours(call, run, start, moves)
                at_sea = np.maximum(self.next_start[call] - end, self.next_sailing_hours[call])
                doomed = aboard.sum(axis=1) - boils * at_sea < self.next_heel[call]
                extra = np.minimum(np.maximum(self.most_taken[call] + moves, 0), aboard) * (
                    doomed[:, None] & (moves < 0)
                )
                moves, aboard = moves - extra, aboard - extra
        return Work(moves, aboard, cooled, self._hours(call, run, start, moves) + cooled * self.cooling_hours[call])

    def _hours(self, call: Array, run: Array, start: Array, moves: Array) -> Array:
        pumping = (np.abs(moves) * self.hours_per_unit[call]).sum(axis=1) + self.flat_hours[call]
        slow = self.world.slow_pumping
        if len(slow.since):
            column = self.schedule.port[call] * self.world.count + run
            since, until, share = (field.take(column, axis=1) for field in slow)
            pumping /= np.where((since <= start) & (start < until), share, 1.0).min(axis=0)
        hours: Array = self.other_hours[call] + pumping
        return hours
