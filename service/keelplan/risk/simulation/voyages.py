"""The discrete-event loop. It follows the evaluator's timeline, for a batch of runs at once.

In each step every run takes its own next event, the vessel that is ready first: it finds a berth, works cargo and
sails on to its next call.
"""

from dataclasses import dataclass, fields
from math import inf

import numpy as np

from keelplan.risk.simulation.berths import Berths
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.holds import Holds, Work
from keelplan.risk.simulation.legs import Legs
from keelplan.risk.simulation.schedule import Schedule, floats
from keelplan.risk.simulation.world import World


@dataclass
class Log:
    """What happened, by call and run. A call that was not reached starts at infinity."""

    depart: Array
    start: Array
    end: Array
    moves: Array  # by product too
    cooled: Array  # although the plan has no cool-down
    leaving: Array  # all that is aboard when the leg begins
    fuel_t: Array  # as if fully laden, and without boil-off
    engine_hours: Array

    @classmethod
    def blank(cls, calls: int, runs: int, products: int) -> "Log":
        shape = calls, runs
        return cls(
            depart=np.full(shape, inf),
            start=np.full(shape, inf),
            end=np.full(shape, inf),
            moves=np.zeros((calls, runs, products)),
            cooled=np.zeros(shape, bool),
            leaving=np.zeros(shape),
            fuel_t=np.zeros(shape),
            engine_hours=np.zeros(shape),
        )

    @classmethod
    def joined(cls, parts: list["Log"]) -> "Log":
        """The calls of one part after those of another."""
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def of_calls(self, first: int, stop: int) -> "Log":
        return Log(*(getattr(self, field.name)[first:stop].copy() for field in fields(self)))


@dataclass
class Positions:
    """How far the leg into each call had got when the simulation stopped, by call and run."""

    time: Array
    miles: Array
    pace_kn: Array


def follow(schedule: Schedule, world: World, until: float = inf) -> tuple[Log, Positions]:
    voyages = _Voyages(schedule, world, until)
    with np.errstate(divide="ignore", invalid="ignore"):  # A vessel that makes no way takes an infinite time.
        voyages.set_out()
        while voyages.step():
            pass
    return voyages.log, voyages.positions


