"""What a voyage carries from its loading to its discharges: when and where it loaded, and how often it has called."""

from collections import defaultdict
from collections.abc import Callable

from keelplan.forecast.rules import discharges_since_loading
from keelplan.forecast.timeline import Visit
from keelplan.forecast.trades import DISCHARGE, LOAD
from keelplan.planning.milp.model import Arc, Model
from keelplan.planning.milp.nodes import Node, Origin
from keelplan.planning.milp.program import Expression, total


def add_discharge_counts(model: Model) -> None:
    if not any(vessel.most_discharges for vessel in model.frame.vessels):
        return

    def so_far(origin: Origin) -> float:
        return discharges_since_loading(origin.past)

    most = len(model.frame.free) + max(map(so_far, model.frame.origins.values()))

    def after(node: Node, before: Expression) -> Expression:
        return before + model.works(node, DISCHARGE) - (most + 1) * model.works(node, LOAD)

    for node, before in _carried(model, most, so_far, after).items():
        call = model.calls[node]
        if DISCHARGE in node.signs.values():
            allowed = total((vessel.most_discharges or most) * call.on[vessel.id] for vessel in node.vessels)
            waived = 1 - model.works(node, DISCHARGE) + call.excused + total(call.on[g.id] for g in node.guests)
            model.program.require(before + 1 <= allowed + (most + 1) * waived)


def add_origins(model: Model) -> None:
    nodes: dict[tuple[str, frozenset[str]], list[Node]] = defaultdict(list)
    for node in model.frame.free:
        if node.order and node.order.origins:
            nodes[node.order.product, frozenset(node.order.origins)].append(node)
    for (product, accepted), orders in nodes.items():
        refused = _from_elsewhere(model, product, accepted)
        for node in orders:
            model.program.require(refused[node] <= model.calls[node].excused)


def add_pickups(model: Model) -> None:
    nodes: dict[str, list[tuple[Node, tuple[float, float]]]] = defaultdict(list)
    for node in model.frame.free:
        if node.order and node.order.pickup:
            nodes[node.order.product].append((node, node.order.pickup.hours))
    for product, orders in nodes.items():
        times = [model.now, *(n.latest for n in model.frame.nodes), *(time for _, window in orders for time in window)]
        first = min(times)
        last = max(times)
        since_first = _loading_time(model, product, 1, first, last - first)
        until_last = _loading_time(model, product, -1, last, last - first)
        for node, (opens, closes) in orders:
            made = model.calls[node].made
            model.miss.append(model.excess(since_first[node] - (closes - first) * made) / 24)
            model.miss.append(model.excess(until_last[node] - (last - opens) * made) / 24)


def _from_elsewhere(model: Model, product: str, accepted: frozenset[str]) -> dict[Node, Expression]:
    def at_first(origin: Origin) -> float:
        loading = _last_loading(origin, product)
        start = origin.vessel.start
        port = loading.call.port if loading else start and start.loaded_at
        return port is not None and port not in accepted

    return _by_last_loading(model, product, 1, at_first, lambda n: int(n.port.id not in accepted) * model.calls[n].made)


def _loading_time(model: Model, product: str, side: int, zero: float, most: float) -> dict[Node, Expression]:
    """In hours after some time, or before it for a side of -1. It is 0 for a loading that has begun."""

    def at_first(origin: Origin) -> float:
        loading = _last_loading(origin, product)
        return min(side * (loading.start - zero), most) if loading and not loading.begun else 0

    def of(node: Node) -> Expression:
        return side * (model.calls[node].time + (model.now - zero) * model.calls[node].made)

    return _by_last_loading(model, product, most, at_first, of)


def _last_loading(origin: Origin, product: str) -> Visit | None:
    return next((visit for visit in reversed(origin.past) if visit.call.load.get(product)), None)


def _by_last_loading(
    model: Model, product: str, most: float, at_first: Callable[[Origin], float], of: Callable[[Node], Expression]
) -> dict[Node, Expression]:
    def after(node: Node, before: Expression) -> Expression:
        if node.signs.get(product) != LOAD:
            return before
        loads = model.handles(node, product)
        if loads is model.calls[node].made:
            return of(node)
        label = model.excess(before - most * loads)
        model.program.require(label >= of(node) - most * (1 - loads))
        return label

    return _carried(model, most, at_first, after)


def _carried(
    model: Model, most: float, at_first: Callable[[Origin], float], after: Callable[[Node, Expression], Expression]
) -> dict[Node, Expression]:
    """A label that flows along the legs. Returns what reaches each call, which is at least what left the one before."""
    program = model.program
    pairs: dict[Node, dict[Node, list[Arc]]] = defaultdict(lambda: defaultdict(list))
    reaching: dict[Node, list[Expression]] = defaultdict(list)
    for arc in model.arcs:
        if arc.source:
            pairs[arc.source][arc.target].append(arc)
        else:
            reaching[arc.target].append(float(at_first(model.frame.origins[arc.vessel])) * arc.used)
    leaving: dict[Node, list[Expression]] = defaultdict(list)
    for source, targets in pairs.items():
        for target, arcs in targets.items():
            flow = program.real()
            program.require(flow <= most * total(arc.used for arc in arcs))
            leaving[source].append(flow)
            reaching[target].append(flow)
    labels = {node: total(reaching[node]) for node in model.frame.free}
    for node in leaving:
        onward = total(arc.used for arcs in pairs[node].values() for arc in arcs)
        ends_here = model.calls[node].made - onward
        program.require(total(leaving[node]) >= after(node, labels[node]) - (most + 1) * ends_here)
    return labels
