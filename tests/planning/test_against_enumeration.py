from dataclasses import replace

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from support.builders import event
from support.desk import Desk
from support.enumeration import Problem, distance
from support.sampling import SAMPLES


@st.composite
def disruptions(draw):
    """A plan that an outage breaks, and every plan that would do instead."""
    vessels = {name: (draw(st.sampled_from("AAB")), draw(st.sampled_from([1000, 1500]))) for name in ("V1", "V2")}
    firsts = draw(st.lists(st.integers(3, 9), min_size=2, max_size=3))
    orders = [(draw(st.sampled_from("BC")), first, first + draw(st.integers(0, 3))) for first in firsts]
    tank = draw(st.sampled_from([None, None, (0, 13 - 2 * len(orders) + 1)]))
    calm = Problem(vessels, orders, tank)
    plans = list(calm.plans())
    assume(plans)
    old = draw(st.sampled_from(plans))
    day, port, vessel = draw(st.sampled_from(old))
    outage = draw(st.sampled_from([vessel, vessel, port])), draw(st.integers(0, day)), day + draw(st.integers(1, 4))
    disrupted = replace(calm, outage=outage, late_cost=draw(st.sampled_from([None, None, 100, 30_000])))
    repairs = list(disrupted.plans())
    assume(repairs)
    return disrupted, old, repairs


@pytest.mark.parametrize("metric", ["sp", "spv", "vd", "vdv", "qd", "shift", "cost"])
# Each takes seconds to prove, which is too long to shrink a failure.
@settings(max_examples=max(SAMPLES - 4, 1), phases=[Phase.generate])
@given(disruption=disruptions(), allowance=st.sampled_from([0, 1200, 50_000]))
def test_the_repair_is_the_best_of_all_plans(metric, disruption, allowance):
    problem, old, repairs = disruption
    desk = Desk(problem.scenario(old, metric, allowance / problem.operating_cost(old)))
    subject, first, last = problem.outage
    kind = "vessel" if subject in problem.vessels else "port"
    desk.send(event(f"{kind}_outage", 0, (24 * first, 24 * last), **{kind: subject}))

    (revision,) = desk.revisions
    assert {violation.kind for violation in revision.remaining_violations} <= {"late"}
    if metric == "cost":
        assert revision.cost.total == pytest.approx(min(map(problem.cost, repairs)), abs=10)
        return
    possible = set(repairs)
    repairs = [plan for plan in repairs if problem.is_needed_in_full(old, plan, possible)]
    # An order is worth its charge, which is in the cost, and the allowance.
    cheapest = min(repairs, key=lambda p: (problem.cost(p) + allowance * problem.let_down(p), problem.let_down(p)))
    limit = max(problem.cost(cheapest), problem.cost(old)) + allowance
    affordable = [plan for plan in repairs if problem.cost(plan) <= limit]
    let_down, least = min((problem.let_down(plan), distance(old, plan, metric)) for plan in affordable)
    assert len(revision.remaining_violations) == let_down
    assert revision.stability.of(metric) == pytest.approx(least, abs=0.1)
    assert revision.cost.total <= limit + 10
