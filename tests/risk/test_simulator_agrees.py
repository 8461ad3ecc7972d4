"""The simulator works across runs with rules of its own, so the evaluator checks it on every feature."""

import json
from collections import Counter
from copy import deepcopy
from typing import get_args

import pytest
from pydantic import BaseModel

from keelplan.cli.main import main
from keelplan.domain.outputs import ViolationKind
from keelplan.domain.scenario import Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.files.scenarios import example_names
from keelplan.forecast.evaluator import evaluate
from keelplan.risk.simulation import Replanning, sampled, simulate
from keelplan.risk.simulation.runs import COSTS
from keelplan.risk.simulation.schedule import Schedule
from keelplan.risk.simulation.voyages import follow
from keelplan.risk.simulation.world import World
from support.builders import deliver, event, fix, load, order, port, scenario, storm, vessel
from support.cases import CASES, events_of, scenario_of
from support.desk import Desk
from support.mixtures import mishap
from support.risky import careless, example, situation_of, stormy, table
from support.sampling import SAMPLES
from support.worked import fob, ship, stock, window, world

SEEDS = range(max(7 * SAMPLES, 49))
NO_RECOURSE = {"speed_up": False, "cool_down": False, "quantities": False}
KNOWABLE = {
    "production": table((0.5, 0.3), (1, 0.3), (1.6, 0.4)),
    "consumption": table((0, 0.3), (1.5, 0.7)),
    "storms": [stormy(0.4)],
    "port_closures": [{"probability_per_day": 0.08, "hours": 30}],
}


def assert_agrees(runs, forecast, run=0, violations=None):
    for part in COSTS:
        assert runs.costs[part][run] == pytest.approx(getattr(forecast.cost, part), rel=1e-6, abs=0.1), part
    assert runs.cost[run] == pytest.approx(forecast.cost.total, rel=1e-6, abs=1)
    violations = forecast.violations if violations is None else violations
    assert +Counter({kind: count[run] for kind, count in runs.by_kind.items()}) == Counter(v.kind for v in violations)

    still_to_come = [v for v in violations if v.call not in forecast.situation.begun]
    late = {order: hours[run] for order, hours in runs.lateness.items() if 0 < hours[run] < float("inf")}
    assert late == pytest.approx({v.order: v.amount for v in still_to_come if v.kind == "late"}, abs=1e-3)
    breaches = {limit: peaks[run] for limit, peaks in runs.breaches.items() if peaks[run]}
    expected = {(v.port, v.product, v.kind): v.amount for v in violations if v.kind.startswith("tank")}
    assert breaches == pytest.approx(expected, abs=0.01)
    assert runs.days_moved[run] == pytest.approx(sum(visit.slip for visit in forecast.ahead) / 24, abs=1e-6)


def assert_agrees_with_the_draws_known(runs, situation, uncertainty, seed, run):
    """A slip that chance alone causes counts among the calls that slipped, and is not a violation as well."""
    expected = evaluate(situation).visits
    known = evaluate(sampled(situation, uncertainty, seed, run))
    violations = [v for v in known.violations if v.kind not in ("delay", "outage", "berth") or expected[v.call].slip]
    assert_agrees(runs, known, run, violations)
    assert runs.calls_slipped[run] == sum(visit.slip > 0 for visit in known.ahead)


