"""The features that only show once a plan is in force. The world is that of support.worked."""

import pytest

from keelplan.runtime.codec import encode
from support.builders import at, breakdown, deliver, event, fix, hour_of, load, port, scenario, storm
from support.desk import Desk, forecast_of, planned
from support.worked import (
    BOILS,
    COOL,
    FREE_SPEED,
    LATE,
    LEG,
    allocated,
    charter,
    due,
    fob,
    laden,
    ship,
    stock,
    window,
    world,
)

METRICS = ["sp", "spv", "vd", "vdv", "qd", "shift", "cost"]
VOYAGE = [load("c1", "V1", 24), deliver("c2", "V1", 168, "O1")]


def in_force(*parts, plan=VOYAGE, **fields):
    return world(*parts, **fields) | {"plan": plan}


@pytest.mark.parametrize("metric", METRICS)
def test_a_charter_takes_the_voyage_of_a_broken_vessel(metric):
    desk = Desk(in_force([ship(), charter(cost_per_day=1000)], [due("O1", 168, 170)], policy={"metric": metric}))
    desk.send(breakdown(1, 400))
    assert desk.changes() == [("vessel", "c1"), ("vessel", "c2")]
    assert desk.revisions[-1].cost.total == pytest.approx(LEG + 7000, abs=100)


@pytest.mark.parametrize("metric", METRICS)
def test_a_bought_cargo_and_a_sale_stand_in_for_a_broken_vessel(metric):
    business = {"purchases": [{"id": "Buy", "product": "LNG", "price": 3}], "sales": fob(100_000, 100_000)}
    desk = Desk(in_force(A=stock(100_000, 120_000, 3000), policy={"metric": metric}, **business))
    desk.send(breakdown(1, 700))
    assert sorted(call.vessel for call in desk.view.plan) == ["Buy", "FOB"]
    assert (desk.view.violations, desk.view.cost.total) == ([], 300_000)


@pytest.mark.parametrize(("per_day", "start", "speed_kn"), [(0, 192, 15), (500_000, 168, 18.8)])
def test_the_price_of_a_moved_day_decides_between_hurrying_and_moving(per_day, start, speed_kn):
    """A day is lost. Making it up takes 18.75 knots, ordered as 18.8, and 142,711 more in fuel."""
    fast = ship(speed_kn={"min": 15, "service": 15, "max": 20})
    desk = Desk(in_force([fast], policy={"metric": "cost", "move_cost_per_day": per_day}))
    desk.send(breakdown(48, 72))
    assert (desk.start("c2"), desk.call("c2").speed_kn or 15) == (start, speed_kn)


@pytest.mark.parametrize(("divert", "arrival"), [(False, 348), (True, 228)])
def test_a_vessel_at_sea_is_only_diverted_if_the_policy_allows(divert, arrival):
    """Half way to B another order at P replaces its own: 60 + 180 hours by way of B, and 120 if it turns round."""
    desk = Desk(
        in_force(P=stock(0, 0, 0, product="jet"), policy={"divert": divert}, B={"call_hours": 0.1}), repairs=False
    )
    desk.send(event("order_cancelled", 108, order="O1"))
    desk.send(event("order", 108, order=due("O2", 0, 200, to="P", **LATE)))
    desk.deliver(desk.solve())
    call = next(call for call in desk.view.plan if call.order == "O2")
    assert hour_of(call.start) == pytest.approx(arrival, abs=0.3)
    assert any("turns for P" in change.message for change in desk.revisions[-1].sailing_changes) == divert
    if divert:
        assert desk.send(fix(118, 750), fix(128, 600)) == ["accepted", "accepted"]
        assert len(desk.revisions) == 1


@pytest.mark.parametrize(("wave_from_deg", "hours_lost"), [(90, 40), (270, -8), (0, 40 / 7), (None, 40)])
def test_the_loss_of_speed_depends_on_where_the_waves_come_from(wave_from_deg, hours_lost):
    """600 miles eastwards take 40 hours in a calm. Abeam the loss is the mean of a half and minus a quarter."""
    desk = Desk(in_force(speed_loss=[{"wave_height_m": 3, "loss": 0.5, "following_loss": -0.25}]), repairs=False)
    desk.send(storm(1, (0, 700), wave_from_deg=wave_from_deg))
    assert hour_of(desk.view.progress[1].arrival) == pytest.approx(168 + hours_lost, abs=0.01)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(("price", "taken"), [(6, True), (5.1, False)])
