"""Each strategy on a tiny case. At v knots the leg from A to B takes 1800 / v hours and 250,000 (v / 15)² in fuel."""

from math import inf
from time import monotonic

import pytest
from pydantic import ValidationError

from keelplan.domain.robustness import Robustness
from keelplan.forecast.buffers import buffers_of
from keelplan.planning.effort import Effort
from keelplan.planning.milp.program import total, value
from keelplan.planning.milp.stages import Stages, build
from keelplan.planning.neighbourhoods import Neighbourhood
from keelplan.planning.search_context import SearchContext
from support.builders import breakdown, deliver, hour_of, load, order, port, scenario, tank, two_vessels
from support.desk import Desk, first_request, forecast_of, planned
from support.mixtures import mixture
from support.worked import CASES, FREE_SPEED, LEG, due, laden, ship, stock, world

# The model knows the buffers; the annealer plans for a handicapped fleet instead.
either_way = pytest.mark.parametrize("method", ["milp", "alns"])
FILLING = stock(100_000, 200_000, 5000)  # Its band is from 50,000 to 150,000.


def plan_of(fields, method, **wishes):
    policy = fields["policy"] | {"method": method, "iterations": 100, "robustness": wishes}
    return forecast_of(planned(fields | {"policy": policy}, 120))


def loadings(forecast):
    return [hour_of(visit.call.start) for visit in forecast.ahead if visit.call.loads]


@either_way
@pytest.mark.parametrize(
    ("wishes", "knots", "start"),
    [
        ({}, 12.5, 144),
        ({"extra_sailing_share": 0.2}, 15, 144),
        # An hour less at sea gains 1.2 hours of buffer, or 3,000. That is what it costs in fuel at 13.44 knots.
        ({"extra_sailing_share": 0.2, "buffer_cost_per_day": 60_000}, 13.44, 144),
        # An hour sooner is worth 3,000 again.
        ({"late_arrival_cost_per_day": 72_000}, 13.44, 133.9),
    ],
)
def test_a_vessel_speeds_up_as_far_as_the_time_is_worth(method, wishes, knots, start):
    forecast = plan_of(world([ship(start=laden(), speed_kn=FREE_SPEED)], [due("O1", 100, 144)]), method, **wishes)
    (call,) = forecast.situation.plan
    assert (call.speed_kn or 15, hour_of(call.start)) == pytest.approx((knots, start), rel=0.01)
    assert forecast.cost.total == pytest.approx(LEG * (knots / 15) ** 2, rel=0.02), "the price is no part of the cost"


@either_way
@pytest.mark.parametrize("terms", [{}, {"grace_hours": 48, "late_cost_per_day": 1000}], ids=["dear", "cheap"])
def test_a_buffer_gives_way_to_a_window(method, terms):
    forecast = plan_of(world([ship(start=laden())], [due("O1", 100, 126, **terms)]), method, extra_sailing_share=0.2)
    assert (forecast.violations, hour_of(forecast.situation.plan[0].start)) == ([], 126)


@either_way
@pytest.mark.parametrize(("price", "calls"), [(100, 1), (6, 0)])
def test_a_cargo_is_given_up_only_if_its_buffer_is_worth_more(method, price, calls):
    """It lacks a day, which is worth ten days of fuel, or 500,000. With the leg that comes to 7.5 a unit."""
    spot = due("O1", 100, 120, optional=True, price=price)
    assert len(plan_of(world([ship(start=laden())], [spot]), method, extra_sailing_share=0.2).ahead) == calls


@either_way
def test_a_larger_heel_is_kept_back_from_the_delivery(method):
    forecast = plan_of(CASES["heel"].scenario, method, extra_heel_share=0.5)
    assert [visit.call.moves["LNG"] for visit in forecast.ahead] == [-97_000, 97_000, -100_000]
    assert forecast.cost.total == pytest.approx(3 * LEG - 1_970_000)


@either_way
def test_a_loading_waits_until_the_tank_can_stay_in_its_band(method):
    """The level reaches 150,000 on day 10. A loading that starts before day 9 leaves less than 50,000."""
    fields = world(orders=[due("O1", 144, 720)], A=FILLING)
    (start,) = loadings(plan_of(fields, method, target_inventory=True))
    assert 216 <= start <= 240
    assert loadings(plan_of(fields, method))[0] < 216


@either_way
def test_two_loadings_take_a_half_of_the_horizon_each(method):
    fields = world([ship(), ship("V2")], [due("O1", 144, 720), due("O2", 144, 720)])
    first, second = loadings(plan_of(fields, method, target_berth_use=True))
    assert first <= 360 <= second
    assert loadings(plan_of(fields, method))[1] < 360


