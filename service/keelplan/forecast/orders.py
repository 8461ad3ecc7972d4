"""The rules of `rules.orders`, applied to an order."""

from typing import NamedTuple

from keelplan.domain.business import Order
from keelplan.rules import orders as rules
from keelplan.rules.orders import UNSERVED_DAYS


class Terms(NamedTuple):
    """The result of a delivery."""

    penalty: float  # money
    miss: float  # how badly a firm order is let down, in days


def window_of(order: Order) -> tuple[float, float]:
    return order.window.hours


def quantity_off(order: Order, quantity: float) -> float:
    """Negative if short, positive if over, and zero within what can be measured."""
    off: float = rules.quantity_off(quantity, order.quantity.min, order.quantity.max)
    return off


def if_unserved(order: Order) -> Terms:
    if order.optional:
        return Terms(0.0, 0.0)
    if order.breach_cost is None:
        return Terms(0.0, UNSERVED_DAYS)
    return Terms(order.breach_cost, 0.0)


def if_served(order: Order, start: float, quantity: float) -> Terms:
    opens, closes = order.window.hours
    off = quantity_off(order, quantity)
    if opens <= start <= closes and not off:
        return Terms(0.0, 0.0)
    early = rules.hours_early(start, opens)
    late = rules.hours_late(start, closes)
    charges = rules.window_charges(early, late, order.early_cost_per_day, order.late_cost_per_day, order.window_cost)
    beyond_grace = rules.hours_beyond_grace(early + late, order.grace_hours)
    if order.breach_cost is None:
        return Terms(charges, beyond_grace / 24 + abs(off) * short_days_per_unit(order))
    return Terms(rules.penalty_with_breach(charges, order.breach_cost, beyond_grace, off), 0.0)


def short_days_per_unit(order: Order) -> float:
    """Delivering nothing weighs as much as not coming."""
    return UNSERVED_DAYS / (order.quantity.min or order.quantity.max or 1.0)
