"""Start times for a cure's calls, as near to their present ones as the limits allow, with some limits lifted."""

from collections.abc import Collection
from math import ceil, inf
from typing import Literal

from keelplan.domain.base import from_hours
from keelplan.domain.outputs import Violation
from keelplan.domain.plan import Call
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.rules import slots_taken
from keelplan.forecast.timeline import leg_origin
from keelplan.forecast.whereabouts import whereabouts
from keelplan.planning.locks import earliest_start
from keelplan.planning.obstacles.cures import Cure
from keelplan.planning.obstacles.pins import pins_and_freezes
from keelplan.planning.speeds import Crossing
from keelplan.rules.calendar import Calendar, Span, calendar_of
from keelplan.rules.tolerances import INSTANT_HOURS

# `locks` are the pins and the freeze, and `windows` those of the other orders.
Limit = Literal["notice", "locks", "slots", "windows"]


class Timetable:
    def __init__(self, before: Forecast, after: Forecast) -> None:
        self.before = before
        self.after = after
        self.situation = before.situation
        self.scenario = before.situation.scenario
        self.locks = pins_and_freezes(before)
        slotted = [port for port in self.scenario.ports if port.slots is not None]
        self.slot_holders = {port.id: slots_taken(port, after.at_port[port.id]) for port in slotted}

    def timed(self, cure: Cure, violation: Violation, lifted: Collection[Limit]) -> list[Call] | None:
        """None if the carrier cannot make its calls even at top speed."""
        calls = cure.calls
        allowed = [self._allowed(cure, i, violation, lifted) for i in range(len(calls))]
        stays = [self.situation.call_hours(call) for call in calls]
        legs = self._crossings(cure)
        free = self._free(cure.carrier)

        # Forwards for how long each leg takes at best, and backwards for the latest start that the later calls allow.
        sailing_hours = []
        time = free
        for leg, spans, stay in zip(legs, allowed, stays, strict=True):
            arrival = _arrival(leg, time)
            sailing_hours.append(arrival - time)
            time = _nearest(spans, arrival, arrival, inf) + stay
            if time == inf:
                return None
        latest = [inf] * len(calls)
        leave_by = inf
        for i in reversed(range(len(calls))):
            by = leave_by - stays[i]
            latest[i] = max(
                (min(closes, by) for opens, closes in allowed[i] if opens <= by + INSTANT_HOURS), default=by
            )
            leave_by = latest[i] - sailing_hours[i]

        timed = []
        time = free
        for i, call in enumerate(calls):
            arrival = _arrival(legs[i], time)
            start = _nearest(allowed[i], call.start_hours, arrival, max(latest[i], arrival))
            if start == inf:
                return None
            if start != call.start_hours or call.id not in self.after.visits:
                start = self._rounded(call.port, start, allowed[i], arrival, latest[i])
                call = call.revised(start=from_hours(start))
            timed.append(call)
            time = start + stays[i]
        return timed

    def soonest(self, cure: Cure) -> float:
        """The start of its key call at top speed, if only outages hold the calls up."""
        start = time = self._free(cure.carrier)
        for call, leg in zip(cure.calls, self._crossings(cure), strict=True):
            arrival = _arrival(leg, time)
            start = _nearest(self._clear_of_outages(call), arrival, arrival, inf)
            if call.id == cure.key_call:
                break
            time = start + self.situation.call_hours(call)
        return start

    def _allowed(self, cure: Cure, index: int, violation: Violation, lifted: Collection[Limit]) -> list[Span]:
        call = cure.calls[index]
        spans = [cure.span if call.id == cure.key_call else (-inf, inf)]
        if "notice" not in lifted:
            spans = _within(spans, [(earliest_start(self.before, call, self.scenario.policy.notice_hours), inf)])
        if "locks" not in lifted and "time" in self.locks.get(call.id, ()):
            spans = _within(spans, [(call.start_hours, call.start_hours)])
        if "slots" not in lifted and call.loads and call.port in self.slot_holders:
            spans = _within(spans, self._open_slots(cure, call.port))
        for order, (opens, closes) in self._windows(cure.calls, index):
            if order == violation.order:
                spans = _within(spans, [(opens, closes)])
            elif "windows" not in lifted:
                # It may stay as far outside as it is.
                spans = _within(spans, [(min(opens, call.start_hours), max(closes, call.start_hours))])
        return _within(spans, self._clear_of_outages(call))

    def _clear_of_outages(self, call: Call) -> list[Span]:
        """And of the times at which the port starts no call."""
        closed = [(outage.since, outage.until) for outage in self.situation.outages(call.vessel, call.port)]
        return self._calendar(call.port).workable([(-inf, inf)], self.situation.call_hours(call), closed)

    def _calendar(self, port: str) -> Calendar:
        return calendar_of(self.scenario.port_by_id[port], self.situation.start)

    def _open_slots(self, cure: Cure, port: str) -> list[Span]:
        """Those that are free, or that the cure's own calls hold."""
        own = {*cure.dropped, *(call.id for call in cure.calls)}
        held = {slot for call, slot in self.slot_holders[port].items() if call not in own}
        return self._calendar(port).free_slots(held)

    def _windows(self, calls: list[Call], index: int) -> list[tuple[str, Span]]:
        """The window of the call's order, or the pick-up windows of the orders that it loads for."""
        call = calls[index]
        if order := self.situation.order_of(call):
            return [(order.id, order.window.hours)]
        windows = []
        for later in calls[index + 1 :] if call.loads else ():
            if later.loads:
                break
            if (order := self.situation.order_of(later)) and order.pickup and order.product in call.load:
                windows.append((order.id, order.pickup.hours))
        return windows

    def _crossings(self, cure: Cure) -> list[Crossing | None]:
        vessel = self.scenario.vessel_by_id.get(cure.carrier)
        if vessel is None:
            return [None for _ in cure.calls]
        here = whereabouts(self.before, vessel)
        origin = here.origin
        legs: list[Crossing | None] = []
        for call in cure.calls:
            origin = leg_origin(vessel, origin, call)
            legs.append(Crossing(self.situation, vessel, origin, call.port, None if legs else here))
            origin = call.port
        return legs

    def _free(self, carrier: str) -> float:
        vessel = self.scenario.vessel_by_id.get(carrier)
        if vessel is None:
            return self.situation.now
        return max(whereabouts(self.before, vessel).free, self.situation.now)

    def _rounded(self, name: str, start: float, spans: list[Span], earliest: float, latest: float) -> float:
        """To the port's grid or the policy's step where there is room, as it may be a time to ask a port for."""
        calendar = self._calendar(name)
        if calendar.grid_hours:
            step = calendar.grid_hours
            later: float = calendar.next_start(start)
        else:
            step = self.scenario.policy.start_step_minutes / 60
            later = ceil(start / step - INSTANT_HOURS) * step
        for time in (later, later - step):
            if _nearest(spans, time, earliest, latest) == time:
                return time
        return start


def _arrival(leg: Crossing | None, depart: float) -> float:
    return leg.fastest(depart).arrival if leg and leg.ways else depart


def _within(spans: list[Span], others: list[Span]) -> list[Span]:
    overlaps = [(max(one[0], other[0]), min(one[1], other[1])) for one in spans for other in others]
    return [(opens, closes) for opens, closes in overlaps if opens <= closes]


def _nearest(spans: list[Span], wish: float, earliest: float, latest: float) -> float:
    """The allowed time that is closest to the wish. Infinite if there is none."""
    usable = _within(spans, [(earliest - INSTANT_HOURS, latest + INSTANT_HOURS)])
    times = [min(max(wish, opens), closes) for opens, closes in usable]
    return min(times, key=lambda time: abs(time - wish), default=inf)
