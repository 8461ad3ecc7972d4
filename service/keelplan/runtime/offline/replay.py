"""Runs recorded events through the service's own core, each repair finished before the next event."""

import heapq
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from itertools import chain

from keelplan.domain.base import InputError
from keelplan.domain.outputs import Output, Rejected
from keelplan.domain.scenario import Scenario
from keelplan.feeds.recordings import Entry, read_recording
from keelplan.files.text import read_lines
from keelplan.fleet.intake import Receipt
from keelplan.planning.request import RepairRequest, RepairResult
from keelplan.runtime.codec import Advised, Solved, scenario_event
from keelplan.runtime.core import Core
from keelplan.runtime.envelopes import unwrap
from keelplan.runtime.solving.advising import advise

_TIME = re.compile(rb'"time"\s*:\s*"([^"]+)"')
_PICKS_ALTERNATIVE = b'"alternative"'


class Replay:
    def __init__(self, solve: Callable[[RepairRequest], RepairResult]) -> None:
        self.core = Core()
        self._solve = solve
        self._fleet = ""

    def load(self, scenario: Scenario) -> Iterator[Output]:
        receipt = self.core.handle(scenario_event(scenario))
        self._fleet = scenario.fleet
        require_loaded(receipt.outputs)
        return self._with_repairs(receipt)

    def send(self, raw: bytes, source: str | None = None, problem: str | None = None) -> Iterable[Output]:
        if problem:
            return self.core.intake.refuse(raw, problem, source, self._fleet).outputs
        raw = unwrap(raw)
        # Alternatives take a search, so a replay that simulates nothing leaves them until an event picks one.
        offered: list[Output] = []
        if _PICKS_ALTERNATIVE in raw:
            for name in list(self.core.fleets):
                offered += self._advice(name)
        receipt = self.core.handle(raw, source, self._fleet)
        outputs: Iterable[Output] = receipt.outputs
        fleet = self.core.fleets.get(receipt.fleet or "")
        if fleet and (fleet.ticket or fleet.advice_ticket):
            outputs = self._with_repairs(receipt)
        return chain(offered, outputs) if offered else outputs

    def _with_repairs(self, receipt: Receipt) -> Iterator[Output]:
        yield from receipt.outputs
        name = receipt.fleet or ""
        answered = None
        while True:
            ticket = self.core.ticket(name)
            if ticket is None or ticket == answered:
                break
            request = self.core.fleets[name].request()
            if request is None:
                break
            yield from self.core.answer(name, Solved(ticket, self._solve(request)))
            answered = ticket
        if self.core.fleets[name].state.situation.scenario.uncertainty:
            yield from self._advice(name)

    def _advice(self, name: str) -> Iterator[Output]:
        answered = None
        while True:
            ticket = self.core.tickets(name).advice
            if ticket is None or ticket == answered:
                break
            question = self.core.fleets[name].question()
            assert question
            yield from self.core.answer(name, Advised(ticket, advise(question)))
            answered = ticket


def require_loaded(outputs: Iterable[Output]) -> None:
    """A scenario file that its fleet refuses is bad input, not one more rejected event."""
    for output in outputs:
        if isinstance(output, Rejected):
            raise InputError(output.reason)


def merged_feeds(paths: list[str], scenario: Scenario, undated: datetime | None) -> Iterator[tuple[str, Entry]]:
    """Several files are interleaved by event time. Within one, the order is left as it is."""
    feeds = [_entries(path, scenario, undated) for path in paths]
    if len(feeds) == 1:
        return feeds[0]
    timed = [_timed(feed, scenario) for feed in feeds]
    return (item for _, item in heapq.merge(*timed, key=lambda pair: pair[0]))


def _entries(path: str, scenario: Scenario, undated: datetime | None) -> Iterator[tuple[str, Entry]]:
    return ((path, entry) for entry in read_recording(read_lines(path), scenario, undated))


def _timed(feed: Iterator[tuple[str, Entry]], scenario: Scenario) -> Iterator[tuple[datetime, tuple[str, Entry]]]:
    """A line without a usable time goes with the one before it, so that it cannot hold up its file."""
    latest = scenario.start
    for item in feed:
        if found := _TIME.search(item[1].raw):
            try:
                time = datetime.fromisoformat(found[1].decode())
                if time <= scenario.end:
                    latest = time
            except (ValueError, TypeError):
                pass
        yield latest, item
