"""What a fleet remembers of each vessel's fixes. It is part of a snapshot, so a new field needs a default.

A leg is known by its `after`: the id of the call that it follows.
"""

from collections.abc import Container
from dataclasses import dataclass, field

from keelplan.fleet.shared import NEVER
from keelplan.forecast.situation import Mark
from keelplan.sea.geo import Point

# Fixes this far apart say little of what a vessel is doing now.
SPARSE_HOURS = 12


@dataclass(slots=True)
class Fix:
    time: float
    lon: float
    lat: float

    @property
    def point(self) -> Point:
        return self.lon, self.lat


@dataclass(slots=True)
class Sighting:
    """A fix placed on a leg."""

    after: str
    mark: Mark


@dataclass(slots=True)
class Doubt:
    """What was expected before a fix that was far from it and that no other has borne out yet."""

    after: str
    arrival: float
    speed_kn: float
    surprise_nm: float


@dataclass(slots=True)
class Pace:
    """Samples along one leg: the time, and by how many hours the arrival has drifted so far."""

    after: str
    share: float
    samples: list[tuple[float, float]]
    easing_kn: float | None = None  # a low speed that is taken to be chosen, and is not forecast to last
    point: tuple[float, float] | None = None  # of the latest sample


@dataclass(slots=True)
class Lookout:
    """What the fixes that are off one leg's track have shown of other routes."""

    after: str
    point: tuple[float, float]  # at the last look
    behind: dict[str, float] = field(default_factory=dict)  # miles, by routing
    along_other_nm: float = 0.0


@dataclass(slots=True)
class Stay:
    """A vessel off the port of its next call, or at a berth there before the call is due."""

    after: str
    since: float  # when it came near, or berthed
    due: float  # when the call could first have begun
    until: float  # when it was last seen in the port
    berthed: bool = False
    at_anchor: bool = False


@dataclass(slots=True)
class Run:
    """Some hours under way, and the speed that they show for calm water."""

    since: float
    until: float
    speed_kn: float


@dataclass(slots=True)
class Logbook:
    """How a vessel has sailed one leg, and how often its port has had a new time for that. Revisions leave it."""

    after: str
    fix: Fix  # at which the next run begins
    booked: float  # the start of the call, when it was last looked at
    runs: list[Run] = field(default_factory=list)  # of the last few days
    best_kn: float = 0.0
    is_slipping: bool = False
    moves: int = 0
    explained_for: float | None = None  # the start of which the scheduler has heard why it is not moved yet


@dataclass(slots=True)
class Tracker:
    """One vessel. Its methods are the only ways in which several fields are reset together."""

    last: Fix | None = None  # the latest that is believed
    streak: int = 0  # believed fixes since the track was last overruled
    heard: float = NEVER  # the time of the latest sign of life
    placed: float = NEVER  # the time of the latest fix that was matched, and not thinned out
    slip: float = 0.0  # hours behind the plan, as of that fix
    doubt: Doubt | None = None
    rival: Fix | None = None  # the latest of a run of fixes that agree with each other and not with `last`
    rival_streak: int = 0
    rival_since: float = NEVER
    off_track: int = 0  # fixes in a row that were far from every track
    held: Sighting | None = None  # a slip that has yet to last for confirm_hours
    held_since: float = NEVER
    pace: Pace | None = None
    leg: str | None = None  # the `after` of the leg on which the last fix was placed
    gap_hours: float = 0.0  # the longest of late between two fixes
    stopped_since: float | None = None
    astray: Fix | None = None  # the first of a run of fixes that are on no track
    lookout: Lookout | None = None
    stay: Stay | None = None
    logbook: Logbook | None = None

    @property
    def has_sparse_fixes(self) -> bool:
        return self.gap_hours >= SPARSE_HOURS

    def believe(self, fix: Fix) -> None:
        """A believed fix ends every suspicion of the track."""
        self.last = fix
        self.heard = fix.time
        self.streak += 1
        self.rival = None
        self.doubt = None
        self.astray = None
        self.off_track = 0

    def measure_afresh(self) -> None:
        """The leg, or the speed ordered for it, has changed. What was measured against the old one is void."""
        self.held = None
        self.pace = None

    def stop_waiting(self) -> None:
        """The vessel is no longer on its leg or off its port, so it is neither late nor lying stopped there."""
        self.held = None
        self.stay = None
        self.stopped_since = None

    def begin_new_course(self) -> None:
        """It has sailed from a port unseen, or has turned off its route."""
        self.stop_waiting()
        self.measure_afresh()
        self.lookout = None

    def overrule_track(self) -> None:
        """The believed track was wrong, and so is all that was inferred from it."""
        self.begin_new_course()
        self.streak = 0
        self.logbook = None

    def forget_legs(self, after: Container[str]) -> None:
        """Drops what refers to the legs that follow these calls."""
        if self.held and self.held.after in after:
            self.held = None
        if self.pace and self.pace.after in after:
            self.pace = None
        if self.doubt and self.doubt.after in after:
            self.doubt = None
        if self.lookout and self.lookout.after in after:
            self.lookout = None
        if self.stay and self.stay.after in after:
            self.stay = None
