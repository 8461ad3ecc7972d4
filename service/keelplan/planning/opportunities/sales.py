"""An unsold cargo, for a buyer's own ship to lift."""

from collections.abc import Iterator

from keelplan.domain.base import from_hours
from keelplan.domain.business import Sale
from keelplan.domain.plan import Call
from keelplan.forecast.evaluator import Forecast
from keelplan.planning.opportunities import room
from keelplan.planning.opportunities.idea import Idea
from keelplan.planning.rounding import quantity_step, step_down

# The horizon is tried at about this many times, and at most once a day.
MOST_TIMES = 60


def unsold_cargoes(base: Forecast) -> Iterator[Idea]:
    for sale in base.situation.scenario.sales:
        if sale.price and (lifting := _largest_lifting(base, sale)):
            yield Idea("sale", sale.id, sale.price * lifting.load[sale.product], added=[lifting])


def _largest_lifting(base: Forecast, sale: Sale) -> Call | None:
    """The soonest of them."""
    situation = base.situation
    scenario = situation.scenario
    port = scenario.port_by_id[sale.port]
    most = min(sale.quantity.max, room.largest_parcel(port, sale.product))
    full = Call(id="new", vessel=sale.id, port=sale.port, start=scenario.start, load={sale.product: most})
    step = quantity_step(scenario, full, sale.product)
    best = None
    for start in _starts(base, sale, full):
        spare = room.to_load(base, port, sale.product, start, start + situation.call_hours(full))
        quantity = most if spare >= most else step_down(spare, step)
        if quantity >= sale.quantity.min and quantity > (best.load[sale.product] if best else 0):
            best = full.revised(start=from_hours(start), load={sale.product: quantity})
        if quantity == most:
            break
    return best


def _starts(base: Forecast, sale: Sale, lifting: Call) -> Iterator[float]:
    """In order, except that those which would have to be decided on at once come last."""
    situation = base.situation
    soonest = situation.now + max(sale.notice_hours, situation.scenario.policy.notice_hours)
    latest = situation.end - situation.call_hours(lifting)
    stride = max((latest - soonest) / MOST_TIMES, 24)
    since = soonest + room.THINKING_HOURS
    while since <= latest:
        yield from room.free_starts(base, lifting, since, min(since + stride, latest))
        since += stride
    yield from room.free_starts(base, lifting, soonest, min(soonest + room.THINKING_HOURS, latest))
