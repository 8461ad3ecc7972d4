"""Each source of uncertainty against its closed form, recourse worked by hand, and the random numbers."""

import numpy as np
import pytest

from keelplan.domain.uncertainty import Uncertainty
from keelplan.risk.simulation import estimate, port_factors, proportion, simulate, simulator, summarise
from keelplan.risk.simulation.world import World
from support.builders import at, deliver, load, order, port, scenario, tank, vessel
from support.risky import careless, situation_of, stormy, table
from support.worked import BOILS, COOL, SOLD, allocated, due, fob, laden, ship, stock, world

RUNS = 20_000
EVERYTHING = Uncertainty(
    presets=["sailing-table", "log-logistic", "production-table", "sea-states", "port-trouble", "port-delays-1"],
    storms=[stormy(0.2)],
)


def one_leg(closes, **fields):
    """A laden ship of one speed takes 120 hours from A to B. It is late from an hour after the window closes."""
    given = {"vessels": [ship(start=laden())], "orders": [order("O1", 0, closes)]}
    return situation_of(scenario(**given | {"plan": [deliver("c", "V1", 120, "O1")]} | fields))


def assert_chance(flags, expected):
    assert abs(np.mean(flags) - expected) < 4 * (expected * (1 - expected) / len(flags)) ** 0.5


def on_time(situation, **fields):
    return simulate(situation, Uncertainty(**fields), RUNS, 1).lateness["O1"] == 0


def test_the_sailing_table():
    runs = simulate(one_leg(129), Uncertainty(presets=["sailing-table"]), RUNS, 1)
    risk = summarise(runs)
    assert_chance(runs.hours_late == 0, 0.388 + 0.302 + 0.165)
    assert risk.orders[0].on_time.low < 0.855 < risk.orders[0].on_time.high
    assert risk.hours_late.low < 0.11 * (134.4 - 129) + 0.035 * (138 - 129) < risk.hours_late.high


@pytest.mark.parametrize("closes", [120, 130, 160])
def test_the_log_logistic_curve(closes):
    hours = (closes + 1) / 120 * 140.85
    assert_chance(on_time(one_leg(closes), presets=["log-logistic"]), 1 / (1 + (9.79 / (hours - 134.47)) ** 2.24))


def test_a_leg_takes_the_larger_delay_of_its_ports():
    assert_chance(on_time(one_leg(125), presets=["port-delays-2"]), 0.5**2)
    assert_chance(on_time(one_leg(185), presets=["port-delays-2"]), 0.8**2)
    uncertainty = Uncertainty(presets=["port-delays-2"])
    drawn = [max(port_factors(one_leg(120), uncertainty, 1, run).values()) for run in range(10)]
    assert simulate(one_leg(120), uncertainty, 10, 1).hours_late == pytest.approx(120 * (np.array(drawn) - 1))


def test_sea_states_persist():
    """One rough day of the five costs 8 hours."""
    chain = {"loss_kn": [0, 5], "start": [0.7, 0.3], "transitions": [[0.9, 0.1], [0.5, 0.5]], "step_hours": 24}
    assert_chance(on_time(one_leg(120), sea_states=chain), 0.7 * 0.9**4)


def test_the_published_sea_states_keep_their_shares():
    seas = World(one_leg(120), Uncertainty(presets=["sea-states"]), 1, range(RUNS)).seas
    lost_kn = seas.loss_kn[seas.state.reshape(-1, RUNS)]
    for step in (0, 50):
        assert np.mean(lost_kn[step] == 3) == pytest.approx(0.22, abs=0.015)
        assert np.mean(lost_kn[step] == 2) == pytest.approx(0.282, abs=0.015)


def test_storms_follow_the_season():
    """The ship is in the area from hour 40 to hour 80, so on three days. A calm day ends with chance 1/12."""
    january = [0.25] + [0] * 11
    assert_chance(on_time(one_leg(120), storms=[stormy(january, mean_days=4)]), 0.75 * (11 / 12) ** 2)
    assert on_time(one_leg(120), storms=[stormy(january[::-1])]).all()


