"""Writes that wait for the broker's confirmation, and reads of a stretch of one partition."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.errors import KafkaError

from keelplan.domain import limits
from keelplan.runtime.broker import quirks
from keelplan.runtime.broker.cluster import Cluster
from keelplan.runtime.broker.records import Incoming, Outgoing
from keelplan.runtime.monitoring.metrics import Metrics
from keelplan.runtime.serving.service import UnavailableError

log = logging.getLogger(__name__)

REQUEST_SECONDS = 10
LONGEST_PAUSE_SECONDS = 5
READ_RECORDS = 500
# No order is promised on these, so their records need not wait for each other.
UNORDERED = ("rejected", "receipts", "plans", "copies", "state")

Written = tuple[str, int, int]  # topic without its prefix, partition, offset


class Writer:
    def __init__(self, cluster: Cluster, metrics: Metrics) -> None:
        self._cluster = cluster
        self._metrics = metrics
        self.refusals: dict[int, str] = {}
        self.producer = AIOKafkaProducer(
            **cluster.client_options(),
            acks="all",
            compression_type="gzip",
            max_request_size=8 * limits.RECORD_BYTES,  # Checked before compression; the broker checks after.
            request_timeout_ms=REQUEST_SECONDS * 1000,
        )

    async def write(self, record: Outgoing) -> Written:
        topic = self._cluster.topic(record.topic)
        try:
            async with asyncio.timeout(REQUEST_SECONDS):
                sent = await self.producer.send(
                    topic, record.value, record.key, record.partition, headers=record.headers
                )
                sent.add_done_callback(lambda done: done.cancelled() or done.exception())  # in case we stop waiting
                written = await asyncio.shield(sent)  # Other records of the batch share its fate, not its timeout.
        except (KafkaError, OSError) as error:
            self._metrics.write_failures.inc()
            reason = "no answer" if isinstance(error, TimeoutError) else error
            raise UnavailableError(
                f"the broker did not take {len(record.value):,} bytes on {topic}: {reason}"
            ) from None
        return record.topic, written.partition, written.offset

    async def insist(self, records: list[Outgoing]) -> list[Written]:
        """Returns only once the broker has confirmed every record, however long that takes."""
        if not records:
            return []
        # The records of one queue are written one after another, and the queues side by side.
        queues: dict[object, list[Outgoing]] = {}
        for index, record in enumerate(records):
            key = index if record.topic in UNORDERED else (record.topic, record.key)
            queues.setdefault(key, []).append(record)
        results = await asyncio.gather(*map(self._in_order, queues.values()))
        return [written for result in results for written in result]

    async def _in_order(self, records: list[Outgoing]) -> list[Written]:
        return [await self._until_taken(record) for record in records]

    async def _until_taken(self, record: Outgoing) -> Written:
        pause = 0.1
        try:
            while True:
                try:
                    return await self.write(record)
                except UnavailableError as error:
                    self.refusals[id(record)] = str(error)
                    log.error("%s; trying again", error)
                pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
                await asyncio.sleep(pause)
        finally:
            self.refusals.pop(id(record), None)


@asynccontextmanager
async def consumer_for(cluster: Cluster, places: list[TopicPartition], group: str | None = None) -> AsyncIterator[Any]:
    """It is assigned its partitions by hand, so it never joins the group, and it commits nothing."""
    consumer = AIOKafkaConsumer(
        **cluster.client_options(),
        group_id=group,
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        request_timeout_ms=REQUEST_SECONDS * 1000,
    )
    try:
        with quirks.only_real_cancellation():
            await consumer.start()
            quirks.rest_between_empty_fetches(consumer)
            consumer.assign(places)
            yield consumer
    finally:
        await quirks.stop(consumer)


async def extent(consumer: Any, place: TopicPartition) -> tuple[int, int]:
    """The first offset that the partition still holds, and the next that it will give."""
    first = (await consumer.beginning_offsets([place]))[place]
    end = (await consumer.end_offsets([place]))[place]
    if end > first:
        # Some Kafka-compatible brokers list the start of the last batch as the end, but fetches tell the truth.
        consumer.seek(place, end - 1)
        await consumer.getmany(timeout_ms=1000)
        end = max(end, consumer.highwater(place) or 0)
    return first, end


async def read(consumer: Any, place: TopicPartition, since: int, until: int) -> AsyncIterator[list[Incoming]]:
    consumer.seek(place, since)
    while await consumer.position(place) < until:
        fetched = await consumer.getmany(timeout_ms=500, max_records=READ_RECORDS)
        yield [incoming(record) for record in fetched.get(place, ()) if record.offset < until]


def incoming(record: Any) -> Incoming:
    return Incoming(record.offset, record.key, record.value, record.headers, record.timestamp / 1000)
