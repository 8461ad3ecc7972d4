"""Each step of the order in which repairs are chosen, on cases that can be worked out by hand."""

import pytest

from support.builders import at, breakdown, deliver, event, load, order, port, scenario, tank, two_vessels, vessel
from support.desk import Desk
from support.worked import due, fob, stock, world

WIDE = [order("O1", 156, 200)]


def stopped_for(hours, fields):
    """V1 lies stopped for so long as it sets out on its 120 hours to B."""
    desk = Desk(fields)
    desk.send(breakdown(48, 48 + hours))
    return desk


@pytest.mark.parametrize(("budget", "start"), [(0.05, 180), (0.1, 174)])
def test_an_order_is_kept_unless_that_costs_more_than_its_charge_and_the_allowance(budget, start):
    """6 hours late costs 6,000. Making them up takes 15.8 knots and 27,378: 21,378 more, against 12,500 or 25,000."""
    cheap = [order("O1", 156, 174, late_cost_per_day=24_000)]
    desk = stopped_for(12, scenario({"cost_budget": budget}, orders=cheap))
    late = [violation for violation in desk.revisions[-1].remaining_violations if violation.kind == "late"]
    assert (desk.start("c2") > 174) == bool(late) == (start > 174)
    assert all("more" in violation.obstacle for violation in late)


@pytest.mark.parametrize(
    ("change_cost", "start", "speed_kn"), [(None, 168, 16.7), (70_000, 168, 16.7), (50_000, 180, None)]
)
def test_no_more_than_change_cost_is_paid_to_spare_a_move_inside_the_window(change_cost, start, speed_kn):
    """Making up 12 hours takes 16.7 knots and 59,878."""
    desk = stopped_for(12, scenario({"cost_budget": 1, "change_cost": change_cost}, orders=WIDE))
    assert desk.start("c2") == start
    assert desk.call("c2").speed_kn == speed_kn


def test_no_other_leg_is_slowed_down_to_pay_for_a_repair():
    plan = [*scenario()["plan"], load("c3", "V1", 400, speed_kn=20), load("c4", "V2", 60)]
    plan.append(deliver("c5", "V2", 300, "O2", speed_kn=20))
    desk = stopped_for(12, two_vessels(orders=[*WIDE, order("O2", 290, 310)], plan=plan))
    assert desk.changes() == [("start", "c2")]
    assert desk.revisions[-1].sailing_changes == []


def test_an_unsold_cargo_neither_enters_a_repair_nor_pays_for_it():
    fields = world(orders=[due("O1", 156, 200)], A=stock(900_000, 1_000_000, 0), sales=fob(50_000, 100_000, 100))
    desk = stopped_for(12, fields | {"plan": scenario()["plan"], "vessels": [vessel("V1")]})
    assert desk.changes() == [("start", "c2")]
    assert "opportunity" in [warning.kind for warning in desk.view.warnings]


def test_a_pinned_call_that_can_take_place_does_not_yield_to_one_that_cannot():
    """V1 comes to B 12 hours late, and its call would run into V2's."""
    plan = [load("c1", "V1", 24), deliver("c2", "V1", 168, "O1", pin="time")]
    plan += [load("c3", "V2", 48), deliver("c4", "V2", 192, "O2", pin="time")]
    slow = [vessel(name, speed_kn={"min": 15, "service": 15, "max": 15}) for name in ("V1", "V2")]
    desk = stopped_for(12, scenario(vessels=slow, orders=[*WIDE, order("O2", 156, 300)], plan=plan))
    assert desk.changes() == [("start", "c2")]
    assert desk.start("c2") == 216
    assert "c2" in desk.revisions[-1].summary.partition("pin")[2]


@pytest.mark.parametrize(("notice_hours", "start"), [(6, 16), (0, 12)])
def test_no_call_is_brought_forward_to_start_sooner_than_people_could_act(notice_hours, start):
    """At hour 10 the tank is two hours from full."""
    ports = [port("A", 60, tanks=[tank(100_000, 200_000, 2_400) | {"gauge_accuracy": 0}]), port("B", 90)]
    desk = Desk(scenario({"notice_hours": notice_hours, "tolerance_hours": 0.1}, ports=ports))
    desk.send(event("production", 10, port="A", product="LNG", level=199_800))
    assert desk.start("c1") == start


@pytest.mark.parametrize(
    ("policy", "start", "speed_kn"),
    [({}, 173.75, 16.3), ({"speed_step_kn": 0.5}, 172.5, 16.5), ({"start_step_minutes": 240}, 172, 16.6)],
)
def test_a_start_and_a_speed_are_round_by_the_policy(policy, start, speed_kn):
    """To make hour 174.1 from 63.3, 1,800 miles take 16.25 knots. The call starts as it arrives."""
    desk = stopped_for(15.3, scenario(policy | {"cost_budget": 0}, orders=[order("O1", 156, 174.1)]))
    assert desk.start("c2") == start
    assert desk.call("c2").speed_kn == speed_kn


@pytest.mark.parametrize(("step", "quantity"), [(None, 91_200), (5_000, 90_000), (1, 91_234)])
def test_a_quantity_is_round_by_the_policy(step, quantity):
    ports = [port("A", 60, tanks=[tank(100_000, 200_000, 0)]), port("B", 90)]
    orders = [order("O1", 156, 174, quantity={"min": 80_000, "max": 100_000}, price=1)]
    desk = Desk(scenario({"quantity_step": step}, ports=ports, orders=orders))
    desk.send(event("production", 1, port="A", product="LNG", level=91_234))
    assert desk.call("c1").load == desk.call("c2").discharge == {"LNG": quantity}


def test_a_window_that_holds_no_round_time_is_kept_to_the_minute():
    desk = Desk(scenario())
    desk.send(event("order", 1, order=order("O1", 180.1, 180.2)))
    assert 180.1 - 1e-9 <= desk.start("c2") <= 180.2 + 1e-9


def test_a_rolling_tank_that_fills_after_the_last_call_is_a_warning_until_it_is_near():
    ports = [port("A", 60, tanks=[tank(100_000, 200_000, 5_000)]), port("B", 90)]
    desk = Desk(scenario(ports=ports, rolling={"ahead_days": 60}, end=at(24 * 60)), repairs=False)
    assert desk.story == []
    assert [warning.kind for warning in desk.view.warnings] == ["unscheduled"]
    desk.send(event("tick", 24 * 30))
    assert desk.story == [("open", "tank_max")]


def test_a_port_that_is_closed_throughout_the_window_is_named_as_the_obstacle():
    desk = Desk(scenario())
    desk.send(event("port_outage", 1, (150, 180), port="B"))
    (late,) = desk.revisions[-1].remaining_violations
    assert late.obstacle.startswith("B is closed from 7 Jan 06:00 UTC to 8 Jan 12:00 UTC")


def test_a_cargo_that_cannot_be_delivered_is_sold_to_keep_the_tank_from_overflowing():
    """Hiring no ship, the order is lost either way. The sale earns 800,000 and is no windfall."""
    fields = world(
        orders=[due("O1", 156, 174, price=10)], A=stock(150_000, 200_000, 4_000), sales=fob(50_000, 100_000, 8)
    )
    desk = Desk(fields | {"plan": scenario()["plan"]})
    desk.send(breakdown(1, 100_000))
    (lifting,) = [call for call in desk.view.plan if call.vessel != "V1"]
    assert lifting.load == {"LNG": 100_000}
    assert "tank_max" not in [violation.kind for violation in desk.view.violations]
