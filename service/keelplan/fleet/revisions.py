"""Writes a revision: the plan, what changed, why, and how sure the search is."""

from collections.abc import Mapping
from typing import Any, Literal

from keelplan.domain.outputs import Change, Cost, Revision, Search, Stability, Violation
from keelplan.domain.plan import in_time_order
from keelplan.fleet.watch import headlines
from keelplan.forecast.changes import call_changes, sailing_changes
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.obstacles import explained
from keelplan.forecast.stability import pattern_of, stability

VERDICTS = {
    "proven": "It is proven best.",
    "searched": "It is the best found, and not proven best.",
    "deadline": "The search ran out of time, so it is the best found and not proven best.",
    "solver_failed": "The solver failed, so it is the best plan known and not proven best.",
    "given": "",
}


def write_revision(
    header: dict[str, Any],
    number: int,
    based_on: int,
    status: Literal["published", "proposed"],
    before: Forecast,
    after: Forecast,
    search: Search,
    reason: str,
    cause: list[str],
    *,
    prices: Mapping[str, float] | None = None,
    undisturbed: Cost | None = None,
) -> Revision:
    """`undisturbed` is what the plan in force would have cost from now on, before the trouble. `prices` has, by order,
    the least extra cost of a repair that kept an order which this one lets down."""
    old, new = before.situation.plan, after.situation.plan
    changes, sailings = call_changes(old, new), sailing_changes(before, after)
    given = search.outcome == "given"
    remaining = after.violations if given else explained(after)
    measures = _stability(before, after)
    sentences = [reason, _what_changed(changes, sailings), _what_remains(after, remaining), VERDICTS[search.outcome]]
    return Revision(
        **header,
        number=number,
        based_on=based_on,
        status=status,
        summary=reason if given else " ".join(filter(None, sentences)),
        proven_best=search.outcome == "proven",
        cause=cause,
        changes=changes,
        sailing_changes=sailings,
        stability=measures,
        cost=after.cost if given else revision_cost(before, after),
        remaining_violations=remaining,
        search=search,
        plan=in_time_order(new),
    )


def revision_cost(before: Forecast, after: Forecast) -> Cost:
    """With what moving the calls costs."""
    per_day = after.situation.scenario.policy.move_cost_per_day
    return after.cost.with_moves(per_day and per_day * _stability(before, after).shift_hours / 24)


def why(violations: list[Violation]) -> str:
    """A late order or a tank says more than the delay that leads to it."""
    first, *others = sorted(headlines(violations), key=lambda violation: violation.kind in ("delay", "berth"))
    return first.message + (f" {_count(len(others), 'more limit')} would be broken too." if others else "")


def _stability(before: Forecast, after: Forecast) -> Stability:
    guests = after.situation.scenario.guest_by_id
    return stability(pattern_of(before.situation.plan, guests), pattern_of(after.situation.plan, guests))


def _what_changed(changes: list[Change], sailings: list[Change]) -> str:
    calls, legs = len({change.call for change in changes}), len({change.call for change in sailings})
    ports = ", ".join(sorted({change.port for change in changes}))
    parts = [f"changes {_count(calls, 'call')} (at {ports})" if calls else "changes no call"]
    parts += [f"gives {_count(legs, 'leg')} a new speed or route"] if legs else []
    return f"This revision {' and '.join(parts)}."


def _what_remains(after: Forecast, violations: list[Violation]) -> str:
    remaining = headlines(violations)
    if not remaining:
        return ""
    pins = sum(1 for visit in after.ahead if visit.call.pin)
    held = f" with {_count(pins, 'call')} pinned" if pins else ""
    first = " ".join(filter(None, (remaining[0].message, remaining[0].obstacle)))
    return f"It leaves {_count(len(remaining), 'violation')}{held}, first: {first}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
