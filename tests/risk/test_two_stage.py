"""Fuel for the 1,800 miles is 250,000 at 15 knots, and a storm over a third of them makes them as good as 2,400."""

import json
from dataclasses import replace

import pytest

from keelplan.cli.main import main
from keelplan.domain.uncertainty import Uncertainty
from keelplan.files.scenarios import example_text, load_scenario
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Outage
from keelplan.risk.first_stage import improve
from keelplan.risk.recourse import SecondStage, Terms
from keelplan.risk.simulation import sampled
from keelplan.risk.two_stage import Sampling, plan_two_stage
from support.builders import deliver, hour_of, load, order, port, route, scenario, tank, vessel
from support.manual import commands_of
from support.risky import example, situation_of, stormy, table
from support.worked import ship

ALWAYS, HALF = Uncertainty(storms=[stormy(1)]), Uncertainty(storms=[stormy(0.5)])
TERMS = Terms(swap_cost=1_000, limit_cost=1e7)
NORTH = [{"lat": 8, "lon": 66}, {"lat": 8, "lon": 84}]


def fuel(miles, hours):
    return hours / 24 * 100 * (miles / hours / 15) ** 3 * 500


def in_a_storm(fields):
    return sampled(situation_of(fields), ALWAYS, 0, 0)


def outcome(situation, **terms):
    return SecondStage(situation, replace(TERMS, **terms)).outcome(situation.plan)


def hired(**fields):
    """At 100,000 a day the best passage in a calm takes 120 hours, and it grows with the cube root of the fuel."""
    plan = [load("c1", "V1", 0), deliver("c2", "V1", 168, "O1")]
    return scenario(vessels=[vessel("V1", hire_per_day=100_000)], orders=[order("O1", 100, 300)], plan=plan, **fields)


def test_speed_keeps_the_call():
    found = outcome(in_a_storm(scenario()))
    assert (found.total, found.days_moved, found.plan[1].speed_kn) == (pytest.approx(fuel(2400, 120)), 0, 20)


def test_a_call_that_no_speed_keeps_is_late():
    slow = vessel("V1", speed_kn={"min": 10, "service": 15, "max": 16})
    found = outcome(in_a_storm(scenario(vessels=[slow])))
    assert (found.total, found.hours_late, found.days_moved) == pytest.approx((fuel(2400, 150) + 1e6, 24, 1.25))


@pytest.mark.parametrize(
    ("miles", "paths", "sailed"), [(2160, True, 2160), (2340, True, 2340), (2460, True, 2400), (2160, False, 2400)]
)
def test_a_path_is_taken_while_it_is_the_shorter_in_effect(miles, paths, sailed):
    routes = [route("A", "B", 1800), route("A", "B", miles, name="north", waypoints=NORTH)]
    found = outcome(in_a_storm(scenario(routes=routes)), paths=paths)
    assert (found.total, found.detours) == (pytest.approx(fuel(sailed, 120)), sailed == miles)


@pytest.mark.parametrize(
    ("terms", "swaps"), [({}, 1), ({"vessels": False}, 0), ({"swap_cost": 1_175_000}, 1), ({"swap_cost": 1_177_000}, 0)]
)
def test_another_vessel_takes_over_if_that_pays(terms, swaps):
    """V1 would be 20 hours late for its loading and 14 for the order, which with its ballast leg costs 1,175,926."""
    plan = [load("c1", "V1", 100, speed_kn=18), deliver("c2", "V1", 244, "O1")]
    fields = scenario(vessels=[vessel("V1", "B"), vessel("V2")], orders=[order("O1", 240, 250)], plan=plan)
    found = outcome(in_a_storm(fields), **terms)
    extra = terms.get("swap_cost", TERMS.swap_cost) if swaps else fuel(2400, 120) + 14 / 24 * 1e6
    assert (found.swaps, found.total) == (swaps, pytest.approx(fuel(2400, 120) + extra))


