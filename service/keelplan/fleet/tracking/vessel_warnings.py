"""Warnings that stay open for one vessel: silent, off its track, slow, or at anchor."""

from keelplan.domain.outputs import WarningKind, WarningOutput
from keelplan.fleet.outbox import Outbox


class VesselWarnings:
    def __init__(self, open_warnings: dict[str, WarningOutput], outbox: Outbox) -> None:
        self.open = open_warnings
        self._outbox = outbox

    def warn(self, kind: WarningKind, vessel: str, message: str) -> None:
        """Does nothing if the vessel has such a warning already."""
        key = f"{kind}/{vessel}"
        if key not in self.open:
            warning = WarningOutput(**self._outbox.header(), kind=kind, status="open", vessel=vessel, message=message)
            self.open[key] = warning
            self._outbox.outputs.append(warning)

    def clear(self, kind: WarningKind, vessel: str, message: str) -> None:
        """Does nothing unless the vessel has such a warning."""
        if self.open.pop(f"{kind}/{vessel}", None):
            self._outbox.notice(kind, message, vessel, status="resolved")

    def clear_all(self, message: str) -> None:
        for warning in list(self.open.values()):
            self.clear(warning.kind, warning.vessel or "", message)
