"""What a plan changes, counted and not worded: every plan that a search tries comes through here."""

from collections.abc import Iterator

from keelplan.domain.plan import Call
from keelplan.forecast.situation import Situation
from keelplan.rules.tolerances import ROUNDING_HOURS

Difference = tuple[str, str]  # a call's id, and the kind of change


def differences(old: list[Call], new: list[Call]) -> Iterator[Difference]:
    """One for each entry of a revision's `changes`."""
    before = {call.id: call for call in old}
    for call in new:
        was = before.pop(call.id, None)
        if was is None:
            yield call.id, "added"
        elif was is not call:
            yield from ((call.id, kind) for kind in _kinds(was, call))
    yield from ((name, "removed") for name in before)


def _kinds(was: Call, call: Call) -> Iterator[str]:
    for kind in ("vessel", "port", "start", "cool_down"):
        if getattr(call, kind) != getattr(was, kind):
            yield kind
    if call.moves != was.moves:
        yield "quantity"
    if call.order and call.order != was.order:
        yield "order"


def touched_vessels(old: list[Call], new: list[Call]) -> frozenset[str]:
    """Those with any call or leg that differs."""
    before = {call.id: call for call in old}
    touched = set()
    for call in new:
        was = before.pop(call.id, None)
        if was is not call and was != call:
            touched.add(call.vessel)
            touched.add((was or call).vessel)
    return frozenset(touched | {call.vessel for call in before.values()})


def leaves_its_slot(situation: Situation, call: Call, old_start: float, start: float) -> bool:
    if not call.loads or situation.scenario.port_by_id[call.port].slots is None:
        return False
    had_one = stays_as_agreed(situation, call, old_start, old_start)
    return had_one and not stays_as_agreed(situation, call, old_start, start)


def stays_as_agreed(situation: Situation, call: Call, old_start: float, start: float) -> bool:
    """Whether the two starts lie in one window or slot of the call."""
    order = situation.order_of(call)
    if order:
        agreed = [order.window]
    elif call.loads:
        agreed = situation.scenario.port_by_id[call.port].slots or []
    else:
        agreed = []
    first = min(old_start, start) + ROUNDING_HOURS / 2
    last = max(old_start, start) - ROUNDING_HOURS / 2
    return any(window.hours[0] <= first and last <= window.hours[1] for window in agreed)
