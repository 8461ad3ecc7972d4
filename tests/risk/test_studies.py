import inspect
import json
import re
from types import SimpleNamespace

import numpy as np
import pytest

from keelplan.cli import studies
from keelplan.cli.main import build_parser, main
from keelplan.domain.scenario import Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.generators.recipes import generate
from keelplan.risk.pareto import front_of
from keelplan.risk.two_stage import Sampling
from keelplan.studies import combined, detour, front
from keelplan.studies.searches import Searches
from support.builders import port, route, scenario
from support.fronts import point
from support.manual import commands_of
from support.risky import stormy

TWO_PATHS = [route("A", "B", 1800), route("A", "B", 2000, name="north", waypoints=[{"lat": 20, "lon": 75}])]
ACROSS_THE_BAY = [port(name, lon, position={"lat": 6, "lon": lon}) for name, lon in (("A", 60), ("B", 90))]


def small(**fields):
    return Scenario.model_validate(scenario(**fields))


def sailed(planned_cost, cost, replans):
    counts = dict.fromkeys(combined.COUNTS, np.array(replans))
    return combined.Sailed(planned_cost, SimpleNamespace(cost=np.array(cost), **counts))


def test_a_contrast_is_of_totals_over_the_instances():
    pairs = {
        "a": (sailed(100, [110, 130], [4, 6]), sailed(105, [108, 112], [2, 2])),
        "b": (sailed(300, [370, 390], [14, 16]), sailed(315, [372, 378], [5, 7])),
    }
    found = combined.contrast("all", pairs)
    assert (found.none.cost, found.combined.planned_cost, found.none.replans) == pytest.approx((1.25, 1.05, 10))
    assert (found.cost_change.mean, found.replans_change.mean) == pytest.approx((-0.03, -0.6))
    # The two runs differ by 0 and -6%, and Student's t for one degree of freedom is 12.7.
    assert found.cost_change.high == pytest.approx(-0.03 + 12.706 * 0.03, abs=1e-3)


def test_no_replans_have_no_share():
    assert combined.contrast("a", {"a": (sailed(1, [1, 1], [0, 0]), sailed(1, [1, 1], [0, 1]))}).replans_change is None


@pytest.mark.parametrize(("problem", "days", "cargoes"), [("C1", 40, 10), ("C2", 90, 37), ("C3", 180, 86)])
def test_a_programme_is_the_recipes_first_days(problem, days, cargoes):
    cut = Scenario.model_validate_json(combined.programme(problem, days, 1).model_dump_json())
    whole = generate(f"{problem}-{max(days, 90)}", 1)
    assert (len(cut.all_orders), (cut.end - cut.start).days) == (cargoes, days)
    assert cut.all_orders == [own for own in whole.all_orders if own.pickup.to < cut.end]


def test_a_detour_stops_paying_where_it_is_as_long_as_the_storm_makes_the_way():
    """Half speed over a third of the way is as good as a third more, and fuel goes with the cube."""
    detours, trial = (0.1, 0.3, 0.35), (small(routes=TWO_PATHS), Uncertainty(storms=[stormy(1)]), Sampling(1, 2, 20))
    season = detour.season_of("stormy", detours, [detour.judge(detours, trial)])
    savings = [1 - (1.1 * 0.75) ** 3, 1 - (1.3 * 0.75) ** 3, 0]
    assert [path.saving.mean for path in season.paths] == pytest.approx(savings, abs=0.005)
    assert ([path.legs for path in season.paths], season.worthless_from) == ([1, 1, 0], 0.35)
    assert season.weather_cost == pytest.approx((4 / 3) ** 3 - 1, abs=0.005)


