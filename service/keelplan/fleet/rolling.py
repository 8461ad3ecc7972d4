"""A horizon that rolls: its end follows the orders, and what is long past is summed up and forgotten."""

from dataclasses import replace
from math import ceil

from keelplan.domain.base import from_hours, to_hours
from keelplan.domain.places import Port
from keelplan.domain.vessels import Vessel, VesselStart
from keelplan.fleet.gauges import expected_level
from keelplan.fleet.outages import all_lists
from keelplan.fleet.state import FleetState
from keelplan.forecast.evaluator import Forecast, evaluate
from keelplan.forecast.rules import slots_taken
from keelplan.forecast.situation import FIRST_LEG, Situation
from keelplan.forecast.timeline import Visit


def remembered_from(situation: Situation) -> float | None:
    """It moves on once a day. None while there is nothing to forget."""
    rolling = situation.scenario.rolling
    days = (situation.now - situation.start) // 24 - ceil(rolling.keep_days) if rolling else 0
    return situation.start + 24 * days if days > 0 else None


def extend(situation: Situation) -> bool:
    """Returns whether the end moved. It moves by whole days."""
    rolling = situation.scenario.rolling
    if rolling is None:
        return False
    wanted = [order.window.hours[1] + order.grace_hours for order in situation.orders.values()]
    days = ceil((max([situation.now + 24 * (rolling.ahead_days or 0), *wanted]) - situation.end) / 24)
    if days > 0:
        situation.amend(end=from_hours(situation.end + 24 * days))
    return days > 0


def forget(state: FleetState) -> bool:
    """Returns whether it could. An answer or a proposal still holds the old calls, so this waits for them."""
    situation, cutoff = state.situation, remembered_from(state.situation)
    assert cutoff is not None
    if state.solve or state.waiting_proposal:
        return False
    forecast = evaluate(situation)
    state.forgotten_until, state.proposal, scenario = cutoff, None, situation.scenario
    voyages = {name: _finished_voyages(voyage, cutoff) for name, voyage in forecast.voyages.items()}
    past = [visit for voyage in voyages.values() for visit in voyage]
    past += [visit for visit in forecast.guests if visit.begun and visit.end <= cutoff]
    calls = {visit.call.id for visit in past}
    _gauge_tanks(situation, forecast, cutoff)

    delivered = {contract.id: contract.delivered for contract in scenario.contracts}
    for visit in past:
        if (order := situation.order_of(visit.call)) and order.contract:
            delivered[order.contract] += visit.call.discharge.get(order.product, 0.0)
    situation.plan = [call for call in situation.plan if call.id not in calls]
    done = {visit.call.order for visit in past}
    done |= {
        name
        for name in forecast.unserved
        if situation.orders[name].window.hours[1] + situation.orders[name].grace_hours < cutoff
    }
    situation.orders = {name: order for name, order in situation.orders.items() if name not in done}
    named = {*situation.orders, *(call.order for call in situation.plan)}
    situation.amend(
        vessels=[_restarted(vessel, voyages[vessel.id]) for vessel in scenario.vessels],
        ports=[_without(port, forecast.at_port[port.id], calls, cutoff) for port in scenario.ports],
        contracts=[contract.revised(delivered=delivered[contract.id]) for contract in scenario.contracts],
        dry_docks=[dock for dock in scenario.dry_docks if dock.id in named],
    )
    situation.order_causes = {name: cause for name, cause in situation.order_causes.items() if name in named}
    situation.begun = {call: begun for call, begun in situation.begun.items() if call not in calls}
    for name in (name for name, voyage in voyages.items() if voyage):
        _forget_legs(state, name, {FIRST_LEG, *calls})
    # A call or a leg that is still known may have met an outage.
    oldest = min([cutoff, *(visit.depart for visit in forecast.ahead)])
    oldest = min([oldest, *(v.start for v in forecast.visits.values() if v.end > cutoff)])
    for outages in all_lists(situation):
        outages[:] = [outage for outage in outages if outage.until > oldest]
    for visit in (v for v in forecast.visits.values() if v.begun and v.end <= cutoff and v.call.id not in calls):
        situation.begun[visit.call.id] = replace(situation.begun[visit.call.id], end=visit.end)
    state.latest = {subject: time for subject, time in state.latest.items() if time >= cutoff}
    state.undisturbed = [charge for charge in state.undisturbed if charge.due >= cutoff]
    state.undisturbed_calls = {call: charge for call, charge in state.undisturbed_calls.items() if call not in calls}
    return True


def _finished_voyages(voyage: list[Visit], cutoff: float) -> list[Visit]:
    """Up to a loading that has begun, so that no voyage is cut in two and no leg loses its start."""
    ends = (i for i in range(len(voyage) - 1, 0, -1) if voyage[i].begun and voyage[i].call.loads)
    return voyage[: next((i for i in ends if voyage[i - 1].end <= cutoff and voyage[i].start <= cutoff), 0)]


def _gauge_tanks(situation: Situation, forecast: Forecast, cutoff: float) -> None:
    for port in situation.scenario.ports:
        for tank in port.tanks:
            if (news := situation.tanks[port.id][tank.product]).time < cutoff:
                level = expected_level(forecast, port.id, tank, cutoff)
                rates = tuple(rate for rate in news.rates if rate.until > cutoff)
                situation.tanks[port.id][tank.product] = replace(news, time=cutoff, level=level, rates=rates)


def _restarted(vessel: Vessel, past: list[Visit]) -> Vessel:
    if not past:
        return vessel
    cargo = {product: quantity for product, quantity in past[-1].hold.aboard.items() if quantity}
    source = next((v.call.port for v in reversed(past) if v.call.loads), vessel.start and vessel.start.loaded_at)
    start = VesselStart(port=past[-1].call.port, cargo=cargo, time=from_hours(past[-1].end), loaded_at=source)
    return vessel.revised(start=start)


def _without(port: Port, visits: list[Visit], calls: set[str], cutoff: float) -> Port:
    """The port with what the forgotten calls have used up taken off."""
    past = [visit for visit in visits if visit.call.id in calls]
    if port.most_calls is not None:
        port = port.revised(most_calls=max(port.most_calls - len(past), 0))
    if port.slots is not None:
        holders = {slot: call for call, slot in slots_taken(port, visits).items()}
        kept = (i for i, slot in enumerate(port.slots) if i in holders or slot.hours[1] >= cutoff)
        port = port.revised(slots=[port.slots[i] for i in kept if holders.get(i) not in calls])
    allocations = []
    for product in dict.fromkeys(allocation.product for allocation in port.allocations):
        periods = sorted((a for a in port.allocations if a.product == product), key=lambda a: a.from_)
        begun = max(sum(to_hours(period.from_) <= cutoff for period in periods), 1)
        merged = periods[0].revised(quantity=sum(period.quantity for period in periods[:begun]))
        loaded = sum(visit.call.load.get(product, 0.0) for visit in past)
        for period in (merged, *periods[begun:]):
            allocations.append(period.revised(quantity=max(period.quantity - loaded, 0.0)))
            loaded = max(loaded - period.quantity, 0.0)
    return port.revised(allocations=allocations)


def _forget_legs(state: FleetState, vessel: str, after: set[str]) -> None:
    passages = state.situation.passages.get(vessel, {})
    state.situation.passages[vessel] = {call: passage for call, passage in passages.items() if call not in after}
    if tracker := state.trackers.get(vessel):
        for name in ("held", "pace", "doubt", "lookout", "stay"):
            if (known := getattr(tracker, name)) and known.after in after:
                setattr(tracker, name, None)
