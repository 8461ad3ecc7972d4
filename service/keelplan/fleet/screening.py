"""Whether to believe a fix: jumps, two ships on one MMSI, and clocks that leap."""

from keelplan.domain.base import duration, when
from keelplan.domain.vessels import Vessel
from keelplan.fleet.placing import Alongside, Placement, Placer
from keelplan.fleet.tracker import Doubt, Fix, Tracker
from keelplan.sea.geo import distance_nm

# With a fair current a vessel passes its top speed, and a fix has its own error.
SPEED_ALLOWANCE, FIX_ERROR_NM = 1.3, 3
# A track of this many fixes is established, and only a rival run of as many, over as many hours, replaces it.
ESTABLISHED, RIVAL_HOURS = 3, 3
LEAP_HOURS = 24
UNDER_WAY_KN = 3


def within_reach(vessel: Vessel, earlier: Fix, later: Fix) -> bool:
    miles = distance_nm((earlier.lon, earlier.lat), (later.lon, later.lat))
    return miles <= SPEED_ALLOWANCE * vessel.speed_kn.max * (later.time - earlier.time) + FIX_ERROR_NM


def jump_reason(vessel: Vessel, known: Fix, fix: Fix) -> str:
    miles = distance_nm((known.lon, known.lat), (fix.lon, fix.lat))
    return (
        f"position jump: {vessel.id} cannot be {miles:,.0f} nm from where it was {duration(fix.time - known.time)} "
        "earlier; another ship may be using its MMSI"
    )


def clock_leap_reason(vessel: Vessel, tracker: Tracker, fix: Fix, now: float, sog_kn: float | None) -> str | None:
    """A vessel that was reporting steadily, is under way, and days later has not moved, has a wrong clock."""
    last = tracker.last
    if last is None or tracker.streak < ESTABLISHED or fix.time - now <= LEAP_HOURS or now - last.time > RIVAL_HOURS:
        return None
    moved_nm = distance_nm((last.lon, last.lat), (fix.lon, fix.lat))
    if moved_nm > RIVAL_HOURS * vessel.speed_kn.max or (sog_kn is not None and sog_kn < UNDER_WAY_KN):
        return None
    since = duration(fix.time - last.time)
    return f"time: {when(fix.time, now)} is {since} after {vessel.id} was at much the same position"


def surprise_nm(doubt: Doubt, placer: Placer, fix: Fix, placement: Placement) -> float:
    left_nm = (1 - placement.share) * placer.leg(placement.leg).way.distance_nm
    return abs(left_nm - max(doubt.arrival - fix.time, 0.0) * doubt.speed_kn)


def rival_prevails(tracker: Tracker, placer: Placer, fix: Fix, placement: Placement | Alongside, leap: bool) -> bool:
    """Counts a fix that contradicts the believed track, and says whether it should be believed instead."""
    if tracker.rival and fix.time > tracker.rival.time and within_reach(placer.vessel, tracker.rival, fix):
        tracker.rival_streak += 1
    else:
        tracker.rival_streak, tracker.rival_since = 1, fix.time
    tracker.rival = fix
    if doubt := tracker.doubt:
        same_leg = isinstance(placement, Placement) and placer.voyage[placement.leg].after == doubt.after
        if isinstance(placement, Placement) and same_leg:
            if surprise_nm(doubt, placer, fix, placement) < doubt.surprise_nm:
                return True
        elif isinstance(placement, Alongside) or placement.misfit_hours * placement.speed_kn < doubt.surprise_nm:
            return True
    if leap or 0 < tracker.streak < ESTABLISHED:
        return tracker.rival_streak >= 2
    return tracker.rival_streak >= ESTABLISHED and fix.time - tracker.rival_since >= RIVAL_HOURS * bool(tracker.streak)
