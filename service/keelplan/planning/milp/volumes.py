"""Sums over many calls: what is loaded against what is allocated, and what is delivered under each contract."""

from keelplan.forecast import commitments
from keelplan.forecast.trades import LOAD
from keelplan.planning.milp.model import Model
from keelplan.planning.milp.program import total
from keelplan.rules.cargo import draws_on_period


def add_allocations(model: Model) -> None:
    frame = model.frame
    for name, nodes in frame.free_at.items():
        port = nodes[0].port
        current = frame.best.at_port[name]
        for product in dict.fromkeys(allocation.product for allocation in port.allocations):
            starts = [start for node in nodes if node.signs.get(product) == LOAD for start in model.calls[node].starts]
            overdrawn = {
                overdraft.until for overdraft in commitments.overdrafts(frame.situation, port, product, current)
            }
            for until, allowed in commitments.allowances(port, product):
                inside = [start.quantity[product] for start in starts if draws_on_period(start.opening.middle, until)]
                if not inside:
                    continue
                if until not in overdrawn:
                    # An excess that the evaluator forgives must not force a change.
                    allowed = max(allowed, commitments.loaded_before(until, product, current))
                outside = commitments.loaded_before(until, product, frame.background[name])
                model.breach.append(model.excess(total(inside) + (outside - allowed) / model.unit - 1e-7))


def add_contract_volumes(model: Model) -> None:
    delivered = commitments.delivered_by_contract(model.frame.best.situation)
    for contract in model.frame.situation.scenario.contracts:
        nodes = [(n, n.order.product) for n in model.frame.free if n.order and n.order.contract == contract.id]
        if nodes:
            now = delivered[contract.id]
            outside = now - sum(node.current.call.discharge.get(p, 0.0) for node, p in nodes if node.current)
            volume = outside / model.unit + total(model.calls[node].quantity[p] for node, p in nodes)
            least, most = model.range_with(contract.volume, None if commitments.volume_off(contract, now) else now)
            off = model.excess(least - volume) + model.excess(volume - most)
            model.miss.append(commitments.volume_days_per_unit(contract) * model.unit * off)
