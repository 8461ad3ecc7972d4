"""The risks of the plan in force, and the warning that comes before a violation."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelplan.cli.render import describe
from keelplan.domain.outputs import to_json
from keelplan.domain.scenario import Scenario
from keelplan.fleet.decisions.advice import Advice
from keelplan.planning.ladder import solve
from keelplan.planning.request import RepairResult
from keelplan.runtime.codec import Advised, Solved, encode
from keelplan.runtime.core import Core
from keelplan.runtime.offline.replay import Replay
from support.advised import sometimes_slow
from support.builders import at, breakdown, event, on_time, opening, order, port, raw, scenario, storm, tank, vessel
from support.desk import Desk


def warned(desk):
    return [(w.status, w.order or w.port) for w in desk.of("warning") if w.kind == "at_risk"]


def window(hour, closes):
    return event("order", hour, order=order("O1", 156, closes))


def hear(desk, hour, chance):
    """An answer with this chance for the one thing that is at risk, and news that asks for the next."""
    result = desk.advice()
    threat = replace(result.advice.threats[0], chance=chance, least_chance=chance - 0.03)
    desk.deliver(Advised(result.ticket, replace(result.advice, threats=[threat])))
    desk.send(window(hour, 174))


@pytest.mark.parametrize("fields", [scenario(), scenario(uncertainty={})], ids=["absent", "empty"])
def test_without_uncertainty_nothing_is_simulated(fields):
    desk = Desk(fields)
    desk.send(breakdown(1, 30), event("tick", 50))
    assert (desk.enquiry, desk.view.risk) == (None, None)


def test_a_likely_miss_is_warned_of_while_the_forecast_still_holds_and_causes_no_revision():
    desk = Desk(sometimes_slow(0.4)).advise()
    (risk,), (warning,) = desk.of("risk"), desk.view.warnings
    assert (risk.revision, risk.runs, risk.orders) == (0, 1000, desk.view.risk.orders)
    assert (risk.orders[0].order, risk.orders[0].on_time) == ("O1", pytest.approx(0.6, abs=0.05))
    assert (warning.kind, warning.order, warning.chance) == ("at_risk", "O1", pytest.approx(1 - risk.orders[0].on_time))
    assert "O1 may miss its window at B, which closes on 8 Jan 06:00 UTC" in warning.message
    assert (desk.ticket, desk.revisions, desk.view.violations) == (None, [], [])
    assert "1,000 runs of revision 0, at worst, order O1 is on time in" in describe(risk)


@pytest.mark.parametrize(
    ("chance", "policy", "warns"),
    [(0.1, {}, False), (0.1, {"at_risk_chance": 0.05}, True), (0.3, {}, False), (0.9, {"at_risk_days": 5}, False)],
    ids=["unlikely", "cautious", "within the noise", "far ahead"],
)
def test_a_warning_needs_a_chance_that_is_near_and_clearly_over_the_threshold(chance, policy, warns):
    desk = Desk(sometimes_slow(chance, policy)).advise()
    assert desk.view.risk.orders[0].on_time == pytest.approx(1 - chance, abs=0.05)
    assert bool(warned(desk)) == warns


def test_a_far_risk_is_warned_of_once_it_has_come_near():
    desk = Desk(sometimes_slow(0.9, {"at_risk_days": 6.5})).advise()
    desk.send(event("tick", 5))
    assert (desk.enquiry, warned(desk)) == (None, [])
    desk.send(event("tick", 13))
    assert warned(desk.advise()) == [("open", "O1")]
    assert len(desk.of("risk")) == 1  # The figures have not moved.


def test_a_tank_that_a_slow_passage_would_run_dry():
    ports = [port("A", 60), port("B", 90, tanks=[tank(18_000, 200_000, -2_400)])]
    desk = Desk(sometimes_slow(0.5, ports=ports, orders=[order("O1", 156, 300)])).advise()
    (warning,) = desk.view.warnings
    assert desk.view.risk.tanks[0].breach == warning.chance == pytest.approx(0.5, abs=0.05)
    assert "LNG at B may fall below its minimum around 8 Jan 12:00 UTC" in warning.message
    desk.repairs = False
    desk.send(event("production", 1, port="B", product="LNG", level=50_000))
    assert warned(desk.advise()) == [("open", "B"), ("resolved", "B")]


def test_a_chance_that_wavers_about_the_threshold_opens_one_warning():
    desk = Desk(sometimes_slow(0.4))
    for hour, chance in enumerate([0.29, 0.35, 0.28, 0.36, 0.16, 0.4]):
        hear(desk, hour, chance)
    assert warned(desk) == [("open", "O1")]
    for hour, chance in enumerate([0.14, 0.31, 0.2], 10):
        hear(desk, hour, chance)
    assert warned(desk) == [("open", "O1"), ("resolved", "O1")]


@pytest.mark.parametrize(
    ("news", "reason"),
    [
        (window(1, 200), "is no longer at risk"),
        (event("order_cancelled", 1, order="O1"), "is no longer to come"),
        (event("tick", 169), "is no longer to come"),
        (breakdown(1, 100), "now has a violation"),
        (opening(scenario()), "was replaced"),
    ],
)
def test_a_warning_says_why_it_ends(news, reason):
    desk = Desk(sometimes_slow(0.4)).advise()
    desk.send(news)
    assert warned(desk.advise()) == [("open", "O1"), ("resolved", "O1")]
    assert reason in desk.of("warning")[-1].message
    assert desk.view.warnings == []


def test_a_violation_that_is_repaired_does_not_close_and_reopen_the_warning():
    desk = Desk(sometimes_slow(0.4, {"cost_budget": 1})).advise()
    desk.send(breakdown(1, 36))
    assert (desk.view.number, desk.view.risk) == (1, None)
    assert warned(desk.advise()) == [("open", "O1")]
    assert [risk.revision for risk in desk.of("risk")] == [0, 1]


def test_figures_that_news_has_overtaken_raise_no_alarm():
    desk = Desk(sometimes_slow(0.4))
    overtaken = desk.advice()
    desk.send(window(1, 200))
    desk.deliver(overtaken)
    assert warned(desk.advise()) == []
    assert desk.view.risk.orders[0].on_time == 1


def test_steady_news_does_not_hold_a_warning_back_for_ever():
    desk = Desk(sometimes_slow(0.4))
    for hour in range(3):
        result = desk.advice()
        desk.send(window(hour, 174))
        desk.deliver(result)
    assert warned(desk) == [("open", "O1")]


def test_figures_for_a_replaced_plan_and_repeated_ones_do_nothing():
    desk = Desk(sometimes_slow(0.4, vessels=[vessel("V1"), vessel("V2")]))
    outdated = desk.advice()
    desk.send(breakdown(1, 400))
    current = desk.advice()
    for result in (outdated, current, current):
        desk.deliver(result)
    assert [risk.revision for risk in desk.of("risk")] == [1]


def test_a_failed_simulation_is_tried_again_later_and_not_at_once():
    desk = Desk(sometimes_slow(0.4))
    desk.deliver(Advised(desk.enquiry, Advice()))
    assert (desk.enquiry, desk.outputs) == (None, [])
    desk.send(event("tick", 6))
    assert warned(desk.advise()) == [("open", "O1")]


def test_fixes_that_show_the_passage_going_well_end_the_warning():
    desk = Desk(sometimes_slow(0.4)).advise()
    for hour in range(50, 166, 4):
        desk.send(on_time(hour))
        desk.advise()
    assert warned(desk) == [("open", "O1"), ("resolved", "O1")]
    assert desk.view.risk.orders[0].on_time == 1


MAKERS = [
    on_time,
    lambda hour: event("tick", hour),
    lambda hour: storm(hour, (hour + 5, hour + 40)),
    lambda hour: breakdown(hour, hour + 7),
    lambda hour: window(hour, 170 + hour),
    "repair",
    "advice",
    "advice",
]


@given(steps=st.lists(st.tuples(st.floats(0.01, 9), st.sampled_from(MAKERS)), min_size=15, max_size=30))
def test_advice_survives_restarts_and_changes_no_other_output(steps):
    start, hour = opening(sometimes_slow(0.4)), 20
    steady, restarted, unadvised = desks = [Desk(scenario(), repairs=False) for _ in range(3)]
    for desk in desks:
        desk.core = Core()
        desk.send(start)
    for gap, make in steps:
        hour += gap
        if make == "advice":
            for desk in (steady, restarted) if steady.enquiry and (result := steady.advice()) else ():
                desk.deliver(result)
        else:
            news = None if make == "repair" else make(hour)
            for desk in desks:
                desk.send(news) if news else desk.deliver(Solved(desk.ticket or 0, RepairResult(None, "deadline")))
        journal, restarted.core = restarted.core.journals["test"], Core()
        assert restarted.core.restore("test", journal.snapshot, journal.tail) == []
    assert list(map(to_json, restarted.outputs)) == list(map(to_json, steady.outputs))
    assert encode(restarted.fleet.state) == encode(steady.fleet.state)
    assert len({output.id for output in steady.outputs}) == len(steady.outputs)
    others = [o for o in steady.outputs if o.type != "risk" and getattr(o, "kind", None) != "at_risk"]
    assert others == unadvised.outputs


def test_a_replay_simulates_as_the_service_does():
    replay = Replay(solve)
    outputs = [*replay.load(Scenario.model_validate(sometimes_slow(0.4))), *replay.send(raw(window(1, 200)))]
    assert [(output.type, to_json(output).count(at(1))) for output in outputs] == [
        ("risk", 0), ("warning", 0), ("risk", 1), ("warning", 1),
    ]  # fmt: skip
