"""The same breakdown in one fleet, and in a fleet that is ten copies of it on ports of their own."""

import json
import resource
from time import perf_counter

from keelplan.files.scenarios import example_text, parse_scenario, scenario_text
from keelplan.runtime.codec import encode
from keelplan.runtime.solving.solver import Solver
from support.builders import event
from support.desk import Desk

NAMES = {"id", "port", "vessel", "order", "from", "to"}
SECONDS = 60


def renamed(part, copy, names):
    if isinstance(part, list):
        return [renamed(item, copy, names) for item in part]
    if not isinstance(part, dict):
        return part
    return {
        key: f"{own}/{copy}" if key in NAMES and own in names else renamed(own, copy, names)
        for key, own in part.items()
    }


def copies(count):
    fields = json.loads(scenario_text(parse_scenario(example_text("pacific-lng"), ""), True))
    lists = [key for key, part in fields.items() if isinstance(part, list)]
    names = {item["id"] for key in lists for item in fields[key] if "id" in item}
    joined = {key: [item for copy in range(count) for item in renamed(fields[key], copy, names)] for key in lists}
    for vessel in joined["vessels"]:
        vessel["ports"] = [f"{port['id']}/{vessel['id'].partition('/')[2]}" for port in fields["ports"]]
    return fields | joined | {"fleet": "test", "policy": fields["policy"] | {"solve_seconds": SECONDS}}


def run():
    times = []
    for count in (1, 10):
        desk = Desk(copies(count), repairs=False)
        desk.send(event("vessel_outage", 1032, (1032, 1368), vessel="V3/0"))
        request = encode(desk.fleet.request())
        with Solver() as solver:
            began = perf_counter()
            answer = solver.solve(request, SECONDS)
            times.append(perf_counter() - began)
        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        vessels = len(desk.fleet.forecast.voyages)
        yield f"{vessels} vessels: {times[-1]:.1f} s, {len(answer.remaining)} violations left, {megabytes:,.0f} MB"
    yield f"ten times the fleet takes {times[1] / times[0]:.1f} times as long (target: at most 10, under 2,000 MB)"
