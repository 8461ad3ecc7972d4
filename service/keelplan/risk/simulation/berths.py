"""When a port can take a vessel: its outages, its closures, its grid and the calls that came first."""

from math import inf

import numpy as np

from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.schedule import Schedule, floats, padded
from keelplan.risk.simulation.world import World
from keelplan.rules.tolerances import ROUNDING_HOURS


class Berths:
    def __init__(self, schedule: Schedule, world: World) -> None:
        self.schedule, self.world, situation = schedule, world, schedule.situation
        ports = situation.scenario.ports
        self.count = np.array([min(port.berths, len(situation.plan) + 1) for port in ports])[schedule.port]
        self.gap_hours = floats(port.gap_hours for port in ports)[schedule.port]
        self.grid_hours = floats(port.start_every_hours or 0 for port in ports)[schedule.port]
        self.has_grid = bool(self.grid_hours.any())
        outages = [
            [
                (o.since, o.until)
                for o in situation.outages(visit.call.vessel, visit.call.port)
                if o.until > visit.planned
            ]
            for visit in schedule.visits
        ]
        self.outages = padded(outages, 2)
        # The calls that hold a berth or have been promised one: from when, and until when with the gap after it.
        # There is a column for each port and run, and a place that is no longer needed is used again.
        past = min(situation.now, schedule.planned.min(initial=inf))
        begun = [
            [(v.start, free) for v in visits if v.begun and (free := v.end + port.gap_hours) > past]
            for port, visits in zip(ports, schedule.forecast.at_port.values(), strict=True)
        ]
        self.taken, self.freed = np.repeat(padded([*begun, [(inf, inf)]], 2)[:, :, :-1], world.count, axis=2)
        self.freed[self.freed == inf] = -inf

    def on_grid(self, call: Array, time: Array) -> Array:
        if not self.has_grid:
            return time
        step, start = self.grid_hours[call], self.schedule.situation.start
        return np.where(step > 0, start + step * np.ceil((time - start - ROUNDING_HOURS / 2) / step), time)

    def blocked_until(self, call: Array, run: Array, start: Array, end: Array) -> Array:
        """When what stands in the way of a call from start to end is gone. Minus infinity if nothing does."""
        column, free = self.schedule.port[call] * self.world.count + run, np.full(len(call), -inf)
        closures, last = self.world.closures, end - ROUNDING_HOURS / 2
        for since, until, index in ((*self.outages, call), (closures.since, closures.until, column)):
            if len(since):
                since, until = since.take(index, axis=1), until.take(index, axis=1)
                free = np.maximum(free, np.where((until > start) & (since < last), until, -inf).max(axis=0))
        freed = self.freed.take(column, axis=1)
        busy = np.flatnonzero((freed > start).sum(axis=0) >= self.count[call])
        if len(busy):
            taken, freed, call = self.taken.take(column[busy], axis=1), freed[:, busy], call[busy]
            # The berths are fullest when this call starts, or when another does during it.
            moments = np.where(taken < last[busy] + self.gap_hours[call], np.maximum(taken, start[busy]), start[busy])
            present = (taken <= moments[:, None]) & (moments[:, None] < freed)
            first_freed = np.where(present, freed, inf).min(axis=1)
            full = present.sum(axis=1) >= self.count[call]
            free[busy] = np.maximum(free[busy], np.where(full, first_freed, -inf).max(axis=0))
        return free

    def take(self, call: Array, run: Array, ready: Array, start: Array, end: Array) -> None:
        column = self.schedule.port[call] * self.world.count + run
        freed = self.freed.take(column, axis=1)
        place = freed.argmin(axis=0)
        crowded = freed.min(axis=0) > ready
        if crowded.any():
            place[crowded], more = len(self.freed), np.full((1, self.freed.shape[1]), inf)
            self.taken, self.freed = np.vstack([self.taken, more]), np.vstack([self.freed, -more])
        self.taken[place, column], self.freed[place, column] = start, end + self.gap_hours[call]
