"""The news behind an event's id, in words. A fleet keeps what an event did, and not the event."""

from collections.abc import Iterable, Iterator

from keelplan.domain.base import figure, when
from keelplan.domain.phrases import from_to
from keelplan.fleet.news.gauges import FOREVER
from keelplan.forecast.situation import Mark, Outage, Situation

SHOWN_CAUSES = 3


class Causes:
    def __init__(self, situation: Situation) -> None:
        self._words = dict(_described(situation))
        self._fixes = {
            cause: f"{name}'s position on {when(mark.time, situation.now)}." for cause, name, mark in _marks(situation)
        }

    def of(self, events: Iterable[str]) -> list[str]:
        """The latest few. Of events that have left no trace, such as ticks, only the id is known."""
        events = list(events)
        known = [self._words[event] for event in events if event in self._words]
        # Every forecast starts from a fix, so one is named only if nothing else explains the trouble.
        known = known or [self._fixes[event] for event in events if event in self._fixes]
        return list(dict.fromkeys(known))[-SHOWN_CAUSES:] or [f"Event {event}." for event in events[-1:]]


def _described(situation: Situation) -> Iterator[tuple[str, str]]:
    now = situation.now
    for seas in situation.waves.cells.values():
        yield from ((sea.cause, "Rough seas in the wave forecast.") for sea in seas if sea.cause)
    for spell in situation.spells:
        slowing = f"slows vessels by up to {spell.loss:.0%}" if spell.loss > 0 else "changes vessels' speed"
        yield spell.cause, f"Weather in {spell.zone} {slowing} {from_to(spell.since, spell.until, now)}."
    yield from _stoppages(situation.vessel_outages, "{} is out of service", now)
    yield from _stoppages(situation.port_outages, "{} is closed", now)
    straits = {name.title(): own for name, own in situation.closures.items()}
    yield from _stoppages(straits, "{} is closed to shipping", now)
    for port, tanks in situation.tanks.items():
        for product, news in tanks.items():
            if news.cause:
                yield news.cause, f"{product} at {port} stood at {figure(news.level)} on {when(news.time, now)}."
            for rate in news.rates:
                flow = f"{'produces' if rate.per_day >= 0 else 'uses'} {figure(abs(rate.per_day))} {product} a day"
                period = f"from {when(rate.since, now)}"
                if rate.until < FOREVER:
                    period = from_to(rate.since, rate.until, now)
                yield rate.cause, f"{port} {flow} {period}."
    for order, cause in situation.order_causes.items():
        yield cause, f"Order {order} {'is new or has changed' if order in situation.orders else 'was cancelled'}."
    for port, cause in situation.port_causes.items():
        yield cause, f"{port} has changed its slots or allocations."
    for call, begun in situation.begun.items():
        if begun.cause:
            yield begun.cause, f"Call {call} began on {when(begun.start, now)}."
    for cause, vessel, mark in _marks(situation):
        if mark.made_kn:
            yield cause, f"{vessel} was making {mark.made_kn:.1f} kn on {when(mark.time, now)}."


def _marks(situation: Situation) -> Iterator[tuple[str, str, Mark]]:
    for vessel, passages in situation.passages.items():
        marks = (passage.mark for passage in passages.values())
        yield from ((mark.cause, vessel, mark) for mark in marks if mark and mark.cause)


def _stoppages(outages: dict[str, list[Outage]], sentence: str, now: float) -> Iterator[tuple[str, str]]:
    for name, own in outages.items():
        for outage in own:
            yield outage.cause, f"{sentence.format(name)} {from_to(outage.since, outage.until, now)}."
