"""The scheduler's own events."""

import pytest

from support.builders import at, breakdown, deliver, event, hour_of, load, opening, order, scenario, two_vessels
from support.desk import Desk

MANUAL = {"approval": "manual"}


def test_a_call_that_finishes_late_is_made_up_at_sea():
    desk = Desk(scenario({"cost_budget": 1}))
    desk.send(event("call_started", 24, call="c1"), event("call_finished", 58, call="c1"))
    assert desk.changes() == []
    assert desk.call("c2").speed_kn == 16.4  # 1,800 miles in 110 hours, up to the next tenth


def test_the_quantity_really_loaded_is_what_gets_delivered():
    desk = Desk(scenario(orders=[order("O1", 156, 174, quantity={"min": 90_000, "max": 100_000})]))
    desk.send(event("call_finished", 48, call="c1", load={"LNG": 95_000}))
    assert desk.changes() == [("quantity", "c2")]
    assert desk.call("c2").discharge == {"LNG": 95_000}
    assert desk.view.progress[0].confirmed


def test_a_call_that_starts_early_is_a_fact_and_no_revision():
    desk = Desk(scenario())
    desk.send(event("call_started", 20, call="c1"))
    assert desk.outputs == []
    assert (hour_of(desk.view.progress[0].start), desk.start("c1")) == (20, 24)


def test_a_new_order_gets_new_calls_and_the_others_stay():
    desk = Desk(scenario({"cost_budget": 0.5}))
    desk.send(event("order", 1, order=order("O2", 450, 470)))
    assert [kind for kind, _ in desk.changes()] == ["added", "added"]
    assert [call.order for call in desk.view.plan] == [None, "O1", None, "O2"]
    assert desk.view.violations == []


def test_a_changed_window_moves_only_its_call():
    desk = Desk(scenario())
    desk.send(event("order", 1, order=order("O1", 200, 220)))
    assert desk.changes() == [("start", "c2")]
    assert 200 <= desk.start("c2") <= 220


def test_a_cancelled_order_loses_its_call():
    desk = Desk(scenario())
    desk.send(event("order_cancelled", 1, order="O1"))
    assert ("removed", "c2") in desk.changes()
    assert desk.view.violations == []


@pytest.mark.parametrize(("pin", "vessel"), [("none", "V2"), ("time", "V2"), ("vessel", "V1")])
def test_a_pin_holds_what_it_names(pin, vessel):
    desk = Desk(two_vessels())
    desk.send(event("pin", 0, call="c2", pin=pin), breakdown(1, 48))
    assert desk.call("c2").vessel == vessel


def test_a_pinned_time_is_kept_at_any_speed():
    desk = Desk(scenario())
    desk.send(event("pin", 0, call="c2"), breakdown(1, 48))
    assert (desk.start("c2"), desk.call("c2").speed_kn) == (168, 18.8)


def test_a_fully_pinned_plan_that_has_become_impossible_is_moved_least_and_says_so():
    desk = Desk(scenario(plan=[load("c1", "V1", 24, pin="call"), deliver("c2", "V1", 168, "O1", pin="call")]))
    desk.send(breakdown(1, 100))
    (revision,) = desk.revisions
    assert (desk.start("c1"), desk.start("c2")) == (100, pytest.approx(214, abs=0.1))
    assert [violation.kind for violation in revision.remaining_violations] == ["late"]
    assert [pin.call for pin in revision.broken_pins] == ["c1", "c2"]


def test_frozen_calls_stay_although_moving_them_would_be_cheaper():
    def first_start(freeze_hours):
        desk = Desk(scenario({"freeze_hours": freeze_hours}))
        desk.send(event("order", 1, order=order("O1", 130, 150)))
        return desk.start("c1")

    assert first_start(0) < first_start(48) == 24


@pytest.mark.parametrize("subject", [{"vessel": "V1"}, {"outage": "engine"}])
def test_a_lifted_outage_resolves_its_violations(subject):
    desk = Desk(scenario(), repairs=False)
    desk.send(breakdown(1, 100, id="engine"), event("outage_lifted", 10, **subject))
    assert desk.view.violations == []
    assert ("resolved", "late") in desk.story


def test_lifting_an_outage_wins_back_an_order_that_was_going_to_be_late():
    desk = Desk(scenario())
    desk.send(breakdown(1, 100))
    assert [violation.kind for violation in desk.view.violations] == ["late"]
    desk.send(event("outage_lifted", 10, vessel="V1"))
    assert (len(desk.revisions), desk.view.violations) == (2, [])


def test_replan_on_a_sound_plan_changes_nothing_unless_cost_is_asked_for():
    desk = Desk(scenario())
    desk.send(event("replan", 0))
    assert [warning.kind for warning in desk.outputs] == ["no_change"]
    desk.send(event("replan", 0, metric="cost"))
    assert (desk.start("c1"), desk.start("c2")) == (6, 174)  # The policy asks for 6 hours of notice.
    assert desk.view.cost.total == pytest.approx(250_000 * (12.5 / 15) ** 2, rel=0.003)


def test_a_proposal_takes_effect_only_when_approved():
    desk = Desk(two_vessels(MANUAL))
    desk.send(breakdown(1, 300))
    assert (desk.view.number, desk.view.awaiting_approval, desk.call("c1").vessel) == (0, 1, "V1")
    desk.send(event("approve", 2, revision=1, by="night desk"))
    proposed, published = desk.revisions
    assert (proposed.status, published.status, published.plan) == ("proposed", "published", proposed.plan)
    assert (published.number, published.based_on, published.proposal, published.approved_by) == (2, 0, 1, "night desk")
    assert (desk.call("c1").vessel, desk.view.violations) == ("V2", [])


def test_a_rejected_proposal_is_not_made_again_until_things_get_worse():
    desk = Desk(two_vessels(MANUAL))
    desk.send(breakdown(1, 48), event("reject", 2, revision=1), event("tick", 5))
    assert (len(desk.revisions), desk.view.awaiting_approval) == (1, None)
    assert desk.send(event("approve", 6, revision=1)) == ["rejected"]
    desk.send(breakdown(7, 100))
    assert desk.view.awaiting_approval == 2


def test_approving_a_stale_proposal_is_refused_with_the_reason():
    desk = Desk(two_vessels(MANUAL))
    desk.send(breakdown(1, 300))
    desk.repairs = False
    assert desk.send(breakdown(2, 60, ship="V2"), event("approve", 3, revision=1)) == ["accepted", "rejected"]
    assert "stale" in desk.reasons[0]
    assert "V2's call c1" in desk.reasons[0]
    assert desk.view.number == 0


def test_the_reason_is_still_given_once_a_newer_proposal_has_replaced_the_stale_one():
    desk = Desk(two_vessels(MANUAL))
    desk.send(breakdown(1, 300), breakdown(2, 40, ship="V2"), event("approve", 3, revision=1))
    assert "revision 1 is stale" in desk.reasons[0]
    assert "V2's call c1" in desk.reasons[0]
    assert "revision 2 is awaiting" in desk.reasons[0]


def test_a_replaced_scenario_carries_the_revision_numbers_on():
    desk = Desk(two_vessels())
    desk.send(breakdown(1, 300), opening(scenario(end=at(400))), breakdown(1, 30))
    assert [(r.number, r.based_on) for r in desk.revisions] == [(1, 0), (2, 1), (3, 2)]
