from time import monotonic

import pytest

from keelplan.domain.scenario import Scenario
from keelplan.fleet.state import FleetState
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.rules import RULES
from keelplan.planning import neighbourhoods
from keelplan.planning.candidate_pool import CandidatePool
from keelplan.planning.measures import IMPOSSIBLE
from keelplan.planning.milp.stages import optimise
from keelplan.runtime.codec import decode, encode
from support.desk import Desk, first_request, planned
from support.mixtures import mishap, mixture
from support.sampling import SAMPLES

METRICS = ["sp", "spv", "vd", "vdv", "qd", "shift", "cost"]
SEEDS = range(SAMPLES)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("exact", "share"), [(True, 0.004), (False, 0.02)])
def test_the_models_objective_is_the_evaluators_cost(seed, exact, share):
    request = first_request(mixture(seed + 1000 * exact, exact))
    pool = CandidatePool(request, evaluate(request.situation))
    pool.offer([])
    result = optimise(pool, neighbourhoods.whole(pool), monotonic() + 3, lambda: None)
    assert result.found, "the evaluator refused the model's plan"
    cost = result.found.cost
    assert not result.found.broken_rules
    error, allowed = result.modelled_cost - cost.total, share * (cost.operating + cost.holding) + 100
    # A solve that is cut short may leave slack in its penalties, and so overstate the cost.
    assert -allowed <= error <= (allowed if result.optimal else float("inf"))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_repair_can_be_sailed_under_every_metric(seed):
    fields = planned(mixture(seed), 2)
    desk = Desk(fields | {"policy": fields["policy"] | {"metric": METRICS[seed % 7], "solve_seconds": 2}})
    assert desk.send(mishap(seed)) == ["accepted"]
    state = desk.fleet.state
    ahead = {
        violation.kind for violation in desk.fleet.forecast.violations if violation.call not in state.situation.begun
    }
    assert ahead.isdisjoint({*IMPOSSIBLE, *RULES})
    assert encode(decode(FleetState, encode(state))) == encode(state)
    if not desk.clock:
        orders = [order.model_dump(mode="json") for order in state.situation.orders.values() if order.id[0] in "ON"]
        Scenario.model_validate(fields | {"orders": orders, "plan": desk.view.plan})
