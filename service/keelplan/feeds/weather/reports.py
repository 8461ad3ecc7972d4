"""What the readers give, whatever the provider: grids and zones, in metres and UTC."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from keelplan.domain import limits
from keelplan.domain.waves import Area

METRES_IN = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0) | dict.fromkeys(("ft", "feet"), 0.3048)
# Values further apart than this say nothing of the time between them.
LONGEST_STEP = timedelta(hours=12)
LONE_STEP = timedelta(hours=3)

Values = list[float | None]  # None is unknown


@dataclass(frozen=True)
class Grid:
    """Each cell has a height and a direction for each instant."""

    instants: list[datetime]
    cells: dict[int, tuple[Values, Values]]
    issued: datetime | None = None


@dataclass(frozen=True)
class Zone:
    name: str
    area: Area
    since: datetime
    until: datetime
    wave_height_m: float
    wave_from_deg: float | None = None
    issued: datetime | None = None


Report = Grid | Zone


def height_m(value: object, metres: float = 1.0) -> float | None:
    """In metres. None for an impossible height, such as the 99 or 9999 that stands for "missing"."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= limits.WAVE_HEIGHT_M / metres:
        return None
    return round(value * metres, 2)


def direction_deg(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 360:
        return None
    return round(value) % 360


def steps_of(instants: Sequence[datetime]) -> tuple[list[datetime], list[int | None]]:
    """The edges of the steps, and the instant that each stands for. An instant that is missing leaves a step with none.

    A value holds half way to its neighbour if they are a regular step apart.
    """
    gaps = [later - earlier for earlier, later in pairwise(instants)]

    def regular(i: int) -> bool:
        near = [gaps[j] for j in (i - 1, i + 1) if 0 <= j < len(gaps)]
        return gaps[i] <= LONGEST_STEP and gaps[i] <= max(near, default=gaps[i])

    edges: list[datetime] = []
    sources: list[int | None] = []
    for i, instant in enumerate(instants):
        sides = [j for j in (i - 1, i) if 0 <= j < len(gaps)]
        regular_gaps = {j: gaps[j] for j in sides if regular(j)}
        usual = min(regular_gaps.values() or [LONE_STEP, *(gaps[j] for j in sides)])
        before = regular_gaps.get(i - 1, usual)
        after = regular_gaps.get(i, usual)
        if not edges or edges[-1] < instant - before / 2:
            if edges:
                sources.append(None)
            edges.append(instant - before / 2)
        edges.append(instant + after / 2)
        sources.append(i)
    return edges, sources