def test_port_closures():
    """One that begins in the two days before the call, or during it, is in its way."""
    closures = {"probability_per_day": 0.1, "hours": 48}
    situation = one_leg(120, policy={"tolerance_hours": 0})
    assert_chance(on_time(situation, port_closures=[closures]), 0.9**3)
    assert on_time(situation, port_closures=[closures | {"role": "loading"}, closures | {"ports": ["A"]}]).all()


def test_slow_pumping():
    """The loading at hour 24 pumps for 10 hours, or 20 if the trouble began on the first day."""
    ports = [port("A", 60, call_hours=14, pump_rate_per_hour=10_000), port("B", 90)]
    situation = situation_of(scenario(ports=ports, vessels=[ship()], orders=[order("O1", 0, 168)]))
    slow = [{"probability_per_day": 0.3, "hours": 100, "rate_share": 0.5}]
    late = simulate(situation, Uncertainty(slow_pumping=slow), RUNS).hours_late
    assert set(late.round(6)) == {0, 10}
    assert_chance(late > 0, 0.3)


def test_a_tank_overflows_if_three_of_four_days_are_good():
    ports = [port("A", 60, tanks=[tank(0, 6500, 1000)]), port("B", 90)]
    situation = situation_of(scenario(ports=ports, end=at(96), plan=[], orders=[]))
    runs = simulate(situation, Uncertainty(production=table((1, 0.5), (2, 0.5))), RUNS)
    assert_chance(runs.breaches["A", "LNG", "tank_max"] > 0, 5 / 16)
    worst = summarise(runs).tanks[0]
    assert (worst.kind, worst.at.day) == ("tank_max", 4) and worst.peak == pytest.approx(700, rel=0.03)


@pytest.mark.parametrize(("factor", "speed_kn", "late"), [(1.2, 18, 0), (1.5, 20, 15)])
def test_a_late_vessel_speeds_up_as_far_as_it_needs_and_can(factor, speed_kn, late):
    situation = one_leg(120, vessels=[vessel("V1") | {"start": laden()}])
    runs = simulate(situation, Uncertainty(sailing_time=table((factor, 1))), 1)
    assert runs.hours_late == pytest.approx(late)
    assert runs.costs["fuel"] == pytest.approx(250_000 * (120 + late) / 120 * (speed_kn / 15) ** 3)
    held = Uncertainty(sailing_time=table((factor, 1)), recourse={"speed_up": False})
    assert simulate(situation, held, 1).hours_late == pytest.approx(120 * (factor - 1))


def test_speeding_up_burns_by_the_fuel_curve():
    curve = [{"speed_kn": v, "t_per_day": t} for v, t in ((10, 90), (15, 100), (20, 200))]
    situation = one_leg(120, vessels=[vessel("V2"), vessel("V1", fuel_curve=curve) | {"start": laden()}])
    assert simulate(situation, Uncertainty(sailing_time=table((1.2, 1))), 1).costs["fuel"] == pytest.approx(400_000)


def round_trip(first_factor, **recourse):
    """It delivers 96,000 of the 99,000 that it arrives with, and comes back to load with exactly its heel."""
    fields = world(
        [ship(start=laden(), boil_off=BOILS, cool_down=COOL)],
        [due("O1", 0, 400, **SOLD, price=10)],
        A=stock(9e5, 9e5, 0),
    )
    plan = [deliver("c1", "V1", 120, "O1", quantity=96_000), load("c2", "V1", 264, quantity=98_000)]
    uncertainty = Uncertainty(sailing_time=table((first_factor, 1)), recourse=recourse)
    return simulate(situation_of(fields | {"plan": plan}), uncertainty, 1)


