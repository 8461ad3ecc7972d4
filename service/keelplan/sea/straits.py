"""Where a track passes a canal or a strait."""

from collections.abc import Collection

from keelplan.sea.area import Outline, stretches_inside
from keelplan.sea.track import Track

# West, south, east, north: a box across each, from shore to shore.
GATES = {
    "suez": (32.0, 30.4, 32.9, 30.7),
    "panama": (-80.0, 9.0, -79.4, 9.15),
    "bab-el-mandeb": (42.9, 12.5, 43.9, 12.65),
    "hormuz": (56.4, 26.2, 56.6, 27.0),
    "malacca": (100.1, 2.2, 100.3, 4.9),
    "sunda": (105.65, -6.1, 106.05, -5.8),
    "gibraltar": (-5.7, 35.7, -5.5, 36.2),
    "bosporus": (28.9, 41.08, 29.2, 41.17),
}
# Those that a vessel may go round instead, and the hours that one usually loses in them.
CANALS = {"panama": 40.0, "suez": 10.0}


def passings(track: Track, strait: str) -> list[float]:
    """The shares of the track at which it enters the strait."""
    west, south, east, north = GATES[strait]
    gate: Outline = ((((west, south), (east, south), (east, north), (west, north), (west, south)),),)
    return [enter for enter, leave in stretches_inside(track, gate) if enter > 0 and leave < 1]


def all_but(canals: Collection[str]) -> tuple[str, ...]:
    """What a vessel that makes for these canals keeps out of."""
    return tuple(canal for canal in CANALS if canal not in canals)


def canals_ahead(track: Track, share: float) -> list[str]:
    return [canal for canal in CANALS if any(at > share for at in passings(track, canal))]
