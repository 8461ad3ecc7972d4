"""The stability metrics as objectives.

They compare slots, and slot (i, m) is whichever call comes m-th at port i. So each call, inside the model or not,
gets a variable for each slot that it could hold. A metric is then the facts of both plans less twice those shared.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable

from keelplan.domain.scenario import Metric
from keelplan.forecast.stability import Slot
from keelplan.planning.milp.model import Model
from keelplan.planning.milp.program import Expression, is_constant, total

Holders = dict[Slot, dict[str, Expression]]  # by slot and call


def metric_of(model: Model, metric: Metric) -> Expression:
    """Equal to the evaluator's figure at its minimum; `qd` is in the model's unit of quantity."""
    if metric == "shift":
        inside = {node.id for node in model.frame.free}
        old = model.frame.pool.pattern.starts
        calls = [call for call in model.frame.best.situation.plan if call.id not in inside]
        return total(model.shift) + sum(abs(c.start_hours - old.get(c.id, c.start_hours)) for c in calls)
    if metric == "vd":
        return _visit_deviation(model)
    holders = _holders(model)
    if metric == "qd":
        return _quantity_deviation(model, holders)
    shared = _shared_visits(model, holders) if metric == "vdv" else _shared_legs(model, holders, metric == "sp")
    # Every call has one leg into it, so a plan has as many legs as visits.
    calls_made = sum(map(len, model.frame.background.values())) + total(model.calls[n].made for n in model.frame.free)
    return len(model.frame.pool.pattern.legs) + calls_made - 2 * shared


def _visit_deviation(model: Model) -> Expression:
    old = Counter(port for _, (port, _), _ in model.frame.pool.pattern.legs)
    terms = []
    for port, visits in model.frame.background.items():
        added = len(visits) + total(model.calls[node].made for node in model.frame.free_at.get(port, ())) - old[port]
        terms.append(abs(added) if is_constant(added) else model.excess(added) + model.excess(-added))
    return total(terms)


def _holders(model: Model) -> Holders:
    holders: Holders = defaultdict(dict)

    def number(port: str, call: str, made: Expression, rank: Expression, lowest: int, highest: int) -> None:
        if lowest == highest:
            holders[port, lowest][call] = made
            return
        holds = {m: model.program.binary() for m in range(lowest, highest + 1)}
        model.program.require(total(holds.values()) == made)
        model.program.require(total(m * held for m, held in holds.items()) == rank)
        for m, held in holds.items():
            holders[port, m][call] = held

    for port, visits in model.frame.background.items():
        nodes = model.frame.free_at.get(port, [])
        for m, visit in enumerate(visits, 1):
            ahead = []
            surely = 0
            maybe = 0
            for node in nodes:
                starts = model.calls[node].starts
                earlier = [start.chosen for start in starts if start.opening.calls_before < m]
                ahead += earlier
                surely = surely + (node.required and len(earlier) == len(starts))
                maybe = maybe + bool(earlier)
            number(port, visit.call.id, 1, m + total(ahead), m + surely, m + maybe)
        for node in nodes:
            call = model.calls[node]
            outside = [start.opening.calls_before for start in call.starts] or [0]
            before = [b for other in nodes if not is_constant(b := model.before.get((other, node), 0))]
            surely = sum(other.required and other.latest < node.earliest for other in nodes)
            rank = call.made + total(s.opening.calls_before * s.chosen for s in call.starts) + total(before)
            number(port, node.id, call.made, rank, 1 + min(outside) + surely, 1 + max(outside) + len(before))
    for held in holders.values():
        model.program.require(total(held.values()) <= 1)
    return holders


class _Shares:
    """Variables that are each at most some limits. Those that name the same limit share it, which tightens it."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._claims: dict[Hashable, tuple[Expression, list[Expression]]] = {}
        self._all: list[Expression] = []

    def claim(self, limits: dict[Hashable, Expression]) -> None:
        if all(map(is_constant, limits.values())):
            self._all.append(min(limits.values()))
            return
        self._all.append(self._model.program.real())
        for key, limit in limits.items():
            self._claims.setdefault(key, (limit, []))[1].append(self._all[-1])

    def total(self) -> Expression:
        for limit, shares in self._claims.values():
            self._model.program.require(total(shares) <= limit)
        return total(self._all)


def _vessels(model: Model) -> dict[str, dict[str, Expression]]:
    """Whether each call is on each vessel."""
    fixed = {call.id: {call.vessel: 1} for call in model.frame.best.situation.plan}
    return fixed | {node.id: model.calls[node].on for node in model.frame.free}


def _shared_visits(model: Model, holders: Holders) -> Expression:
    shares = _Shares(model)
    on = _vessels(model)
    for _, slot, vessel in model.frame.pool.pattern.legs:
        for call, held in holders[slot].items():
            if vessel in on[call]:
                shares.claim({(call, slot): held, (call, vessel): on[call][vessel]})
    return shares.total()


def _shared_legs(model: Model, holders: Holders, same_vessel: bool) -> Expression:
    links: dict[tuple[str | None, str, str | None], list[Expression]] = defaultdict(list)
    decided = {node.id for node in model.frame.nodes}
    for visit in (visit for visit in model.frame.best.visits.values() if visit.call.id not in decided):
        links[visit.after or None, visit.call.id, visit.call.vessel if same_vessel else None].append(1)
    for node in model.frame.free:
        for guest in node.guests:
            links[None, node.id, guest.id if same_vessel else None].append(model.calls[node].on[guest.id])
    for arc in model.arcs:
        source = arc.source.id if arc.source else model.frame.origins[arc.vessel].after
        links[source, arc.target.id, arc.vessel if same_vessel else None].append(arc.used)

    shares = _Shares(model)
    for first, second, vessel in model.frame.pool.pattern.legs:
        sources: dict[str | None, Expression] = dict(holders[first].items()) if first else {None: 1}
        for source, source_held in sources.items():
            for target, target_held in holders[second].items():
                link = source, target, vessel if same_vessel else None
                if link in links:
                    limits: dict[Hashable, Expression] = {link: total(links[link]), ("in", target, second): target_held}
                    shares.claim(limits | ({("out", source, first): source_held} if first else {}))
    return shares.total()


def _quantity_deviation(model: Model, holders: Holders) -> Expression:
    shares = _Shares(model)
    on = _vessels(model)
    unit = model.unit
    quantities = {c.id: {p: abs(q) / unit for p, q in c.moves.items()} for c in model.frame.best.situation.plan}
    quantities |= {node.id: model.calls[node].quantity for node in model.frame.free}
    old = model.frame.pool.pattern.quantities
    for (slot, vessel, product), quantity in old.items():
        for call, held in holders[slot].items():
            if vessel in on[call] and product in quantities[call]:
                shares.claim(
                    {
                        ("slot", call, slot, product): quantity / unit * held,
                        ("vessel", call, slot, product): quantity / unit * on[call][vessel],
                        ("moved", call, product): quantities[call][product],
                    }
                )
    new = total(quantity for moved in quantities.values() for quantity in moved.values())
    return sum(old.values()) / unit + new - 2 * shares.total()
