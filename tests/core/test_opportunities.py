"""Money that needs no disruption is offered apart from any repair, and a scheduler can take it up."""

import pytest

from keelplan.fleet.fleet import Fleet
from keelplan.fleet.state import FleetState
from keelplan.runtime.codec import decode, encode
from support.builders import (
    at,
    breakdown,
    deliver,
    event,
    load,
    opening,
    order,
    port,
    scenario,
    tank,
    two_vessels,
    vessel,
)
from support.desk import Desk
from support.mixtures import mixture
from support.opportunities import leave_as_it_is, look, looked_at, unsold_cargo
from support.worked import due

SPOTS = [("S1", 240), ("S2", 560)]


def offers(desk):
    return [warning for warning in desk.view.warnings if warning.kind == "opportunity"]


def story(desk):
    return [(w.opportunity, w.status) for w in desk.of("warning") if w.kind == "opportunity"]


def take_up(hour, number=1, **fields):
    return event("take_up", hour, opportunity=number, **fields)


def with_time_in_hand(policy=None, **fields):
    """V1 has 150 hours for 1,800 miles."""
    plan = [load("c1", "V1", 24), deliver("c2", "V1", 198, "O1")]
    return scenario(policy, **{"orders": [order("O1", 190, 200)], "plan": plan} | fields)


def test_an_unsold_cargo_is_offered_and_taken_up():
    desk = looked_at(unsold_cargo())
    (offer,) = offers(desk)
    assert offer.gain == 80_000 * 20 - 5_000
    assert [change.kind for change in offer.changes] == ["added"]
    assert desk.revisions == []

    assert desk.send(take_up(2, by="night desk")) == ["accepted"]
    (revision,) = desk.revisions
    assert (revision.status, revision.opportunity, revision.approved_by) == ("published", 1, "night desk")
    assert revision.changes[0].message == offer.changes[0].message
    assert desk.call("o1-1").load == {"LNG": 80_000}
    assert desk.start("o1-1") == 300
    assert desk.view.violations == []
    assert story(desk) == [(1, "open"), (1, "resolved")]


def test_a_sale_takes_nothing_that_a_later_loading_needs():
    desk = looked_at(unsold_cargo(level=160_030))
    desk.send(take_up(2))
    assert desk.call("o1-1").load == {"LNG": 60_000}
    assert offers(looked_at(unsold_cargo(level=140_000))) == []


@pytest.mark.parametrize(("margin", "speed"), [(0, 12), (6, 12.5), (10, 12.9)])
def test_a_slower_leg_keeps_the_margin_at_a_round_speed(margin, speed):
    desk = looked_at(with_time_in_hand({"margin_hours": margin}))
    (offer,) = offers(desk)
    assert offer.gain == pytest.approx(250_000 * (1 - (speed / 15) ** 2))
    desk.send(take_up(2))
    assert desk.call("c2").speed_kn == speed
    assert desk.changes() == []


def test_a_vessels_slower_legs_are_one_offer_that_outlasts_the_first():
    plan = [load("c1", "V1", 24), deliver("c2", "V1", 198, "O1"), load("c3", "V1", 372)]
    desk = looked_at(with_time_in_hand(plan=plan))
    assert [change.call for change in offers(desk)[0].changes] == ["c2", "c3"]
    desk.send(event("tick", 200))
    assert [change.call for change in offers(desk)[0].changes] == ["c3"]
    desk.send(event("tick", 380))
    assert story(desk) == [(1, "open"), (1, "updated"), (1, "resolved")]


def test_a_small_gain_is_not_worth_a_call():
    plan = [load("c1", "V1", 24), deliver("c2", "V1", 169, "O1")]
    assert offers(looked_at(scenario(plan=plan))) == []


def ranged(**fields):
    orders = [order("O1", 156, 174, quantity={"min": 80_000, "max": 95_050}, price=10)]
    plan = [load("c1", "V1", 24, quantity=90_000), deliver("c2", "V1", 168, "O1", quantity=90_000)]
    return scenario(**{"orders": orders, "plan": plan} | fields)


def test_a_larger_delivery_is_loaded_too():
    desk = looked_at(ranged())
    assert offers(desk)[0].gain == 50_000
    desk.send(take_up(2))
    assert desk.call("c1").load == desk.call("c2").discharge == {"LNG": 95_000}


def test_a_larger_delivery_leaves_the_heel_aboard():
    ship = vessel("V1", cool_down={"heel": 2_000}) | {"start": {"port": "A", "cargo": {"LNG": 6_000}}}
    desk = Desk(ranged(vessels=[ship]))
    look(desk, 30)
    desk.send(take_up(31))
    assert desk.changes() == [("quantity", "c2")]
    assert desk.call("c2").discharge == {"LNG": 94_000}


