"""The webhook on Kafka. A partition's owner queues its messages on a topic, and posts them from there in order."""

import asyncio
import logging

from aiokafka import TopicPartition

from keelplan.domain.outputs import Output
from keelplan.runtime.broker import records, wire
from keelplan.runtime.broker.cluster import Cluster
from keelplan.runtime.monitoring.metrics import Metrics
from keelplan.runtime.serving.webhook import SENT_TYPES, Webhook

log = logging.getLogger(__name__)

RETRY_SECONDS = 2


def queued(outputs: list[Output], partition: int) -> list[records.Outgoing]:
    """The outputs again, for the webhook's topic. On their own topics, revisions and violations have no one order."""
    sent = (records.output_record(output) for output in outputs if output.type in SENT_TYPES)
    return [record._replace(topic="webhook", partition=partition) for record in sent]


async def post_queued(cluster: Cluster, partition: int, webhook: Webhook, metrics: Metrics) -> None:
    """Posts until it is cancelled. A message's offset is committed once the receiver has taken it."""
    place = TopicPartition(cluster.topic("webhook"), partition)
    while True:
        try:
            async with wire.consumer_for(cluster, [place], f"{cluster.prefix}-webhook") as consumer:
                while True:
                    fetched = await consumer.getmany(timeout_ms=2000)
                    for record in fetched.get(place, ()):
                        name = wire.incoming(record).header_texts().get("ce_id", "")
                        await webhook.deliver(name, record.value or b"", metrics)
                        await consumer.commit({place: record.offset + 1})
        except Exception as error:
            log.error("%s partition %d cannot be read: %r; trying again", place.topic, partition, error)
            await asyncio.sleep(RETRY_SECONDS)