def test_a_spot_order_is_taken_if_it_gains_more_than_the_allowance(metric, price, taken):
    """Its voyage costs 500,000, and the allowance is 12,500."""
    desk = Desk(in_force(policy={"metric": metric}))
    desk.send(event("order", 1, order=due("S", 456, 460, optional=True, price=price)))
    assert desk.story == []
    assert [warning.kind for warning in desk.of("warning")] == ([] if taken else ["no_change", "opportunity"])
    assert [revision.summary.split(" This")[0] for revision in desk.revisions] == [
        "Taking spot order S gains 100,000."
    ] * taken


def test_a_delay_that_boils_the_heel_away_takes_a_little_off_the_discharge_before():
    """Ten more days lose 2,000."""
    plan = [
        deliver("c1", "V1", 120, "O1", quantity=96_000),
        load("c2", "V1", 264, quantity=98_000),
        deliver("c3", "V1", 700, "O2", quantity=90_000),
    ]
    orders = [due("O1", 120, 130, 90_000, 100_000, price=1), due("O2", 600, 710, 90_000)]
    desk = Desk(in_force([ship(start=laden(), boil_off=BOILS, cool_down=COOL)], orders, plan=plan))
    assert desk.story == []
    desk.send(event("port_outage", 1, (200, 504), port="A"))
    assert desk.changes() == [("quantity", "c1"), ("start", "c2")]
    assert desk.call("c1").discharge["LNG"] == pytest.approx(94_000, abs=100)


def test_a_loading_follows_its_slot_and_its_allocation():
    desk = Desk(in_force(A={"slots": [window(20, 30)]} | allocated((0, 100_000))))
    desk.send(event("slots", 1, (0, 200), port="A", slots=[window(10, 12), window(60, 70), window(100, 110)]))
    assert (desk.start("c1"), desk.story) == (12, [("open", "slot"), ("resolved", "slot")])
    later = {"port": "A", "product": "LNG"}
    desk.send(event("allocation", 2, **later, quantity=100_000) | {"from": at(90)})
    desk.send(event("allocation", 2, **later, quantity=0) | {"from": at(0)})
    assert (desk.start("c1"), desk.start("c2"), desk.view.violations) == (100, 244, [])


def test_a_dry_docking_is_fitted_in_and_withdrawn():
    desk = Desk(in_force(C={}))
    dock = {"id": "DD", "vessel": "V1", "port": "C", "window": window(100, 400), "hours": 100}
    desk.send(event("dry_dock", 1, dry_dock=dock))
    assert [(call.port, hour_of(call.start)) for call in desk.view.plan if call.order == "DD"] == [("C", 252)]
    desk.send(event("order_cancelled", 2, order="DD"))
    assert [call.id for call in desk.view.plan] == ["c1", "c2"]


def through_suez(**fields):
    """About 6,400 miles by the canal, and 11,000 round the Cape."""
    places = [port("A", 0, position={"lat": 25.9, "lon": 51.6}), port("B", 0, position={"lat": 51.35, "lon": 3.2})]
    plan = [load("c1", "V1", 24), deliver("c2", "V1", 500, "O1")]
    orders = [due("O1", 480, 520, **LATE | {"grace_hours": 2000})]
    return scenario(end=at(2400), ports=places, routes=[], vessels=[ship()], orders=orders, plan=plan) | fields


@pytest.mark.parametrize(
    ("hour", "until", "route"),
    [(1, 2000, "avoiding suez"), (200, 2000, "avoiding suez"), (1, 300, None), (330, 2000, None)],
)
def test_a_vessel_goes_round_a_closed_canal_unless_waiting_is_better_or_it_is_through(hour, until, route):
    desk = Desk(through_suez())
    desk.send(event("strait_closed", hour, (hour, until), strait="suez"))
    assert desk.call("c2").route == route
    assert 750 < desk.start("c2") < 950 if route else desk.start("c2") < 560
    assert bool(desk.revisions) == (hour < 300)


