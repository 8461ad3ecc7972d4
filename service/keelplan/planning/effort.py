"""How long a search may go on, and the second core."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from math import inf
from threading import Thread
from time import monotonic
from typing import TypeVar

from keelplan.domain.plan import Call

# With less time than this left, no solve is begun.
SHORTEST_SECONDS = 0.2

T = TypeVar("T")
Found = Callable[[list[Call]], None] | None  # told of a search's progress


class OutOfTimeError(Exception):
    """The clock has ended a counted search. What its last step found is dropped: a rerun might not find it."""


class OutOfWorkError(Exception):
    """A counted search has done all the work that it may."""


@dataclass(frozen=True)
class Effort:
    """With a number of iterations the clock only ever stops a search, and never steers it, so a run can be repeated."""

    until: float
    iterations: int | None = None
    counted: bool = False  # Every step ends by count, as in a repair, and one that the clock ends raises an error.

    def require_time(self) -> None:
        if self.counted and self.seconds <= 0:
            raise OutOfTimeError

    @property
    def seconds(self) -> float:
        return self.until - monotonic()

    def allows_a_solve(self) -> bool:
        self.require_time()
        return self.counted or self.seconds >= SHORTEST_SECONDS

    def part(self, share: float, most_seconds: float = inf) -> "Effort":
        if self.counted:
            return self
        until = self.until if self.iterations else monotonic() + min(share * self.seconds, most_seconds)
        return Effort(until, self.iterations and max(round(self.iterations * share), 1))

    def for_solve(self, seconds: float) -> float:
        return self.seconds if self.iterations or self.counted else min(seconds, self.seconds)


class Cooling:
    """Goes from 0 to 1 over some iterations, or sooner if that is what the time allows."""

    def __init__(self, effort: Effort, iterations: float) -> None:
        self.effort = effort
        self.iterations = min(iterations, effort.iterations or inf)
        self.done = 0
        self._seconds = effort.seconds

    @property
    def progress(self) -> float:
        self.effort.require_time()
        if self.effort.counted:
            return self.done / self.iterations
        if (left := self.effort.seconds) <= 0:
            return 1.0
        return max(self.done / self.iterations, 0.0 if self.effort.iterations else 1 - left / self._seconds)


def meanwhile(work: Callable[[], T]) -> "Future[T]":
    """In a thread. The kernels and HiGHS both let go of the interpreter while they run."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future
