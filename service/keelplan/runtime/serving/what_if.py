"""Tries events on a copy of a fleet. The repair has a solver process of its own, which the live fleets outrank."""

import asyncio
import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil
from time import monotonic
from uuid import uuid4

from keelplan.domain.base import KeelplanError, RejectedError, from_hours, stamp
from keelplan.domain.outputs import Output, Rejected, WarningOutput
from keelplan.domain.what_if import WhatIf
from keelplan.fleet.decisions.violation_lifecycle import headlines
from keelplan.fleet.fleet import Fleet
from keelplan.fleet.state import FleetState
from keelplan.forecast.evaluator import Forecast
from keelplan.runtime.codec import Solved, decode, encode
from keelplan.runtime.core import Core
from keelplan.runtime.solving.solver import Solver

MOST_EVENTS = 20
MOST_SECONDS = 20
MOST_AT_ONCE = 3
NICENESS = 10  # The live fleets' solvers have 5.
IDLE_SECONDS = 600
NOT_NEWS = ("scenario", "approve", "reject", "take_up")
NOT_NOTED = ("opportunity",)  # kinds of warning that are not about the events that were tried


class BusyError(KeelplanError):
    """Too many what-ifs are waiting."""


@dataclass(frozen=True)
class Trial:
    result: WhatIf
    fleet: Fleet  # the copy after the events, with the repair as its proposal
    without: Forecast  # of the plan in force, without the events


class WhatIfs:
    """Runs what-ifs one at a time. The solver process is stopped once it has been idle for a while."""

    def __init__(self) -> None:
        self._solver = Solver()
        self._thread = ThreadPoolExecutor(1, "what-if")
        self._admitted = 0
        self._idle_timer: asyncio.TimerHandle | None = None

    async def run(self, copy: bytes, events: list[bytes]) -> Trial:
        """Raises RejectedError or BusyError."""
        if len(events) > MOST_EVENTS:
            raise RejectedError(f"a what-if takes at most {MOST_EVENTS} events, and this has {len(events):,}")
        if self._admitted >= MOST_AT_ONCE:
            raise BusyError(f"{MOST_AT_ONCE} what-ifs are under way; try again")
        loop = asyncio.get_running_loop()
        self._admitted += 1
        try:
            return await loop.run_in_executor(self._thread, self._try, copy, events)
        finally:
            self._admitted -= 1
            if self._idle_timer:
                self._idle_timer.cancel()
            self._idle_timer = loop.call_later(IDLE_SECONDS, self._stop_if_idle)

    def close(self) -> None:
        self._solver.close()
        self._thread.shutdown(wait=False)

    def _stop_if_idle(self) -> None:
        if not self._admitted:
            self._solver.kill()

    def _try(self, copy: bytes, events: list[bytes]) -> Trial:
        state = decode(FleetState, copy)
        scenario = state.situation.scenario
        core = Core()
        # As a proposal the repair stands beside the plan in force, and the two can be compared.
        state.situation.amend(policy=scenario.policy.revised(approval="manual", alternatives=0))
        state.decisions.drop_proposal()
        core.restore(scenario.fleet, encode(state), ())
        next_second = ceil(state.situation.now * 3600 - 1e-3)
        header = {"fleet": scenario.fleet, "time": stamp(from_hours(next_second / 3600))}
        outputs: list[Output] = []
        for number, raw in enumerate(events, 1):
            outputs += core.handle(_completed(raw, number, header)).outputs
            for output in outputs:
                if isinstance(output, Rejected):
                    raise RejectedError(f"event {number}: {output.reason}")
        outputs += self._repair(core, scenario.fleet)
        fleet = core.fleets[scenario.fleet]
        result = WhatIf(
            fleet=fleet.name,
            clock=from_hours(fleet.state.situation.now),
            based_on=fleet.state.in_force.number,
            violations=headlines(fleet.forecast.violations),
            revision=fleet.state.decisions.proposed_revision,
            notes=[
                output.message
                for output in outputs
                if isinstance(output, WarningOutput) and output.kind not in NOT_NOTED
            ],
        )
        return Trial(result, fleet, Fleet(decode(FleetState, copy)).forecast)

    def _repair(self, core: Core, name: str) -> list[Output]:
        outputs: list[Output] = []
        deadline = monotonic() + MOST_SECONDS
        while True:
            left = deadline - monotonic()
            ticket = core.ticket(name)
            if left <= 1 or not ticket:
                break
            request = core.fleets[name].request()
            assert request
            request = replace(request, seconds=min(request.seconds, left))
            with suppress(OSError, AttributeError):  # Windows has no priorities of this kind.
                os.setpriority(os.PRIO_PROCESS, self._solver.start().pid, NICENESS)
            answer = self._solver.solve(encode(request), request.seconds)
            outputs += core.answer(name, Solved(ticket, answer))
            if core.fleets[name].state.decisions.proposed_revision or core.ticket(name) == ticket:
                break
        return outputs


def _completed(raw: bytes, number: int, header: dict[str, str]) -> bytes:
    """Fills in the id, fleet and time. Anything but a JSON object is left for the fleet to refuse."""
    try:
        fields = json.loads(raw)
    except (ValueError, RecursionError):
        return raw
    if not isinstance(fields, dict):
        return raw
    if fields.get("type") in NOT_NEWS:
        raise RejectedError(f"event {number}: type: a what-if tries news, and {fields['type']!r} is none")
    if str(fields.get("fleet", header["fleet"])) != header["fleet"]:
        raise RejectedError(f"event {number}: fleet: the what-if is for {header['fleet']!r}, not {fields['fleet']!r}")
    return json.dumps({"id": f"what-if-{uuid4().hex[:8]}"} | header | fields).encode()