def test_a_pinned_call_is_left_alone():
    fields = ranged()
    desk = looked_at(fields)
    desk.send(event("pin", 2, call="c2"))
    pinned = [call | {"pin": "call"} for call in fields["plan"]]
    assert offers(looked_at(fields | {"plan": pinned})) == []
    assert story(desk) == [(1, "open"), (1, "resolved")]


def spot(**fields):
    return order("S", 300, 320, optional=True, price=10, **fields)


def test_an_idle_vessel_fits_in_a_spot_order_and_no_other_call_moves():
    desk = looked_at(two_vessels(orders=[order("O1", 156, 174), spot()]))
    (offer,) = offers(desk)
    assert (offer.vessel, offer.order, offer.gain) == ("V2", "S", 1_000_000 - 250_000)
    desk.send(take_up(2))
    assert desk.changes() == [("added", "o1-1"), ("added", "o1-2")]
    assert desk.view.violations == []


def test_a_spot_order_fits_between_two_voyages_only_if_the_next_is_on_time():
    def offered(next_loading):
        plan = [load("c1", "V1", next_loading), deliver("c2", "V1", next_loading + 144, "O1")]
        orders = [order("O1", next_loading + 140, next_loading + 150), spot()]
        return [offer.order for offer in offers(looked_at(scenario(end=at(900), orders=orders, plan=plan)))]

    assert offered(444) == ["S"]
    assert offered(400) == []


def test_cargo_that_is_left_aboard_can_go_to_a_spot_order():
    laden = vessel("V2") | {"start": {"port": "A", "cargo": {"LNG": 100_000}}}
    desk = looked_at(scenario(vessels=[vessel("V1"), laden], orders=[order("O1", 156, 174), spot()]))
    desk.send(take_up(2))
    assert desk.changes() == [("added", "o1-1")]
    assert (desk.call("o1-1").vessel, desk.call("o1-1").speed_kn) == ("V2", 10)


def test_another_supplier_may_deliver_a_spot_order():
    supplier = {"id": "trader", "product": "LNG", "price": 8, "fee": 1_000}
    (offer,) = offers(looked_at(scenario(orders=[order("O1", 156, 174), spot()], purchases=[supplier])))
    assert (offer.vessel, offer.gain) == ("trader", 199_000)


def test_an_opportunity_is_opened_once_and_causes_no_search():
    desk = looked_at(unsold_cargo())
    look(desk, 2)
    desk.send(event("tick", 50), event("production", 60, port="A", product="LNG", level=230_000))
    assert story(desk) == [(1, "open")]
    assert desk.fleet.state.memory.tickets == 2


def test_only_the_best_few_are_offered():
    ships = [f"V{number}" for number in range(1, 6)]
    ports = [port("A", 60, berths=5), port("B", 90, berths=5)]
    plan = [load(f"l{ship}", ship, 24) for ship in ships]
    plan += [deliver(f"d{ship}", ship, 180 + 8 * i, None) for i, ship in enumerate(ships)]
    desk = looked_at(scenario(ports=ports, vessels=[vessel(ship) for ship in ships], orders=[], plan=plan))
    assert [offer.vessel for offer in offers(desk)] == ["V5", "V4", "V3"]

    bought = order("S", 400, 420, optional=True, price=100)
    desk.repairs = False
    desk.send(event("order", 2, order=bought))
    leave_as_it_is(desk)
    assert [offer.order or offer.vessel for offer in offers(desk)] == ["V5", "V4", "S"]


@pytest.mark.parametrize(
    ("news", "reason"),
    [
        (event("production", 5, port="A", product="LNG", level=150_000), "LNG at A"),
        (event("slots", 5, (200, 400), port="A", slots=[]), "slot"),
        (event("port_outage", 5, (290, 330), port="A"), "outage"),
        (event("tick", 260), "too late to give notice"),
    ],
)
def test_news_resolves_an_opportunity_and_taking_it_up_is_refused_with_the_reason(news, reason):
    desk = looked_at(unsold_cargo())
    desk.send(news)
    assert story(desk) == [(1, "open"), (1, "resolved")]
    assert desk.send(take_up(261)) == ["rejected"]
    assert reason in desk.reasons[0]
    assert desk.revisions == []


def test_an_opportunity_is_checked_at_the_moment_that_it_is_taken_up():
    desk = looked_at(unsold_cargo())
    desk.send(event("tick", 251), take_up(253))
    assert "too late to give notice" in desk.reasons[0]
    assert offers(desk) == []


