"""Recourse for buyers' ships: each lifts no more than the tank or the allocation has left."""

from collections.abc import Sequence
from math import inf

import numpy as np

from keelplan.domain.business import Sale
from keelplan.domain.plan import Call
from keelplan.forecast.commitments import allowances
from keelplan.forecast.evaluator import Forecast
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.log import Log
from keelplan.risk.simulation.stocks import Stock
from keelplan.rules import cargo


def cut_sales(forecast: Forecast, calls: Sequence[Call], log: Log, stocks: list[Stock]) -> None:
    """Lowers the quantities in the log. A lifting that is cut keeps its time at the berth."""
    situation = forecast.situation
    products = sorted(situation.scenario.products)
    stock_at = {(stock.port, stock.tank.product): stock for stock in stocks}
    for number, call in enumerate(calls):
        sale = situation.scenario.guest_by_id.get(call.vessel)
        if not isinstance(sale, Sale):
            continue
        moves = log.moves[:, :, products.index(sale.product)]
        available = _allocation_left(forecast, calls, number, sale.product, log.start, moves)
        if stock := stock_at.get((call.port, sale.product)):
            in_tank = np.where(log.start[number] < situation.end, stock.spare_for(number, log, calls), inf)
            available = np.minimum(available, in_tank)
        planned = moves[number]
        is_short = cargo.is_overdrawn(planned - available, planned)
        moves[number, is_short] = np.maximum(available[is_short], 0)


def _allocation_left(
    forecast: Forecast, calls: Sequence[Call], number: int, product: str, starts: Array, moves: Array
) -> Array:
    """When that call starts, in each run. It is infinite at a port that allocates none of the product."""
    port = calls[number].port
    start = starts[number]
    left = np.full(len(start), inf)
    for period_end, allowed in reversed(allowances(forecast.situation.scenario.port_by_id[port], product)):
        left[cargo.draws_on_period(start, period_end)] = allowed

    left -= sum(visit.call.load.get(product, 0) for visit in forecast.at_port[port] if visit.begun)
    for other, call in enumerate(calls):
        if call.port == port and call.load.get(product):
            # Of two that start together, the one that was planned first is served first.
            is_earlier = starts[other] <= start if other < number else starts[other] < start
            left -= moves[other] * is_earlier
    return left
