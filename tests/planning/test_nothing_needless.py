"""No part of a repair can be taken back alone, whatever features the scenario mixes."""

from collections import Counter

import pytest

from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.whereabouts import with_plan
from keelplan.planning.ladder import solve
from keelplan.planning.request import RepairRequest
from keelplan.runtime.codec import decode, encode
from support.desk import Desk, planned
from support.faults import unhurried
from support.mixtures import mishap, mixture
from support.sampling import SAMPLES

METRICS = ["sp", "spv", "vd", "vdv", "qd", "shift"]
PARTS = [("start",), ("load", "discharge"), ("speed_kn",), ("start", "speed_kn")]


def troubles(base, plan):
    """Each violation's size, and how much tanks are passed by and charged for over the whole horizon."""
    situation = with_plan(base, plan)
    situation.tolerance = 0.1
    forecast = evaluate(situation)
    sizes = Counter()
    for violation in forecast.violations:
        sizes[violation.key] += violation.amount or 1
    sizes["peaks"] = sum(breach.peak for breach in forecast.breaches)
    sizes["duration"] = sum(breach.quantity_days for breach in forecast.breaches)
    sizes["charges"] = sum(charge.penalty for charge in forecast.charges if charge.tank)
    sizes.update(f"unserved/{order}" for order in forecast.unserved)
    return sizes


def with_a_part_taken_back(base, new):
    old = base.situation.plan
    before = {call.id: call for call in old}
    for vessel in {call.vessel for call in old + new}:
        own = [call for call in old if call.vessel == vessel]
        others = [call for call in new if call.vessel != vessel]
        is_apart = {call.id for call in own}.isdisjoint(call.id for call in others)
        has_others_calls = any(c.vessel == vessel and c.id in before and before[c.id].vessel != vessel for c in new)
        if is_apart and not has_others_calls and own != [call for call in new if call.vessel == vessel]:
            yield f"all of {vessel}", others + own
    for call in new:
        was = before.get(call.id)
        if was is None:
            yield f"call {call.id}", [other for other in new if other is not call]
        for fields in PARTS if was and was.vessel == call.vessel else ():
            undone = call.revised(**{field: getattr(was, field) for field in fields})
            # A call that had no leg before has no speed to go back to.
            if undone != call and ("speed_kn" not in fields or base.visits[call.id].way):
                yield f"{fields} of {call.id}", [undone if other is call else other for other in new]


def disrupted(seed):
    """The request that the first mishap which breaks anything brings."""
    fields = mixture(seed)
    fields = planned(fields | {"policy": fields["policy"] | {"method": "alns", "iterations": 150}}, 600)
    fields = unhurried(fields, metric=METRICS[seed % len(METRICS)], method="auto", iterations=None)
    for attempt in range(20):
        desk = Desk(fields)
        desk.repairs = False
        desk.send(mishap(100 * seed + attempt))
        if desk.ticket and not desk.fleet.request().offers:
            return decode(RepairRequest, encode(desk.fleet.request()))
    raise AssertionError("no mishap breaks this plan")


@pytest.mark.parametrize("seed", range(2 * SAMPLES))
def test_no_part_of_a_repair_can_be_taken_back_alone(seed):
    request = disrupted(seed)
    base = evaluate(request.situation)
    plan = solve(request).plan
    left = troubles(base, plan)
    for part, smaller in with_a_part_taken_back(base, plan):
        worse = [key for key, size in troubles(base, smaller).items() if size > left[key] + 1e-6]
        assert worse, f"nothing needs the {part}"
