"""Hands the fleets' work to pools of processes. Repairs have one, and advice another, so it never holds a repair up."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import monotonic
from typing import NamedTuple, Protocol, TypeVar

from keelplan.fleet.advice import Advice, RiskQuestion
from keelplan.planning.request import Answer
from keelplan.runtime.codec import Advised, Solved, decode, encode
from keelplan.runtime.core import Core, Tickets
from keelplan.runtime.monitoring.metrics import Metrics
from keelplan.runtime.solving.solver import WORKER, Solver, deadline_for

log = logging.getLogger(__name__)

T = TypeVar("T")

# Advice has a low priority and a process that may have to start first, so it gets this much on top of a search.
ADVICE_SECONDS = 120
# Between two simulations of a fleet. Each costs a snapshot, and a burst of news then needs only one more.
REST_SECONDS = 2


class Job(NamedTuple):
    request: bytes
    seconds: float


class Fleets(Protocol):
    async def job(self, fleet: str, make: Callable[[Core], Job | None]) -> Job | None: ...

    async def deliver(self, fleet: str, result: Solved | Advised) -> None: ...


class Dispatcher:
    def __init__(self, solvers: int, metrics: Metrics, fleets: Fleets) -> None:
        self._repairs = _Repairs([Solver(warm=True) for _ in range(solvers)], metrics, fleets)
        self._advisers = _Advisers([Solver(command=(*WORKER, "--advice"))], metrics, fleets)

    def warm_up(self) -> None:
        self._repairs.solvers[-1].start()

    def want(self, fleet: str, tickets: Tickets) -> None:
        """Work for any other ticket is of no use any more, and is stopped."""
        self._repairs.want(fleet, tickets.repair)
        self._advisers.want(fleet, tickets.advice)

    async def close(self) -> None:
        await asyncio.gather(self._repairs.close(), self._advisers.close())


class _Pool(ABC):
    """One job a fleet at a time."""

    def __init__(self, solvers: list[Solver], metrics: Metrics, fleets: Fleets) -> None:
        self.solvers, self._metrics, self._fleets = solvers, metrics, fleets
        # Last in, first out, so that a second process is only started when two fleets need one at once.
        self._idle: asyncio.LifoQueue[Solver] = asyncio.LifoQueue()
        for solver in solvers:
            self._idle.put_nowait(solver)
        self._threads = ThreadPoolExecutor(len(solvers), "solver")
        self._running: dict[str, tuple[int, asyncio.Task[None]]] = {}
        self._closed = False

    def want(self, fleet: str, ticket: int | None) -> None:
        running = self._running.get(fleet)
        if running and running[0] != ticket:
            self._running.pop(fleet)[1].cancel()
        if ticket is not None and fleet not in self._running and not self._closed:
            self._running[fleet] = ticket, asyncio.create_task(self._run(fleet, ticket))

    async def close(self) -> None:
        self._closed, tasks = True, [task for _, task in self._running.values()]
        for fleet in list(self._running):
            self.want(fleet, None)
        for solver in self.solvers:
            solver.close()
        await asyncio.gather(*tasks, return_exceptions=True)
        self._threads.shutdown()

    async def _run(self, fleet: str, ticket: int) -> None:
        solver = await self._idle.get()
        try:
            # The job is made only now, so that it has the news that came while it waited its turn.
            result = await self._work(solver, fleet, ticket)
        finally:
            self._idle.put_nowait(solver)
        if result:
            await self._fleets.deliver(fleet, result)

    @abstractmethod
    async def _work(self, solver: Solver, fleet: str, ticket: int) -> Solved | Advised | None:
        """None if the fleet no longer waits for it."""

    async def _in_thread(self, solver: Solver, work: Callable[[], T]) -> T:
        working = asyncio.get_running_loop().run_in_executor(self._threads, work)
        try:
            return await asyncio.shield(working)
        except asyncio.CancelledError:
            while not working.done():  # The thread may not have started its process yet.
                solver.kill()
                await asyncio.wait([working], timeout=0.05)
            solver.keep_warm()
            raise


class _Repairs(_Pool):
    async def _work(self, solver: Solver, fleet: str, ticket: int) -> Solved | None:
        def make(core: Core) -> Job | None:
            request = core.fleets[fleet].request() if core.tickets(fleet).repair == ticket else None
            return Job(encode(request), request.seconds) if request else None

        try:
            job, began = await self._fleets.job(fleet, make), monotonic()
            if job is None:
                return None
            with self._metrics.solving.track_inprogress():
                answer = await self._in_thread(solver, lambda: solver.solve(*job))
            self._metrics.solved(fleet, answer, monotonic() - began)
        except Exception:
            log.exception("a repair could not be worked out", extra={"fleet": fleet})
            answer = Answer(None, "solver_failed")
        return Solved(ticket, answer)


class _Advisers(_Pool):
    def __init__(self, solvers: list[Solver], metrics: Metrics, fleets: Fleets) -> None:
        super().__init__(solvers, metrics, fleets)
        self._rested: dict[str, float] = {}

    async def _run(self, fleet: str, ticket: int) -> None:
        await asyncio.sleep(self._rested.get(fleet, 0) - monotonic())
        await super()._run(fleet, ticket)

    async def _work(self, solver: Solver, fleet: str, ticket: int) -> Advised | None:
        def make(core: Core) -> Job | None:
            question = core.fleets[fleet].question() if core.tickets(fleet).advice == ticket else None
            if question is None:
                return None
            seconds = 0 if isinstance(question.about, RiskQuestion) else deadline_for(question.about.request.seconds)
            return Job(encode(question), seconds + ADVICE_SECONDS)

        try:
            job = await self._fleets.job(fleet, make)
            if job is None:
                return None
            latest, failure = await self._in_thread(solver, lambda: solver.exchange(*job))
            advice = decode(Advice, latest) if latest else Advice()
        except Exception:
            log.exception("risks or alternatives could not be worked out", extra={"fleet": fleet})
            advice, failure = Advice(), "solver_failed"
        self._metrics.advice.labels("failed" if failure else "finished").inc()
        self._rested[fleet] = monotonic() + REST_SECONDS
        return Advised(ticket, advice)
