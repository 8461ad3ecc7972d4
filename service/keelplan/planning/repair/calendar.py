"""When one call can start, and when it has been agreed to, with the other calls where they are."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from keelplan.domain.places import Port
from keelplan.domain.plan import Call
from keelplan.forecast.situation import ROUNDING_HOURS
from keelplan.forecast.timeline import Span
from keelplan.planning.locks import earliest_start
from keelplan.planning.repair.bench import Bench
from keelplan.planning.rounding import start_step_hours, step_down, step_up

MINUTE = 1 / 60
TOUCHING = 1e-6


class Stay(NamedTuple):
    """A call's time at a berth."""

    call: Call
    start: float
    end: float


class Calendar:
    def __init__(self, bench: Bench, call: Call, others: list[Stay], agreed: list[Span] | None) -> None:
        """`others` are the stays at its port that it gives way to. `agreed` is its window or the free slots, if any."""
        self._situation = situation = bench.situation
        self._port = bench.scenario.port_by_id[call.port]
        self._step = start_step_hours(bench.policy)
        hours = situation.call_hours(call)
        self.possible: list[Span] = [(earliest_start(bench.base, call, bench.request.notice_hours), inf)]
        outages = [(outage.since, outage.until) for outage in situation.outages(call.vessel, call.port)]
        for since, until in [*outages, *all_berths_taken(self._port, others)]:
            self.possible = _without(self.possible, since - hours, until)
        self.agreed = self.possible if agreed is None else common(self.possible, agreed)

    def first_from(self, spans: list[Span], time: float) -> float | None:
        """A round time if the span has one, since keeping a window comes before keeping to the quarter hour."""
        for opens, closes in spans:
            for start in self._rounded_up(max(opens, time)):
                if start <= closes + TOUCHING:
                    return start
        return None

    def last_until(self, spans: list[Span], time: float) -> float | None:
        for opens, closes in reversed(spans):
            for start in self._rounded_down(min(closes, time)):
                if start >= opens - TOUCHING:
                    return start
        return None

    def is_on_grid(self, time: float) -> bool:
        return self._situation.on_grid(self._port, time) - time <= ROUNDING_HOURS / 2

    def _rounded_up(self, time: float) -> list[float]:
        if grid := self._port.start_every_hours:
            return [self._situation.start + step_up(time - self._situation.start, grid)]
        return [step_up(time, self._step), step_up(time, MINUTE)]

    def _rounded_down(self, time: float) -> list[float]:
        if grid := self._port.start_every_hours:
            return [self._situation.start + step_down(time - self._situation.start, grid)]
        return [step_down(time, self._step), step_down(time, MINUTE)]


def holds(spans: list[Span], time: float) -> bool:
    return any(opens - ROUNDING_HOURS / 2 <= time <= closes + ROUNDING_HOURS / 2 for opens, closes in spans)


def common(first: list[Span], second: list[Span]) -> list[Span]:
    overlaps = ((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)
    return sorted(span for span in overlaps if span[0] <= span[1] + TOUCHING)


def all_berths_taken(port: Port, stays: list[Stay]) -> Iterator[Span]:
    """With the port's gap before and after each stay."""
    comings = [(stay.start - port.gap_hours, 1) for stay in stays]
    goings = [(stay.end + port.gap_hours, -1) for stay in stays]
    busy = 0
    since = 0.0
    for time, step in sorted(comings + goings):
        busy += step
        if step > 0 and busy == port.berths:
            since = time
        elif step < 0 and busy == port.berths - 1:
            yield since, time


def _without(spans: list[Span], after: float, before: float) -> list[Span]:
    """The two ends themselves stay."""
    kept = []
    for opens, closes in spans:
        if opens <= after + TOUCHING:
            kept.append((opens, min(closes, max(after, opens))))
        if closes >= before - TOUCHING:
            kept.append((max(opens, before), closes))
    return kept
