"""What the plan in force would have cost without the trouble: what a repair is budgeted and reported against."""

from collections.abc import Iterator
from dataclasses import replace

from keelplan.domain.business import Order
from keelplan.domain.outputs import Cost
from keelplan.fleet.decisions.state import DecisionState
from keelplan.forecast.cost import Charge, cost_from
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.situation import Situation


def reprice(state: DecisionState, situation: Situation, order: Order) -> None:
    """Before the order replaces the one with its id. A new price is no trouble: it holds with or without any."""
    known = situation.orders.get(order.id)
    if known is None or known.price == order.price:
        return
    for call in situation.plan:
        charge = state.undisturbed_calls.get(call.id)
        if charge and charge.order == order.id:
            quantity = min(call.discharge.get(known.product, 0.0), known.quantity.max)
            state.undisturbed_calls[call.id] = replace(charge, revenue=order.price * quantity)


def cost_of(state: DecisionState, base: Forecast, with_penalties: bool = True) -> Cost:
    """From now on. A penalty counts only as far as it was accepted and is still due."""
    due = {}
    if with_penalties:
        due = {(charge.order, charge.tank): charge.penalty for charge in base.charges}
    charges = [
        replace(charge, penalty=min(charge.penalty, due.get((charge.order, charge.tank), 0.0)))
        for charge in (*_calls_ahead(state, base), *state.undisturbed)
    ]
    return cost_from(base.situation.now, charges)


def _calls_ahead(state: DecisionState, base: Forecast) -> Iterator[Charge]:
    """Those that any repair has ahead too. Otherwise an overdue delivery would seem to earn its revenue anew."""
    for visit in base.ahead:
        charge = state.undisturbed_calls.get(visit.call.id)
        if charge:
            yield replace(charge, due=max(charge.due, base.situation.now))
