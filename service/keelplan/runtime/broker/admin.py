"""Creates the topics that are missing, with kafka-python."""

import logging
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from time import monotonic, sleep
from typing import Any

from kafka import errors
from kafka.admin import KafkaAdminClient

from keelplan.domain import limits
from keelplan.domain.base import InputError
from keelplan.runtime.broker.cluster import TOPICS, Cluster

CONNECT_SECONDS = 10
DEFAULT_PARTITIONS = 12


class _FirstComplaint(logging.Handler):
    """kafka-python logs why a connection failed, and then raises only that it timed out."""

    text = ""

    def emit(self, record: logging.LogRecord) -> None:
        # It begins its messages with the whole connection.
        self.text = self.text or re.sub(r"^<.*?>: ", "", record.getMessage())


@contextmanager
def explained(cluster: Cluster) -> Iterator[None]:
    """Turns kafka-python's failures into one sentence."""
    logger = logging.getLogger("kafka")
    complaint = _FirstComplaint(logging.WARNING)
    logger.addHandler(complaint)
    logger.propagate = False
    try:
        yield
    except (errors.KafkaError, OSError) as error:
        if isinstance(error, BrokenPipeError):
            raise
        message = f"{cluster}: {error}"
        if complaint.text:
            message += f" ({complaint.text})"
        raise InputError(message) from None
    finally:
        logger.removeHandler(complaint)


def connection_options(cluster: Cluster) -> dict[str, Any]:
    return cluster.client_options() | {"bootstrap_timeout_ms": CONNECT_SECONDS * 1000}


def ensure_topics(cluster: Cluster, partitions: int | None = None, replicas: int | None = None) -> dict[str, int]:
    """Returns each topic's partitions. One that exists is left as it is, and sets the number for the others."""
    with explained(cluster), closing(KafkaAdminClient(**connection_options(cluster))) as admin:
        # Asking for a topic by name can make the broker create it, with its own defaults.
        existing = set(admin.list_topics())
        if cluster.topic("events") in existing:
            partitions = _partitions(admin, cluster, ["events"])["events"]
        shape = {"num_partitions": partitions or DEFAULT_PARTITIONS, "replication_factor": replicas or -1}
        missing = {
            cluster.topic(name): shape | {"configs": _configs(name)}
            for name in TOPICS
            if cluster.topic(name) not in existing
        }
        if missing:
            _create(admin, cluster, missing)
        counts = _partitions(admin, cluster, list(TOPICS))
    for name in ("events", "webhook"):
        if counts[name] < counts["state"]:
            raise InputError(f"{cluster}: {cluster.topic(name)} needs as many partitions as {cluster.topic('state')}")
    return counts


def _create(admin: Any, cluster: Cluster, topics: dict[str, Any]) -> None:
    """Another worker may be creating the same topics."""
    for result in admin.create_topics(topics, raise_errors=False)["topics"]:
        if result["error_code"] not in (0, errors.TopicAlreadyExistsError.errno):
            reason = result["error_message"] or errors.for_code(result["error_code"]).__name__
            raise InputError(f"{cluster}: topic {result['name']} cannot be created: {reason}")


def _configs(name: str) -> dict[str, str]:
    return {key: str(value) for key, value in (TOPICS[name] | {"max.message.bytes": limits.RECORD_BYTES}).items()}


def _partitions(admin: Any, cluster: Cluster, names: list[str]) -> dict[str, int]:
    """How many partitions each topic has. It waits, because a new topic takes a moment to reach every broker."""
    deadline = monotonic() + CONNECT_SECONDS
    while True:
        topics = admin.describe_topics([cluster.topic(name) for name in names])
        found = {topic["name"]: len(topic["partitions"]) for topic in topics}
        absent = [name for name in names if not found.get(cluster.topic(name))]
        if not absent:
            return {name: found[cluster.topic(name)] for name in names}
        if monotonic() > deadline:
            raise InputError(f"{cluster}: topic {cluster.topic(absent[0])} cannot be seen; check the access rights")
        sleep(0.2)
