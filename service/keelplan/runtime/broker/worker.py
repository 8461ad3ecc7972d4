"""One worker of the service on Kafka."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from uuid import uuid4

from aiokafka.errors import KafkaError

from keelplan.domain.base import InputError, RejectedError
from keelplan.domain.views import CurrentPlan, Submission
from keelplan.fleet.fleet import Fleet
from keelplan.fleet.intake import Intake, require_small
from keelplan.runtime.broker import records
from keelplan.runtime.broker.admin import ensure_topics
from keelplan.runtime.broker.app import Membership, faust_app
from keelplan.runtime.broker.cluster import Cluster, home_of
from keelplan.runtime.broker.mirror import Mirror
from keelplan.runtime.broker.shard import Shard
from keelplan.runtime.broker.wire import Writer
from keelplan.runtime.codec import Advised, Solved
from keelplan.runtime.core import Core
from keelplan.runtime.serving.history import History
from keelplan.runtime.serving.service import Numbered, Options, Service, UnavailableError, combined, submission_of
from keelplan.runtime.solving.dispatch import Job

# How long a request waits to hear what became of its events. They are stored either way.
REPLY_SECONDS = 10
CLOSE_SECONDS = 5


@dataclass(frozen=True)
class WorkerOptions:
    partitions: int | None = None
    replicas: int | None = None
    worker_id: str | None = None
    session_seconds: float = 20


class Worker(Service):
    def __init__(self, cluster: Cluster, options: Options, worker_options: WorkerOptions) -> None:
        super().__init__(options)
        self.cluster = cluster
        self._worker_options = worker_options
        self.writer = Writer(cluster, self.metrics)
        self.homes = 0
        self._membership = Membership(
            lambda folder: faust_app(cluster, folder, worker_options.worker_id, worker_options.session_seconds),
            cluster.topic("events"),
            lambda number: Shard(number, self, self),
        )
        self.log_end: Callable[[int], int] = self._membership.log_end
        self._tasks: list[asyncio.Task[None]] = []
        self.metrics.watch_backlog(self._backlog)

    async def submit(self, events: Numbered) -> Submission:
        parts = []
        fitting = []
        for line, raw in events:
            try:
                require_small(raw)
                fitting.append((line, raw))
            except RejectedError as error:  # It would not fit in a record.
                refusal = Intake().refuse(raw, str(error), f"line {line}")
                await self.writer.write(records.output_record(refusal.outputs[0]))
                self.metrics.count([refusal])
                parts.append(submission_of([refusal]))
        packed = await asyncio.to_thread(lambda: list(records.event_records(fitting, self.homes)))
        replies: dict[str, tuple[int, asyncio.Future[records.Reply]]] = {}
        try:
            for lines, record in packed:
                token = uuid4().hex
                reply = asyncio.get_running_loop().create_future()
                self._mirror.awaited[token] = reply
                replies[token] = (len(lines), reply)
                line_list = ",".join(map(str, lines))
                extra = [(records.REPLY, token.encode()), (records.LINES, line_list.encode())]
                await self.writer.write(record._replace(headers=record.headers + extra))
            parts += await asyncio.gather(*(self._result(*reply) for reply in replies.values()))
        finally:
            for token in replies:
                self._mirror.awaited.pop(token, None)
        return combined(parts)

    async def fleet_names(self) -> list[str]:
        return sorted(self._caught_up().plans)

    async def current_plan(self, fleet: str) -> CurrentPlan | None:
        found = self._caught_up().plans.get(fleet)
        return CurrentPlan.model_validate_json(found[1], extra="ignore") if found else None

    async def fleet_copy(self, fleet: str) -> bytes:
        try:
            return await asyncio.wait_for(self._caught_up().fleet_copy(fleet), REPLY_SECONDS)
        except TimeoutError:
            raise UnavailableError(f"the worker that holds fleet {fleet!r} has not shown it yet") from None

    async def read_history(self, query: Callable[[History], list[str]]) -> list[str]:
        return await self._caught_up().read_history(query)

    def trouble(self) -> str | None:
        shards = (shard.trouble for shard in self._membership.shards.values())
        troubles = [self._mirror.trouble, self._membership.trouble, *self.writer.refusals.values(), *shards]
        return next(filter(None, troubles), None)

    def own_fleets(self) -> Iterable[Fleet]:
        shards = [shard for shard in self._membership.shards.copy().values() if shard.recovered]
        return [fleet for shard in shards for fleet in shard.partition.core.fleets.values()]

    async def _open(self) -> None:
        worker_options = self._worker_options
        partitions = await asyncio.to_thread(
            ensure_topics, self.cluster, worker_options.partitions, worker_options.replicas
        )
        # Fleets stay where their state is, even if the events topic is given more partitions later.
        self.homes = partitions["state"]
        try:
            await self.writer.producer.start()
        except KafkaError as error:
            raise InputError(f"{self.cluster}: {error}") from None
        self._mirror = Mirror(self.cluster, partitions, self._show_again, self.changes)
        self._tasks = [asyncio.create_task(self._membership.run()), asyncio.create_task(self._mirror.run())]
        with suppress(TimeoutError):
            await asyncio.wait_for(self._mirror.listening.wait(), REPLY_SECONDS)

    async def _close(self) -> None:
        for task in self._tasks:
            task.cancel()
            await asyncio.wait([task])
        with suppress(TimeoutError):
            await asyncio.wait_for(self.writer.producer.stop(), CLOSE_SECONDS)

    async def job(self, fleet: str, make: Callable[[Core], Job | None]) -> Job | None:
        shard = self._shard_of(fleet)
        return await self.on_core(make, shard.partition.core) if shard else None

    async def deliver(self, fleet: str, result: Solved | Advised) -> None:
        await self.writer.insist([records.answer_record(fleet, result, self.homes)])

    async def _result(self, count: int, pending: "asyncio.Future[records.Reply]") -> Submission:
        result = Submission(queued=count)
        with suppress(TimeoutError):
            async with asyncio.timeout(REPLY_SECONDS):
                reply = await pending
                result = reply.submission
                await self._mirror.reach(reply.written)
        return result

    def _caught_up(self) -> Mirror:
        if not self._mirror.caught_up:
            raise UnavailableError("the published plans are still being read")
        return self._mirror

    def _shard_of(self, fleet: str) -> Shard | None:
        return self._membership.shards.get(home_of(fleet, self.homes))

    def _show_again(self, fleet: str) -> None:
        if shard := self._shard_of(fleet):
            self._thread.submit(shard.partition.show_again, fleet)

    def _backlog(self) -> int:
        shards = self._membership.shards.copy()
        return sum(max(self.log_end(number) - shard.partition.offset, 0) for number, shard in shards.items())
