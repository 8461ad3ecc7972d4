"""From a source's reports to the events of the fleets that own the ships."""

import time
from collections.abc import Callable, Iterable, Sequence

from keelplan.domain.base import InputError
from keelplan.domain.scenario import Scenario
from keelplan.feeds.ais.reports import Report, Wanted, position_event
from keelplan.feeds.ais.thinning import Thinner, seconds_of
from keelplan.feeds.tally import Tally


class Relay:
    def __init__(
        self, fleets: Callable[[], list[Scenario]], names: Sequence[str], send: Callable[[bytes], None], tally: Tally
    ) -> None:
        """With no scenario every ship is kept, for each of `names`."""
        self._fleets = fleets
        self._names = names
        self._send = send
        self._tally = tally
        self._scenarios: list[Scenario] = []
        self.owners: dict[int, list[str]] = {}  # changed in place, for the readers hold it
        self._follow_fleets()
        if self._scenarios and not self.owners:
            raise InputError("no vessel has an mmsi, so no fix can be matched to one; add them to the scenario")
        self.wanted: Wanted = self.owners if self._scenarios else None

    def run(self, reports: Iterable[Report | None], thin_seconds: float, live: bool) -> None:
        """However it ends, each vessel's last fix is sent."""
        thinner = Thinner(thin_seconds, self._tally)
        try:
            for report in reports:
                now = time.monotonic() if live or not report else seconds_of(report)
                for last_heard in thinner.released(now):
                    self._relay(last_heard)
                if report is None:
                    self._follow_fleets()
                elif thinner.passes(report, now):
                    self._relay(report)
        finally:
            for last_heard in thinner.released():
                self._relay(last_heard)

    def _relay(self, report: Report) -> None:
        fleets = self.owners.get(report.mmsi, ()) if self._scenarios else self._names
        for fleet in fleets:
            self._send(position_event(report, fleet))

    def _follow_fleets(self) -> None:
        scenarios = self._fleets()
        if scenarios is self._scenarios:
            return
        self._scenarios = scenarios
        self.owners.clear()
        for scenario in scenarios:
            for vessel in scenario.vessels:
                if vessel.mmsi:
                    self.owners.setdefault(vessel.mmsi, []).append(scenario.fleet)
            if unheard := [vessel.id for vessel in scenario.vessels if not vessel.mmsi]:
                self._tally.say(f"{scenario.fleet}: there is no mmsi for {', '.join(unheard)}.")
