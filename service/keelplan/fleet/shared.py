"""The part of a fleet's state that tracking, news and decisions all work on."""

from dataclasses import dataclass, field

from keelplan.domain.outputs import Revision
from keelplan.forecast.situation import Situation

# Before any time that an event can carry. JSON has no infinity.
NEVER = -1e9
# At least this many event ids are remembered. An old fix or tick does nothing anyway, because of its time.
POSITION_IDS = 2_000
OTHER_IDS = 20_000


@dataclass(slots=True)
class Memory:
    """The counters and event ids that outlive a replaced scenario."""

    last_revision: int = 0
    outputs: int = 0
    tickets: int = 0
    opportunities: int = 0
    # Advice has its own counts, so that it changes the id of no other output.
    enquiries: int = 0
    risk_outputs: int = 0
    # Only the latest is remembered, and for good: a restart resets nothing, and going back to an older file works.
    scenario_file: str | None = None
    # Ids in two generations. The older is dropped when the newer is full.
    position_ids: list[dict[str, None]] = field(default_factory=lambda: [{}, {}])
    other_ids: list[dict[str, None]] = field(default_factory=lambda: [{}, {}])

    def knows(self, event_id: str) -> bool:
        older, newer = self.position_ids
        if event_id in older or event_id in newer:
            return True
        older, newer = self.other_ids
        return event_id in older or event_id in newer or event_id == self.scenario_file

    def remember_position(self, event_id: str) -> None:
        newer = self.position_ids[1]
        newer[event_id] = None
        if len(newer) >= POSITION_IDS:
            self.position_ids = [newer, {}]

    def remember_other(self, event_id: str) -> None:
        newer = self.other_ids[1]
        newer[event_id] = None
        if len(newer) >= OTHER_IDS:
            self.other_ids = [newer, {}]


@dataclass(kw_only=True)
class SharedState:
    situation: Situation
    in_force: Revision  # as it was published; the situation's plan also has what has happened since
    memory: Memory
    forgotten_until: float = NEVER  # with a rolling horizon
