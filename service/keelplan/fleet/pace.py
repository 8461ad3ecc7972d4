"""Whether hours of fixes show that a vessel makes another speed than it is thought to.

A vessel that makes its speed keeps its arrival, whatever the weather. So the drift of the arrival measures the speed.
"""

from keelplan.fleet.placing import LegGauge, Placement, Placer
from keelplan.fleet.tracker import Pace, Tracker
from keelplan.forecast.situation import Mark, Passage
from keelplan.sea.geo import distance_nm

SAMPLE_HOURS = 0.5
SHORTEST_HOURS, LONGEST_HOURS = 4, 24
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
SPARE_HOURS, NEARLY_ENOUGH_SHARE = 12, 0.9


def paced_arrival(
    tracker: Tracker, placer: Placer, placement: Placement, mark: Mark, passage: Passage | None, sog_kn: float | None
) -> float:
    """Also sets the speed made in the mark, if the samples show a new one."""
    leg, pace = placer.leg(placement.leg), tracker.pace
    speed_kn, arrival, stopped_kn = placement.speed_kn, placement.arrival, STOPPED_SHARE * placer.vessel.speed_kn.min
    if mark.made_kn != (passage.mark.made_kn if passage and passage.mark else None):
        speed_kn = mark.made_kn or leg.ordered_kn
        arrival = leg.arrival(mark.time, mark.share, speed_kn)
    if pace is None or pace.after != leg.visit.after or not 0 < mark.share < 1:
        if pace or mark.share == 1:
            overstaying = pace and pace.after == leg.visit.after and mark.share == 0
            tracker.stopped_since = (tracker.stopped_since or mark.time) if overstaying else None
        elif passage and (before := passage.mark) and before.cause and before.share and before.time < mark.time:
            # A revision takes the samples away, and a vessel that has stopped may cause one with every fix.
            stopped = (mark.share - before.share) * leg.way.distance_nm < stopped_kn * (mark.time - before.time)
            tracker.stopped_since = (tracker.stopped_since or before.time) if stopped else None
        point = (tracker.last.lon, tracker.last.lat) if tracker.last else None
        tracker.pace = Pace(leg.visit.after, mark.share, [(mark.time, 0.0)], point=point)
        return arrival
    urged = passage is not None and passage.urged
    if mark.time - pace.samples[-1][0] >= SAMPLE_HOURS:
        _take_sample(tracker, pace, leg, placement, speed_kn, arrival, sog_kn, stopped_kn)
        if (share_made := share_of_speed_made(pace)) is not None:
            made_kn = min(speed_kn * share_made, placer.vessel.speed_kn.max)
            usual = made_kn < stopped_kn or abs(made_kn / leg.ordered_kn - 1) < SAME_SPEED_SHARE
            mark.made_kn, pace.easing_kn = None if usual or (urged and made_kn > leg.ordered_kn) else made_kn, None
            del pace.samples[:-1]
            arrival = leg.arrival(mark.time, mark.share, mark.made_kn or leg.ordered_kn)
        elif pace.easing_kn and len(pace.samples) >= FEWEST_SAMPLES and mark.time - pace.samples[0][0] >= SPARE_HOURS:
            pace.easing_kn = None
    if mark.made_kn and not urged and _is_easing(placer, leg, mark, mark.made_kn, arrival):
        mark.made_kn, pace.easing_kn = None, mark.made_kn
        del pace.samples[:-1]
        return leg.arrival(mark.time, mark.share, leg.ordered_kn)
    return arrival


def _is_easing(placer: Placer, leg: LegGauge, mark: Mark, made_kn: float, arrival: float) -> bool:
    """Whether a speed at which it would be late is only a way to use up time that it has in hand."""
    tolerance = placer.situation.tolerance
    if made_kn >= leg.ordered_kn or arrival - leg.slot < tolerance / 2:
        return False
    in_hand = leg.slot - leg.arrival(mark.time, mark.share, leg.ordered_kn)
    planned_in_hand = leg.slot - leg.visit.depart - leg.way.distance_nm / leg.ordered_kn
    if in_hand <= -tolerance or max(in_hand, planned_in_hand) < SPARE_HOURS:
        return False
    loitering = made_kn < (1 - SAME_SPEED_SHARE) * placer.vessel.speed_kn.min
    return loitering or leg.slot - mark.time >= NEARLY_ENOUGH_SHARE * (arrival - mark.time)


def _take_sample(
    tracker: Tracker,
    pace: Pace,
    leg: LegGauge,
    placement: Placement,
    speed_kn: float,
    arrival: float,
    sog_kn: float | None,
    stopped_kn: float,
) -> None:
    fix, samples = tracker.last, pace.samples
    assert fix
    (sampled, drifted), point = samples[-1], (fix.lon, fix.lat)
    hours, drift_hours = fix.time - sampled, arrival - leg.arrival(sampled, pace.share, speed_kn)
    was_stopped = tracker.stopped_since is not None or not pace.share
    stopped, is_long = speed_kn * (1 - drift_hours / hours) < stopped_kn, hours > SHORTEST_HOURS
    tracker.stopped_since = (tracker.stopped_since or sampled) if stopped else None
    if leg.by_the_lanes and placement.off_nm > IN_LANE_NM and pace.point:
        # Sailing at an angle to the lane is not sailing slowly. A long step may have gone round a corner.
        behind = max(placement.share - distance_nm(pace.point, point) / leg.track.length_nm, 0.0)
        drift_hours = arrival - leg.arrival(sampled, min(behind, pace.share) if is_long else behind, speed_kn)
    if is_long and not stopped and sog_kn is not None and sog_kn < stopped_kn:
        tracker.stopped_since = fix.time
    # A stop hides in a long step that begins or ends with one, and would pass for a low speed.
    hides_stop = is_long and not stopped and (was_stopped or tracker.stopped_since is not None)
    if hides_stop or (leg.by_the_lanes and leg.is_piloted(pace.share, placement.share)):
        samples.clear()
    samples.append((fix.time, drifted + drift_hours))
    pace.share, pace.point = placement.share, point
    while len(samples) > FEWEST_SAMPLES and samples[0][0] < fix.time - LONGEST_HOURS:
        del samples[0]


def share_of_speed_made(pace: Pace) -> float | None:
    """From the longest steady run up to the latest sample. None if no run shows a change."""
    samples = pace.samples
    end, final = samples[-1]
    low, high = final - LEAST_DRIFT_HOURS, final + LEAST_DRIFT_HOURS
    for i in [i for i, (_, initial) in enumerate(samples) if not low < initial < high]:
        start, initial = samples[i]
        if end - start >= SHORTEST_HOURS and len(samples) - i >= FEWEST_SAMPLES:
            drift = final - initial
            slope = drift / (end - start)
            if all(abs(own - initial - slope * (t - start)) <= STEADY_SHARE * abs(drift) for t, own in samples[i:]):
                return 1 - slope
    return None
