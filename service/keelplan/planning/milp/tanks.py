"""Tank levels, checked wherever they can turn: at each call's start and end, and at the corners between."""

from keelplan.domain.places import Tank
from keelplan.forecast.cost import charges_level
from keelplan.forecast.tanks import Curve, leeway, level_curve
from keelplan.forecast.trades import LOAD
from keelplan.planning.measures import DURATION_WEIGHT
from keelplan.planning.milp.model import HEADROOM, Model, Start
from keelplan.planning.milp.nodes import Node
from keelplan.planning.milp.openings import usual_hours
from keelplan.planning.milp.program import Expression, is_constant, total
from keelplan.planning.milp.storage import add_holding_cost, add_losses
from keelplan.rules.tolerances import INSTANT_HOURS


def add_tanks(model: Model) -> None:
    for (port, product), curve in model.curves.items():
        tank = model.frame.situation.scenario.port_by_id[port].tank(product)
        assert tank
        _TankModel(model, port, tank, curve).add()


class _TankModel:
    """A `side` is 1 for the tank's maximum and -1 for its minimum."""

    def __init__(self, model: Model, port: str, tank: Tank, curve: Curve) -> None:
        self.model = model
        self.tank = tank
        self.curve = curve
        self.product = tank.product
        self.situation = situation = model.frame.situation
        self.nodes = [node for node in model.frame.free_at[port] if tank.product in node.signs]
        self.peaks = {1: model.program.real(), -1: model.program.real()}
        model.breach += self.peaks.values()
        # A breach that the evaluator forgives must not force a change.
        levels = level_curve(situation, port, tank, model.frame.best.at_port[port], situation.end).levels
        forgiven = leeway(tank, situation.tanks[port][tank.product], situation.tolerance)
        top = max(*levels, tank.max)
        bottom = min(*levels, tank.min)
        self.limits = {
            1: (top if top - tank.max <= forgiven else tank.max) / model.unit,
            -1: (bottom if tank.min - bottom <= forgiven else tank.min) / model.unit,
        }
        moved = sum(HEADROOM * node.most(tank.product) for node in self.nodes)
        self.any_level = 2 * (max(map(abs, curve.levels)) + moved + tank.max) / model.unit
        self.priced_side = tank.drift if tank.price is not None else 0
        self.corners = sorted({situation.end, *(time for time in curve.times if model.now < time < situation.end)})
        self.lost = add_losses(model, tank, self.nodes, self.corners, self.any_level)
        self.charge_times = [v.start for v in model.frame.background[port] if charges_level(situation, tank, v)]
        self.port = port
        self.buffers = model.frame.pool.buffers

    def add(self) -> None:
        for node in self.nodes:
            self._check_call(node)
        for time in self.corners:
            for side in self.limits:
                self._check_corner(time, side)
        if self.priced_side and not self.lost:
            for time in (*self.charge_times, self.situation.end):
                level = self.curve.at(time) / self.model.unit - total(self._moved_by(time, None))
                self._charge(self.priced_side * (level - self.limits[self.priced_side]))
        add_holding_cost(self.model, self.tank, self.nodes, self.curve)
        if self.buffers and (self.port, self.product) in self.buffers.bands:
            for time in self.buffers.level_checks(self.model.frame.background[self.port], self.product):
                self._aim(self.curve.at(time) / self.model.unit - total(self._moved_by(time, None)))

    def _aim(self, level: Expression, checked: Expression = 1, unchecked: Expression = 0) -> None:
        """At the target inventory, if there is one."""
        if self.buffers and (band := self.buffers.bands.get((self.port, self.product))):
            model = self.model
            model.approximate = True  # It leaves out what a tank loses, and a call that is in progress.
            for outside in (level - band.high / model.unit * checked, band.low / model.unit * checked - level):
                model.exposure.append(band.price * model.unit * model.excess(outside - unchecked))

    def _charge(self, excess: Expression) -> None:
        self.model.other_cost.append((self.tank.price or 0) * self.model.unit * self.model.excess(excess))

    def _limit(self, side: int, excess: Expression, lost: Expression) -> None:
        if side == self.priced_side:
            if self.lost:
                self.model.program.require(excess <= lost)
            return
        excess = excess + lost
        if is_constant(excess):
            return  # Out of this model's reach; it must not license a second breach of the same size.
        slack = self.model.excess(excess - 1e-7)
        self.model.program.require(slack <= self.peaks[side])
        self.model.breach.append(DURATION_WEIGHT * slack)

    def _moved_by(self, time: float, side: int | None) -> list[Expression]:
        """A call in progress counts in full if it helps on this side, and else not at all."""
        moved = []
        for node in self.nodes:
            sign = node.signs[self.product]
            starts = self.model.calls[node].starts
            by = time if sign == side else time - usual_hours(self.model.frame, node) + INSTANT_HOURS
            moved += [sign * start.quantity[self.product] for start in starts if start.opening.middle < by]
        return moved

    def _check_corner(self, time: float, side: int) -> None:
        """The checks of a call that is in progress cover the rest."""
        harming = (node for node in self.nodes if node.signs[self.product] != side and node.earliest < time)
        harm = sum(node.most(self.product) for node in harming) / self.model.unit
        untouched = side * (self.curve.at(time) / self.model.unit - self.limits[side])
        if untouched + HEADROOM * harm > 0 or self.lost:
            self._limit(side, untouched - side * total(self._moved_by(time, side)), self.lost.get(time, 0))

    def _check_call(self, node: Node) -> None:
        model = self.model
        call = self.model.calls[node]
        sign = node.signs[self.product]
        earlier = total(other.signs[self.product] * self._moved_before(other, node) for other in self.nodes)
        inside = [start for start in call.starts if start.opening.middle < self.situation.end]
        if not inside:
            return
        checked = total(start.chosen for start in inside)
        unchecked = self.any_level * total(start.chosen for start in call.starts if start not in inside)
        lost = self.lost.get(node, 0)
        hours = usual_hours(model.frame, node)
        at_start = total(self._level(start, 0) for start in inside) - earlier
        at_end = total(self._level(s, hours) + self._while_pumping(node, s, hours) for s in inside) - earlier
        at_end = at_end - sign * total(start.quantity[self.product] for start in inside)
        for side, limit in self.limits.items():
            for level in (at_start, at_end):
                self._limit(side, side * (level - limit * checked) - unchecked, lost)
        for level in (at_start, at_end):
            self._aim(level, checked, unchecked)
        if self.priced_side and not self.lost:
            untouched = self.any_level * (call.made - model.handles(node, self.product))
            self._charge(
                self.priced_side * (at_start - self.limits[self.priced_side] * checked) - unchecked - untouched
            )

        margin = self.situation.scenario.policy.margin_hours
        if margin:
            # In hours of the tank's own flow: from the limit that the call keeps it from, and then from the other.
            per_hour = max(abs(self._slope(start.opening.middle)) for start in inside)
            side = 1 if sign == LOAD else -1
            if per_hour > 1e-9:
                for near, level in ((side, at_start), (-side, at_end)):
                    headroom = near * (self.limits[near] * checked - level) + unchecked
                    model.margin_lacking.append(model.excess(per_hour * margin * checked - headroom) / per_hour)

    def _moved_before(self, other: Node, node: Node) -> Expression:
        before = self.model.before.get((other, node), 0)
        if is_constant(before):
            return 0
        program = self.model.program
        quantity = self.model.calls[other].quantity[self.product]
        most = HEADROOM * other.most(self.product) / self.model.unit
        moved = program.real()
        program.require(moved <= most * before)
        program.require(moved <= quantity)
        program.require(moved >= quantity - most * (1 - before))
        return moved

    def _slope(self, time: float) -> float:
        return (self.curve.at(time + 1e-4) - self.curve.at(time - 1e-4)) / 2e-4 / self.model.unit

    def _level(self, start: Start, hours_later: float) -> Expression:
        """Without the model's calls. The opening is cut so that this is a straight line."""
        first = start.opening.first
        last = start.opening.last
        at_first, at_last = (self.curve.at(time + hours_later) / self.model.unit for time in (first, last))
        slope = (at_last - at_first) / (last - first) if last > first else 0.0
        return (at_first - slope * (first - self.model.now)) * start.chosen + slope * start.time

    def _while_pumping(self, node: Node, start: Start, usual: float) -> Expression:
        """What flows in the hours by which the quantity makes the call longer or shorter than usual."""
        if node.longest_hours == node.shortest_hours:
            return 0
        return self._slope(start.opening.middle + usual) * (start.hours - usual * start.chosen)