def fields_of(annotation, path=""):
    """The paths of all the fields of a model, such as `ports.tanks.min`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield path + name
            yield from fields_of(field.annotation, f"{path}{name}.")
    for inner in get_args(annotation):
        yield from fields_of(inner, path)


def fields_set_in(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from fields_set_in(item, path)
    elif isinstance(value, BaseModel):
        for name in value.model_fields_set:
            if getattr(value, name) is not None:
                yield path + name
                yield from fields_set_in(getattr(value, name), f"{path}{name}.")


def assert_same_without_uncertainty(situation):
    forecast, schedule = evaluate(situation), Schedule(evaluate(situation))
    log, _ = follow(schedule, World(situation, Uncertainty(), 0, range(1)))
    assert log.start[:, 0] == pytest.approx([visit.start for visit in schedule.visits], abs=1e-6, rel=0)
    assert log.end[:, 0] == pytest.approx([visit.end for visit in schedule.visits], abs=1e-6, rel=0)
    assert_agrees(simulate(situation, Uncertainty(), 2), forecast, 1)


@pytest.mark.parametrize("name", example_names())
def test_the_examples(name):
    assert_same_without_uncertainty(example(name))


def test_the_mixtures_draw_every_field_of_a_scenario():
    """A new field needs a line in `full_mixture`, so that the simulator is checked on it."""
    drawn = {path for seed in SEEDS for path in fields_set_in(Scenario.model_validate(careless(seed)))}
    assert set(fields_of(Scenario)) - drawn == set()


def test_mixtures_from_their_start_and_from_the_middle():
    kinds = set()
    parts = set()
    tanks_not_scheduled = 0
    for seed in SEEDS:
        desk = Desk(careless(seed), repairs=False)
        for news in ([], [mishap(seed)], [event("tick", 200 + seed % 100)]):
            desk.send(*news)
            forecast = desk.fleet.forecast
            assert_same_without_uncertainty(forecast.situation)
            kinds |= {v.kind for v in forecast.violations if v.call not in forecast.situation.begun}
            parts |= {part for part in COSTS if getattr(forecast.cost, part)}
            tanks_not_scheduled += len(forecast.unscheduled)
    assert kinds == set(get_args(ViolationKind))
    assert parts == set(COSTS)
    assert tanks_not_scheduled


def test_simulate_names_the_half_empty_hold_that_check_names(tmp_path, capsys):
    half = [load("c1", "V1", 24, quantity=50_000), deliver("c2", "V1", 168, "O1", quantity=50_000)]
    fields = scenario(
        vessels=[vessel("V1", fill={"min": 0.9})],
        orders=[order("O1", 156, 174, quantity={"min": 40_000, "max": 100_000})],
        plan=half,
    )
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps(fields))
    assert main(["check", str(path), "--json"]) == 1
    assert [violation["kind"] for violation in json.loads(capsys.readouterr().out)["violations"]] == ["fill"]
    assert main(["simulate", str(path)]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Chance of no violation 0% 0% to 0%" in lines
    assert "Violations in a run: fill 1." in lines


@pytest.mark.parametrize("terms", [{}, {"lost_cost": 1}], ids=["overflows", "stops"])
@pytest.mark.parametrize(("rate", "breaches"), [(4000, 0), (6000, 1)])
def test_a_tank_is_held_to_its_maximum_only_as_far_as_its_port_has_slots(terms, rate, breaches):
    """The next slot would close on day 20. The tank is full on day 25 at the lower rate, and day 17 at the higher."""
    slots = [window(hour, hour + 24) for hour in (96, 216, 336)]
    situation = situation_of(world(orders=[], A=stock(0, 100_000, rate, **terms) | {"slots": slots}))
    assert simulate(situation, runs=1).violations == breaches
    assert_same_without_uncertainty(situation)


def test_a_backlog_is_charged_when_a_call_starts():
    """After seven days the customer has used 16,800, and had 10,000."""
    ports = [port("A", 60), port("B", 90, **stock(10_000, 200_000, -2400, backlog_cost=10))]
    situation = situation_of(scenario(ports=ports))
    assert simulate(situation, runs=1).costs["penalties"] == pytest.approx(10 * 6800)
    assert_same_without_uncertainty(situation)


def test_a_delay_in_the_plan_is_a_violation_unless_the_crew_makes_it_up():
    """The plan leaves 100 hours for 1,800 miles, which takes 18 knots."""
    plan = [load("c1", "V1", 44), deliver("c2", "V1", 168, "O1")]
    calm = Uncertainty(sailing_time=table((1, 1)))
    assert simulate(situation_of(scenario(plan=plan)), runs=1).by_kind["delay"] == 1
    assert simulate(situation_of(scenario(plan=plan, vessels=[ship()])), calm, 1).by_kind["delay"] == 1
    assert simulate(situation_of(scenario(plan=plan)), calm, 1).violations == 0


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("fleet-120", "dirty-feed")])
def test_a_live_fleet_after_its_feed(name):
    desk = Desk(scenario_of(name), repairs=False)
    desk.send(*map(json.loads, events_of(name)[:60]))
    assert_same_without_uncertainty(desk.fleet.state.situation)


def test_a_vessel_whose_fixes_show_it_slow_with_a_storm_ahead():
    desk = Desk(scenario(), repairs=False)
    desk.send(*(fix(hour, 12 * (hour - 48)) for hour in range(49, 70)), storm(70, (100, 130)))
    situation = desk.fleet.state.situation
    assert situation.passage("V1", "c1").mark.made_kn == pytest.approx(12, abs=0.1)
    assert_same_without_uncertainty(situation)
    # Its pace is known by now, so none is drawn for this leg.
    doubled = Uncertainty(sailing_time=table((2, 1)), recourse=NO_RECOURSE)
    assert_agrees(simulate(situation, doubled, 1), evaluate(situation))


def test_each_run_is_what_the_evaluator_makes_of_its_storms_closures_and_rates():
    uncertainty, costs = Uncertainty(**KNOWABLE, recourse=NO_RECOURSE), set()
    for seed in SEEDS[::2]:
        situation = situation_of(careless(seed))
        runs = simulate(situation, uncertainty, 4, seed)
        for run in range(4):
            assert_agrees_with_the_draws_known(runs, situation, uncertainty, seed, run)
        costs |= set(runs.cost)
    assert len(costs) > len(SEEDS)


def test_waves_from_one_side():
    losses = [{"wave_height_m": 3, "loss": 0.5, "following_loss": -0.1}]
    for from_deg, sooner in ((270, True), (90, False)):
        situation = situation_of(scenario(speed_loss=losses))
        uncertainty = Uncertainty(storms=[stormy(1, wave_from_deg=from_deg)], recourse=NO_RECOURSE)
        runs = simulate(situation, uncertainty, 1)
        assert_agrees_with_the_draws_known(runs, situation, uncertainty, 0, 0)
        assert (runs.costs["fuel"][0] < 250_000) == sooner


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_a_run_that_stops_for_reports_ends_as_one_that_does_not(seed, monkeypatch):
    """So a policy's figures differ from those of never replanning by its repairs alone."""
    monkeypatch.setattr("keelplan.risk.simulation.replanning._Run.repair", lambda run: None)
    slow = [{"probability_per_day": 0.05, "hours": 100, "rate_share": 0.5}]
    uncertainty = Uncertainty(presets=["sailing-table", "sea-states"], slow_pumping=slow, **KNOWABLE)
    situation = situation_of(careless(seed))
    before = deepcopy(situation)
    stepped = simulate(situation, uncertainty, 1, seed, replanning=Replanning(report_hours=31))
    straight = simulate(situation, uncertainty, 1, seed)
    assert stepped.costs == {part: pytest.approx(cost, rel=1e-5) for part, cost in straight.costs.items()}
    assert stepped.days_moved == pytest.approx(straight.days_moved, abs=1e-3)
    assert (stepped.by_kind, stepped.cool_downs) == (straight.by_kind, straight.cool_downs)
    assert situation == before


def test_a_leg_that_ends_just_after_a_report_is_paid_for_to_its_end():
    """V1 arrives at hour 168.25, so its call counts as begun at 167.75, before the report at midnight."""
    situation = situation_of(scenario(plan=[load("c1", "V1", 24.25), deliver("c2", "V1", 167.75, "O1")]))
    runs = simulate(situation, runs=1, replanning=Replanning())
    assert (runs.replans, runs.costs["fuel"]) == (0, pytest.approx(250_000))


def test_a_lifting_that_spans_a_report_takes_what_is_produced_until_it_ends():
    """It runs from hour 84 to hour 108, by when 10,000 a day have made 45,000."""
    fields = world(orders=[], A=stock(0, 900_000, 20_000), sales=fob(0, 100_000, 2))
    fields["plan"] = [load("c", "FOB", 84, quantity=50_000)]
    halved = Uncertainty(production=table((0.5, 1)))
    runs = simulate(situation_of(fields), halved, 1, replanning=Replanning())
    assert runs.costs["revenue"] == pytest.approx(2 * 45_000)
