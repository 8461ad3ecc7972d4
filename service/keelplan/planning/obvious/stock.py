"""The calls that bear on a breach of a tank or an allocation, and when each would have to start."""

from collections.abc import Iterator
from math import inf

from keelplan.domain.base import to_hours
from keelplan.domain.outputs import Violation
from keelplan.forecast.tanks import Curve
from keelplan.forecast.timeline import Visit
from keelplan.planning.ranking import Candidate
from keelplan.planning.repair.bench import Bench


class Stock:
    """The tank or the allocation that a violation is about."""

    def __init__(self, bench: Bench, candidate: Candidate, violation: Violation) -> None:
        assert violation.port
        assert violation.product
        self.product = violation.product
        self._violation = violation
        self._since = to_hours(violation.at)
        self._port = bench.scenario.port_by_id[violation.port]
        self._curve: Curve | None = candidate.forecast.curves.get((violation.port, violation.product))
        visits = candidate.forecast.at_port[violation.port]
        working = [visit for visit in visits if not visit.begun and self.product in visit.call.moves]
        self._visits = sorted(working, key=lambda visit: visit.start)

    def is_relieved_by(self, visit: Visit) -> bool:
        loads = visit.call.moves[self.product] > 0
        return loads == (self._violation.kind == "tank_max")

    def before_the_breach(self) -> list[Visit]:
        """The latest first."""
        return [visit for visit in reversed(self._visits) if visit.start <= self._since + 1e-3]

    def slides(self) -> Iterator[tuple[Visit, tuple[float, float]]]:
        """Calls, each with when it would have to start."""
        last = next(iter(self.before_the_breach()), None)
        if self._violation.kind == "allocation":
            periods = sorted(to_hours(allocation.from_) for allocation in self._port.allocations)
            if last and (later := [since for since in periods if since > last.start]):
                yield last, (later[0], inf)
            return
        relief = next((v for v in self._visits if v.start > self._since and self.is_relieved_by(v)), None)
        if relief:
            yield relief, (-inf, self._since)
        if last and not self.is_relieved_by(last) and (hours := self._hours_to_wait(last)):
            yield last, (last.start + hours, inf)

    def _hours_to_wait(self, visit: Visit) -> float:
        """Until the tank's own flow has made up what the call takes it past its limit by."""
        tank = self._port.tank(self.product)
        assert tank
        assert self._curve
        level = self._curve.at(min(visit.end, self._curve.times[-1]))
        past = max(tank.min - level, level - tank.max, 0.0)
        pumped = visit.call.moves[self.product]
        own_flow = abs(level - self._curve.at(visit.start) + pumped) / (visit.end - visit.start)
        per_hour = own_flow if own_flow > 1e-6 * tank.max else abs(tank.rate_per_day) / 24
        return past / per_hour if per_hour else 0.0