def test_time_lost_to_a_closed_port_is_made_up_at_sea():
    found = outcome(replace(situation_of(scenario()), port_outages={"A": [Outage("closed", *_hours(20, 44))]}))
    assert [hour_of(call.start) for call in found.plan] == [44, 168]
    assert found.total == pytest.approx(fuel(1800, 100))


def _hours(*hours):
    return (situation_of(scenario()).start + hour for hour in hours)


def test_a_breach_is_priced_by_the_hold():
    """The tank fills by 1,000 an hour, and is 20,000 over when the delayed loading begins."""
    plant = port("A", 60, tanks=[tank(176_000, 200_000, 24_000)])
    situation = situation_of(scenario(ports=[plant, port("B", 90)], end="2027-01-05T00:00Z"))
    found = outcome(replace(situation, port_outages={"A": [Outage("closed", *_hours(20, 44))]}))
    assert found.broken == pytest.approx(0.2, rel=0.01)
    assert found.total == pytest.approx(fuel(1800, 100) + found.broken * TERMS.limit_cost)


def test_a_call_that_moves_is_priced_by_the_day():
    found = outcome(in_a_storm(scenario({"move_cost_per_day": 8000}, vessels=[ship()], orders=[order("O1", 0, 400)])))
    assert (found.days_moved, found.total) == pytest.approx((40 / 24, fuel(2400, 160) + 8000 * 40 / 24))


def test_a_call_that_breaks_a_rule_is_one_broken_limit():
    found = outcome(situation_of(scenario(vessels=[ship(ports=["A"])])))
    assert (found.broken, found.total) == pytest.approx((1, 250_000 + TERMS.limit_cost))


def test_a_firm_order_is_one_broken_limit_for_each_day_missed():
    """The storm makes V1 start at hour 208, and the window closes at 172."""
    firm = order("O1", 156, 172, breach_cost=None, grace_hours=0, late_cost_per_day=0)
    found = outcome(in_a_storm(scenario(vessels=[ship()], orders=[firm])))
    assert (found.broken, found.total) == pytest.approx((1.5, fuel(2400, 160) + 1.5 * TERMS.limit_cost))


def test_a_late_vessel_waits_for_the_ports_next_start():
    ports = [port("A", 60), port("B", 90, start_every_hours=24)]
    situation = in_a_storm(scenario(ports=ports, vessels=[ship()]))
    assert hour_of(SecondStage(situation, TERMS).sailed(situation.plan, paths=False)[1].start) == 216


def test_the_first_stage_lies_between_what_each_scenario_wants():
    """Half calm and half storm: 120 hours times the cube root of (1 + 64/27) / 2 is 142.8, and shifts are by 3."""
    calm = situation_of(hired())
    found = improve(calm, [calm, in_a_storm(hired())], TERMS, 150, 0)
    assert [hour_of(call.start) for call in found.plan] == [0, 24 + 144]
    assert found.mean == pytest.approx((fuel(1800, 144) + fuel(2400, 144)) / 2 + 8 * 100_000, rel=1e-3)


def test_the_first_stage_keeps_pins_and_windows():
    plan = [load("c1", "V1", 24, pin="time"), deliver("c2", "V1", 168, "O1")]
    calm = situation_of(scenario(plan=plan, orders=[order("O1", 156, 174, late_cost_per_day=1)]))
    assert [hour_of(call.start) for call in improve(calm, [calm], TERMS, 100, 0).plan] == [24, 174]


def test_the_value_of_the_stochastic_solution():
    """In a sure storm the best passage takes 160 hours, and the nearest to be had is 159."""
    result = plan_two_stage(situation_of(hired()), ALWAYS, TERMS, Sampling(1, 2, 60), workers=1)
    assert [hour_of(own.plan[1].start) - 24 for own in result.by_label.values()] == [144, 120, 159]
    assert result.value.mean == pytest.approx(fuel(2400, 120) - fuel(2400, 159) - 39 / 24 * 100_000, rel=5e-3)
    assert result.deterministic.calm_cost == pytest.approx(250_000 + 7 * 100_000)


