"""What the HTTP API asks of a runtime, and what the two runtimes have in common."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TypeVar

from keelplan.domain.base import KeelplanError
from keelplan.domain.outputs import Output, Rejected
from keelplan.domain.views import CurrentPlan, Submission
from keelplan.fleet.fleet import Fleet
from keelplan.fleet.intake import Receipt
from keelplan.runtime.codec import Advised, Solved, tick_event
from keelplan.runtime.core import Core
from keelplan.runtime.monitoring.logs import log_output
from keelplan.runtime.monitoring.metrics import Metrics
from keelplan.runtime.serving.changes import Changes
from keelplan.runtime.serving.history import History
from keelplan.runtime.serving.webhook import Webhook
from keelplan.runtime.solving.dispatch import Dispatcher, Job

log = logging.getLogger(__name__)

T = TypeVar("T")
Numbered = list[tuple[int, bytes]]  # events, each with its line in the request

LISTED_REJECTIONS = 100


class UnavailableError(KeelplanError):
    """The events may not have been stored. Sending them again is safe."""


@dataclass(frozen=True)
class Options:
    solvers: int = 2
    tick_seconds: float = 60
    webhook: Webhook | None = None


class Service(ABC):
    """Fleets live on one thread of their own, so a slow evaluation never holds up a health check."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.metrics = Metrics()
        self.changes = Changes()
        self.listeners: list[Callable[[Output], None]] = [log_output]
        self.dispatcher = Dispatcher(options.solvers, self.metrics, self)
        self._thread = ThreadPoolExecutor(1, "core")
        self._ticking: asyncio.Task[None] | None = None

    async def start(self) -> None:
        self.dispatcher.warm_up()
        await self._open()
        if self.options.tick_seconds:
            self._ticking = asyncio.create_task(self._tick())

    async def stop(self) -> None:
        """A repair that is under way is dropped. Its fleet remembers that it needs one."""
        if self._ticking:
            self._ticking.cancel()
        await self.dispatcher.close()
        await self._close()
        self._thread.shutdown()

    async def on_core(self, work: Callable[..., T], *arguments: object) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work, *arguments)

    def announce(self, outputs: list[Output]) -> None:
        for output in outputs:
            for listener in self.listeners:
                listener(output)

    @abstractmethod
    async def submit(self, events: Numbered) -> Submission:
        """Returns once the events are stored. Raises UnavailableError."""

    @abstractmethod
    async def fleet_names(self) -> list[str]: ...

    @abstractmethod
    async def current_plan(self, fleet: str) -> CurrentPlan | None: ...

    @abstractmethod
    async def fleet_copy(self, fleet: str) -> bytes:
        """The encoded `FleetState` of a fleet that exists. Raises UnavailableError."""

    @abstractmethod
    async def read_history(self, query: Callable[[History], list[str]]) -> list[str]: ...

    @abstractmethod
    def trouble(self) -> str | None:
        """Why the service is not ready, if it is not."""

    @abstractmethod
    async def _open(self) -> None: ...

    @abstractmethod
    async def _close(self) -> None: ...

    @abstractmethod
    def own_fleets(self) -> Iterable[Fleet]: ...

    @abstractmethod
    async def job(self, fleet: str, make: Callable[[Core], Job | None]) -> Job | None:
        """Calls `make` on the core's thread. None if the fleet is no longer held here."""

    @abstractmethod
    async def deliver(self, fleet: str, result: Solved | Advised) -> None:
        """Puts the answer in the log, and keeps trying until it is there."""

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(self.options.tick_seconds)
            try:
                now = datetime.now(UTC).replace(microsecond=0)
                ticks = await self.on_core(self._ticks, now)
                if ticks:
                    await self.submit(list(enumerate(ticks, 1)))
            except UnavailableError as error:
                log.warning("a tick was skipped: %s", error)

    def _ticks(self, now: datetime) -> list[bytes]:
        hours = now.timestamp() / 3600
        ticks = []
        for fleet in self.own_fleets():
            situation = fleet.state.situation
            if situation.now < hours <= situation.end:
                ticks.append(tick_event(fleet.name, now))
        return ticks


def submission_of(receipts: list[Receipt]) -> Submission:
    counts = Counter("ignored" if receipt.status == "stranger" else receipt.status for receipt in receipts)
    rejections = [output for receipt in receipts for output in receipt.outputs if isinstance(output, Rejected)]
    return Submission.model_validate({**counts, "rejections": rejections[:LISTED_REJECTIONS]})


def combined(parts: list[Submission]) -> Submission:
    fields = {
        name: sum(getattr(part, name) for part in parts) for name in Submission.model_fields if name != "rejections"
    }
    rejections = [rejection for part in parts for rejection in part.rejections]
    rejections.sort(key=lambda rejection: (len(rejection.source or ""), rejection.source or ""))  # by line
    return Submission(**fields, rejections=rejections[:LISTED_REJECTIONS])
