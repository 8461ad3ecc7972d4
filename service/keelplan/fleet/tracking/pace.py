"""Whether hours of fixes show that a vessel makes another speed than it is thought to.

A vessel that makes its speed keeps its arrival, whatever the weather. So the drift of the arrival measures the speed.
"""

from keelplan.fleet.tracking.leg_gauge import LegGauge, Placement
from keelplan.fleet.tracking.map_matching import MapMatcher
from keelplan.fleet.tracking.tracker import Pace, Tracker
from keelplan.forecast.situation import Mark, Passage
from keelplan.sea.geo import distance_nm

SAMPLE_HOURS = 0.5
# A speed is measured over a run of samples that lasts between these.
SHORTEST_HOURS = 4
LONGEST_HOURS = 24
FEWEST_SAMPLES = 3
IN_LANE_NM = 5
# Less drift than this can be the wander of fixes about the track.
LEAST_DRIFT_HOURS = 0.9
# Samples further from a straight line than this share of the drift show a stop or a spurt, not a speed.
STEADY_SHARE = 0.25
# Below this share of its least speed a vessel has stopped, and is forecast to get under way again at once.
STOPPED_SHARE = 0.5
# A speed within this share of the ordered one is the ordered one.
SAME_SPEED_SHARE = 0.02
# With this much time in hand a master slows down on purpose, and meets the slot to within this share of the speed.
SPARE_HOURS = 12
NEARLY_ENOUGH_SHARE = 0.9


def paced_arrival(
    tracker: Tracker,
    matcher: MapMatcher,
    leg: LegGauge,
    placement: Placement,
    mark: Mark,
    passage: Passage | None,
    sog_kn: float | None,
) -> float:
    """The arrival at the speed that the vessel really makes. Sets that in the mark, if the samples show a new one."""
    speed_kn = placement.speed_kn
    arrival = placement.arrival
    adopted = passage.mark if passage else None
    if mark.made_kn != (adopted.made_kn if adopted else None):
        # The speed is from a slip that awaits confirmation, so the placement did not count on it.
        speed_kn = mark.made_kn or leg.ordered_kn
        arrival = leg.arrival(mark.time, mark.share, speed_kn)
    pace = tracker.pace
    if pace is None or pace.after != leg.visit.after or not 0 < mark.share < 1:
        _begin_samples(tracker, leg, mark, adopted)
        return arrival

    is_urged = passage is not None and passage.urged
    if mark.time - pace.samples[-1][0] >= SAMPLE_HOURS:
        _take_sample(tracker, pace, leg, placement, speed_kn, arrival, sog_kn)
        share_made = share_of_speed_made(pace)
        if share_made is not None:
            made_kn = min(speed_kn * share_made, matcher.vessel.speed_kn.max)
            mark.made_kn = made_kn if _is_own_speed(leg, made_kn, is_urged) else None
            pace.easing_kn = None
            del pace.samples[:-1]
            arrival = leg.arrival(mark.time, mark.share, mark.made_kn or leg.ordered_kn)
        elif pace.easing_kn and len(pace.samples) >= FEWEST_SAMPLES and mark.time - pace.samples[0][0] >= SPARE_HOURS:
            pace.easing_kn = None  # It has been back at its ordered speed for long enough.
    if mark.made_kn and not is_urged and _is_easing(leg, mark, mark.made_kn, arrival, matcher.situation.tolerance):
        pace.easing_kn = mark.made_kn
        mark.made_kn = None
        del pace.samples[:-1]
        return leg.arrival(mark.time, mark.share, leg.ordered_kn)
    return arrival


def share_of_speed_made(pace: Pace) -> float | None:
    """From the longest steady run up to the latest sample. None if no run shows a change."""
    samples = pace.samples
    end, final = samples[-1]
    low = final - LEAST_DRIFT_HOURS
    high = final + LEAST_DRIFT_HOURS
    for start, initial in samples:
        if low < initial < high or end - start < SHORTEST_HOURS:
            continue
        run = [sample for sample in samples if sample[0] >= start]
        drift = final - initial
        slope = drift / (end - start)
        leeway = STEADY_SHARE * abs(drift)
        is_steady = all(abs(drifted - initial - slope * (time - start)) <= leeway for time, drifted in run)
        if is_steady and len(run) >= FEWEST_SAMPLES:
            return 1 - slope
    return None


