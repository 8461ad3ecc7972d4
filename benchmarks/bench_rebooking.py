"""Replays the held-out public voyages against a booked window, and counts what the port is told.

KEELPLAN_TEST_DATA names the folder that holds voyages/.
"""

import os
from collections import Counter
from pathlib import Path
from statistics import fmean, median

from keelplan.runtime.codec import encode
from keelplan.runtime.solving.solver import Solver
from support.real_voyages import Terms, read_voyages, replayed

SOONER_HOURS = 72
# A ship berths at some time in the day before its first fix at the berth.
DAY_HOURS = 24
TERMS = {
    "a day's window about the first fix at the berth, the call in its middle": Terms(),
    "the day before that fix, the call at its start, 12 to 21 kn": Terms(-24, -24, 0, 12, 21),
}


def on_time(outcomes):
    outside = [outcome.rebooked_outside for outcome in outcomes]
    told = [len(outcome.promises) for outcome in outcomes]
    alarmed = fmean(outcome.first_late is not None for outcome in outcomes)
    return (
        f"on time, {len(outcomes)} voyages: {sum(outside)} ({fmean(outside):.1%}) rebooked outside the window; "
        f"{fmean(told):.2f} new times on average, {max(told)} at worst; {alarmed:.0%} ever reported late"
    )


def late(outcomes):
    told = [len(outcome.promises) for outcome in outcomes]
    notices = [outcome.closes - outcome.first_late for outcome in outcomes if outcome.warned_in_time]
    moved = [outcome for outcome in outcomes if outcome.rebooked_outside]
    firsts = [(o, next(promise for promise in o.promises if promise[1] > o.closes + 0.05)) for o in moved]
    ahead = median(outcome.closes - time for outcome, (time, _) in firsts)
    first_error = median(abs(start - outcome.berthed) for outcome, (_, start) in firsts)
    kept = fmean(start >= outcome.berthed - DAY_HOURS for outcome, (_, start) in firsts)
    last_error = median(abs(outcome.promises[-1][1] - outcome.berthed) for outcome in moved)
    return (
        f"3 days late, {len(outcomes)} voyages: {fmean(told):.2f} new times on average, {max(told)} at worst "
        f"{dict(sorted(Counter(told).items()))}; {len(notices) / len(outcomes):.1%} reported late before the window "
        f"closes, a median {median(notices):.0f} h before; the first time beyond the window is given a median "
        f"{ahead:.0f} h before it closes, is {first_error:.0f} h off, and {kept:.0%} make that day or sooner; "
        f"the last is {last_error:.0f} h off"
    )


def outcomes_of(voyages, terms, solve):
    outcomes = (replayed(fixes, terms, solve) for fixes in voyages.values())
    return [outcome for outcome in outcomes if outcome]


def run():
    if not os.environ.get("KEELPLAN_TEST_DATA"):
        yield "skipped; set KEELPLAN_TEST_DATA to the folder that holds voyages/"
        return
    voyages = read_voyages(Path(os.environ["KEELPLAN_TEST_DATA"]))
    with Solver() as solver:

        def solve(request):
            return solver.solve(encode(request), request.seconds)

        for name, terms in TERMS.items():
            yield name
            yield "  " + on_time(outcomes_of(voyages, terms, solve))
            yield "  " + late(outcomes_of(voyages, terms.sooner(SOONER_HOURS), solve))