class _Voyages:
    def __init__(self, schedule: Schedule, world: World, until: float) -> None:
        self.schedule, self.runs, self.until = schedule, world.count, until
        self.legs, self.berths = Legs(schedule, world), Berths(schedule, world)
        self.holds = Holds(schedule, world, self.legs.least_hours)
        self.tolerance, shape = schedule.situation.tolerance, (schedule.size, world.count)
        depart, start, end = np.full((3, *shape), inf)
        moves = np.zeros((*shape, len(schedule.products)))
        self.log = Log(depart, start, end, moves, np.zeros(shape, bool), *np.zeros((3, *shape)))
        self.positions = Positions(*np.zeros((3, *shape)))
        # By carrier and run: the call that it is bound for, when it is ready for that, and what it left with.
        shape = len(schedule.routes), world.count
        self.bound_for, self.ready = np.full(shape, schedule.size), np.full(shape, inf)
        self.aboard = np.zeros((shape[0] * shape[1], len(schedule.products)))

    def set_out(self) -> None:
        """From where the evaluator has each vessel now."""
        schedule, now = self.schedule, self.schedule.situation.now
        first = np.array([route[0] for route in schedule.routes if route], int)
        visits = [schedule.visits[number] for number in first]
        share, arrival = floats(v.leg.share_now for v in visits), floats(v.leg.arrival for v in visits)
        depart, length_nm = floats(visit.depart for visit in visits), self.legs.length_nm[first]
        time = np.where(share * length_nm >= length_nm, arrival, np.where(share > 0, now, np.maximum(depart, now)))
        aboard = schedule.by_product(visit.leaving for visit in visits)
        call, *fields = (own.repeat(self.runs, axis=0) for own in (first, aboard, depart, time, share * length_nm))
        self._sail(call, np.tile(np.arange(self.runs), len(first)), *fields)

    def step(self) -> bool:
        schedule, log = self.schedule, self.log
        ready = self.ready.min(axis=0)
        run = np.flatnonzero(ready < self.until)
        if not len(run):
            return False
        call, ready = np.where(self.ready == ready, self.bound_for, schedule.size).min(axis=0)[run], ready[run]
        cell, carrier = call * self.runs + run, schedule.carrier[call] * self.runs + run
        start, work = self._berth(call, run, ready, self.aboard[carrier], log.depart.take(cell))
        end = start + work.hours
        self.berths.take(call, run, ready, start, end)
        log.start.put(cell, start)
        log.end.put(cell, end)
        log.cooled.put(cell, work.cooled)
        log.moves[call, run] = work.moves

        self.ready.put(carrier, inf)
        on = np.flatnonzero(schedule.following[call] < schedule.size)
        self._sail(schedule.following[call[on]], run[on], work.aboard[on], end[on], end[on], np.zeros(len(on)))
        return True

    def _sail(self, call: Array, run: Array, aboard: Array, depart: Array, time: Array, miles: Array) -> None:
        schedule, log = self.schedule, self.log
        cell, carrier = call * self.runs + run, schedule.carrier[call] * self.runs + run
        sailed = self.legs.sail(call, run, time, miles, self.until)
        log.depart.put(cell, depart)
        log.leaving.put(cell, aboard.sum(axis=1))
        log.fuel_t.put(cell, sailed.fuel_t)
        log.engine_hours.put(cell, sailed.engine_hours)
        arrival, planned = sailed.time, schedule.planned[call]
        if self.until < inf:
            # A call begins as planned if its vessel is within the tolerance, so that last stretch is sailed too.
            onward = self.legs.sail(call, run, sailed.time, sailed.miles, self.until + self.tolerance)
            arrival = np.where(onward.miles < self.legs.length_nm[call], inf, onward.time)
            begins = (planned < self.until) & (arrival - planned < self.tolerance)
            log.fuel_t[call, run] += onward.fuel_t * begins
            log.engine_hours[call, run] += onward.engine_hours * begins
            reached = self.positions
            reached.time[call, run] = np.where(begins, onward.time, sailed.time)
            reached.miles[call, run] = np.where(begins, onward.miles, sailed.miles)
            reached.pace_kn[call, run] = sailed.pace_kn
        on_time = (arrival - planned < self.tolerance) | schedule.is_guest[call]
        self.ready.put(carrier, np.where(on_time, planned, arrival))
        self.bound_for.put(carrier, call)
        self.aboard[carrier] = aboard

    def _berth(self, call: Array, run: Array, ready: Array, leaving: Array, depart: Array) -> tuple[Array, Work]:
        """The work depends on the start, since gas boils off meanwhile, and the start on how long the work takes."""
        berths, planned = self.berths, self.schedule.planned[call]
        earliest = np.where(ready > planned, berths.on_grid(call, ready), ready)
        start = np.where(earliest - planned < self.tolerance, planned, earliest)
        work, rows = self.holds.work(call, run, leaving, depart, start), np.arange(len(call))
        while True:
            end = np.maximum(start[rows] + work.hours[rows], earliest[rows])
            free = berths.blocked_until(call[rows], run[rows], earliest[rows], end)
            rows, free = rows[free > -inf], free[free > -inf]
            if not len(rows):
                return start, work
            absorbed = free - planned[rows] < self.tolerance
            earliest[rows] = np.where(absorbed, free, np.maximum(free, berths.on_grid(call[rows], free)))
            start[rows] = np.where(absorbed, planned[rows], earliest[rows])
            later = self.holds.work(call[rows], run[rows], leaving[rows], depart[rows], start[rows])
            for field, values in zip(work, later, strict=True):
                field[rows] = values
