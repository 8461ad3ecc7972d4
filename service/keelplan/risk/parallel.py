"""Independent pieces of work on every core, with progress."""

import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection
from threading import Thread
from time import monotonic
from typing import TypeVar

from tqdm import tqdm

from keelplan.domain.base import KeelplanError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Where there is no terminal, progress is a line at most this often.
LINE_SECONDS = 2.0


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parallel_map(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int | None = None, label: str | None = None
) -> list[Result]:
    """In the items' order. Workers are new processes, so the function and the items must survive pickling."""
    items = list(items)
    workers = min(workers or cores(), len(items))
    with _progress(len(items), label) as advance:
        if workers > 1:
            return _in_processes(function, items, workers, advance)
        results = []
        for item in items:
            results.append(function(item))
            advance()
        return results


def _in_processes(
    function: Callable[[Item], Result], items: list[Item], workers: int, advance: Callable[[], object]
) -> list[Result]:
    context = get_context("spawn")  # HiGHS and numba have threads, which a fork does not survive.
    lifeline, parents_end = context.Pipe(duplex=False)
    with lifeline, parents_end, ProcessPoolExecutor(workers, context, _start_worker, (lifeline,)) as pool:
        try:
            futures = [pool.submit(function, item) for item in items]
            for future in as_completed(futures):
                future.result()
                advance()
        except BaseException as error:
            parents_end.close()
            if isinstance(error, BrokenProcessPool):
                raise KeelplanError("a worker process died, perhaps for lack of memory; try fewer workers") from None
            raise
    return [future.result() for future in futures]


def _start_worker(lifeline: Connection) -> None:
    """The lifeline closes when the parent gives up or dies, however it dies, so no worker is left running."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()


@contextmanager
def _progress(total: int, label: str | None) -> Iterator[Callable[[], object]]:
    """Gives a function to call as each item is done. Without a label nothing is shown."""
    if label is None or sys.stderr.isatty():
        with tqdm(total=total, desc=label, leave=False, disable=label is None, unit="") as bar:
            yield bar.update
        return
    done = 0
    shown = monotonic()

    def advance() -> None:
        nonlocal done, shown
        done += 1
        if monotonic() - shown >= LINE_SECONDS:
            print(f"{label}: {done} of {total}", file=sys.stderr, flush=True)
            shown = monotonic()

    yield advance
