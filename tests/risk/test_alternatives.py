"""V1 is out until hour 48. At v knots the leg to B takes 1800 / v hours and 250,000 (v / 15)² in fuel."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from keelplan.cli.main import main
from keelplan.domain.scenario import Policy
from keelplan.fleet.decisions.answers import recheck
from keelplan.forecast.evaluator import evaluate
from keelplan.planning.alternatives import alternatives
from keelplan.planning.ladder import solve
from keelplan.planning.matrix import METRICS, matrix_of
from support.builders import breakdown, event, lines, scenario, two_vessels
from support.desk import Desk
from support.enumeration import CALL_COST, Problem, distance
from support.manual import blocks, output_of

# As (SP, changes, cost). Speeds are rounded up to 0.1 knots.
LOAD_LATE = 0, 1, 250_000 * (18.8 / 15) ** 2  # in the 96 hours from 72 to 168
DELIVER_LATE_TOO = 0, 2, 250_000 * (17.7 / 15) ** 2  # until the window closes at 174
HAND_OVER = 4, 2, 250_000
# V2 could also load sooner and sail slower. That saves money with or without the trouble, so it is no repair.
FRONT = [LOAD_LATE, DELIVER_LATE_TOO, HAND_OVER]
# The metric `cost` does take it: after 6 hours' notice V2 loads from hour 7, and sails from 31 to 174.
CHEAPEST = 4, 4, 250_000 * (12.6 / 15) ** 2


def request_after(fields, news):
    desk = Desk(fields, repairs=False)
    desk.send(news)
    return replace(desk.fleet.request(), seconds=600)


def broken_down(**policy):
    return request_after(two_vessels({"method": "milp"} | policy), breakdown(1, 48))


def figures(found):
    return [(one.stability.sp, one.changes, pytest.approx(one.cost.total, abs=1)) for one in found]


def test_every_repair_that_nothing_beats_is_found_and_can_be_published():
    request = broken_down()
    found, base = alternatives(request, 6), evaluate(request.situation)
    assert figures(found) == FRONT
    assert [one.recommended for one in found] == [False, False, True]
    assert all(recheck(base, one.answer)[1] is None and not one.answer.remaining for one in found)


@pytest.mark.parametrize(
    ("policy", "listed", "recommended"),
    [
        ({}, [LOAD_LATE, HAND_OVER], 1),
        ({"cost_budget": 0.4}, [DELIVER_LATE_TOO, HAND_OVER], 0),
        ({"metric": "cost"}, [LOAD_LATE, CHEAPEST], 1),
    ],
)
def test_a_short_list_has_the_policys_choice_and_the_ends_that_there_is_room_for(policy, listed, recommended):
    found = alternatives(broken_down(**policy), 2)
    assert (figures(found), [i for i, one in enumerate(found) if one.recommended]) == (listed, [recommended])


def test_a_repair_in_hand_is_kept_and_each_list_so_far_is_reported():
    request, reported = broken_down(), []
    plan = solve(request).plan
    found = alternatives(request, 3, [plan], reported.append)
    assert (found[2].answer.plan, found[2].recommended, reported[-1]) == (plan, True, found)


def test_without_time_there_are_still_plans_that_can_be_sailed():
    request = replace(broken_down(), seconds=0)
    found = alternatives(request)
    assert {one.answer.outcome for one in found} == {"deadline"}
    assert all(recheck(evaluate(request.situation), one.answer)[1] is None for one in found)


def test_no_alternative_is_stable_at_the_expense_of_a_limit():
    """Waiting for V1 would keep every sequence, and miss a firm order."""
    fields = two_vessels({"method": "milp"})
    fields["orders"][0]["breach_cost"] = None
    assert figures(alternatives(request_after(fields, breakdown(1, 400)))) == [HAND_OVER]


def test_the_matrix_says_which_metrics_mind_another_vessel():
    """As in the papers, no notice is needed and speeds are not made round: they go up to the next 0.01 knots."""
    cheap = 250_000 * (12.09 / 15) ** 2  # V2 sails from 25 to 174
    dear = 250_000 * (17.65 / 15) ** 2  # V1 sails from 72 to 174
    matrix = matrix_of(broken_down())
    assert matrix.proven
    assert list(matrix.least["cost"].values()) == pytest.approx([cheap, 4, 0, 0, 4, 400_000])
    assert [matrix.least[held]["cost"] for held in METRICS] == pytest.approx([cheap, dear, cheap, cheap, dear, dear])
    assert [held for held in METRICS if not matrix.equivalent[held]["cost"]] == ["sp", "vdv", "qd"]
    assert matrix.cost_gaps["sp"] == pytest.approx(dear / cheap - 1)


def test_the_matrix_is_that_of_all_plans():
    problem = Problem({"V1": ("A", 1500), "V2": ("B", 1000)}, [("B", 4, 7), ("C", 8, 10)], None, ("V1", 0, 2))
    old = (1, "A", "V1"), (4, "B", "V1"), (6, "A", "V1"), (9, "C", "V1")
    plans = [{m: problem.cost(p) if m == "cost" else distance(old, p, m) for m in METRICS} for p in problem.plans()]
    fields = problem.scenario(old, "sp", 0)
    for port in fields["ports"]:
        port["call_cost"] = 0  # Beside millions, the fuel would be a rounding error.
    matrix = matrix_of(request_after(fields, breakdown(0, 48)))
    for held in METRICS:
        best = [plan for plan in plans if plan[held] == min(other[held] for other in plans)]
        least = {metric: min(plan[metric] for plan in best) for metric in METRICS}
        assert matrix.least[held] == pytest.approx(least | {"cost": least["cost"] - 4 * CALL_COST}, abs=1)
    assert matrix.proven
    assert not all(matrix.equivalent["cost"].values())


def test_a_matrix_by_search_is_not_called_proven(monkeypatch):
    monkeypatch.setattr("keelplan.planning.search_context.SearchContext.is_small", lambda context: False)
    matrix = matrix_of(broken_down(method="auto", iterations=100))
    assert (matrix.proven, matrix.least["sp"]["sp"], matrix.equivalent["sp"]["cost"]) == (False, 0, False)


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(fields, news, *options):
        Path("fleet.json").write_text(json.dumps(fields))
        Path("news.jsonl").write_bytes(lines(news))
        status = main(["alternatives", "fleet.json", "news.jsonl", "--method", "milp", "--time-limit", "600", *options])
        return status, *capsys.readouterr()

    return run


def test_the_command_prints_tables_and_draws(run):
    status, out, err = run(two_vessels(), [breakdown(1, 48), b"{"], "--most", "3", "--matrix", "--plot", "price.svg")
    assert status == 0
    assert [table in out for table in blocks("robustness.md", "text")] == [True, True]
    assert "V2 takes over call c1 at A from V1, " in out
    assert "news.jsonl:2" in err
    assert "<svg" in Path("price.svg").read_text()


def test_the_manuals_policy_and_commands_work(tmp_path):
    assert Policy.model_validate(yaml.safe_load(blocks("robustness.md", "yaml")[0])["policy"]).robustness.has_strategy
    script = blocks("robustness.md", "sh")[0].replace("--time-limit 20", "--time-limit 1")
    assert output_of(script, tmp_path).count("recommended") == 1
    assert (tmp_path / "price.png").read_bytes().startswith(b"\x89PNG")


def test_a_plan_from_the_json_can_be_put_in_force(run):
    shown = json.loads(run(two_vessels(), [breakdown(1, 48)], "--most", "2", "--json", "--cost-budget", "1")[1])
    assert [(one["recommended"], len(one["changes"])) for one in shown["alternatives"]] == [(True, 1), (False, 2)]
    Path("chosen.json").write_text(json.dumps(two_vessels(plan=shown["alternatives"][1]["plan"])))
    assert main(["check", "chosen.json"]) == 0


def test_with_nothing_wrong_the_plan_in_force_comes_first(run):
    assert "Alternative 1 keeps the plan in force." in run(scenario(), [event("tick", 1)])[1]


@pytest.mark.parametrize(
    ("fields", "options", "reason"),
    [(scenario(plan=[]), [], "no plan to repair"), (scenario(), ["--plot", "price.gif"], "must end in .png")],
)
def test_what_cannot_be_used_is_refused_before_any_search(run, fields, options, reason):
    status, out, err = run(fields, [breakdown(1, 48)], *options)
    assert (status, out, reason in err) == (2, "", True)