def test_a_plan_is_made_round_a_closure_that_the_scenario_states():
    fields = planned(through_suez(closures=[window(0, 2000) | {"strait": "suez"}]))
    assert [call.get("route") for call in fields["plan"]] == [None, "avoiding suez"]
    assert [violation.kind for violation in forecast_of(fields).violations] == ["late"]


@pytest.mark.parametrize(
    ("strait", "first", "second"),
    [
        ("suez", (25.9, 51.6), (51.35, 3.2)),
        ("panama", (29.7, -93.9), (35.4, 139.9)),
        ("bab-el-mandeb", (25.9, 51.6), (51.35, 3.2)),
        ("hormuz", (25.9, 51.6), (21.7, 72.5)),
        ("malacca", (21.7, 72.5), (35.4, 139.9)),
        ("sunda", (-33.9, 18.4), (-6.0, 106.9)),
        ("gibraltar", (25.9, 51.6), (51.35, 3.2)),
        ("bosporus", (44.7, 37.8), (37.9, 23.6)),
    ],
)
def test_every_strait_stops_the_lane_that_passes_it(strait, first, second):
    places = [
        port(name, 0, position={"lat": lat, "lon": lon}) for name, (lat, lon) in zip("AB", (first, second), strict=True)
    ]
    forecast = forecast_of(through_suez(ports=places, closures=[window(0, 2000) | {"strait": strait}]))
    assert forecast.visits["c2"].start > 2000 + forecast.situation.start


def test_a_rolling_horizon_follows_the_orders_and_its_state_stays_small():
    business = {"A": stock(150_000, 400_000, 6000) | allocated((0, 5_000_000)), "rolling": {"keep_days": 10}}
    desk, sizes = Desk(in_force([ship(speed_kn=FREE_SPEED)], end=300, **business)), []
    for voyage in range(1, 13):
        hour = 400 * voyage
        assert desk.send(event("order", hour - 300, order=due(f"N{voyage}", hour + 160, hour + 170))) == ["accepted"]
        assert desk.view.violations == []
        sizes.append(len(encode(desk.fleet.state.situation)))
    situation = desk.fleet.state.situation
    assert max(sizes[6:]) < 1.05 * max(sizes[:6])
    assert len(situation.plan) <= 8
    # Thirteen cargoes are loaded in all.
    days = (situation.end - situation.start) / 24
    assert desk.fleet.forecast.curves["A", "LNG"].levels[-1] == pytest.approx(150_000 + 6000 * days - 1_300_000)
    loaded = sum(call.load.get("LNG", 0) for call in situation.plan)
    assert situation.scenario.ports[0].allocations[0].quantity - loaded == 5_000_000 - 1_300_000
    assert desk.send(event("order_cancelled", 10, order="O1")) == ["rejected"]


@pytest.mark.parametrize(
    ("fields", "obstacle"),
    [
        (
            world(orders=[due("O1", 144, 300, 120_000, breach_cost=None)], B={"most_calls": 0}),
            "no vessel it accepts holds over 100,000",
        ),
        (world([ship(ports=["A"])]), "No vessel that the order accepts may call at B"),
        (world(orders=[due("O1", 0, 100, breach_cost=None)]), "No vessel can be at B before 7 Jan 00:00 UTC"),
        (world(B={"most_calls": 0}), "B allows no more calls than 0"),
        (world(A={"slots": []}), "No loading slot is left at A"),
        (world(A=allocated((0, 60_000))), "At most 60,000 of LNG is left to load at A"),
        (world(orders=[], B=stock(1000, 100_000, -1000)), "No vessel can be at B with cargo before 7 Jan 00:00 UTC"),
        (world(orders=[], A=stock(0, 100_000, 10_000)), "A has no sale"),
    ],
)
def test_a_scenario_that_cannot_be_served_names_the_limit_in_the_way(fields, obstacle):
    desk = Desk(fields)
    said = [revision.summary for revision in desk.revisions] + [warning.message for warning in desk.of("warning")]
    assert any(obstacle in text for text in said), said
