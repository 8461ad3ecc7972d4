"""From what happened in each run to its costs, violations and other figures."""

from math import inf

import numpy as np

from keelplan.risk.simulation.breaches import SIGN_OF, Breach, breach_of
from keelplan.risk.simulation.costs import Costs
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.history import History
from keelplan.risk.simulation.runs import Limit, Runs
from keelplan.risk.simulation.stocks import Stock
from keelplan.risk.simulation.violations import count_violations, hours_late


def account_for(history: History, stocks: list[Stock], certain: bool) -> Runs:
    """From the moment at which the simulation began. The figures of replanning are left at 0."""
    costs = Costs(history)
    breaches: dict[Limit, Breach] = {}
    for stock in stocks:
        curve = stock.levels(history.log, history.calls)
        costs.add_tank(stock, curve)
        for kind in SIGN_OF:
            breaches[stock.port, stock.tank.product, kind] = breach_of(history.forecast, stock, curve, kind)

    served = {order.id: hours_late(history, number, order.window.hours[1]) for number, order in history.deliveries}
    lateness = served | {order.id: np.full(history.runs, inf) for order in history.unserved}
    orders = history.situation.orders
    published = np.array([call.start_hours for call in history.calls])
    return Runs(
        costs=costs.parts,
        by_kind=count_violations(history, breaches),
        hours_late=sum(served.values(), np.zeros(history.runs)),
        lateness=lateness,
        breaches={limit: breach.amount for limit, breach in breaches.items()},
        breach_times={limit: breach.since for limit, breach in breaches.items()},
        cool_downs=history.log.cooled.sum(axis=0),
        calls_slipped=(history.log.start > published[:, None]).sum(axis=0),
        days_moved=_days_moved(history),
        replans=np.zeros(history.runs, int),
        changes=np.zeros(history.runs, int),
        calls_changed=np.zeros(history.runs, int),
        repairs_cut_short=np.zeros(history.runs, int),
        orders={name: (orders[name].port, orders[name].window.hours[1]) for name in lateness},
        optional=frozenset(order.id for order in orders.values() if order.optional),
        certain=certain,
    )


def _days_moved(history: History) -> Array:
    """Between the first plan and what happened, for the calls that are in both."""
    days = np.zeros(history.runs)
    for call, start in zip(history.calls, history.log.start, strict=True):
        if first := history.forecast.visits.get(call.id):
            days += np.abs(start - first.planned) / 24
    return days
