"""The inventory routing model as its paper states it: vessels flow over the m-th visit to port i."""

from collections import defaultdict
from math import ceil

from keelplan.domain.plan import Call
from keelplan.planning.make_sailable import to_minute
from keelplan.planning.milp.program import Program, total, value
from keelplan.rules.fuel import fuel_t_per_hour

UNIT, MONEY = 1000, 1000


class CoastalModel:
    def __init__(self, base):
        self.situation, self.program, self.costs = base.situation, Program(), []
        self.scenario, self.hours = base.situation.scenario, base.situation.end - base.situation.start
        self.visits = [(port.id, m) for port in self.scenario.ports for m in range(self._most_visits(port))]
        self.time = {visit: self.program.real(self.hours) for visit in self.visits}
        self.stay = {visit: self.program.real() for visit in self.visits}
        self.on, self.quantity = defaultdict(dict), defaultdict(dict)
        self.sailing = defaultdict(list)
        for vessel in self.scenario.vessels:
            self._add_vessel(vessel)
        for (first, second), terms in self.sailing.items():
            leaves = self.time[first] + self.stay[first] if first else 0
            hours, used = total(h * x for h, x in terms), total(x for _, x in terms)
            self.program.require(leaves + hours <= self.time[second] + 1.2 * self.hours * (1 - used))
        for port in self.scenario.ports:
            self._add_port(port)

    def solve(self, seconds):
        if not self.program.minimise(total(self.costs) / MONEY, seconds):
            return None
        calls = []
        for number, visit in enumerate(self.visits):
            for vessel in (vessel for vessel, on in self.on[visit].items() if value(on) > 0.5):
                start = to_minute(self.situation.start + value(self.time[visit]))
                tanks = self.scenario.port_by_id[visit[0]].tanks
                moves = {
                    t.product: t.drift * round(UNIT * value(self.quantity[visit, t.product][vessel])) for t in tanks
                }
                calls.append(Call(id=f"b{number}", vessel=vessel, port=visit[0], start=start).moving(moves))
        return calls

    def _most_visits(self, port):
        hold = min(size for vessel in self.scenario.vessels for size in vessel.capacity.values())
        return 1 + max(ceil(abs(t.rate_per_day) * self.hours / 24 / min(1.5 * hold, t.max)) for t in port.tanks)

    def _add_vessel(self, vessel):
        program, knots = self.program, vessel.speed_kn.service
        arriving, leaving, balance = defaultdict(list), defaultdict(list), defaultdict(list)
        for first in (None, *self.visits):
            for second in (visit for visit in self.visits if not first or visit[0] != first[0]):
                ways = self.situation.chart.ways(first[0] if first else vessel.start.port, second[0])
                hours, used = (ways[0].distance_nm if ways else 0) / knots, program.binary()
                self.costs.append(hours * fuel_t_per_hour(vessel, knots) * self.scenario.fuel_price_per_t * used)
                self.sailing[first, second].append((hours, used))
                arriving[second].append(used)
                leaving[first].append(used)
                for product, size in vessel.capacity.items() if first else ():
                    flow = program.real()
                    program.require(flow <= size / UNIT * used)
                    balance[first, product].append(-flow)
                    balance[second, product].append(flow)
        program.require(total(leaving[None]) <= 1)
        for visit in self.visits:
            on, port = self.on[visit].setdefault(vessel.id, total(arriving[visit])), self.scenario.port_by_id[visit[0]]
            program.require(total(leaving[visit]) <= on)
            for product, size in vessel.capacity.items():
                left, moved = program.real(), 0
                program.require(left <= size / UNIT * (on - total(leaving[visit])))
                if tank := port.tank(product):
                    quantity = self.quantity[visit, product][vessel.id] = program.real()
                    program.require(quantity <= size / UNIT * on)
                    moved = tank.drift * quantity
                program.require(total(balance[visit, product]) + moved == left)

    def _add_port(self, port):
        program, visits = self.program, [visit for visit in self.visits if visit[0] == port.id]
        so_far, before = dict.fromkeys((tank.product for tank in port.tanks), 0), None
        for visit in visits:
            made, stay = total(self.on[visit].values()), []
            program.require(made <= (total(self.on[before].values()) if before else 1))
            if before:
                program.require(self.time[visit] >= self.time[before] + self.stay[before] + port.gap_hours * made)
            self.costs.append(port.call_cost * made)
            for tank in port.tanks:
                handling, handled, quantity = (
                    port.handling_of(tank.product),
                    program.binary(),
                    total(self.quantity[visit, tank.product].values()),
                )
                program.require(quantity >= handling.quantity.min / UNIT * handled)
                program.require(quantity <= handling.quantity.max / UNIT * handled)
                stay.append(handling.setup_hours * handled + quantity * UNIT / port.pump_rate_per_hour)
                self.costs.append(handling.setup_cost * handled)
                self._limit(tank, self.time[visit], so_far[tank.product])
                so_far[tank.product] += quantity
                pressure = self._pressure(tank, self.time[visit] + self.stay[visit], so_far[tank.product])
                program.require(pressure >= min(tank.drift * tank.min, tank.drift * tank.max) / UNIT)
            program.require(self.stay[visit] == port.call_hours * made + total(stay))
            program.require(self.time[visit] + self.stay[visit] <= self.hours)
            before = visit
        for tank in port.tanks:
            self._limit(tank, self.hours, so_far[tank.product])

    @staticmethod
    def _pressure(tank, hours, moved):
        return (tank.drift * tank.level + abs(tank.rate_per_day) / 24 * hours) / UNIT - moved

    def _limit(self, tank, hours, moved):
        over = self.program.real()
        self.program.require(
            over >= self._pressure(tank, hours, moved) - max(tank.drift * tank.min, tank.drift * tank.max) / UNIT
        )
        self.costs.append(tank.price * UNIT * over)
