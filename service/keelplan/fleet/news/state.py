"""What a fleet remembers of its news, beyond what it has written into the situation."""

from collections.abc import Container
from dataclasses import dataclass, field

from keelplan.fleet.shared import NEVER

# The subjects of gauges and of weather zones begin with these.
GAUGE = "gauge/"
ZONE = "zone/"


@dataclass
class NewsState:
    # The time of the newest word on each subject, such as "order/O1". Older word that comes late is ignored.
    latest: dict[str, float] = field(default_factory=dict)

    def last_word_on(self, subject: str) -> float:
        return self.latest.get(subject, NEVER)

    def has_heard_of(self, subject: str) -> bool:
        return subject in self.latest

    def note(self, subject: str, time: float) -> None:
        self.latest[subject] = time

    def gauge_times(self) -> list[float]:
        """When each tank was last gauged."""
        return [time for subject, time in self.latest.items() if subject.startswith(GAUGE)]

    def zone_times(self) -> list[float]:
        """When the latest forecast for each weather zone was issued."""
        return [time for subject, time in self.latest.items() if subject.startswith(ZONE)]

    def forget_before(self, cutoff: float) -> None:
        self.latest = {subject: time for subject, time in self.latest.items() if time >= cutoff}

    def forget_zones_before(self, cutoff: float, kept_zones: Container[str]) -> None:
        for subject, time in list(self.latest.items()):
            if subject.startswith(ZONE) and time < cutoff and subject.removeprefix(ZONE) not in kept_zones:
                del self.latest[subject]