def test_a_lost_heel_is_delivered_and_the_vessel_is_cooled():
    assert (round_trip(1).cool_downs, round_trip(1).costs["revenue"]) == (0, 960_000)
    late = round_trip(1.5)  # It arrives with 98,500.
    assert (late.cool_downs, late.costs["ports"], late.costs["revenue"]) == (1, 50_000, pytest.approx(985_000))
    assert round_trip(1.5, quantities=False).costs["revenue"] == 960_000
    assert round_trip(1.5, cool_down=False).costs["ports"] == 0


def test_without_recourse_a_lost_heel_and_missing_cargo_are_violations():
    assert round_trip(1.5).violations == 0
    assert round_trip(1.5, cool_down=False).by_kind["heel"] == 1
    # After 25 days at sea only 95,000 of the 96,000 are left to deliver.
    assert round_trip(5, quantities=False).by_kind["cargo"] == 1
    assert round_trip(5).by_kind["cargo"] == 0


def test_a_discharge_is_cut_to_what_is_aboard():
    fields = world([ship(start=laden(), boil_off=BOILS)], [due("O1", 0, 400, 98_900, 100_000, price=10)])
    situation = situation_of(fields | {"plan": [deliver("c1", "V1", 120, "O1", quantity=99_000)]})
    runs = simulate(situation, Uncertainty(sailing_time=table((2, 1))), 1)
    assert (runs.costs["revenue"], runs.by_kind["quantity"]) == (pytest.approx(980_000), 1)


@pytest.mark.parametrize(("supply", "sold"), [(stock(0, 900_000, 20_000), 50_000), (allocated((0, 70_000)), 70_000)])
def test_a_buyer_lifts_only_what_there_is(supply, sold):
    fields = world(orders=[], A=supply, sales=fob(0, 100_000, 2)) | {"plan": [load("c", "FOB", 96)]}
    runs = simulate(situation_of(fields), Uncertainty(production=table((0.5, 1))), 1)
    assert (runs.costs["revenue"], runs.violations) == (pytest.approx(2 * sold), 0)


def test_another_plan_meets_the_same_chance():
    """Other ids, another vessel listed and sailing first, and a longer horizon change nothing for V1."""
    first = one_leg(120)
    plan = [deliver("other", "V1", 120, "O1"), load("a", "V2", 0), load("z", "V2", 900)]
    second = one_leg(120, vessels=[ship("V2"), ship(start=laden())], plan=plan, end=at(1000))
    late, same = (simulate(situation, EVERYTHING, 300, 7).hours_late for situation in (first, second))
    assert np.array_equal(late, same) and len(set(late)) > 100
    assert abs(np.corrcoef(late, simulate(first, EVERYTHING, 300, 8).hours_late)[0, 1]) < 0.25


def test_a_run_is_the_same_in_any_batch_and_on_any_core(monkeypatch):
    situation = situation_of(careless(3))
    whole = simulate(situation, EVERYTHING, 40, 5)
    monkeypatch.setattr(simulator, "BATCH_RUNS", 7)
    alone, shared = (simulate(situation, EVERYTHING, 40, 5, workers=workers) for workers in (1, 2))
    assert summarise(alone) == summarise(shared) and np.array_equal(alone.cost, shared.cost)
    assert alone.cost == pytest.approx(whole.cost, rel=1e-12) and len(set(whole.cost)) == 40


def test_the_intervals_match_the_tables():
    for count, student in ((2, 12.706), (5, 2.776), (31, 2.042), (100_000, 1.96)):
        values = np.arange(count, dtype=float)
        found = estimate(values)
        assert found.high - found.mean == pytest.approx(student * values.std(ddof=1) / count**0.5, rel=3e-4)
    assert (proportion([1] * 10).low, proportion([1] * 10).high) == (pytest.approx(0.7225, abs=1e-4), 1)
    assert proportion([1, 0] * 50).low == pytest.approx(0.4038, abs=1e-4)
