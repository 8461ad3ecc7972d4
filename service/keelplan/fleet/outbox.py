"""Collects what one event causes."""

from datetime import datetime
from hashlib import blake2b
from typing import Any

from keelplan.domain.base import from_hours
from keelplan.domain.outputs import Output, WarningKind, WarningOutput
from keelplan.fleet.state import FleetState


def derived_id(*parts: object) -> str:
    return blake2b("\0".join(map(str, parts)).encode(errors="replace"), digest_size=10).hexdigest()


class Outbox:
    def __init__(self, state: FleetState) -> None:
        self.state = state
        self.event = ""
        self.outputs: list[Output] = []

    @property
    def time(self) -> datetime:
        return from_hours(self.state.situation.now)

    def header(self) -> dict[str, Any]:
        """The same events in the same order give the same ids, so a repeated output can be recognised."""
        situation, memory = self.state.situation, self.state.memory
        memory.outputs += 1
        fleet = situation.scenario.fleet
        return {"id": derived_id(fleet, self.event, memory.outputs), "fleet": fleet, "time": self.time}

    def notice(self, kind: WarningKind, message: str, vessel: str | None = None, **subject: Any) -> None:
        self.outputs.append(WarningOutput(**self.header(), kind=kind, vessel=vessel, message=message, **subject))

    def warn(self, kind: WarningKind, vessel: str, message: str) -> None:
        if f"{kind}/{vessel}" not in self.state.warnings:
            warning = WarningOutput(**self.header(), kind=kind, status="open", vessel=vessel, message=message)
            self.state.warnings[f"{kind}/{vessel}"] = warning
            self.outputs.append(warning)

    def clear(self, kind: WarningKind, vessel: str, message: str) -> None:
        if self.state.warnings.pop(f"{kind}/{vessel}", None):
            self.outputs.append(
                WarningOutput(**self.header(), kind=kind, status="resolved", vessel=vessel, message=message)
            )
