"""What the model's calls lack of the buffers that the robustness strategies wish for. Tanks add their own."""

from keelplan.domain.business import Order
from keelplan.forecast.buffers import Buffers
from keelplan.forecast.orders import window_of
from keelplan.planning.milp.model import Model
from keelplan.planning.milp.nodes import Node
from keelplan.planning.milp.program import total
from keelplan.rules.orders import hours_outside

ITERATIONS_PER_NODE = 10


def add_exposure(model: Model) -> None:
    if (buffers := model.frame.pool.buffers) is None:
        return
    if (iterations := model.frame.situation.scenario.policy.iterations) and not model.frame.neighbourhood.whole:
        # Buffers weaken the bound, and a search that ends by count has no clock to stop it proving a small part.
        model.program.most_nodes = iterations // ITERATIONS_PER_NODE + 1
    if buffers.sailing_share:
        for call in model.calls.values():
            lacking = model.excess(buffers.sailing_share * call.at_sea - call.waiting)
            model.exposure.append(buffers.per_day / 24 * lacking)
    for node in model.frame.free:
        if node.order:
            _add_window(model, buffers, node, node.order)
        _add_extra_heel(model, buffers, node)
    for port in buffers.spread_ports:
        _add_turns(model, buffers, port)


def _add_window(model: Model, buffers: Buffers, node: Node, order: Order) -> None:
    call = model.calls[node]
    opens, closes = (time - model.now for time in window_of(order))
    for start in call.starts:
        middle = start.opening.middle - model.now
        hours = hours_outside(middle, opens, closes)
        if hours > order.grace_hours:
            model.exposure.append(buffers.per_day / 24 * order.grace_hours * start.chosen)
        elif hours > 0:
            outside = start.time - closes * start.chosen if middle > closes else opens * start.chosen - start.time
            model.exposure.append(buffers.per_day / 24 * outside)
    if buffers.late_per_day and not node.dock:
        model.exposure.append(buffers.late_per_day / 24 * model.excess(call.time - max(opens, 0.0) * call.made))


def _add_extra_heel(model: Model, buffers: Buffers, node: Node) -> None:
    call = model.calls[node]
    for vessel in node.vessels:
        if vessel.id in call.cooled and vessel.cool_down and (extra := buffers.extra_heel(vessel)):
            wanted = (vessel.cool_down.heel + extra) / model.unit * (call.on[vessel.id] - call.cooled[vessel.id])
            lacking = model.excess(wanted - total(call.arriving.values()))
            model.exposure.append(buffers.per_day * model.unit / extra * lacking)


def _add_turns(model: Model, buffers: Buffers, port: str) -> None:
    """The turns are those of the best plan so far, and calls outside the model are taken to keep theirs."""
    nodes = model.frame.free_at.get(port, [])
    visits = model.frame.best.at_port[port]
    begun = sum(visit.begun for visit in visits)
    turn = buffers.turn_hours(len(visits) - begun or len(nodes))
    for node in nodes:
        call = model.calls[node]
        model.approximate = True
        before = total((start.opening.calls_before - begun) * start.chosen for start in call.starts)
        before = before + total(model.before.get((other, node), 0) for other in nodes)
        outside = model.excess(turn * before - call.time) + model.excess(call.time - turn * (before + call.made))
        model.exposure.append(buffers.target_per_day / 24 * outside)