def _note_stopped(tracker: Tracker, is_stopped: bool, since: float) -> None:
    if not is_stopped:
        tracker.stopped_since = None
    elif not tracker.stopped_since:
        tracker.stopped_since = since


def _begin_samples(tracker: Tracker, leg: LegGauge, mark: Mark, adopted: Mark | None) -> None:
    """On a new leg, at either end of one, or after a revision. `adopted` is the leg's mark before this one."""
    pace = tracker.pace
    if pace or mark.share == 1:
        is_overstaying = pace is not None and pace.after == leg.visit.after and mark.share == 0
        _note_stopped(tracker, is_overstaying, mark.time)
    elif adopted and adopted.cause and adopted.share and adopted.time < mark.time:
        # A revision takes the samples away, and a vessel that has stopped may cause one with every fix.
        sailed_nm = (mark.share - adopted.share) * leg.way.distance_nm
        is_stopped = sailed_nm < STOPPED_SHARE * leg.least_kn * (mark.time - adopted.time)
        _note_stopped(tracker, is_stopped, adopted.time)
    point = tracker.last.point if tracker.last else None
    tracker.pace = Pace(leg.visit.after, mark.share, [(mark.time, 0.0)], point=point)


def _is_own_speed(leg: LegGauge, made_kn: float, is_urged: bool) -> bool:
    """Whether the forecast should count on a measured speed in place of the ordered one."""
    is_stopped = made_kn < STOPPED_SHARE * leg.least_kn
    is_as_ordered = abs(made_kn / leg.ordered_kn - 1) < SAME_SPEED_SHARE
    exceeds_urging = is_urged and made_kn > leg.ordered_kn
    return not (is_stopped or is_as_ordered or exceeds_urging)


def _is_easing(leg: LegGauge, mark: Mark, made_kn: float, arrival: float, tolerance: float) -> bool:
    """Whether a speed at which it would be late is only a way to use up time that it has in hand."""
    if made_kn >= leg.ordered_kn or arrival - leg.slot < tolerance / 2:
        return False
    in_hand = leg.slot - leg.arrival(mark.time, mark.share, leg.ordered_kn)
    planned_in_hand = leg.slot - leg.visit.depart - leg.way.distance_nm / leg.ordered_kn
    if in_hand <= -tolerance or max(in_hand, planned_in_hand) < SPARE_HOURS:
        return False
    is_loitering = made_kn < (1 - SAME_SPEED_SHARE) * leg.least_kn
    return is_loitering or leg.slot - mark.time >= NEARLY_ENOUGH_SHARE * (arrival - mark.time)


def _take_sample(
    tracker: Tracker,
    pace: Pace,
    leg: LegGauge,
    placement: Placement,
    speed_kn: float,
    arrival: float,
    sog_kn: float | None,
) -> None:
    fix = tracker.last
    assert fix
    point = (fix.lon, fix.lat)
    samples = pace.samples
    sampled, drifted = samples[-1]
    hours = fix.time - sampled
    is_long = hours > SHORTEST_HOURS
    drift_hours = arrival - leg.arrival(sampled, pace.share, speed_kn)

    stopped_kn = STOPPED_SHARE * leg.least_kn
    was_stopped = tracker.stopped_since is not None or not pace.share
    is_stopped = speed_kn * (1 - drift_hours / hours) < stopped_kn
    _note_stopped(tracker, is_stopped, sampled)
    if is_long and not is_stopped and sog_kn is not None and sog_kn < stopped_kn:
        tracker.stopped_since = fix.time

    if leg.by_the_lanes and placement.off_nm > IN_LANE_NM and pace.point:
        # Sailing at an angle to the lane is not sailing slowly. A long step may have gone round a corner.
        first_share = max(placement.share - distance_nm(pace.point, point) / leg.track.length_nm, 0.0)
        if is_long:
            first_share = min(first_share, pace.share)
        drift_hours = arrival - leg.arrival(sampled, first_share, speed_kn)
    # A stop hides in a long step that begins or ends with one, and would pass for a low speed.
    hides_stop = is_long and not is_stopped and (was_stopped or tracker.stopped_since is not None)
    if hides_stop or (leg.by_the_lanes and leg.is_piloted(pace.share, placement.share)):
        samples.clear()
    samples.append((fix.time, drifted + drift_hours))
    pace.share = placement.share
    pace.point = point
    while len(samples) > FEWEST_SAMPLES and samples[0][0] < fix.time - LONGEST_HOURS:
        del samples[0]
