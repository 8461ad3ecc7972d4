"""Back-tests `keelplan eta` against sea-lane distance at a flat 15 knots, and sails the same voyages in a live fleet.

KEELPLAN_BENCHMARK_TRACKS names a folder with a CSV file for each voyage, whose last fix is the first at the berth.
Without it, the held-out public voyages in KEELPLAN_TEST_DATA are used.
"""

import os
from collections import Counter
from itertools import pairwise
from pathlib import Path
from statistics import fmean, median

from keelplan.feeds.tracks import read_track
from keelplan.files.spelling import Spelling
from keelplan.fleet.tracking.leg_gauge import ANCHORAGE_NM
from keelplan.forecast.eta import Estimator
from keelplan.sea.geo import distance_nm
from keelplan.sea.lanes import lane_between
from keelplan.sea.track import Track
from support.builders import fix, hour_of
from support.desk import Desk
from support.real_voyages import from_departure, read_voyages
from support.voyages import voyage

FLAT_KN, PLANNED_KN = 15, 17
HORIZONS = {"under 3": (0, 71), "3 to 10": (71, 241), "over 10": (241, 1e6)}


def back_test(fixes):
    """For each fix but the last: the hours to go, both errors, and where the truth lies in the range."""
    arrival, estimator = fixes[-1], Estimator(fixes[-1].point)
    for sighted in fixes[:-1]:
        estimate = estimator.after(sighted)
        miles = Track(lane_between(sighted.point, arrival.point)).length_nm
        yield {
            "ahead": arrival.time - sighted.time,
            "own": abs(estimate.eta - arrival.time),
            "flat": abs(sighted.time + miles / FLAT_KN - arrival.time),
            "held": estimate.earliest <= arrival.time <= estimate.latest,
            "width": estimate.latest - estimate.earliest,
            "point": sighted.point,
            "own_nm": estimate.remaining_nm,
            "flat_nm": miles,
        }


def jumps(voyages, miles):
    """The share of steps in which the distance to go changed by more than was sailed, and 25 nm."""
    steps = (step for rows in voyages for step in pairwise(rows))
    return fmean(abs(a[miles] - b[miles]) > distance_nm(a["point"], b["point"]) + 25 for a, b in steps)


def estimated(tracks):
    voyages = [list(back_test(fixes)) for fixes in tracks]
    for days, (least, most) in HORIZONS.items():
        if rows := [row for rows in voyages for row in rows if least < row["ahead"] <= most]:
            own, flat, width = (median(row[name] for row in rows) for name in ("own", "flat", "width"))
            own_mean, flat_mean, held = (fmean(row[name] for row in rows) for name in ("own", "flat", "held"))
            yield (
                f"{days} days out, {len(rows)} fixes: median error {own:.1f} h against {flat:.1f} h, ratio "
                f"{own / flat:.2f}; mean {own_mean:.1f} against {flat_mean:.1f}; "
                f"a range of {width:.0f} h holds {held:.0%}"
            )
    own, flat = jumps(voyages, "own_nm"), jumps(voyages, "flat_nm")
    yield f"the distance to go jumps in {own:.1%} of steps, against {flat:.1%}"


def sail(fixes, slot):
    """The fleet, and each fix with the delivery as it was then forecast."""
    desk, seen = Desk(voyage([fixes[0].point, fixes[-1].point], slot, PLANNED_KN), repairs=False), []
    for sighted in fixes:
        desk.send(fix(sighted.time, 0, lon=sighted.point[0], lat=sighted.point[1], sog_kn=sighted.sog_kn))
        seen.append((sighted, desk.view.progress[1]))
    return desk, seen


def followed(tracks):
    counts = Counter()
    held = []
    for fixes in map(from_departure, tracks):
        desk, seen = sail(fixes, fixes[-1].time)
        counts.update(output.kind for output in desk.of("warning") if output.status != "resolved")
        counts.update(rejected=len(desk.reasons))
        counts.update(berthed=sum(call.status != "planned" for _, call in seen[:-1]))
        # It reached the port between these two fixes.
        before, there = next(p for p in pairwise(fixes) if distance_nm(p[1].point, fixes[-1].point) <= ANCHORAGE_NM)
        calls = (call for sighted, call in seen if sighted.time < there.time and call.arrival)
        held += [hour_of(c.arrival_earliest) <= there.time and hour_of(c.arrival_latest) >= before.time for c in calls]
    yield (
        f"live, with the slot that was met: {counts['rejected']} fixes are rejected, {counts['berthed']} are taken "
        f"for a berth too soon; {counts['rerouted']} rerouted and {counts['slow']} slow warnings; "
        f"the range holds {fmean(held):.0%}"
    )


def chosen_tracks():
    if folder := os.environ.get("KEELPLAN_BENCHMARK_TRACKS"):
        return [read_track(str(path), None, Spelling(), print) for path in sorted(Path(folder).glob("*.csv"))]
    if data := os.environ.get("KEELPLAN_TEST_DATA"):
        return list(read_voyages(Path(data)).values())
    return []


def run():
    tracks = chosen_tracks()
    if not tracks:
        yield "not run: set KEELPLAN_BENCHMARK_TRACKS or KEELPLAN_TEST_DATA"
        return
    yield f"{len(tracks)} voyages, {sum(map(len, tracks)):,} fixes"
    yield from estimated(tracks)
    yield from followed(tracks)
