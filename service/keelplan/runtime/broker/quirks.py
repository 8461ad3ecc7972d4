"""Corrections to aiokafka that reach into its private parts. pyproject.toml holds it to the release that they fit."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any

SHORTEST_REST_SECONDS = 0.002
LONGEST_REST_SECONDS = 0.05


@contextmanager
def only_real_cancellation() -> Iterator[None]:
    """With the broker gone, aiokafka lets its own tasks' cancellation escape, which would end ours without a word."""
    try:
        yield
    except asyncio.CancelledError:
        task = asyncio.current_task()
        if task and task.cancelling():
            raise
        raise ConnectionError("the connection to the broker was lost") from None


async def stop(consumer: Any) -> None:
    with suppress(ConnectionError), only_real_cancellation():
        await consumer.stop()
    await consumer._client.close()  # A stop that fails half way leaves it reconnecting for ever.


def keep_member_id(consumer: Any) -> None:
    """Makes the next join use this member's id.

    aiokafka forgets the id when a commit meets a rebalance, and the group then waits for a member that is no more.
    """
    coordinator = consumer._coordinator
    known = coordinator.member_id

    async def rejoin(subscription: Any) -> Any:
        del coordinator._do_rejoin_group
        coordinator.member_id = coordinator.member_id or known
        return await coordinator._do_rejoin_group(subscription)

    coordinator._do_rejoin_group = rejoin


def rest_between_empty_fetches(consumer: Any) -> None:
    """Some Kafka-compatible brokers answer an empty fetch at once, and aiokafka then spins on a whole core."""
    fetcher = consumer._fetcher
    rest = SHORTEST_REST_SECONDS

    async def fetch(*arguments: Any) -> Any:
        nonlocal rest
        began = monotonic()
        has_data = await type(fetcher)._proc_fetch_request(fetcher, *arguments)
        if has_data:
            rest = SHORTEST_REST_SECONDS
        else:
            rest = min(1.3 * rest, LONGEST_REST_SECONDS)
            with suppress(asyncio.CancelledError):  # The original, too, returns when it is cancelled.
                await asyncio.sleep(began + rest - monotonic())
        return has_data

    fetcher._proc_fetch_request = fetch
