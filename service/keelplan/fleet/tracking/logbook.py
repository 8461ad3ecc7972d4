"""The speeds that a vessel has really made on its present leg."""

from keelplan.fleet.tracking.leg_gauge import LegGauge, Placement
from keelplan.fleet.tracking.pace import STOPPED_SHARE
from keelplan.fleet.tracking.tracker import Fix, Logbook, Run, Tracker
from keelplan.sea.geo import distance_nm

# Over fewer hours the error of a fix passes for a speed.
RUN_HOURS = 6
KEPT_HOURS = 72


def note_fix(tracker: Tracker, leg: LegGauge, placement: Placement, fix: Fix) -> None:
    book = tracker.logbook
    if book is None or book.after != leg.visit.after:
        tracker.logbook = Logbook(leg.visit.after, fix, leg.visit.planned)
        return
    began = book.fix
    hours = fix.time - began.time
    if hours < RUN_HOURS:
        return
    book.fix = fix
    if tracker.stopped_since is not None or not 0 < placement.share < 1:
        return
    # The arrival drifts by the hours lost on the miles sailed, so the weather is not held against the vessel.
    miles = distance_nm(began.point, fix.point)
    first_share = placement.share - miles / leg.track.length_nm
    lost_hours = leg.steady_arrival(fix.time, placement.share) - leg.steady_arrival(began.time, first_share)
    speed_kn = leg.ordered_kn * (1 - lost_hours / hours)
    if speed_kn < STOPPED_SHARE * leg.least_kn:
        return
    book.runs = [run for run in book.runs if run.until > fix.time - KEPT_HOURS]
    book.runs.append(Run(began.time, fix.time, speed_kn))
    book.best_kn = max(book.best_kn, speed_kn)


def usual_kn(book: Logbook) -> float | None:
    """Over its last days under way. None before the first run."""
    hours = sum(run.until - run.since for run in book.runs)
    miles = sum(run.speed_kn * (run.until - run.since) for run in book.runs)
    return miles / hours if hours else None