def test_an_unknown_opportunity_is_refused_and_the_clock_stays():
    desk = looked_at(unsold_cargo())
    desk.send(take_up(100, 7), take_up(100, True))
    assert desk.reasons[0] == "opportunity: number 7 does not exist; open now: 1"
    assert "expected a number" in desk.reasons[1]
    assert desk.clock == 1


def test_a_repair_is_settled_first_and_then_the_opportunity_still_holds():
    desk = looked_at(unsold_cargo({"approval": "manual"}))
    desk.repairs = False
    desk.send(breakdown(60, 64), take_up(60))
    desk.deliver(desk.solve())
    desk.send(take_up(61))
    assert "repair that is under way" in desk.reasons[0]
    assert "proposed revision 1" in desk.reasons[1]
    assert desk.send(event("approve", 62, revision=1), take_up(63)) == ["accepted"] * 2, desk.reasons


def test_a_repair_is_followed_by_a_look():
    desk = Desk(unsold_cargo())
    assert desk.outputs == []
    desk.send(breakdown(60, 64))
    assert [offer.vessel for offer in offers(desk)] == ["buyer"]


def test_a_spot_order_that_is_not_taken_leaves_the_unsold_cargo_as_an_opportunity():
    desk = Desk(unsold_cargo(), repairs=False)
    desk.send(event("order", 1, order=order("S", 156, 174, optional=True, price=10)))
    leave_as_it_is(desk)
    assert [(warning.kind, warning.order) for warning in desk.outputs] == [("no_change", "S"), ("opportunity", None)]


def test_a_spot_order_that_the_scheduler_rejects_is_not_offered_again():
    desk = Desk(two_vessels({"approval": "manual"}))
    desk.send(event("order", 1, order=spot()), event("reject", 2, revision=1))
    assert len(desk.revisions) == 1
    assert "S" not in [offer.order for offer in offers(desk)]


@pytest.mark.parametrize("seed", range(12))
def test_on_any_mixture_an_offer_gains_what_it_says_and_breaks_nothing(seed):
    fields = mixture(seed)
    fields["orders"] = [
        due(name, opens, opens + 48, 30_000, 95_000, "C", price=30, optional=True) for name, opens in SPOTS
    ]
    desk = Desk(fields, repairs=False)
    while desk.ticket:
        leave_as_it_is(desk)
    look(desk, 0)
    assert offers(desk)
    for _ in range(3):
        for offer in offers(desk)[:1]:
            before = desk.fleet.forecast
            assert desk.send(take_up(0, offer.opportunity)) == ["accepted"]
            after = desk.fleet.forecast
            assert before.cost.total - after.cost.total == pytest.approx(offer.gain, rel=0.25)
            assert all(amount <= before.amounts[key] + 1e-3 for key, amount in after.amounts.items())
            assert {change.kind for change in desk.revisions[-1].changes} <= {"added", "quantity"}


def test_an_opportunity_outlives_a_snapshot_but_not_its_scenario():
    desk = looked_at(unsold_cargo())
    desk.core.fleets[desk.name] = Fleet(decode(FleetState, encode(desk.fleet.state)))
    assert desk.send(take_up(2)) == ["accepted"]
    desk.send(opening(unsold_cargo()))
    look(desk, 3)
    desk.send(opening(unsold_cargo()))
    assert story(desk)[2:] == [(2, "open"), (2, "resolved")]


def filling(**fields):
    """Loadings are scheduled for the first three days only, and the tank is full after 40."""
    slots = [{"from": at(hour), "to": at(hour + 6)} for hour in (0, 24, 48)]
    ports = [port("A", 60, tanks=[tank(200_000, 500_000, 10_000)], slots=slots), port("B", 90)]
    return Desk(scenario(ports=ports, end=at(24 * 60), **fields), repairs=False)


def test_an_unscheduled_tank_is_one_warning_that_follows_it_and_no_search():
    desk = filling()
    desk.send(event("tick", 48), event("production", 72, port="A", product="LNG", level=138_000))
    assert [(warning.kind, warning.port, warning.product) for warning in desk.view.warnings] == [
        ("unscheduled", "A", "LNG")
    ]
    desk.send(event("production", 72, port="A", product="LNG", level=200_000))
    desk.send(event("production", 73, port="A", product="LNG", rate_per_day=1_000))
    assert [output.status for output in desk.outputs] == ["open", "updated", "resolved"]
    assert "3 Feb" in desk.outputs[1].message
    assert desk.fleet.state.memory.tickets == 0


def test_an_unscheduled_tank_becomes_a_violation_as_it_draws_near():
    desk = filling()
    desk.send(event("tick", 24 * 30))
    assert desk.story == [("open", "tank_max")]
    assert desk.view.warnings == []
    assert "violation in place" in desk.of("warning")[-1].message
