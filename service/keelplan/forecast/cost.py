"""What a plan costs from a given moment on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import floor

from keelplan.domain.business import Purchase, Sale
from keelplan.domain.outputs import Cost
from keelplan.domain.places import Tank
from keelplan.domain.plan import Call
from keelplan.domain.vessels import Vessel
from keelplan.forecast.cargo import boiled
from keelplan.forecast.orders import if_served, if_unserved
from keelplan.forecast.situation import Situation
from keelplan.forecast.tanks import Curve, Loss
from keelplan.forecast.timeline import Span, Visit
from keelplan.sea.sailing import load_factor


@dataclass(frozen=True, slots=True)
class Charge:
    """The money of one call and the leg into it, of an unserved order, or of a tank. Some accrues over a span."""

    due: float
    order: str | None = None
    fuel: float = 0.0
    fuel_span: Span = (0.0, 0.0)
    port: float = 0.0
    penalty: float = 0.0
    revenue: float = 0.0
    miss: float = 0.0
    hire: float = 0.0
    holding: float = 0.0
    span: Span = (0.0, 0.0)  # of hire and holding
    fee: float = 0.0
    purchase: float = 0.0
    tank: tuple[str, str] | None = None  # whose limit the penalty is for

    @property
    def net(self) -> float:
        paid = self.fuel + self.port + self.penalty + self.hire + self.holding + self.fee + self.purchase
        return paid - self.revenue


def visit_charge(situation: Situation, visit: Visit) -> Charge:
    scenario, call, order = situation.scenario, visit.call, situation.order_of(visit.call)
    vessel, guest = scenario.vessel_by_id.get(call.vessel), scenario.guest_by_id.get(call.vessel)
    penalty = miss = revenue = hire = purchase = 0.0
    if order:
        quantity = call.discharge.get(order.product, 0.0)
        penalty, miss = if_served(order, visit.start, quantity)
        revenue = order.price * min(quantity, order.quantity.max)
    if isinstance(guest, Sale):
        revenue = guest.price * sum(call.load.values())
    elif isinstance(guest, Purchase):
        purchase = guest.fee + guest.price * sum(call.discharge.values())
    since = min(max(visit.depart, situation.now), visit.start)
    if vessel and (vessel.charter or vessel.hire_per_day):
        hire = vessel.hire_per_hour(call.loads) * (visit.start - since)
        hire += vessel.hire_per_hour() * (visit.end - visit.start)
    return Charge(
        due=visit.start,
        order=order.id if order else None,
        fuel=_fuel_t(situation, vessel, visit) * scenario.fuel_price_per_t if vessel else 0.0,
        fuel_span=(max(visit.depart, situation.now), visit.leg.arrival),
        port=port_cost(situation, call),
        penalty=penalty,
        revenue=revenue,
        miss=miss,
        hire=hire,
        span=(since, visit.start),
        fee=vessel.charter.fee if vessel and vessel.charter and call.loads else 0.0,
        purchase=purchase,
    )


def port_cost(situation: Situation, call: Call) -> float:
    scenario = situation.scenario
    port, cost = scenario.port_by_id[call.port], scenario.port_by_id[call.port].call_cost
    for handling in port.handling:
        if quantity := call.moves.get(handling.product):
            cost += handling.setup_cost + handling.cost_per_unit * abs(quantity)
    if call.cool_down and (cool_down := scenario.vessel_by_id[call.vessel].cool_down):
        cost += cool_down.cost
    return cost + (scenario.dock_by_id[call.order].cost if call.order in scenario.dock_by_id else 0.0)


def _fuel_t(situation: Situation, vessel: Vessel, visit: Visit) -> float:
    if vessel.ballast_fuel_share == 1 and not vessel.boil_off:
        return visit.leg.fuel_t
    aboard = sum(boiled(vessel, visit.leaving, situation.now - visit.depart).values())
    return fuel_to_buy_t(vessel, visit.leg.fuel_t, visit.leg.engine_hours, aboard)


def fuel_to_buy_t(vessel: Vessel, laden_fuel_t: float, engine_hours: float, aboard: float) -> float:
    """The engine burns the gas that boils off first."""
    gas = min(vessel.boils_per_hour * engine_hours, aboard)
    saved_t = gas * vessel.boil_off.fuel_t_per_unit if vessel.boil_off else 0.0
    return max(laden_fuel_t * load_factor(vessel, aboard) - saved_t, 0.0)


def unserved_charge(situation: Situation, order: str) -> Charge:
    penalty, miss = if_unserved(situation.orders[order])
    return Charge(due=situation.end, order=order, penalty=penalty, miss=miss)


def tank_charges(situation: Situation, port: str, tank: Tank, curve: Curve, visits: list[Visit]) -> Iterator[Charge]:
    if tank.holding_cost_per_day:
        for span, (first, last) in zip(pairwise(curve.times), pairwise(curve.levels), strict=True):
            low, high = sorted((first, last))
            mean = (low + high) / 2 if low >= 0 else high * high / (high - low) / 2 if high > 0 else 0.0
            yield Charge(span[1], holding=tank.holding_cost_per_day * mean * (span[1] - span[0]) / 24, span=span)
    if tank.lost_cost is not None:
        quantity = sum(_discounted(situation, tank, loss) for loss in curve.losses)
    elif tank.price is not None:
        limit = tank.max if tank.drift > 0 else tank.min
        times = [*(visit.start for visit in visits if is_reckoning(situation, tank, visit)), situation.end]
        quantity = sum(max(tank.drift * (curve.at(time) - limit), 0.0) for time in times)
    if tank.price is not None:
        yield Charge(situation.end, penalty=tank.price * quantity, tank=(port, tank.product))


def is_reckoning(situation: Situation, tank: Tank, visit: Visit) -> bool:
    """Whether backlog or overstock is charged when this call starts."""
    return not visit.begun and situation.now <= visit.start < situation.end and tank.product in visit.call.moves


def discount_at(situation: Situation, tank: Tank, time: float) -> float:
    return (1 - tank.lost_discount_per_day) ** floor((time - situation.start) / 24)


def _discounted(situation: Situation, tank: Tank, loss: Loss) -> float:
    if not tank.lost_discount_per_day or loss.until <= loss.since:
        return loss.quantity
    days = range(*(floor((time - situation.start) / 24) + 1 for time in (loss.since, loss.until)))
    times = [loss.since, *(situation.start + 24 * day for day in days), loss.until]
    hours = sum((b - a) * discount_at(situation, tank, (a + b) / 2) for a, b in pairwise(times))
    return loss.quantity * hours / (loss.until - loss.since)


def cost_from(time: float, charges: Iterable[Charge]) -> Cost:
    fuel = ports = penalties = revenue = charters = purchases = holding = 0.0
    for charge in charges:
        fuel += charge.fuel * _share_after(time, charge.fuel_span)
        holding += charge.holding * _share_after(time, charge.span)
        if charge.due >= time:
            ports, penalties, revenue = ports + charge.port, penalties + charge.penalty, revenue + charge.revenue
            charters += charge.fee + charge.hire * (_share_after(time, charge.span) if time > charge.span[0] else 1)
            purchases += charge.purchase
    return Cost.of(fuel, ports, penalties, revenue, charters=charters, purchases=purchases, holding=holding)


def _share_after(time: float, span: Span) -> float:
    since, until = span
    return 0.0 if until <= time else (until - time) / (until - since) if since < time else 1.0
