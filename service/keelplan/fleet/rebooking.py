"""When a slip that fixes show is worth a new time to the port.

Violations follow every fix, so the scheduler is warned early. Only the repair waits.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import chain
from math import inf

from keelplan.domain.base import duration
from keelplan.domain.outputs import Violation
from keelplan.fleet import watch
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.promises import START_ROOM_HOURS, Record
from keelplan.fleet.state import FleetState
from keelplan.fleet.tracker import Logbook
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.slips import LAST_DAY_HOURS, NEAR_HOURS, SLIP_KINDS, approaches_of, least_move_hours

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
    for record in _records(state, forecast):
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
    if (approach.is_distant or record.is_coarse) and not approach.is_pinned and approach.is_cheaper_late():
        return Step.WAIT if is_small else _cautious_step(record)
    # A slip of any size is repaired where that saves the order.
    if can_hurry and fastest <= approach.closes <= arrival - situation.tolerance:
        return Step.REPAIR
    if is_small:
        return Step.WAIT
    # A pin yields only to the impossible, and never to caution.
    if approach.is_pinned and fastest <= approach.booked and not approach.falls_short:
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


def repair_can_wait(state: FleetState, forecast: Forecast) -> bool:
    """Whether all that is new comes of slips that are not worth a repair yet."""
    if state.proposal or state.offers or not state.violations:
        return False
    situation = state.situation
    slips = {}  # hours, by the fix that shows them
    for record in _records(state, forecast):
        visit = record.approach.visit
        is_untold = record.approach.booked >= visit.planned + situation.tolerance
        if not is_untold and next_step(record) is Step.WAIT:
            slips[record.approach.mark.cause] = max(visit.leg.arrival - visit.planned, 0.0)
    unseen = _unseen_arrivals(state, forecast)
    if not (slips or unseen):
        return False
    outages = chain(*situation.vessel_outages.values(), *situation.port_outages.values(), *situation.closures.values())
    facts = {outage.cause for outage in outages}

    def can_wait(trouble: Violation) -> bool:
        if trouble.kind not in SLIP_KINDS or not facts.isdisjoint(trouble.cause):
            return False
        if not trouble.cause:
            return trouble.vessel in unseen
        # A slip explains no more than its own hours. The rest is a moved window, a lost berth or a missed tide.
        explained_hours = sum(slips.get(cause, 0.0) for cause in trouble.cause)
        return (
            explained_hours > 0
            and trouble.amount - state.accepted.get(trouble.key, 0.0) < explained_hours + situation.tolerance
        )

    # Good news may also bring a better repair of what was accepted before.
    troubles = forecast.violations if state.news_since_solve else watch.worsened(forecast, state.accepted)
    return bool(troubles) and all(map(can_wait, troubles))


def explain_waiting(outbox: Outbox, forecast: Forecast) -> None:
    """Says once why an order is reported late and nothing is done about it."""
    state = outbox.state
    late = {violation.call for violation in watch.worsened(forecast, state.accepted) if violation.kind == "late"}
    for record in _records(state, forecast):
        approach = record.approach
        call = approach.visit.call
        if call.id not in late or record.book.explained_for == approach.booked:
            continue
        record.book.explained_for = approach.booked
        slip = approach.arrival - approach.booked
        least_hours = least_move_hours(state.situation, approach.booked)
        if slip < least_hours:
            reason = f"a call this far off is moved only for {duration(least_hours)} or more"
        elif approach.closes < inf:
            reason = "it is not yet certain to miss its window"
        else:
            reason = "it may still make up much of that"
        behind = f"{call.vessel} is {duration(slip)} behind for call {call.id}"
        message = f"{call.port} is not given a new time yet. {behind}, but {reason}."
        outbox.notice("no_change", message, call.vessel, order=call.order, port=call.port)


def _unseen_arrivals(state: FleetState, forecast: Forecast) -> set[str]:
    """Vessels whose call is only assumed to have begun, and whose next fix will tell."""
    situation = state.situation
    found = set()
    for name, tracker in state.trackers.items():
        if situation.now - tracker.heard > tracker.gap_hours + situation.tolerance:
            continue
        visit = next((visit for visit in forecast.voyages.get(name, ()) if visit.after == tracker.leg), None)
        if visit and visit.begun and not situation.begun[visit.call.id].certain:
            found.add(name)
    return found


def _records(state: FleetState, forecast: Forecast) -> Iterator[Record]:
    for approach in approaches_of(forecast):
        tracker = state.trackers.get(approach.vessel.id)
        if tracker is None or tracker.last is None:
            continue
        book = tracker.logbook
        if book is None or book.after != approach.visit.after:
            # The fix only laid a new course, or is from a release that kept no logbook.
            book = Logbook(approach.visit.after, tracker.last, approach.visit.planned)
        yield Record(approach, tracker, book)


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