def test_quarters_differ_by_seed_and_only_the_short_path_meets_the_storms():
    first, again, other = (detour.quarter(seed) for seed in (1, 1, 2))
    assert first == again != other
    storms = detour.storms_of("summer")
    weather = detour.sampled(detour.with_detour(first, 0.2), storms, 0, 0)
    short, long = weather.chart.ways("Das Island", "Tokyo")
    assert (set(storms.storms[0].rough_share), long.distance_nm) == ({0.55}, pytest.approx(1.2 * short.distance_nm))
    assert (bool(weather.hindrances("Vega", short)), bool(weather.hindrances("Vega", long))) == (True, False)


def test_the_fronts_plans_are_counted_by_where_they_come_from():
    points = [point((8, 9), (1, 2), strategy="late arrival"), point((20, 21), (5, 6)), point((1, 2), (7, 8))]
    study = front.FrontStudy.of({"a": front_of(points, 10), "b": front_of(points[:1], 10)}, 1)
    assert study.lines()[-1] == "Of the 3 plans on a front, 2 were made under a strategy."


def test_unproven_and_interrupted_searches_are_told():
    line = Searches.of(["proven", "searched", "deadline"]).line()
    assert line == "Plans not proven optimal: 2 of 3. The clock ended 1, which may not repeat."


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """On one voyage, in place of the generated fleets."""
    monkeypatch.setattr(combined, "programme", lambda *_: small())
    monkeypatch.setattr(detour, "quarter", lambda _: small(routes=TWO_PATHS, ports=ACROSS_THE_BAY))
    monkeypatch.setattr(front, "generate", lambda *_: small())
    for study in (combined, detour):
        monkeypatch.setattr(study, "PLAN_ITERATIONS", 20)

    def run(name, *options):
        arguments = ["study", name, "--instances", "1", "--iterations", "5", "--workers", "1", *options]
        assert main([*arguments, "--json", "--plot", str(tmp_path / "study.svg")]) == 0
        result = json.loads(capsys.readouterr().out)
        assert (main(arguments), (tmp_path / "study.svg").exists()) == (0, True)
        return result, capsys.readouterr().out

    return run


def test_the_combined_study(run):
    result, text = run("combined", "--runs", "2")
    assert (result["runs"], result["plans"]["count"], result["overall"]["none"]["planned_cost"]) == (2, 2, 1)
    assert result["overall"]["combined"]["planned_cost"] == pytest.approx(1.07**2, abs=0.01)
    assert f"changes the cost by {result['overall']['cost_change']['mean']:+.1%}" in text


def test_the_detour_study(run):
    result, text = run("detour", "--scenarios", "2", "--fresh", "4")
    autumn, summer = result["seasons"]
    assert 0 <= autumn["weather_cost"] < summer["weather_cost"]
    assert f"In summer the weather adds {summer['weather_cost']:.1%}" in text


def test_the_front_study(run):
    result, text = run("front", "--runs", "20")
    strategies = [own["strategy"] for own in result["fronts"]["N32-B3, seed 1"]["points"]]
    assert (len(strategies), strategies.count("no strategy")) == (18, 9)
    assert f"Of the {result['on_front']} plans on a front, {result['robust_on_front']} were" in text


def test_an_unknown_recipe_is_refused(capsys):
    assert (main(["study", "front", "--recipe", "N33"]), "no recipe 'N33'" in capsys.readouterr().err) == (2, True)


@pytest.mark.parametrize("name", studies.STUDIES)
def test_a_studys_options_and_their_stated_defaults_are_its_functions(name, capsys):
    parameters = inspect.signature(studies.STUDIES[name]).parameters
    assert set(vars(build_parser().parse_args(["study", name]))) - set(studies.COMMON) <= set(parameters)
    with pytest.raises(SystemExit):
        main(["study", name, "--help"])
    for entry in " ".join(capsys.readouterr().out.partition("options:")[2].split()).split(" --"):
        if stated := re.fullmatch(r"(\w+) .*default: ([\w-]+)\)?", entry):
            assert str(parameters[stated[1]].default) == stated[2]


def test_the_manual_shows_every_study_with_options_that_it_has():
    assert {build_parser().parse_args(words).study for words in commands_of("studies.md")} == set(studies.STUDIES)
