"""Readings as production events: the parts of a tank added up, thinned, and in the order of time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby

from keelplan.domain.base import stamp
from keelplan.feeds.production.readings import Reading
from keelplan.feeds.production.tanks import Target
from keelplan.feeds.tally import Tally
from keelplan.fleet.outbox import derived_id

# Parts that were read further apart than this do not add up to the level at any one time.
TOGETHER = timedelta(minutes=15)

Event = dict[str, object]


class Totals:
    """It remembers each tank's parts, so that one which drops out of a later poll does not seem to have emptied."""

    def __init__(self, tally: Tally, thin_seconds: float = 0, rate_hours: float | None = None) -> None:
        self._tally = tally
        self._thin_seconds = thin_seconds
        self._rate_hours = rate_hours
        self._parts: dict[tuple[Target, bool], set[str]] = defaultdict(set)

    def events(self, readings: Iterable[Reading]) -> list[Event]:
        series: dict[tuple[Target, bool, object], list[Reading]] = defaultdict(list)
        for reading in readings:
            series[reading.target, reading.is_rate, reading.period].append(reading)
            self._parts[reading.target, reading.is_rate].add(reading.part)
        totals: list[Reading] = []
        for tank_readings in series.values():
            totals += self._thinned(self._summed(tank_readings))
        return [self._event(total) for total in sorted(totals, key=lambda total: (total.time, total.is_rate))]

    def _summed(self, readings: list[Reading]) -> Iterator[Reading]:
        parts = self._parts[readings[0].target, readings[0].is_rate]
        fresh: dict[str, Reading] = {}
        good = used = 0
        for time, group in groupby(sorted(readings, key=lambda reading: reading.time), lambda reading: reading.time):
            for part, reading in self._agreed(group).items():
                fresh[part] = reading
                if reading.value is not None:
                    good += 1
            values = [
                latest.value for latest in fresh.values() if latest.value is not None and time - latest.time <= TOGETHER
            ]
            if len(values) == len(parts):
                yield reading._replace(value=round(sum(values), 6))
                fresh = {}
                used += len(values)
        if good > used:
            example = f"{'/'.join(readings[0].target[1:])}: a total needs good values of {', '.join(sorted(parts))}"
            self._tally.drop("part_missing", f"{example} within {TOGETHER.seconds // 60} minutes", good - used)

    def _agreed(self, readings: Iterable[Reading]) -> dict[str, Reading]:
        """The readings of one time, by part. A part that has several values has none."""
        values: dict[str, set[float]] = defaultdict(set)
        agreed = {}
        for reading in readings:
            if reading.value is not None:
                values[reading.part].add(reading.value)
            agreed[reading.part] = reading._replace(value=min(values[reading.part], default=None))
        for part, found in values.items():
            if len(found) > 1:
                name = part or "/".join(agreed[part].target[1:])
                time = stamp(agreed[part].time)
                advice = "if these are several tanks, give --column tag=HEADING"
                self._tally.drop("conflicting", f"{name} has {len(found)} values at {time}; {advice}", len(found))
                agreed[part] = agreed[part]._replace(value=None)
        return agreed

    def _thinned(self, totals: Iterable[Reading]) -> Iterator[Reading]:
        """The last in each period of the clock."""
        if not self._thin_seconds:
            yield from totals
            return
        for _, group in groupby(totals, lambda total: total.time.timestamp() // self._thin_seconds):
            *earlier, last = group
            self._tally.drop("thinned", count=len(earlier))
            yield last

    def _event(self, total: Reading) -> Event:
        fleet, port, product = total.target
        since, until = total.period
        if total.is_rate and self._rate_hours and not until:
            until = (since or total.time) + timedelta(hours=self._rate_hours)
        if total.is_rate:
            kind = "rate"
            measure = "rate_per_day"
        else:
            kind = "gauge"
            measure = "level"
        fields: Event = {
            "type": "production",
            "fleet": fleet,
            "time": _stamp(total.time),
            "port": port,
            "product": product,
            measure: total.value,
        }
        if since:
            fields["from"] = _stamp(since)
        if until:
            fields["to"] = _stamp(until)
        return {"id": f"{kind}-{derived_id(*fields.values())}"} | fields


def _stamp(time: datetime) -> str:
    return stamp(time.astimezone(UTC))
