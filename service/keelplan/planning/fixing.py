"""Fix-and-optimise. A region's model is built once, and solved with all legs fixed but those of some related calls."""

from collections.abc import Callable
from math import ceil
from time import monotonic

from keelplan.planning.candidate_pool import CandidatePool
from keelplan.planning.effort import Effort
from keelplan.planning.milp.program import is_constant, value
from keelplan.planning.milp.stages import Stages, build
from keelplan.planning.neighbourhoods import Neighbourhood
from keelplan.planning.shaw import Item, Shaw


def fix_and_optimise(
    pool: CandidatePool,
    region: Neighbourhood,
    shaw: Shaw,
    effort: Effort,
    progress: Callable[[], None],
    most_nodes: int | None = None,
) -> int:
    """Returns the number of solves."""
    model = build(pool, region)
    stages = Stages(model, progress, most_nodes)
    program = model.program
    incumbent = program.solution()
    solves = 0
    calls = sum(node.current is not None for node in model.frame.free)
    for solves in range(1, min(1 if calls <= shaw.size else 2 * ceil(calls / shaw.size), effort.iterations or 99) + 1):  # noqa: B007
        if not effort.allows_a_solve():
            break
        used = [arc for arc in model.arcs if not is_constant(arc.used) and value(arc.used) > 0.5]
        items = [
            Item(
                node,
                node.current.start if node.current else node.earliest,
                node.port,
                frozenset(v.id for v in node.vessels),
            )
            for node in dict.fromkeys(arc.target for arc in used)
        ]
        free = shaw.choose(items, region.reach_hours) if calls > shaw.size else set(model.calls)
        program.fix_at_one(arc.used for arc in used if arc.source not in free and arc.target not in free)
        before = pool.best
        result = stages.solve(monotonic() + effort.for_solve(shaw.seconds))
        shaw.note(pool.improved_on(before), result.optimal)
        if pool.improved_on(before):
            incumbent = program.solution()
        program.go_back_to(incumbent)
    return solves
