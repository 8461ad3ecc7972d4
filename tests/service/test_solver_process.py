"""A warm solver is ready for its next request."""

import queue
import subprocess
import sys

import pytest

from keelplan.planning.compiling import is_compiled
from keelplan.runtime.solving import solver_worker
from keelplan.runtime.solving.solver import Solver

HANGING = (sys.executable, "-c", "import sys; sys.stdin.read()")


def test_one_that_is_killed_at_its_deadline_is_replaced_at_once(monkeypatch):
    started, start = [], Solver.start
    monkeypatch.setattr(Solver, "start", lambda self: started.append(start(self)) or started[-1])
    with Solver(warm=True, command=HANGING) as solver:
        assert solver.exchange(b"", 0) == (None, "deadline")
        assert [process.poll() is None for process in started] == [False, True]


def test_preloading_gives_way_to_a_request_and_goes_on_afterwards(monkeypatch):
    monkeypatch.setattr(solver_worker, "IDLE_SECONDS", 0)
    requests, taken = queue.Queue(), []

    def steps():
        for step in range(4):
            taken.append(step)
            if step % 2:
                requests.put((b"request", step))
            yield 0

    preloading = steps()
    requests.put((b"waiting", 0))
    assert (solver_worker.next_request(requests, preloading), taken) == ((b"waiting", 0), [])
    assert (solver_worker.next_request(requests, preloading), taken) == ((b"request", 1), [0, 1])
    assert (solver_worker.next_request(requests, preloading), taken) == ((b"request", 3), [0, 1, 2, 3])


def test_preloading_loads_the_compiled_searches_and_compiles_nothing():
    """numba recompiles, for half a minute, if it is imported before it has been told the processor."""
    if not is_compiled():
        pytest.skip("run `keelplan compile` first")
    script = """
import gc, sys
from keelplan.runtime.solving.preloading import kernel_steps, lane_steps
list(lane_steps()), list(kernel_steps())
cached = [own.stats for own in gc.get_objects() if type(own).__name__ == "CPUDispatcher" and own.stats.cache_path]
print("searoute" in sys.modules, all(own.cache_hits for own in cached), any(own.cache_misses for own in cached))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["True", "True", "False"], done.stderr
