import json
import os
import signal
import subprocess
import sys
from random import Random
from time import monotonic

import pytest

from keelplan.domain.scenario import Scenario
from keelplan.files.scenarios import scenario_text
from keelplan.forecast.situation import Situation
from keelplan.generators.recipes import generate
from keelplan.planning.effort import Effort
from keelplan.planning.relaxation.flows import lower_bound
from keelplan.planning.search_context import SearchContext
from keelplan.planning.shaw import Item, Shaw
from support.builders import breakdown, route, two_vessels
from support.desk import Desk, first_request, forecast_of, planned
from support.mixtures import mixture
from support.server import KEELPLAN, keelplan
from support.worked import CASES, LEG, allocated, due, world

METHODS = ["milp", "fix-and-optimise", "alns"]


def generated(name):
    return json.loads(scenario_text(generate(name, 1), as_json=True))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("metric", ["sp", "spv", "vd", "vdv", "qd", "shift", "cost"])
def test_each_method_hands_a_voyage_over_under_each_metric(method, metric):
    desk = Desk(two_vessels({"method": method, "metric": metric, "iterations": 500}))
    desk.send(breakdown(1, 400))
    assert ({call.vessel for call in desk.view.plan}, desk.view.violations) == ({"V2"}, [])
    assert metric == "cost" or desk.changes() == [("vessel", "c1"), ("vessel", "c2")]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("budget", "vessel"), [(0.05, "V2"), (2, "V1")])
def test_each_method_keeps_to_the_budget(method, budget, vessel):
    """V1 loads 18 hours late, and has to hurry, for 58,600 more than the budget's reference, which is V2."""
    desk = Desk(two_vessels({"method": method, "cost_budget": budget, "iterations": 500}))
    desk.send(breakdown(1, 42))
    assert {call.vessel for call in desk.view.plan} == {vessel}


@pytest.mark.parametrize("seed", range(30))
def test_the_searchs_own_cost_is_the_evaluators(seed):
    context = SearchContext(first_request(mixture(seed)), lambda answer: None)
    alns = context.new_alns()
    context.offer_calls(alns.run(Effort(monotonic() + 60, iterations=100), 100, "cost"))
    cost = context.pool.best.cost
    if not alns.work.score["violation"][0]:
        assert context.pool.keeps_limits()
        assert alns.cost == pytest.approx(
            cost.total, abs=0.03 * (cost.operating + cost.holding + cost.penalties) + 1e-3 * cost.revenue
        )


@pytest.mark.slow
def test_the_kernels_stay_inside_their_arrays():
    """Compiled, they check no index. Here they run as plain Python, which does."""
    done = subprocess.run(
        [sys.executable, "-m", "support.uncompiled"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("name", "method"), [("C1-90", "auto"), ("A-30", "alns")])
def test_a_seed_and_an_iteration_limit_give_the_same_plan_again(name, method):
    def plan(seed):
        return planned(generated(name) | {"policy": {"method": method, "seed": seed, "iterations": 60}}, 600)["plan"]

    assert plan(1) == plan(1) != plan(2)


@pytest.mark.parametrize("name", CASES)
def test_the_bound_is_never_above_the_least_cost(name):
    situation = Situation.at_start(Scenario.model_validate(CASES[name].scenario))
    bound = lower_bound(situation, Effort(monotonic() + 60))
    assert bound is None or bound <= CASES[name].cost + 1
    assert (
        bound is not None or "tanks" in json.dumps(CASES[name].scenario["ports"][1]) or name == "dedicated compartments"
    )


@pytest.mark.parametrize(
    "name",
    [
        "boil-off",
        "boil-off as fuel",
        "heel",
        "heel-out and cool-down",
        "FOB sale",
        "speed for each leg",
        "bought cargo",
    ],
)
def test_the_bound_is_tight_where_time_and_whole_numbers_do_not_matter(name):
    situation = Situation.at_start(Scenario.model_validate(CASES[name].scenario))
    assert lower_bound(situation, Effort(monotonic() + 60)) == pytest.approx(CASES[name].cost, abs=5)


@pytest.mark.parametrize(("closes", "cost"), [(167, 5_000_000), (168, LEG)])
def test_the_bound_knows_that_a_short_cut_by_another_port_takes_a_call_there(closes, cost):
    # 24 h of loading, 60 h to C, 24 h there and 60 h on. Straight to B takes 200 h.
    routes = [route("A", "B", 3000), route("A", "C", 900), route("C", "B", 900)]
    fields = world(orders=[due("O1", 100, closes)], A=allocated((0, 100_000)), C={}) | {"routes": routes}
    situation = Situation.at_start(Scenario.model_validate(fields))
    assert lower_bound(situation, Effort(monotonic() + 60)) == pytest.approx(cost, abs=5)


def test_an_annual_programme_keeps_its_limits_and_lies_near_its_bound():
    fields = generated("C1-90")
    forecast = forecast_of(planned(fields | {"policy": {"iterations": 300}}, 600))
    bound = lower_bound(Situation.at_start(Scenario.model_validate(fields)), Effort(monotonic() + 600))
    assert forecast.violations == []
    assert 9 <= len(forecast.guests) <= 11  # Ten cargoes are left over, and the tank can end fuller or emptier.
    assert bound <= forecast.cost.total <= 1.01 * bound


def test_shaw_frees_what_is_related_and_tunes_itself():
    port = generate("A", 1).ports[0]
    items, shaw = [Item(n, 10.0 * n, port, frozenset("V")) for n in range(100)], Shaw(5, 1.0, Random(1))
    chosen = shaw.choose(items, 10)
    assert (len(chosen), max(chosen) - min(chosen) < 15) == (5, True)
    for optimal in (True, True, False, False):
        shaw.note(False, optimal)
    assert (shaw.size, shaw.seconds) == (5 + 2 - 2, 1.3)


def test_ctrl_c_prints_the_best_plan_so_far(tmp_path):
    (tmp_path / "a.yaml").write_text(keelplan("generate", "B-60").stdout)
    command = [*KEELPLAN, "plan", tmp_path / "a.yaml", "--json", "--time-limit", "600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert [process.stderr.readline()[:6] for _ in range(2)] == ["so far"] * 2
        process.send_signal(signal.SIGINT)
        revision = json.loads(process.communicate()[0])
    assert (process.returncode, revision["search"]["outcome"], bool(revision["plan"])) == (0, "deadline", True)


def test_without_its_kernels_it_still_plans(monkeypatch):
    monkeypatch.setattr(SearchContext, "has_kernels", lambda self: False)
    forecast = forecast_of(planned(generated("C1-90") | {"policy": {"iterations": 1}}, 20))
    assert len(forecast.unserved) == 0
