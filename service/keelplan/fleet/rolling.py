"""A horizon that rolls: its end follows the orders, and what is long past is summed up and forgotten."""

from dataclasses import replace
from math import ceil

from keelplan.domain.base import from_hours, to_hours
from keelplan.domain.business import Order
from keelplan.domain.places import Allocation, Port
from keelplan.domain.vessels import Vessel, VesselStart
from keelplan.fleet.current_forecast import CurrentForecast
from keelplan.fleet.news.gauges import expected_level
from keelplan.fleet.news.outages import all_lists
from keelplan.fleet.state import FleetState
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.rules import slots_taken
from keelplan.forecast.situation import FIRST_LEG, Situation
from keelplan.forecast.timeline import Visit


def roll(state: FleetState, forecast: CurrentForecast) -> bool:
    """Returns whether either end of the horizon moved."""
    is_extended = extend(state.situation)
    if is_extended:
        forecast.outdate()
    cutoff = _remembered_from(state.situation)
    if cutoff is None or cutoff <= state.forgotten_until:
        return is_extended
    if state.decisions.is_plan_in_question:
        return is_extended  # An answer or a proposal still holds the old calls, so forgetting waits for them.
    _forget(state, forecast.get(), cutoff)
    forecast.outdate()
    return True


def extend(situation: Situation) -> bool:
    """Returns whether the end moved. It moves by whole days."""
    rolling = situation.scenario.rolling
    if rolling is None:
        return False
    least_end = situation.now + 24 * (rolling.ahead_days or 0)
    wanted_end = max([least_end, *map(_end_of_grace, situation.orders.values())])
    days = ceil((wanted_end - situation.end) / 24)
    if days > 0:
        situation.amend(end=from_hours(situation.end + 24 * days))
    return days > 0


def _remembered_from(situation: Situation) -> float | None:
    """It moves on once a day. None while there is nothing to forget."""
    rolling = situation.scenario.rolling
    if rolling is None:
        return None
    days = (situation.now - situation.start) // 24 - ceil(rolling.keep_days)
    return situation.start + 24 * days if days > 0 else None


def _end_of_grace(order: Order) -> float:
    return order.window.hours[1] + order.grace_hours


def _forget(state: FleetState, forecast: Forecast, cutoff: float) -> None:
    situation = state.situation
    voyages = {vessel: _finished_voyages(voyage, cutoff) for vessel, voyage in forecast.voyages.items()}
    past = [visit for voyage in voyages.values() for visit in voyage]
    past += [visit for visit in forecast.guests if visit.begun and visit.end <= cutoff]
    calls = {visit.call.id for visit in past}

    _gauge_tanks(situation, forecast, cutoff)
    _count_deliveries(situation, past)
    situation.plan = [call for call in situation.plan if call.id not in calls]
    situation.begun = {call: begun for call, begun in situation.begun.items() if call not in calls}
    _forget_orders(situation, forecast, past, cutoff)
    situation.amend(
        vessels=[_restarted(vessel, voyages[vessel.id]) for vessel in situation.scenario.vessels],
        ports=[_without(port, forecast.at_port[port.id], calls, cutoff) for port in situation.scenario.ports],
    )
    for vessel, voyage in voyages.items():
        if voyage:
            _forget_legs(state, vessel, {FIRST_LEG, *calls})
    _forget_outages(situation, forecast, calls, cutoff)

    state.forgotten_until = cutoff
    state.news.forget_before(cutoff)
    state.decisions.forget_before(cutoff, calls)


def _finished_voyages(voyage: list[Visit], cutoff: float) -> list[Visit]:
    """Up to a loading that has begun, so that no voyage is cut in two and no leg loses its start."""
    for index in range(len(voyage) - 1, 0, -1):
        visit = voyage[index]
        if visit.begun and visit.call.loads and visit.start <= cutoff and voyage[index - 1].end <= cutoff:
            return voyage[:index]
    return []


def _gauge_tanks(situation: Situation, forecast: Forecast, cutoff: float) -> None:
    """Each tank's level at the cutoff takes the place of all that led to it."""
    for port in situation.scenario.ports:
        for tank in port.tanks:
            news = situation.tanks[port.id][tank.product]
            if news.time < cutoff:
                level = expected_level(forecast, port.id, tank, cutoff)
                rates = tuple(rate for rate in news.rates if rate.until > cutoff)
                situation.tanks[port.id][tank.product] = replace(news, time=cutoff, level=level, rates=rates)


