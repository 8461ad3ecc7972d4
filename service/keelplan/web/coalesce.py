"""Keeps screens from taking the time that a fleet's events need."""

import asyncio
from collections.abc import Awaitable, Callable
from time import monotonic

REST_FACTOR = 3
LONGEST_REST_SECONDS = 3.0


class Paced:
    """Does one piece of work for all who ask meanwhile, and then rests in proportion to how long it took.

    Nobody is given a result that was begun before they asked, so it holds every change that they have heard of.
    """

    def __init__(self, work: Callable[[], Awaitable[str]]) -> None:
        self._work = work
        self._turn = asyncio.Lock()
        self._rested_at = 0.0
        self._next: asyncio.Task[str] | None = None

    async def result(self) -> str:
        self._next = self._next or asyncio.create_task(self._run())
        return await asyncio.shield(self._next)

    async def _run(self) -> str:
        async with self._turn:
            await asyncio.sleep(self._rested_at - monotonic())
            self._next = None
            began = monotonic()
            result = await self._work()
            self._rested_at = monotonic() + min(REST_FACTOR * (monotonic() - began), LONGEST_REST_SECONDS)
            return result
