"""A vessel's fuel by its speed. The compiled searches read this from a table."""

from itertools import pairwise

from keelplan.domain.vessels import Vessel
from keelplan.rules.voyage import fuel_at_speed


def fuel_t_per_hour(vessel: Vessel, speed_kn: float) -> float:
    """Fully laden: from its own curve if it has one, and else by the cube law."""
    curve = vessel.fuel_curve
    if not curve:
        tonnes: float = fuel_at_speed(vessel.fuel_t_per_day / 24, vessel.speed_kn.service, speed_kn)
        return tonnes
    speed_kn = min(max(speed_kn, curve[0].speed_kn), curve[-1].speed_kn)
    low, high = next(pair for pair in pairwise(curve) if speed_kn <= pair[1].speed_kn)
    part = (speed_kn - low.speed_kn) / (high.speed_kn - low.speed_kn)
    return (low.t_per_day + part * (high.t_per_day - low.t_per_day)) / 24