def _count_deliveries(situation: Situation, past: list[Visit]) -> None:
    contracts = situation.scenario.contracts
    delivered = {contract.id: contract.delivered for contract in contracts}
    for visit in past:
        order = situation.order_of(visit.call)
        if order and order.contract:
            delivered[order.contract] += visit.call.discharge.get(order.product, 0.0)
    situation.amend(contracts=[contract.revised(delivered=delivered[contract.id]) for contract in contracts])


def _forget_orders(situation: Situation, forecast: Forecast, past: list[Visit], cutoff: float) -> None:
    """Those that were served, and those that it is too late to serve."""
    done = {visit.call.order for visit in past}
    done |= {name for name in forecast.unserved if _end_of_grace(situation.orders[name]) < cutoff}
    situation.orders = {name: order for name, order in situation.orders.items() if name not in done}
    named = {*situation.orders, *(call.order for call in situation.plan)}
    situation.order_causes = {name: cause for name, cause in situation.order_causes.items() if name in named}
    situation.amend(dry_docks=[dock for dock in situation.scenario.dry_docks if dock.id in named])


def _restarted(vessel: Vessel, past: list[Visit]) -> Vessel:
    """The vessel, starting as it left its last forgotten call."""
    if not past:
        return vessel
    last = past[-1]
    cargo = {product: quantity for product, quantity in last.hold.aboard.items() if quantity}
    loaded_at = vessel.start.loaded_at if vessel.start else None
    for visit in past:
        if visit.call.loads:
            loaded_at = visit.call.port
    start = VesselStart(port=last.call.port, cargo=cargo, time=from_hours(last.end), loaded_at=loaded_at)
    return vessel.revised(start=start)


def _without(port: Port, visits: list[Visit], calls: set[str], cutoff: float) -> Port:
    """The port with what the forgotten calls have used up taken off."""
    past = [visit for visit in visits if visit.call.id in calls]
    if port.most_calls is not None:
        port = port.revised(most_calls=max(port.most_calls - len(past), 0))
    if port.slots is not None:
        holders = {index: call for call, index in slots_taken(port, visits).items()}
        slots = []
        for index, slot in enumerate(port.slots):
            is_of_use = index in holders or slot.hours[1] >= cutoff
            if is_of_use and holders.get(index) not in calls:
                slots.append(slot)
        port = port.revised(slots=slots)
    return port.revised(allocations=_allocations_left(port, past, cutoff))


def _allocations_left(port: Port, past: list[Visit], cutoff: float) -> list[Allocation]:
    """The periods that have begun become one, and what was loaded is taken off, from the earliest on."""
    allocations = []
    for product in dict.fromkeys(allocation.product for allocation in port.allocations):
        periods = [allocation for allocation in port.allocations if allocation.product == product]
        periods.sort(key=lambda period: period.from_)
        begun = max(sum(to_hours(period.from_) <= cutoff for period in periods), 1)
        merged = periods[0].revised(quantity=sum(period.quantity for period in periods[:begun]))
        loaded = sum(visit.call.load.get(product, 0.0) for visit in past)
        for period in (merged, *periods[begun:]):
            allocations.append(period.revised(quantity=max(period.quantity - loaded, 0.0)))
            loaded = max(loaded - period.quantity, 0.0)
    return allocations


def _forget_legs(state: FleetState, vessel: str, after: set[str]) -> None:
    """The legs that follow these calls."""
    passages = state.situation.passages.get(vessel, {})
    state.situation.passages[vessel] = {call: passage for call, passage in passages.items() if call not in after}
    state.tracking.forget_legs(vessel, after)


def _forget_outages(situation: Situation, forecast: Forecast, calls: set[str], cutoff: float) -> None:
    # A call or a leg that is still known may have met an outage.
    departures = [visit.depart for visit in forecast.ahead]
    starts = [visit.start for visit in forecast.visits.values() if visit.end > cutoff]
    oldest = min([cutoff, *departures, *starts])
    for outages in all_lists(situation):
        outages[:] = [outage for outage in outages if outage.until > oldest]
    # A call that is over keeps its end, though the outage that held it up is gone.
    for visit in forecast.visits.values():
        if visit.begun and visit.end <= cutoff and visit.call.id not in calls:
            situation.begun[visit.call.id] = replace(situation.begun[visit.call.id], end=visit.end)
