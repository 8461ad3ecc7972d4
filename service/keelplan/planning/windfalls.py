"""Revenue that has nothing to do with the trouble. It neither pays for a repair nor sets its budget."""

from collections.abc import Iterable
from math import inf

from keelplan.domain.business import Order, Sale
from keelplan.domain.plan import Call
from keelplan.forecast.evaluator import Forecast


class Windfalls:
    """A repair is credited with what the plan in force sells, and with the orders that it has to serve, but no more."""

    def __init__(self, base: Forecast, offers: tuple[str, ...], counted: bool = False) -> None:
        """With `counted`, all revenue is credited, as in a search for the least cost."""
        self._situation = base.situation
        self._offers = offers
        self._counted = counted
        self._old = {visit.call.id: visit.call for visit in base.ahead}
        self._by_order = {call.order: call for call in self._old.values() if call.order}

    def credited_for_order(self, order: Order) -> float:
        """The most of a delivery whose price counts."""
        call = self._by_order.get(order.id)
        if self._counted or order.id in self._offers:
            return order.quantity.max
        if call is None:
            return 0.0 if order.optional else order.quantity.max
        planned = call.discharge.get(order.product, 0.0)
        return min(max(planned, order.quantity.min), order.quantity.max)

    def credited_for_sale(self, call_id: str | None) -> float:
        """The most of a buyer's lifting whose price counts. A new call has no id yet."""
        if self._counted:
            return inf
        call = self._old.get(call_id or "")
        if call is None or call.vessel not in self._situation.scenario.guest_by_id:
            return 0.0
        return sum(call.load.values())

    def of_call(self, call: Call) -> float:
        guest = self._situation.scenario.guest_by_id.get(call.vessel)
        if isinstance(guest, Sale):
            return guest.price * max(sum(call.load.values()) - self.credited_for_sale(call.id), 0.0)
        order = self._situation.order_of(call)
        if order is None:
            return 0.0
        paid_for = min(call.discharge.get(order.product, 0.0), order.quantity.max)
        return order.price * max(paid_for - self.credited_for_order(order), 0.0)

    def of_plan(self, forecast: Forecast) -> float:
        """Cargo that the trouble keeps from its customers may go to a buyer instead, and that sale is no windfall."""
        calls = [visit.call for visit in forecast.ahead]
        liftings = [call for call in calls if self._is_a_lifting(call)]
        from_orders = sum(self.of_call(call) for call in calls if not self._is_a_lifting(call))
        more_sold = sum(max(sum(call.load.values()) - self.credited_for_sale(call.id), 0.0) for call in liftings)
        if not more_sold:
            return from_orders
        freed = max(self._credited_quantity(self._old.values()) - self._credited_quantity(calls), 0.0)
        return from_orders + sum(map(self.of_call, liftings)) * max(1 - freed / more_sold, 0.0)

    def _credited_quantity(self, calls: Iterable[Call]) -> float:
        """What they deliver or sell. A cancelled order's cargo counts, since the plan in force had sold it."""
        total = 0.0
        for call in calls:
            if self._is_a_lifting(call):
                total += min(sum(call.load.values()), self.credited_for_sale(call.id))
            elif call.order and call.vessel in self._situation.scenario.vessel_by_id:
                total += sum(call.discharge.values())
        return total

    def _is_a_lifting(self, call: Call) -> bool:
        return isinstance(self._situation.scenario.guest_by_id.get(call.vessel), Sale)
