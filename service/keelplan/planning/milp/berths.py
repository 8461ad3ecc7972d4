"""The order of the model's calls at each port, and the berths that they share."""

from itertools import combinations, pairwise

from keelplan.planning.milp.model import Model
from keelplan.planning.milp.nodes import Node
from keelplan.planning.milp.program import Expression, total
from keelplan.rules.tolerances import INSTANT_HOURS, MINUTE_HOURS


def add_berths(model: Model) -> None:
    program = model.program
    # Added calls are interchangeable, so they are used in turn.
    in_turn = {(a, b) for spares in model.frame.spares for a, b in combinations(spares, 2)}
    for spares in model.frame.spares:
        for first, second in pairwise(spares):
            program.require(model.calls[second].made <= model.calls[first].made)

    for nodes in model.frame.free_at.values():
        alongside: dict[Node, list[Expression]] = {node: [] for node in nodes}
        for a, b in combinations(nodes, 2):
            for first, second in ((a, b), (b, a)):
                possible = (second, first) not in in_turn and first.earliest <= second.latest
                model.before[first, second] = _sequence(model, first, second, alongside[second]) if possible else 0
            ordered = model.before[a, b] + model.before[b, a]
            program.require(ordered >= model.calls[a].made + model.calls[b].made - 1)
            program.require(ordered <= model.calls[a].made)
            program.require(ordered <= model.calls[b].made)
        for node, others in alongside.items():
            free = total((start.opening.berths - 1) * start.chosen for start in model.calls[node].starts)
            program.require(total(others) <= free)


def _sequence(model: Model, first: Node, second: Node, alongside: list[Expression]) -> Expression:
    """Whether `first` starts first. It then ends before `second` starts, or takes one of the berths left to it."""
    program = model.program
    mine = model.calls[first]
    theirs = model.calls[second]
    now_first = first.current and second.current and (first.current.start, first.id) < (second.current.start, second.id)
    before = program.binary(bool(now_first))
    empty_hours = first.port.gap_hours
    latest_end = first.latest + first.longest_hours + empty_hours
    if latest_end <= second.earliest:
        return before

    tolerated = 0.0
    if now_first and first.current and second.current:
        overlap = first.current.end + empty_hours - second.current.start
        if 0 < overlap < model.frame.situation.tolerance and first.port.berths == 1:
            tolerated = overlap
    # A call that is not made has time zero, so that case needs room of its own.
    room = latest_end - second.earliest
    absent = (second.earliest - model.now) * (1 - theirs.made)
    sharing: Expression = 0
    if first.port.berths > 1:
        sharing = program.binary()
        program.require(sharing <= before)
        alongside.append(sharing)
        # Calls that start together are numbered by id.
        gap = 0 if first.id < second.id else MINUTE_HOURS
        program.require(mine.time + gap * before <= theirs.time + absent + room * (1 - before))
    freed = mine.time + mine.hours + empty_hours * mine.made
    program.require(freed - tolerated <= theirs.time + absent + room * (1 - before + sharing) + INSTANT_HOURS)
    return before
