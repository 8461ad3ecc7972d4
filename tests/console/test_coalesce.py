import asyncio

import pytest

from keelplan.web.coalesce import Paced


def test_those_who_ask_during_a_drawing_share_the_next_one():
    async def scene():
        started, finish, drawings = asyncio.Event(), asyncio.Event(), []

        async def draw():
            drawings.append(f"drawing {len(drawings) + 1}")
            started.set()
            await finish.wait()
            return drawings[-1]

        paced = Paced(draw)
        first = asyncio.create_task(paced.result())
        await started.wait()
        gone, *later = (asyncio.create_task(paced.result()) for _ in range(4))
        await asyncio.sleep(0)
        gone.cancel()
        finish.set()
        return await asyncio.gather(first, *later)

    assert asyncio.run(scene()) == ["drawing 1", "drawing 2", "drawing 2", "drawing 2"]


def test_a_failure_is_not_kept():
    outcomes = [OSError("the broker is away"), "drawn"]

    async def draw():
        if isinstance(outcome := outcomes.pop(0), Exception):
            raise outcome
        return outcome

    async def scene():
        paced = Paced(draw)
        with pytest.raises(OSError, match="away"):
            await paced.result()
        return await paced.result()

    assert asyncio.run(scene()) == "drawn"
