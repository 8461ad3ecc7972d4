"""The calls of a batch of runs, with what happened at them. Costs and violations are worked out from this."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from keelplan.domain.business import Order
from keelplan.domain.plan import Call
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.timeline import Visit
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.log import Log


class History:
    """`forecast` is of the plan as the simulation began.

    `calls` are those that began after that, each as it was last published. They are the rows of the log, and each
    vessel's are in the order in which it made them.
    """

    def __init__(self, forecast: Forecast, calls: Sequence[Call], log: Log) -> None:
        self.forecast = forecast
        self.situation = forecast.situation
        self.scenario = forecast.situation.scenario
        self.calls = calls
        self.log = log
        self.runs = log.runs
        self.column_of = {product: column for column, product in enumerate(sorted(self.scenario.products))}

    @cached_property
    def begun(self) -> list[Visit]:
        """Those that had begun before the simulation did, and so are the same in every run."""
        return [visit for visit in self.forecast.visits.values() if visit.begun]

    @cached_property
    def deliveries(self) -> list[tuple[int, Order]]:
        """The number of each call that serves an order, with that order."""
        orders = map(self.situation.order_of, self.calls)
        return [(number, order) for number, order in enumerate(orders) if order]

    @cached_property
    def unserved(self) -> list[Order]:
        """Spot orders too."""
        served = {order.id for _, order in self.deliveries}
        served |= {order.id for visit in self.begun if (order := self.situation.order_of(visit.call))}
        return [order for order in self.situation.orders.values() if order.id not in served]

    def moved(self, number: int, product: str) -> Array:
        """From shore to ship, in each run."""
        return self.log.moves[number, :, self.column_of[product]]

    def discharged(self, number: int, product: str) -> Array:
        quantity: Array = np.maximum(-self.moved(number, product), 0)
        return quantity
