"""Numbers a revision, and puts it in force."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from keelplan.domain.outputs import Cost, Revision, Search
from keelplan.fleet import undisturbed, watch
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.revisions import write_revision
from keelplan.forecast.evaluator import Forecast


@dataclass(frozen=True)
class Draft:
    """A revision that has no number yet."""

    base: Forecast
    after: Forecast
    search: Search
    reason: str
    cause: list[str]
    undisturbed: Cost | None = None
    prices: Mapping[str, float] = field(default_factory=dict)


def write(outbox: Outbox, status: Literal["published", "proposed"], draft: Draft) -> Revision:
    state = outbox.state
    state.memory.last_revision += 1
    return write_revision(
        outbox.header(),
        state.memory.last_revision,
        state.in_force.number,
        status,
        draft.base,
        draft.after,
        draft.search,
        draft.reason,
        draft.cause,
        prices=draft.prices,
        undisturbed=draft.undisturbed,
    )


def publish(outbox: Outbox, draft: Draft, **fields: object) -> None:
    """`fields` are set on the revision."""
    state = outbox.state
    after = draft.after
    revision = write(outbox, "published", draft).revised(**fields)
    state.situation = after.situation
    state.in_force = revision
    state.accepted = dict(after.amounts)
    state.obstacles = {}
    state.proposal = None
    state.turned_down = None
    undisturbed.remember(state, after)
    for vessel, tracker in state.trackers.items():
        if _next_leg(draft.base, vessel) != _next_leg(after, vessel):
            tracker.held = tracker.pace = None
    outbox.outputs.append(revision)
    watch.review(outbox, after, f"Resolved by revision {revision.number}")


def _next_leg(forecast: Forecast, vessel: str) -> object:
    visit = next((visit for visit in forecast.voyages[vessel] if not visit.begun), None)
    return visit and (visit.way, visit.call.speed_kn)
