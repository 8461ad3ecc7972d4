"""Signs that a fix is wrong: jumps, two ships on one MMSI, and clocks that leap."""

from keelplan.domain.base import duration, when
from keelplan.domain.vessels import Vessel
from keelplan.fleet.tracking.leg_gauge import Placement
from keelplan.fleet.tracking.map_matching import Alongside, MapMatcher
from keelplan.fleet.tracking.silence import SILENT_GAPS
from keelplan.fleet.tracking.tracker import Doubt, Fix, Tracker
from keelplan.forecast.situation import Passage
from keelplan.sea.geo import NM_PER_DEGREE, distance_nm

# With a fair current a vessel passes its top speed, and a fix has its own error.
SPEED_ALLOWANCE = 1.3
FIX_ERROR_NM = 3
# A track of this many fixes is established, and only a rival run of as many, over this many hours, replaces it.
ESTABLISHED = 3
RIVAL_HOURS = 3
# A fix that is dated this far ahead of the fleet's clock may be from a wrong clock.
LEAP_HOURS = 24
UNDER_WAY_KN = 3


def within_reach(vessel: Vessel, earlier: Fix, later: Fix) -> bool:
    reach_nm = SPEED_ALLOWANCE * vessel.speed_kn.max * (later.time - earlier.time) + FIX_ERROR_NM
    # The distance is at most that along a meridian and then a parallel, which settles most fixes without trigonometry.
    degrees = abs(later.lat - earlier.lat) + abs(later.lon - earlier.lon)
    return degrees * NM_PER_DEGREE < reach_nm or distance_nm(earlier.point, later.point) <= reach_nm


def jump_reason(vessel: Vessel, known: Fix, fix: Fix) -> str:
    miles = distance_nm(known.point, fix.point)
    return (
        f"position jump: {vessel.id} cannot be {miles:,.0f} nm from where it was {duration(fix.time - known.time)} "
        "earlier; another ship may be using its MMSI"
    )


def clock_leap_reason(
    tracker: Tracker, vessel: Vessel, fix: Fix, placement: Placement, now: float, sog_kn: float | None
) -> str | None:
    """For a fix that is over LEAP_HOURS ahead of `now`.

    A vessel that was reporting steadily, is under way, and days later has not moved, has a wrong clock.
    """
    is_usual_gap = fix.time - now <= SILENT_GAPS * tracker.gap_hours
    if is_usual_gap or placement.misfit_hours <= LEAP_HOURS / 2:
        return None
    last = tracker.last
    if last is None or tracker.streak < ESTABLISHED or now - last.time > RIVAL_HOURS:
        return None
    has_moved = distance_nm(last.point, fix.point) > RIVAL_HOURS * vessel.speed_kn.max
    is_stopped = sog_kn is not None and sog_kn < UNDER_WAY_KN
    if has_moved or is_stopped:
        return None
    since = duration(fix.time - last.time)
    return f"time: {when(fix.time, now)} is {since} after {vessel.id} was at much the same position"


def note_doubt(tracker: Tracker, matcher: MapMatcher, fix: Fix, placement: Placement, passage: Passage | None) -> None:
    """Remembers what was expected before a surprising fix, so that the next one can overrule it at once."""
    leg = matcher.leg(placement.leg)
    time = leg.visit.depart
    share = 0.0
    if passage and passage.mark:
        time = passage.mark.time
        share = passage.mark.share
    expected = leg.arrival(time, share, placement.speed_kn)
    if abs(placement.arrival - expected) >= matcher.situation.tolerance and share < 1 and not tracker.held:
        doubt = Doubt(leg.visit.after, expected, placement.speed_kn, surprise_nm=0.0)
        doubt.surprise_nm = _surprise_nm(doubt, matcher, fix, placement)
        tracker.doubt = doubt


def rival_prevails(
    tracker: Tracker, matcher: MapMatcher, fix: Fix, match: Placement | Alongside, is_clock_leap: bool
) -> bool:
    """Counts a fix that contradicts the believed track, and says whether it should be believed instead."""
    if tracker.rival and fix.time > tracker.rival.time and within_reach(matcher.vessel, tracker.rival, fix):
        tracker.rival_streak += 1
    else:
        tracker.rival_streak = 1
        tracker.rival_since = fix.time
    tracker.rival = fix

    if tracker.doubt and _is_less_surprising(tracker.doubt, matcher, fix, match):
        return True
    if is_clock_leap or 0 < tracker.streak < ESTABLISHED:
        return tracker.rival_streak >= 2
    # With no fix believed yet, the rival contradicts only the scenario's start.
    least_hours = RIVAL_HOURS if tracker.streak else 0
    return tracker.rival_streak >= ESTABLISHED and fix.time - tracker.rival_since >= least_hours


def _is_less_surprising(doubt: Doubt, matcher: MapMatcher, fix: Fix, match: Placement | Alongside) -> bool:
    """Than the fix that raised the doubt."""
    if isinstance(match, Alongside):
        return True
    if matcher.voyage[match.leg].after == doubt.after:
        return _surprise_nm(doubt, matcher, fix, match) < doubt.surprise_nm
    return match.misfit_hours * match.speed_kn < doubt.surprise_nm


def _surprise_nm(doubt: Doubt, matcher: MapMatcher, fix: Fix, placement: Placement) -> float:
    left_nm = (1 - placement.share) * matcher.leg(placement.leg).way.distance_nm
    expected_nm = max(doubt.arrival - fix.time, 0.0) * doubt.speed_kn
    return abs(left_nm - expected_nm)
