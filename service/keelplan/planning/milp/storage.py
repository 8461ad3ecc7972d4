"""The money in a tank: what is lost when it is full or dry, and what holding its stock costs."""

from itertools import pairwise

from keelplan.domain.places import Tank
from keelplan.forecast.tanks import Curve
from keelplan.planning.milp.model import Model
from keelplan.planning.milp.nodes import Node
from keelplan.planning.milp.openings import usual_hours
from keelplan.planning.milp.program import Expression, is_constant, total
from keelplan.rules.tanks import lost_discount
from keelplan.rules.tolerances import INSTANT_HOURS


def add_losses(
    model: Model, tank: Tank, nodes: list[Node], corners: list[float], most: float
) -> dict[Node | float, Expression]:
    """All that is lost by each call and each corner of the curve. It can only grow from one to the next."""
    if tank.lost_cost is None:
        return {}
    program = model.program
    situation = model.frame.situation
    points: list[Node | float] = [*nodes, *corners]
    lost = {point: program.real(most) for point in points}
    model.approximate |= tank.lost_discount_per_day > 0
    for since, until in pairwise([model.now, *corners]):
        more = lost[until] - lost.get(since, 0)
        program.require(more >= 0)
        discount = lost_discount(tank.lost_discount_per_day, (since + until) / 2 - situation.start)
        model.other_cost.append(tank.lost_cost * discount * model.unit * more)
    for node in nodes:
        starts = [start for start in model.calls[node].starts if start.opening.middle < situation.end]
        for time in corners:
            earlier = [start.chosen for start in starts if start.opening.middle < time - INSTANT_HOURS]
            later = [start.chosen for start in starts if start.opening.middle >= time - INSTANT_HOURS]
            if earlier:
                program.require(lost[time] >= lost[node] - most * (1 - total(earlier)))
            if later:
                program.require(lost[node] >= lost[time] - most * (1 - total(later)))
        for other in nodes:
            if not is_constant(before := model.before.get((other, node), 0)):
                program.require(lost[node] >= lost[other] - most * (1 - before))
    return lost


def add_holding_cost(model: Model, tank: Tank, nodes: list[Node], curve: Curve) -> None:
    """Quantity times time is not linear, so it is taken to first order around each call as it is now."""
    if not tank.holding_cost_per_day:
        return
    model.approximate = True
    end = model.frame.situation.end
    times = [*(time for time in curve.times if time < end), end]
    unit_hours = [(curve.at(a) + curve.at(b)) / 2 * (b - a) for a, b in pairwise(times)]
    for node in nodes:
        sign = node.signs[tank.product]
        half = usual_hours(model.frame, node) / 2
        usual = (abs(node.known.moves.get(tank.product, 0)) if node.known else 0) or node.most(tank.product)
        for start in (start for start in model.calls[node].starts if start.opening.middle + half < end):
            time = min(max(node.known.start_hours if node.known else 0, start.opening.first), start.opening.last)
            later = start.time - (time - model.now) * start.chosen
            unit_hours.append(-sign * (model.unit * start.quantity[tank.product] * (end - time - half) - usual * later))
    model.other_cost.append(tank.holding_cost_per_day / 24 * total(unit_hours))
