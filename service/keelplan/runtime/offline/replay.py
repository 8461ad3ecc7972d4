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
from keelplan.planning.request import Answer, Request
from keelplan.runtime.codec import Advised, Solved, scenario_event
from keelplan.runtime.core import Core
from keelplan.runtime.envelopes import unwrap
from keelplan.runtime.solving.advising import advise

_TIME = re.compile(rb'"time"\s*:\s*"([^"]+)"')
_PICK = b'"alternative"'


class Replay:
    def __init__(self, solve: Callable[[Request], Answer]) -> None:
        self.core, self._solve, self._fleet = Core(), solve, ""

    def load(self, scenario: Scenario) -> Iterator[Output]:
        receipt, self._fleet = self.core.handle(scenario_event(scenario)), scenario.fleet
        require_loaded(receipt.outputs)
        return self._with_repairs(receipt)

    def send(self, raw: bytes, source: str | None = None, problem: str | None = None) -> Iterable[Output]:
        if problem:
            return self.core.intake.refuse(raw, problem, source, self._fleet).outputs
        raw = unwrap(raw)
        # Alternatives take a search, so a replay that simulates nothing leaves them until an event picks one.
        offered = [o for name in list(self.core.fleets) for o in self._advice(name)] if _PICK in raw else None
        receipt = self.core.handle(raw, source, self._fleet)
        fleet = self.core.fleets.get(receipt.fleet or "")
        waits = fleet and (fleet.state.solve or fleet.state.enquiry)
        outputs = self._with_repairs(receipt) if waits else receipt.outputs
        return chain(offered, outputs) if offered else outputs

    def _with_repairs(self, receipt: Receipt) -> Iterator[Output]:
        yield from receipt.outputs
        name, last = receipt.fleet or "", None
        while (ticket := self.core.ticket(name)) not in (None, last) and (request := self.core.fleets[name].request()):
            assert ticket
            yield from self.core.answer(name, Solved(ticket, self._solve(request)))
            last = ticket
        if self.core.fleets[name].state.situation.scenario.uncertainty:
            yield from self._advice(name)

    def _advice(self, name: str) -> Iterator[Output]:
        last = None
        while (ticket := self.core.tickets(name).advice) not in (None, last):
            question = self.core.fleets[name].question()
            assert ticket
            assert question
            yield from self.core.answer(name, Advised(ticket, advise(question)))
            last = ticket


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
                latest = time if time <= scenario.end else latest
            except (ValueError, TypeError):
                pass
        yield latest, item
