"""The other repairs beside a proposal, and picking one."""

import pytest

from keelplan.cli.render import describe
from keelplan.domain.scenario import Scenario
from keelplan.fleet.decisions.advice import Advice
from keelplan.planning.ladder import solve
from keelplan.runtime.codec import Advised
from keelplan.runtime.offline.replay import Replay
from support.advised import short_breakdown, sometimes_slow, with_a_choice
from support.builders import breakdown, event, raw
from support.desk import Desk


def proposing(policy=None, **fields):
    desk = Desk(with_a_choice(policy, **fields))
    desk.send(short_breakdown())
    return desk


@pytest.fixture(scope="module")
def found():
    return proposing().advice()


@pytest.fixture
def desk(found):
    desk = proposing()
    desk.deliver(found)
    return desk


def handover(desk):
    return desk.of("alternatives")[-1].alternatives[-1]


def pick(hour, number, revision=1):
    return event("approve", hour, revision=revision, alternative=number, by="night desk")


def test_they_follow_the_proposal_and_trade_stability_for_cost(desk):
    (proposal,), (output,) = desk.revisions, desk.of("alternatives")
    assert (proposal.alternatives, output.revision, desk.view.awaiting_approval, desk.enquiry) == (None, 1, 1, None)
    # V1 can hurry less and move the delivery to the end of its window: 1,800 miles in 110 hours, at 16.4 knots.
    first, second = output.alternatives
    assert (first.number, second.number, second.cost.total) == (1, 2, 100_000)
    assert first.cost.total == pytest.approx(250_000 * (16.4 / 15) ** 2)
    assert all(own.plan != proposal.plan for own in output.alternatives)
    assert {call.vessel for call in proposal.plan} == {"V1"}
    assert {call.vessel for call in handover(desk).plan} == {"V2"}
    assert second.stability.sp > first.stability.sp == proposal.stability.sp
    assert f"It costs {proposal.cost.total - handover(desk).cost.total:,.0f} less than" in describe(output)


def test_the_one_that_is_picked_is_published(desk):
    chosen = handover(desk)
    assert desk.send(pick(1, chosen.number)) == ["accepted"]
    published = desk.revisions[-1]
    assert (published.number, published.proposal, published.alternative) == (2, 1, chosen.number)
    assert (published.plan, published.changes, published.cost) == (chosen.plan, chosen.changes, chosen.cost)
    assert (published.approved_by, published.proven_best, published.alternatives) == ("night desk", False, None)
    assert (desk.view.violations, desk.view.awaiting_approval, desk.ticket) == ([], None, None)


@pytest.mark.parametrize("number", [None, 0])
def test_the_proposal_can_still_be_approved(desk, number):
    desk.send(pick(1, number))
    assert (desk.view.plan, desk.view.alternative) == (desk.revisions[0].plan, None)


def test_a_stale_one_is_refused_with_the_reason_and_the_proposal_stands(desk):
    assert desk.send(breakdown(1, 300, ship="V2"), pick(1, handover(desk).number)) == ["accepted", "rejected"]
    assert f"alternative {handover(desk).number} of revision 1 is stale" in desk.reasons[0]
    assert "V2" in desk.reasons[0]
    assert (desk.view.number, desk.view.awaiting_approval) == (0, 1)


def test_they_go_with_a_proposal_that_is_stale(desk):
    desk.repairs = False
    assert desk.send(breakdown(1, 300), pick(1, 1)) == ["accepted", "rejected"]
    assert "revision 1 is stale" in desk.reasons[0]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (pick(9, 7), "there is no alternative 7; revision 1 has"),
        (pick(9, -1), "alternative"),
        (pick(9, True), "alternative"),
        (event("reject", 9, revision=1, alternative=1), "only 'approve' picks one"),
        (event("approve", 9, revision=1, alternativ=1), "alternative"),
    ],
)
def test_a_bad_pick_changes_nothing(desk, bad, reason):
    assert desk.send(bad) == ["rejected"]
    assert reason in desk.reasons[0]
    assert (desk.view.awaiting_approval, desk.clock) == (1, 1)


def test_none_can_be_picked_before_they_are_found_or_after_the_search_has_failed():
    desk = proposing()
    desk.send(pick(1, 1))
    desk.deliver(Advised(desk.enquiry, Advice()))
    desk.send(pick(1, 1))
    assert [reason.partition("; ")[2] for reason in desk.reasons] == ["revision 1 has none yet", "revision 1 has none"]
    assert (desk.of("alternatives")[0].alternatives, desk.enquiry) == ([], None)


def test_those_that_news_overtook_during_the_search_are_left_out(found):
    desk = proposing()
    desk.send(breakdown(1, 300, ship="V2"))
    desk.deliver(found)
    assert all(call.vessel == "V1" for own in desk.of("alternatives")[0].alternatives for call in own.plan)


@pytest.mark.parametrize("decision", ["approve", "reject"])
def test_a_decision_ends_the_search(found, decision):
    desk = proposing()
    desk.send(event(decision, 1, revision=1))
    desk.deliver(found)
    assert (desk.enquiry, desk.of("alternatives")) == (None, [])


@pytest.mark.parametrize("policy", [{"alternatives": 0}, {"approval": "auto"}])
def test_none_is_looked_for_unless_it_could_be_picked(policy):
    assert proposing(policy).enquiry is None


def test_they_come_before_the_risks_which_are_not_forgotten():
    desk = proposing({"alternatives": 1}, uncertainty=sometimes_slow(0.4)["uncertainty"]).advise()
    assert [output.type for output in desk.outputs][-2:] == ["alternatives", "risk"]
    assert len(desk.of("alternatives")[0].alternatives) == 1


def test_a_replay_looks_for_them_only_when_an_event_picks_one():
    replay = Replay(solve)
    outputs = [*replay.load(Scenario.model_validate(with_a_choice())), *replay.send(raw(short_breakdown()))]
    assert outputs[-1].status == "proposed"
    offered, published, *_ = replay.send(raw(pick(1, 1)))
    assert published.plan == offered.alternatives[0].plan
