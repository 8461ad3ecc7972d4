"""Whether to believe a fix, and what it then shows: a place on a leg, a port, another route or a call that was made."""

from dataclasses import dataclass, replace

from keelplan.domain.base import RejectedError
from keelplan.fleet.tracking import berthing, rerouting, screening
from keelplan.fleet.tracking.berthing import Sailed
from keelplan.fleet.tracking.leg_gauge import OFF_TRACK_NM, Placement
from keelplan.fleet.tracking.map_matching import Alongside, MapMatcher
from keelplan.fleet.tracking.rerouting import Rerouted
from keelplan.fleet.tracking.tracker import Fix, Tracker
from keelplan.fleet.tracking.vessel_warnings import VesselWarnings

# This many fixes in a row far from every track are a warning. Fewer are rejected.
OFF_TRACK_FIXES = 3
# No longer gap between fixes is usual, and each fix wears a long one down to this share.
LONGEST_GAP_HOURS = 25
GAP_KEPT = 0.8

Match = Placement | Alongside | Rerouted | Sailed


@dataclass(slots=True)
class Believed:
    match: Match | None  # None for a fix that was thinned out
    overruled: bool  # It replaces a track that was believed until now.
    sog_kn: float | None = None


def weigh_fix(
    tracker: Tracker,
    matcher: MapMatcher,
    warnings: VesselWarnings,
    known: Fix,
    fix: Fix,
    sog_kn: float | None,
    is_reachable: bool,
) -> Believed | None:
    """`known` is the vessel's last position. Raises RejectedError; returns None for a fix that is of no use."""
    match = matcher.match(fix, tracker, not is_reachable)
    now = matcher.situation.now
    leap = None
    if fix.time - now > screening.LEAP_HOURS and isinstance(match, Placement):
        leap = screening.clock_leap_reason(tracker, matcher.vessel, fix, match, now, sog_kn)

    if leap or not is_reachable:
        if match is None or not screening.rival_prevails(tracker, matcher, fix, match, bool(leap)):
            raise RejectedError(leap or screening.jump_reason(matcher.vessel, known, fix))
        _overrule_track(tracker, matcher)
        believed = Believed(match, True)
    elif type(match) is Placement and match.off_nm <= OFF_TRACK_NM and not tracker.stay:
        tracker.lookout = None
        believed = Believed(match, False, sog_kn)
    else:
        explanation = _explain(tracker, matcher, fix, match)
        if explanation is None:
            _note_off_track(tracker, matcher, warnings, fix)
            return None
        believed = Believed(explanation, False, sog_kn)

    found = believed.match
    tracker.leg = matcher.voyage[found.leg].after if isinstance(found, (Placement, Rerouted)) else None
    tracker.placed = fix.time
    tracker.gap_hours *= GAP_KEPT
    if tracker.last and fix.time - known.time > tracker.gap_hours:
        tracker.gap_hours = min(fix.time - known.time, LONGEST_GAP_HOURS)
    return believed


def _explain(tracker: Tracker, matcher: MapMatcher, fix: Fix, match: Placement | Alongside | None) -> Match | None:
    """A fix that could be true, but is not simply on its track."""
    sailed = tracker.stay and berthing.has_sailed(tracker.stay, matcher, fix)
    if sailed:
        return sailed
    if isinstance(match, Alongside) or (match and match.off_nm <= OFF_TRACK_NM):
        tracker.lookout = None
        return match
    return rerouting.other_route(tracker, matcher, fix, match) or match


def _note_off_track(tracker: Tracker, matcher: MapMatcher, warnings: VesselWarnings, fix: Fix) -> None:
    vessel = matcher.vessel.id
    tracker.off_track += 1
    where = f"{vessel} at lat {fix.lat:.2f}, lon {fix.lon:.2f} is far from its planned route"
    if tracker.off_track < OFF_TRACK_FIXES:
        raise RejectedError(where)
    tracker.heard = max(tracker.heard, min(fix.time, matcher.situation.now))
    warnings.warn("off_track", vessel, f"{where}. It is forecast from its last fix on the route.")


def _overrule_track(tracker: Tracker, matcher: MapMatcher) -> None:
    tracker.overrule_track()
    passages = matcher.situation.passages.get(matcher.vessel.id, {})
    for after, passage in passages.items():
        # A mark with no cause is from a revision, and not from a fix.
        if passage.mark and passage.mark.cause:
            passages[after] = replace(passage, mark=None, promised=None)
