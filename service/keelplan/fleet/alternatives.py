"""The other repairs that are offered beside a proposed revision."""

from dataclasses import replace
from typing import Any

from keelplan.domain.base import RejectedError, figure
from keelplan.domain.outputs import Alternative, AlternativesOutput, Search
from keelplan.fleet import undisturbed
from keelplan.fleet.answers import differs, recheck
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.revisions import revision_cost, write_revision
from keelplan.fleet.state import FleetState, Proposal
from keelplan.forecast.evaluator import Forecast
from keelplan.planning.request import Answer

# After a proposal's id, this makes the id of its alternatives.
ID_SUFFIX = "-alternatives"


def are_wanted(state: FleetState) -> bool:
    proposal = state.proposal
    if proposal is None or proposal.stale or proposal.solve is None or proposal.alternatives is not None:
        return False
    return state.situation.scenario.policy.alternatives > 0


def offer(outbox: Outbox, base: Forecast, proposal: Proposal, answers: list[Answer]) -> None:
    """Leaves out those that news has overtaken, and the proposal itself."""
    revision, proposed = proposal.revision, recheck(base, proposal.answer).after
    header: dict[str, Any] = {"id": revision.id + ID_SUFFIX, "fleet": revision.fleet, "time": outbox.time}
    before_trouble = undisturbed.cost_of(outbox.state, base)
    kept: list[Answer] = []
    shown: list[Alternative] = []
    for answer in answers:
        after, stale = recheck(base, answer, proposal.asked)
        if differs(proposed, after) and not stale and len(kept) < base.situation.scenario.policy.alternatives:
            kept.append(answer)
            extra = revision_cost(base, after).total - revision_cost(base, proposed).total
            price = f"It costs {figure(abs(extra))} {'more' if extra > 0 else 'less'} than the proposal."
            written = write_revision(
                header,
                0,
                0,
                "proposed",
                base,
                after,
                search_of(proposal),
                price,
                [],
                prices=answer.prices,
                undisturbed=before_trouble,
            )
            fields = {name: getattr(written, name) for name in Alternative.model_fields}
            shown.append(Alternative(**fields | {"number": len(kept)}))
    outbox.state.proposal = replace(proposal, revision=revision.revised(alternatives=shown), alternatives=kept)
    outbox.outputs.append(AlternativesOutput(**header, revision=revision.number, alternatives=shown))


def picked(proposal: Proposal, number: int) -> Answer:
    """Raises RejectedError."""
    answers = proposal.alternatives or []
    if number > len(answers):
        offered = f"has {len(answers) or 'none'}" + " yet" * (proposal.alternatives is None)
        raise RejectedError(
            f"alternative: there is no alternative {number}; revision {proposal.revision.number} {offered}"
        )
    return answers[number - 1]


def search_of(proposal: Proposal) -> Search:
    """An alternative is held to no budget, and so is not the best by the policy."""
    return Search(metric=proposal.revision.search.metric, outcome="searched")
