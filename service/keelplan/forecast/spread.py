"""How far a real arrival strays from a forecast one. docs/arrivals.md says how often the range holds."""

from collections.abc import Iterable
from typing import NamedTuple

from keelplan.sea.straits import CANALS

# As shares of the hours under way: a speed is raised now and then, and dropped far more often.
GAINED_SHARE = 0.07
LOST_SHARE = 0.25
# The queue at a canal can take so many times the usual hours.
QUEUE_FACTOR = 2.5

# With no plan to go by, the slot is unknown too. These are fitted so that the range holds four arrivals in five.
EARLY_HOURS = 26.0
EARLY_SHARE = 0.08
LATE_HOURS = 25.0
LATE_SHARE = 0.2
# On a long passage there is time for a new buyer or a new date, so the hours beyond these count for more.
LONG_PASSAGE_HOURS = 200.0
LONG_PASSAGE_SHARE = 0.2
# Of the hours that a stopped vessel is expected to wait on.
WAITING_SHARE = 0.5
# Of the extra hours by a longer routing that is not ruled out.
DETOUR_SHARE = 0.3
# A vessel that steams slowly has time in hand, and may well wait at the end: so many hours for each knot under this.
UNHURRIED_KN = 16.0
UNHURRIED_HOURS_PER_KN = 5.0


class Spread(NamedTuple):
    early_hours: float
    late_hours: float


def canal_hours(canals: Iterable[str]) -> float:
    return sum(CANALS[canal] for canal in sorted(canals))


def at_sea(sailing_hours: float, canals: Iterable[str]) -> Spread:
    """About a passage at an even speed, with no time lost in the canals."""
    return Spread(GAINED_SHARE * sailing_hours, LOST_SHARE * sailing_hours + QUEUE_FACTOR * canal_hours(canals))


def without_a_plan(
    sailing_hours: float, canals: Iterable[str], speed_kn: float, detour_hours: float, waiting_hours: float
) -> Spread:
    """About an estimate that already allows for the usual hours in canals and off the port."""
    in_canals = canal_hours(canals)
    early = EARLY_HOURS + EARLY_SHARE * sailing_hours + in_canals
    late = LATE_HOURS + LATE_SHARE * sailing_hours + in_canals
    early += WAITING_SHARE * waiting_hours
    late += WAITING_SHARE * waiting_hours
    late += LONG_PASSAGE_SHARE * max(sailing_hours - LONG_PASSAGE_HOURS, 0.0)
    late += DETOUR_SHARE * detour_hours
    late += UNHURRIED_HOURS_PER_KN * max(UNHURRIED_KN - speed_kn, 0.0)
    return Spread(early, late)
