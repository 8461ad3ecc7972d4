"""When a slip that fixes show is worth a new time to the port."""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from math import inf

from keelplan.fleet.promises import START_ROOM_HOURS, Record
from keelplan.fleet.state import FleetState
from keelplan.fleet.tracker import Logbook
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.slips import LAST_DAY_HOURS, NEAR_HOURS, approaches_of, least_move_hours

# A window is given up once even the soonest arrival misses it by this share of the least move.
LOST_WINDOW_SHARE = 0.5
# A promise is brought forward only by so many hours, and by this share of the time that is left until it.
SOONER_HOURS = 24
SOONER_SHARE = 0.25


class Step(Enum):
    WAIT = auto()
    REPAIR = auto()  # counting on the vessel to sail as it is told
    PROMISE = auto()  # repair, counting only on what its record makes likely
    USE_WINDOW = auto()  # the same, but no later than the window closes


def update_promises(state: FleetState, forecast: Forecast) -> bool:
    """Returns whether any has changed, and so the forecast."""
    changed = False
    for record in records_of(state, forecast):
        approach = record.approach
        _count_move(record)
        promised = approach.passage.promised
        step = next_step(record)
        if step is Step.PROMISE:
            promised = record.likely_arrival()
        elif step is Step.USE_WINDOW:
            promised = min(record.likely_arrival(), approach.closes - START_ROOM_HOURS)
        elif promised and _is_well_ahead(record, promised):
            promised = record.likely_arrival()
            state.news_since_solve = True
        if promised != approach.passage.promised:
            passages = state.situation.passages[approach.vessel.id]
            passages[approach.visit.after] = replace(approach.passage, promised=promised)
            changed = True
    return changed


def next_step(record: Record) -> Step:
    approach = record.approach
    situation = approach.situation
    arrival = approach.arrival
    slip = arrival - approach.booked
    if slip < situation.tolerance:
        return Step.WAIT
    is_small = slip < least_move_hours(situation, approach.booked)
    fastest = approach.arrival_at(approach.vessel.speed_kn.max)
    can_hurry = arrival - fastest >= situation.tolerance and not record.is_lagging

    # A slip that the port would have to hear of on the last day is best made good now.
    if can_hurry and slip >= situation.scenario.policy.rebook_last_day_hours and approach.is_kept_by_speed():
        return Step.REPAIR
    # A repair would give this window up to save fuel, though the vessel may well make it unasked.
    if (approach.is_distant or record.is_coarse) and approach.is_cheaper_late() and not record.is_pinned:
        return Step.WAIT if is_small else _cautious_step(record)
    # A slip of any size is repaired where that saves the order.
    if can_hurry and fastest <= approach.closes <= arrival - situation.tolerance:
        return Step.REPAIR
    if is_small:
        return Step.WAIT
    # A pin yields only to the impossible, and never to caution.
    if fastest <= approach.booked and not approach.falls_short and record.is_pinned:
        return Step.REPAIR
    if can_hurry and fastest <= approach.closes < inf and not record.book.moves:
        return Step.REPAIR
    if record.book.moves or record.is_stopped or record.is_lagging:
        return _cautious_step(record)
    return Step.REPAIR


def _cautious_step(record: Record) -> Step:
    """For a vessel whose arrival a plan cannot dictate, and whose call would creep if one tried."""
    approach = record.approach
    situation = approach.situation
    least_hours = least_move_hours(situation, approach.booked)
    ahead_hours = approach.booked - situation.now
    soonest = record.soonest_arrival()
    if soonest >= approach.closes + LOST_WINDOW_SHARE * least_hours:
        return Step.PROMISE
    if ahead_hours > NEAR_HOURS and soonest - approach.booked < least_hours:
        return Step.WAIT
    if record.likely_arrival() <= approach.closes - START_ROOM_HOURS:
        return Step.PROMISE
    # The window is in doubt. Any time given now may have to be taken back, so the port hears only when it must.
    if ahead_hours <= LAST_DAY_HOURS and approach.arrival <= approach.closes - START_ROOM_HOURS:
        return Step.USE_WINDOW
    return Step.WAIT


def records_of(state: FleetState, forecast: Forecast) -> Iterator[Record]:
    for approach in approaches_of(forecast):
        tracker = state.trackers.get(approach.vessel.id)
        if tracker is None or tracker.last is None:
            continue
        book = tracker.logbook
        if book is None or book.after != approach.visit.after:
            # The fix only laid a new course, or is from a release that kept no logbook.
            book = Logbook(approach.visit.after, tracker.last, approach.visit.planned)
        yield Record(forecast, approach, tracker, book)


def _count_move(record: Record) -> None:
    book = record.book
    visit = record.approach.visit
    if book.is_slipping and visit.planned > book.booked:
        book.moves += 1
    book.booked = visit.planned
    book.is_slipping = visit.slip > 0


def _is_well_ahead(record: Record, promised: float) -> bool:
    least_hours = max(SOONER_HOURS, SOONER_SHARE * (promised - record.approach.situation.now))
    return not record.is_stopped and promised - record.likely_arrival() >= least_hours
