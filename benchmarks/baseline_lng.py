"""The short-term LNG model as its paper states it: a flow of each vessel over slots and orders, with big constants.

Charters are vessels with no leg into a loading. To make it a repair, each leg that differs from the plan in force costs
more than any fuel and less than any breach.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from keelplan.domain.plan import Call
from keelplan.forecast.commitments import allowances
from keelplan.forecast.cost import hire_per_hour
from keelplan.forecast.rules import slots_taken
from keelplan.forecast.situation import pumping_hours
from keelplan.forecast.whereabouts import whereabouts
from keelplan.planning.make_sailable import to_minute
from keelplan.planning.milp.program import Program, total, value
from keelplan.rules.fuel import fuel_t_per_hour

UNIT, MONEY, PER_CHANGED_LEG = 1e5, 1e4, 5e6


class Node(NamedTuple):
    key: object
    port: str
    opens: float
    closes: float
    order: str | None


class LngModel:
    def __init__(self, base):
        self.base, self.situation, self.program, self.costs = base, base.situation, Program(), []
        scenario, now = base.situation.scenario, base.situation.now
        self.node_of, self.nodes = {}, []
        for port in scenario.ports:
            holders = {slot: call for call, slot in slots_taken(port, base.at_port[port.id]).items()}
            for i, slot in enumerate(port.slots or ()):
                if holders.get(i) not in self.situation.begun and slot.hours[1] >= now:
                    self.nodes.append(Node((port.id, i), port.id, *(time - now for time in slot.hours), None))
        done = {visit.call.order for visit in base.visits.values() if visit.begun}
        for order in (order for order in self.situation.orders.values() if order.id not in done):
            self.nodes.append(Node(order.id, order.port, *(time - now for time in order.window.hours), order.id))
        for call in (visit.call for visit in base.ahead):
            in_slot = (
                n
                for n in self.nodes
                if n.port == call.port and n.opens - 0.1 <= call.start_hours - now <= n.closes + 0.1
            )
            free = [node for node in in_slot if node.order == call.order and node not in self.node_of.values()]
            self.node_of[call.id] = free[0] if free else None
        self.visits, self.quantity, self.time, self.cooled = defaultdict(dict), defaultdict(dict), {}, {}
        self.longest = max(node.closes for node in self.nodes) + 1000
        for vessel in scenario.vessels:
            self._add_vessel(whereabouts(base, vessel))
        self._add_nodes()

    def solve(self, seconds):
        return self._plan() if self.program.minimise(total(self.costs) / MONEY, seconds) else None

    def _add_vessel(self, place):
        program, vessel, situation, now = self.program, place.vessel, self.situation, self.situation.now
        room, free = vessel.room["LNG"] / UNIT, max(place.free - now, 0)
        nodes = [n for n in self.nodes if not n.order or situation.orders[n.order].quantity.min <= room * UNIT]
        outages = situation.vessel_outages.get(vessel.id, ())
        free += sum(max(outage.until - max(outage.since, now + free), 0) for outage in outages)
        time, after, ends = {}, {None: place.aboard.get("LNG", 0) / UNIT}, {None: free}
        for node in nodes:
            port = situation.scenario.port_by_id[node.port]
            time[node] = self.time[node, vessel.id] = node.opens + program.real(node.closes - node.opens)
            after[node], self.quantity[node][vessel.id] = program.real(room), program.real()
            cooled = self.cooled[node, vessel.id] = 0 if node.order else program.binary()
            pumping = self.quantity[node][vessel.id] * UNIT * pumping_hours(port, vessel, "LNG")
            ends[node] = time[node] + port.call_hours + pumping + vessel.cool_down.hours * cooled
            self.costs.append(vessel.cool_down.cost * cooled)
        planned = set(pairwise([None, *(self.node_of[v.call.id] for v in self.base.voyages[vessel.id] if not v.begun)]))
        arriving, leaving = defaultdict(list), defaultdict(list)
        for source in (None, *nodes):
            for target in nodes:
                miles = self._miles(place, source, target)
                if miles is None or (source.opens if source else free) + miles / vessel.speed_kn.max > target.closes:
                    continue
                used = program.binary()
                arriving[target].append(used)
                leaving[source].append(used)
                hours = self._sail(vessel, miles, used)
                self.costs.append(PER_CHANGED_LEG * (-used if (source, target) in planned else used))
                program.require(ends[source] + hours <= time[target] + self.longest * (1 - used))
                self._carry(vessel, target, after[source], after[target], time[target] - ends[source], used)
        program.require(total(leaving[None]) <= 1)
        for node in nodes:
            visited = self.visits[node][vessel.id] = total(arriving[node])
            program.require(total(leaving[node]) <= visited)
            program.require(self.quantity[node][vessel.id] <= 1.05 * room * visited)
            if not node.order:
                program.require(after[node] >= vessel.fill.min * vessel.size / UNIT * visited)

    def _miles(self, place, source, target):
        """None if there is no such leg."""
        vessel, situation = place.vessel, self.situation
        if source is target or (source and bool(source.order) == bool(target.order) and not source.order):
            return None
        if source and source.order and target.order:
            both = sum(situation.orders[node.order].quantity.min for node in (source, target))
            if both > vessel.room["LNG"] or vessel.most_discharges == 1:
                return None
        if vessel.charter and not target.order:
            return 0.0
        if source:
            return min((way.distance_nm for way in situation.chart.ways(source.port, target.port)), default=0.0)
        if not place.origin or not place.may_head_for(situation, target.port):
            return None
        return min(
            (way.distance_nm * (1 - share) for way, share in place.choices(situation, target.port).items()), default=0.0
        )

    def _sail(self, vessel, miles, used):
        speeds, price = (
            (vessel.speed_kn.min, vessel.speed_kn.service, vessel.speed_kn.max),
            self.situation.scenario.fuel_price_per_t,
        )
        gas = vessel.boils_per_hour * vessel.boil_off.fuel_t_per_unit if vessel.boil_off else 0
        weights = [self.program.real() for _ in speeds]
        self.program.require(total(weights) == used)
        for knots, weight in zip(speeds, weights, strict=True):
            hourly = price * max(fuel_t_per_hour(vessel, knots) - gas, 0) + hire_per_hour(vessel)
            self.costs.append(hourly * miles / knots * weight)
        return total(miles / knots * weight for knots, weight in zip(speeds, weights, strict=True))

    def _carry(self, vessel, node, before, after, hours, used):
        cooled, quantity, unused = self.cooled[node, vessel.id], self.quantity[node][vessel.id], 5 * (1 - used)
        arriving = 0 if vessel.charter and not node.order else before - vessel.boils_per_hour / UNIT * hours
        if node.order:
            self.program.require(after <= arriving - quantity + unused)
        else:
            self.program.require(arriving >= vessel.cool_down.heel / UNIT - 5 * cooled - unused)
            self.program.require(after <= arriving + quantity + 5 * cooled + unused)
            self.program.require(after <= quantity - vessel.cool_down.quantity / UNIT + 5 * (1 - cooled) + unused)

    def _add_nodes(self):
        program, scenario, now = self.program, self.situation.scenario, self.situation.now
        sold = {visit.call.id for visit in self.base.guests}
        planned = {node for call, node in self.node_of.items() if call in sold}
        for node in self.nodes:
            if node.order:
                order, served = self.situation.orders[node.order], total(self.visits[node].values())
                delivered = total(self.quantity[node].values())
                program.require(delivered >= order.quantity.min / UNIT * served)
                program.require(delivered <= order.quantity.max / UNIT * served)
                self.costs.append((order.breach_cost or 0) * (1 - served) - order.price * UNIT * delivered)
            for sale in (sale for sale in scenario.sales if sale.port == node.port):
                made, quantity = self.visits[node].setdefault(sale.id, program.binary()), program.real()
                self.quantity[node][sale.id], self.time[node, sale.id] = quantity, node.closes
                program.require(quantity >= sale.quantity.min / UNIT * made)
                program.require(quantity <= sale.quantity.max / UNIT * made)
                self.costs.append(PER_CHANGED_LEG * (-made if node in planned else made) - sale.price * UNIT * quantity)
            program.require(total(self.visits[node].values()) <= 1)
        for port in scenario.ports:
            taken = sum(visit.call.load.get("LNG", 0) for visit in self.base.at_port[port.id] if visit.begun)
            for until, allowed in allowances(port, "LNG"):
                due = (node for node in self.nodes if node.port == port.id and now + node.opens < until)
                program.require(
                    total(q for node in due for q in self.quantity[node].values()) <= max(allowed - taken, 0) / UNIT
                )

    def _plan(self):
        ids = {node: call for call, node in self.node_of.items()}
        calls = [visit.call for visit in self.base.visits.values() if visit.begun]
        for number, node in enumerate(self.nodes):
            for carrier in (carrier for carrier, visited in self.visits[node].items() if value(visited) > 0.5):
                start = to_minute(self.situation.now + max(value(self.time[node, carrier]), 0))
                cool_down = value(self.cooled.get((node, carrier), 0)) > 0.5 or None
                call = Call(
                    id=ids.get(node, f"b{number}"), vessel=carrier, port=node.port, start=start, order=node.order
                )
                quantity = round(value(self.quantity[node][carrier]) * UNIT)
                calls.append(call.revised(cool_down=cool_down).moving({"LNG": -quantity if node.order else quantity}))
        return calls