def test_fresh_scenarios_are_unseen_and_the_cores_change_nothing():
    situation, sampling = situation_of(hired()), Sampling(4, 6, 10, seed=3)
    one, two = (plan_two_stage(situation, HALF, TERMS, sampling, workers) for workers in (1, 2))
    later = [SecondStage(sampled(situation, HALF, 3, run), TERMS).outcome(situation.plan).total for run in range(4, 10)]
    assert (one, one.given.costs) == (two, later)
    assert len(set(later)) > 1


@pytest.mark.parametrize("name", ["gulf-lng", "pacific-lng"])
def test_every_second_stage_can_be_sailed_and_costs_what_the_evaluator_says(name):
    situation, terms = example(name), Terms(0, 0)
    closures = [{"probability_per_day": 0.03, "hours": 60}]
    uncertainty = Uncertainty(presets=["bay-of-bengal", "production-table"], port_closures=closures)
    for run in range(3):
        weather = sampled(situation, uncertainty, 0, run)
        found = SecondStage(weather, terms).outcome(situation.plan)
        forecast = evaluate(replace(weather, plan=found.plan))
        assert found.total == pytest.approx(forecast.cost.total)
        assert not {violation.kind for violation in forecast.violations} & {"delay", "berth", "outage", "cargo"}


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(fields, *options):
        (tmp_path / "s.json").write_text(json.dumps(fields))
        small = "--scenarios", "1", "--fresh", "2", "--iterations", "40", "--workers", "1"
        return main(["two-stage", "s.json", *small, *options]), *capsys.readouterr()

    return run


def test_the_command_prints_writes_and_draws(run, tmp_path):
    fields = hired(uncertainty={"storms": [stormy(1)], "sailing_time": table((1, 1))})
    status, out, err = run(fields, "--json", "--output", "new.yaml", "--plot", "cost.svg", "--swap-cost", "0")
    result = json.loads(out)
    assert (status, result["swap_cost"], result["limit_cost"]) == (0, 0, 100 * 150_000)
    assert "leaves out sailing_time" in err
    assert hour_of(load_scenario("new.yaml").plan[1].start) == hour_of(result["stochastic"]["plan"][1]["start"]) > 168
    assert "two-stage" in (tmp_path / "cost.svg").read_text()
    assert f"Value of the stochastic solution: {result['value']['mean']:,.0f} (" in run(fields)[1]


def test_it_says_when_nothing_is_gained(run):
    assert "do not show that" in run(scenario(uncertainty={"storms": [stormy(0)]}))[1]


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"uncertainty": None}, [], "needs one of storms"),
        ({}, ["--preset", "sailing-table"], "needs one of storms"),
        ({}, ["--preset", "bay-of-bengl"], "bay-of-bengal"),
        ({"plan": []}, [], "no plan to start from"),
        ({"plan": [load("c1", "V1", 24), deliver("c2", "V1", 100, "O1")]}, [], "cannot be sailed even in a calm"),
        ({}, ["--output", "s.json"], "is there already"),
        ({}, ["--output", "new.csv"], "must end in .yaml"),
        ({}, ["--output", "nowhere/new.json"], "no such folder"),
        ({}, ["--plot", "cost.gif"], "must end in .png"),
    ],
)
def test_what_cannot_be_used_is_refused_before_the_work(run, fields, options, message):
    status, out, err = run(scenario(**{"uncertainty": {"storms": [stormy(1)]}} | fields), *options)
    assert (status, out, message in err) == (2, "", True), err


def test_the_manuals_command_works(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    written, command = commands_of("stochastic.md")[:2]
    (tmp_path / written[-1]).write_text(example_text(written[1]))
    assert main([*command, "--scenarios", "1", "--fresh", "2", "--iterations", "1", "--workers", "1"]) == 0
    assert "Value of the stochastic solution" in capsys.readouterr().out
