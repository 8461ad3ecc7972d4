"""An order that no vessel can keep, because its port starts no call inside its window."""

from keelplan.domain.base import when
from keelplan.domain.outputs import Violation
from keelplan.forecast.evaluator import Forecast
from keelplan.rules.calendar import calendar_of


def closed_for_the_window(forecast: Forecast, violation: Violation) -> str | None:
    situation = forecast.situation
    order = situation.orders.get(violation.order or "")
    if order is None or violation.kind not in ("late", "early", "unserved"):
        return None
    port = situation.scenario.port_by_id[order.port]
    opens, closes = order.window.hours
    outages = situation.port_outages.get(port.id, [])
    closed = [(o.since, o.until) for o in outages if o.since < closes + port.call_hours and o.until > opens]
    if not closed or calendar_of(port, situation.start).workable([(opens, closes)], port.call_hours, closed):
        return None
    since = when(min(since for since, _ in closed), situation.now)
    until = when(max(until for _, until in closed), situation.now)
    return f"{port.id} is closed from {since} to {until}, so no call can start inside the window."
