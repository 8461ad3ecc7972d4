"""What is agreed over more than one call. Each function yields, for each violation, the runs that have it."""

from collections.abc import Iterator

import numpy as np

from keelplan.domain.places import Port
from keelplan.forecast.commitments import allowances
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.history import History
from keelplan.rules import cargo, orders
from keelplan.rules.calendar import Calendar, calendar_of, is_within


def overdrawn(history: History) -> Iterator[Array]:
    for port in history.scenario.ports:
        for product in dict.fromkeys(allocation.product for allocation in port.allocations):
            yield _is_overdrawn(history, port, product)


def without_slot(history: History) -> Iterator[Array]:
    for port in history.scenario.ports:
        calendar = calendar_of(port, history.situation.start)
        if calendar.slots is not None:
            yield from _loadings_without_slot(history, port.id, calendar)


def pickup_missed(history: History) -> Iterator[Array]:
    """A loading that had begun is past helping, and is not counted."""
    last_loading: dict[tuple[str, str], int] = {}  # by vessel and product
    for number, call in enumerate(history.calls):
        order = history.situation.order_of(call)
        if order and order.pickup and (call.vessel, order.product) in last_loading:
            start = history.log.start[last_loading[call.vessel, order.product]]
            yield orders.hours_outside(start, *order.pickup.hours) >= history.situation.tolerance
        for product, quantity in call.load.items():
            if quantity:
                last_loading[call.vessel, product] = number


def volume_missed(history: History) -> Iterator[Array]:
    contracts = history.scenario.contracts
    delivered = {contract.id: np.full(history.runs, float(contract.delivered)) for contract in contracts}
    for visit in history.begun:
        order = history.situation.order_of(visit.call)
        if order and order.contract:
            delivered[order.contract] += visit.call.discharge.get(order.product, 0.0)
    for number, order in history.deliveries:
        if order.contract:
            delivered[order.contract] += history.discharged(number, order.product)
    for contract in contracts:
        volume = contract.volume
        yield orders.volume_off(delivered[contract.id], volume.min, volume.max, contract.quantity.max) > 0


def _is_overdrawn(history: History, port: Port, product: str) -> Array:
    loadings = []  # the start and the quantity of each, by run
    for visit in history.begun:
        if visit.call.port == port.id and visit.call.load.get(product):
            loadings.append((np.full(history.runs, visit.start), np.full(history.runs, visit.call.load[product])))
    for number, call in enumerate(history.calls):
        if call.port == port.id and call.load.get(product):
            loadings.append((history.log.start[number], history.moved(number, product)))
    starts, loads = np.array(loadings).reshape(-1, 2, history.runs).swapaxes(0, 1)

    largest_load = loads.max(axis=0, initial=0)
    is_overdrawn = np.zeros(history.runs, bool)
    for period_end, allowed in allowances(port, product):
        if period_end > history.situation.now:
            loaded = (loads * cargo.draws_on_period(starts, period_end)).sum(axis=0)
            is_overdrawn |= cargo.is_overdrawn(loaded - allowed, largest_load)
    return is_overdrawn


def _loadings_without_slot(history: History, port: str, calendar: Calendar) -> Iterator[Array]:
    """As in `calendar.take_slots`: in order of time, each loading takes the free slot that closes soonest."""
    start_of = {}  # by call
    for visit in history.begun:
        if visit.call.port == port and visit.call.loads:
            start_of[visit.call.id] = np.full(history.runs, visit.start)
    for number, call in enumerate(history.calls):
        if call.port == port and call.loads:
            start_of[call.id] = history.log.start[number]
    names = sorted(start_of)  # which settles a tie
    starts = np.array([start_of[name] for name in names]).reshape(-1, history.runs)
    is_ahead = np.array([name not in history.situation.begun for name in names], bool)
    if not calendar.slots:
        yield from (np.full(history.runs, ahead) for ahead in is_ahead)
        return

    slots = np.array(calendar.slots)[calendar.slots_by_closing]
    opens = slots[:, :1]
    closes = slots[:, 1:]
    run = np.arange(history.runs)
    is_free = np.ones((len(slots), history.runs), bool)
    # Each run's first loading, then each run's second, and so on.
    for loading in np.argsort(starts, axis=0, kind="stable"):
        fits = is_free & is_within(starts[loading, run], opens, closes)
        slot = fits.argmax(axis=0)
        has_slot = fits[slot, run]
        is_free[slot, run] &= ~has_slot
        yield ~has_slot & is_ahead[loading]
