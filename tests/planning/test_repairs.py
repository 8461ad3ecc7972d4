import pytest

from keelplan.files.scenarios import example_text, parse_scenario
from keelplan.planning.request import RepairResult
from keelplan.runtime.codec import Solved
from support.builders import (
    breakdown,
    deliver,
    event,
    fix,
    load,
    order,
    port,
    route,
    scenario,
    storm,
    tank,
    two_vessels,
    vessel,
)
from support.cases import CASES, check_case, events_of, scenario_of
from support.desk import Desk


@pytest.mark.parametrize("name", CASES)
def test_worked_case(name):
    desk = Desk(scenario_of(name))
    desk.send(*events_of(name))
    check_case(name, [output.model_dump(mode="json") for output in desk.outputs])


def test_a_revision_says_what_changed_why_and_that_it_is_best():
    desk, news = Desk(two_vessels()), breakdown(1, 400)
    desk.send(news)
    (revision,) = desk.revisions
    assert [change.message for change in revision.changes] == [
        "V2 takes over call c1 at A from V1, to keep this call clear of an outage.",
        "V2 takes over call c2 at B from V1, to keep order O1 in its window.",
    ]
    assert revision.summary.startswith("Order O1 at B is 15.4 days late")
    assert (revision.cause, revision.proven_best) == ([news["id"]], True)


def test_a_vessel_that_is_not_needed_keeps_its_speed_although_slower_is_cheaper():
    plan = [*scenario()["plan"], load("c3", "V2", 100), deliver("c4", "V2", 300, "O2", speed_kn=19)]
    desk = Desk(two_vessels({"cost_budget": 0.5}, orders=[order("O1", 156, 174), order("O2", 290, 310)], plan=plan))
    desk.send(fix(72, 180))
    assert {change.vessel for change in desk.view.changes + desk.view.sailing_changes} == {"V1"}


def test_a_repair_keeps_the_margin_in_hand():
    desk = Desk(scenario({"cost_budget": 1, "margin_hours": 6}))
    desk.send(fix(72, 270))
    assert desk.call("c2").speed_kn == pytest.approx(1530 / 90, abs=0.02)


def test_calls_are_reordered_when_a_port_closes():
    half = {"quantity": {"min": 50_000, "max": 50_000}}
    plan = [
        load("c1", "V1", 0),
        deliver("c2", "V1", 70, "O1", "B", 50_000),
        deliver("c3", "V1", 110, "O2", "C", 50_000),
    ]
    desk = Desk(
        scenario(
            ports=[port("A", 60), port("B", 70), port("C", 72)],
            routes=[route("A", "B", 600), route("A", "C", 720), route("B", "C", 120)],
            orders=[order("O1", 60, 200, **half), order("O2", 100, 112, "C", **half)],
            plan=plan,
        )
    )
    desk.send(event("port_outage", 1, (50, 150), port="B"))
    assert [call.id for call in desk.view.plan] == ["c1", "c3", "c2"]
    assert desk.changes() == [("start", "c2")]


def test_a_call_is_added_to_keep_a_tank_from_overflowing():
    desk = Desk(two_vessels(ports=[port("A", 60, tanks=[tank(100_000, 200_000, 5_000)]), port("B", 90)]))
    desk.send(event("production", 50, port="A", product="LNG", rate_per_day=15_000))
    assert [(change.kind, change.port) for change in desk.view.changes] == [("added", "A")]
    assert desk.view.violations == []


def test_quantities_shrink_when_the_tank_cannot_give_them():
    fields = scenario(
        ports=[port("A", 60, tanks=[tank(100_000, 200_000, 0)]), port("B", 90)],
        orders=[order("O1", 156, 174, quantity={"min": 80_000, "max": 100_000})],
    )
    desk = Desk(fields)
    desk.send(event("production", 1, port="A", product="LNG", level=90_000))
    assert desk.changes() == [("quantity", "c1"), ("quantity", "c2")]
    assert desk.call("c2").discharge["LNG"] == pytest.approx(90_000, abs=5)


def test_only_a_vessel_that_can_carry_the_cargo_takes_over():
    others = [
        vessel("V2", capacity={"LPG": 100_000}),
        vessel("V3", capacity={"LNG": 50_000}),
        vessel("V4", fuel_t_per_day=300),
    ]
    desk = Desk(scenario(vessels=[vessel("V1"), *others]))
    desk.send(breakdown(1, 400))
    assert {call.vessel for call in desk.view.plan} == {"V4"}


def test_the_least_bad_plan_is_published_once():
    desk = Desk(scenario())
    desk.send(breakdown(1, 100), event("tick", 50), storm(60, (400, 410)), event("tick", 150))
    (revision,) = desk.revisions
    assert [violation.kind for violation in revision.remaining_violations] == ["late"]


def test_an_idle_vessel_takes_over_one_voyage_in_a_real_sized_fleet():
    fields = parse_scenario(example_text("gulf-lng"), "gulf-lng").model_dump(mode="json")
    desk = Desk(fields | {"policy": {"solve_seconds": 600}})
    desk.send(breakdown(19 * 24, 25 * 24, ship="Mizar", fleet="gulf-lng"))
    assert desk.changes() == [("vessel", "D07"), ("vessel", "L07")]
    assert desk.view.violations == []


def test_an_answer_that_news_has_overtaken_is_repaired_again_and_not_published():
    desk = Desk(scenario(vessels=[vessel("V1"), vessel("V2"), vessel("V3", fuel_t_per_day=200)]), repairs=False)
    desk.send(breakdown(1, 400))
    answer = desk.solve()
    desk.send(breakdown(2, 400, ship="V2"))
    desk.deliver(answer)
    assert desk.revisions == []
    desk.deliver(desk.solve())
    assert {call.vessel for call in desk.revisions[0].plan} == {"V3"}


def test_an_answer_to_trouble_that_has_gone_is_dropped():
    desk = Desk(two_vessels(), repairs=False)
    desk.send(breakdown(1, 400))
    answer = desk.solve()
    desk.send(event("outage_lifted", 2, vessel="V1"))
    desk.deliver(answer)
    assert (desk.revisions, desk.ticket) == ([], None)


def test_a_steady_stream_of_news_does_not_starve_publication():
    desk = Desk(scenario(), repairs=False)
    desk.send(breakdown(1, 30))
    for until in (34, 38, 42):
        answer = desk.solve()
        desk.send(breakdown(1, until))
        desk.deliver(answer)
    assert len(desk.revisions) == 1
    assert desk.start("c1") == 42


def test_without_a_solver_a_plan_that_can_be_sailed_is_still_published():
    desk = Desk(scenario(), repairs=False)
    desk.send(breakdown(1, 40))
    desk.deliver(Solved(desk.ticket, RepairResult(None, "solver_failed")))
    (revision,) = desk.revisions
    assert (desk.start("c1"), revision.remaining_violations, revision.proven_best) == (40, [], False)
    assert "The solver failed" in revision.summary