def test_the_combination_finds_the_one_time_that_suits_all():
    """The band opens at hour 216, and 24 hours of loading, 120 at sea and 24 in hand then fill the time until 384."""
    wishes = {"extra_sailing_share": 0.2, "target_inventory": True, "target_berth_use": True}
    forecast = plan_of(world(orders=[due("O1", 144, 384)], A=FILLING), "auto", **wishes)
    assert [hour_of(call.start) for call in forecast.situation.plan] == [216, 384]


@pytest.mark.parametrize(
    ("wishes", "exposure"),
    [
        ({"extra_sailing_share": 0.1}, 250_000),  # 12 hours, at 500,000 a day
        ({"late_arrival_cost_per_day": 2000}, 1000),  # The window opens 12 hours before the call.
        # 10,000 after the loading is 8 days' production under the band, at a fifth of the price.
        ({"target_inventory": True}, 800_000),
    ],
)
def test_what_a_plan_lacks_has_its_price(wishes, exposure):
    forecast = forecast_of(scenario({"robustness": wishes}, ports=[port("A", 60, **FILLING), port("B", 90)]))
    assert buffers_of(forecast.situation).exposure(forecast) == pytest.approx(exposure)


@pytest.mark.parametrize("seed", range(1001, 1007))
def test_the_model_prices_the_buffers_as_the_judge_does(seed):
    fields, wishes = mixture(seed, True), {"extra_sailing_share": 0.3, "late_arrival_cost_per_day": 1000}
    wishes |= {"extra_heel_share": 1, "buffer_cost_per_day": 10_000}
    request = first_request(fields | {"policy": fields["policy"] | {"robustness": wishes}})
    context = SearchContext(request, lambda answer: None)
    context.construct(Effort(inf))
    model = build(context.pool, Neighbourhood(tuple(context.base.voyages), reach_hours=48, reroute=False))
    found = Stages(model, lambda: None).solve(monotonic() + 120).found
    assert found.exposure > 0
    assert value(total(model.exposure)) == pytest.approx(found.exposure, abs=300)


def test_without_a_strategy_there_are_no_buffers():
    assert buffers_of(forecast_of(scenario({"robustness": {"buffer_cost_per_day": 5}})).situation) is None


@pytest.mark.parametrize("wishes", [{"extra_sailing_share": 7}, {"extra_heel_share": True}, {"buffer_cost_per_day": 0}])
def test_a_wish_that_makes_no_sense_is_refused(wishes):
    with pytest.raises(ValidationError, match=next(iter(wishes))):
        Robustness.model_validate(wishes)


def repaired(fields, news):
    desk = Desk(fields | {"policy": fields["policy"] | {"solve_seconds": 120}})
    desk.send(news)
    return desk


@pytest.mark.parametrize(
    ("share", "budget", "knots"),
    [
        (0, 1, 1440 / 90),
        (0.1, 1, 17.8),  # 1440 / (96 / 1.1 - 6) is 17.72, and speeds are rounded up to 0.1 knots.
        (0.1, 0.2, 1440 / 90),  # The buffer would cost 40% more fuel than the plan did.
    ],
)
def test_a_repair_buys_its_buffer_back_if_the_budget_allows(share, budget, knots):
    """V1 lies stopped for 6 of the 96 hours that it has for the last 1,440 miles. V2 has no buffer, and no trouble."""
    plan = [*scenario()["plan"], load("c3", "V2", 100), deliver("c4", "V2", 244, "O2")]
    policy = {"cost_budget": budget / 2, "robustness": {"extra_sailing_share": share}}
    desk = repaired(
        two_vessels(policy, orders=[order("O1", 156, 174), order("O2", 240, 310)], plan=plan), breakdown(72, 78)
    )
    assert (desk.changes(), [change.call for change in desk.view.sailing_changes]) == ([], ["c2"])
    assert desk.call("c2").speed_kn == pytest.approx(knots, abs=0.02)


@pytest.mark.parametrize(("wishes", "start"), [({}, 192), ({"extra_sailing_share": 0.1}, 204)])
def test_a_call_that_must_move_anyway_moves_far_enough_for_a_buffer(wishes, start):
    fields = scenario({"robustness": wishes}, vessels=[ship()], orders=[order("O1", 156, 300)])
    desk = repaired(fields, breakdown(72, 96))
    # The day in which it lies stopped counts as time at sea.
    assert (desk.changes(), desk.start("c2")) == ([("start", "c2")], start)


@pytest.mark.parametrize(("wishes", "start"), [({}, 100), ({"target_inventory": True}, 216)])
def test_a_loading_that_must_move_anyway_moves_into_the_band(wishes, start):
    ports = [port("A", 60, tanks=[tank(100_000, 200_000, 5000)]), port("B", 90)]
    plan = [load("c1", "V1", 24), deliver("c2", "V1", 460, "O1")]
    fields = scenario({"robustness": wishes}, vessels=[ship()], ports=ports, orders=[order("O1", 156, 470)], plan=plan)
    desk = repaired(fields, breakdown(1, 100))
    assert (desk.changes(), desk.start("c1")) == ([("start", "c1")], start)
