"""News of the fleet's work: orders, dry-dockings, allocated volumes and loading slots."""

from keelplan.domain import events, limits
from keelplan.domain.base import RejectedError, stamp
from keelplan.domain.business import Order
from keelplan.domain.consistency import delivery_problems, dock_problems
from keelplan.domain.places import Allocation
from keelplan.domain.problems import require_known, require_room
from keelplan.fleet import undisturbed
from keelplan.fleet.state import FleetState

# A horizon that followed an order with a mistyped year would have every tank overflow.
FURTHEST_DAYS = 1000

Business = (
    events.OrderEvent | events.OrderCancelledEvent | events.DryDockEvent | events.AllocationEvent | events.SlotsEvent
)


def check(state: FleetState, event: Business) -> None:
    situation, scenario = state.situation, state.situation.scenario
    match event:
        case events.OrderEvent():
            for problem in delivery_problems(scenario, "order", event.order):
                raise RejectedError(problem)
            if event.order.id in scenario.dock_by_id:
                raise RejectedError(f"order.id: {event.order.id!r} is the id of a dry-docking")
            _check_due(state, "order", event.order)
        case events.DryDockEvent():
            for problem in dock_problems(scenario, "dry_dock", event.dry_dock):
                raise RejectedError(problem)
            name = event.dry_dock.id
            orders = {*situation.orders, *(call.order for call in situation.plan), *(o.id for o in scenario.all_orders)}
            if name in orders and name not in scenario.dock_by_id:
                raise RejectedError(f"dry_dock.id: {name!r} is the id of an order")
            require_room(len(scenario.dry_docks) - (name in scenario.dock_by_id), limits.ORDERS, "dry-dockings")
            _check_due(state, "dry_dock", scenario.dock_order(event.dry_dock))
        case events.OrderCancelledEvent() if f"order/{event.order}" not in state.latest:
            require_known("order", event.order, situation.orders)
        case events.AllocationEvent():
            require_known("product", event.product, scenario.products)
            require_room(len(scenario.port_by_id[event.port].allocations), limits.STEPS, "allocations at that port")
        case events.SlotsEvent():
            slots = scenario.port_by_id[event.port].slots
            if slots is None:
                raise RejectedError(f"port: {event.port!r} has no slots in the scenario, and loads at any time")
            kept = sum(not event.from_ <= slot.from_ < event.to for slot in slots)
            require_room(kept + len(event.slots) - 1, limits.STEPS, "slots at that port")


def _check_due(state: FleetState, field: str, order: Order) -> None:
    situation = state.situation
    require_room(len(situation.orders) - (order.id in situation.orders), limits.ORDERS, "orders")
    if situation.scenario.rolling and order.window.hours[1] > situation.now + FURTHEST_DAYS * 24:
        raise RejectedError(f"{field}.window.to: {stamp(order.window.to)} is over {FURTHEST_DAYS:,} days ahead")


def apply(state: FleetState, event: Business) -> None:
    situation, scenario = state.situation, state.situation.scenario
    match event:
        case events.OrderEvent():
            name = event.order.id
            undisturbed.reprice(state, event.order)
            situation.orders[name], situation.order_causes[name] = event.order, event.id
            state.offers += [name] if event.order.optional and name not in state.offers else []
        case events.OrderCancelledEvent():
            situation.orders.pop(event.order, None)
            situation.order_causes[event.order] = event.id
        case events.DryDockEvent():
            dock = event.dry_dock
            situation.amend(dry_docks=[*(other for other in scenario.dry_docks if other.id != dock.id), dock])
            situation.orders[dock.id], situation.order_causes[dock.id] = scenario.dock_order(dock), event.id
        case events.AllocationEvent():
            new = Allocation.model_validate({"product": event.product, "from": event.from_, "quantity": event.quantity})
            kept = [
                a
                for a in scenario.port_by_id[event.port].allocations
                if (a.product, a.from_) != (new.product, new.from_)
            ]
            situation.amend_port(event.port, allocations=[*kept, new])
            situation.port_causes[event.port] = event.id
        case events.SlotsEvent():
            slots = [s for s in scenario.port_by_id[event.port].slots or () if not event.from_ <= s.from_ < event.to]
            situation.amend_port(event.port, slots=sorted(slots + event.slots, key=lambda slot: slot.from_))
            situation.port_causes[event.port] = event.id
