"""What each piece of news changes in the situation."""

from keelplan.domain import events, limits
from keelplan.domain.base import RejectedError, figure, stamp, to_hours
from keelplan.domain.problems import require_known, require_room
from keelplan.fleet import business, gauges, outages, reports, weather
from keelplan.fleet.progress import record
from keelplan.fleet.state import NEVER, FleetState
from keelplan.forecast.evaluator import Forecast

# A gauge this many times the tank's maximum is in the wrong unit or broken.
IMPLAUSIBLE_FILL = 2

News = (
    weather.Weather
    | events.ProductionEvent
    | outages.Stoppage
    | events.OutageLiftedEvent
    | reports.Report
    | business.Business
    | events.PinEvent
)


def check(state: FleetState, forecast: Forecast, event: News) -> None:
    """Raises if the event cannot be applied. Nothing has changed by then, not even the clock."""
    situation, scenario = state.situation, state.situation.scenario
    require_known("port", getattr(event, "port", None), scenario.port_by_id)
    require_known("vessel", getattr(event, "vessel", None), scenario.vessel_by_id)
    require_known("call", getattr(event, "call", None), forecast.visits)
    match event:
        case events.ProductionEvent():
            require_known("product", event.product, situation.tanks[event.port], f"tank at {event.port} for")
            tank = scenario.port_by_id[event.port].tank(event.product)
            if tank and event.level and event.level > IMPLAUSIBLE_FILL * tank.max:
                raise RejectedError(f"level: {figure(event.level)} cannot be in a tank of {figure(tank.max)}")
        case events.WeatherEvent() | events.WaveGridEvent():
            weather.check(state, forecast, event)
        case _ if isinstance(event, outages.Stoppage):
            require_room(sum(map(len, outages.all_lists(situation))), limits.OUTAGES, "outages")
        case _ if isinstance(event, business.Business):
            business.check(state, event)
        case events.OutageLiftedEvent():
            outages.check_lift(state, event)
        case events.CallStartedEvent() | events.CallFinishedEvent():
            reports.check(state, forecast, event)


def apply(state: FleetState, forecast: Forecast, event: News) -> bool:
    """Returns False for an event that a newer one has already overtaken."""
    situation, time = state.situation, to_hours(event.time)
    if subject := _subject(event):
        if time < state.latest.get(subject, NEVER):
            return False
        state.latest[subject] = time
    match event:
        case events.WeatherEvent() | events.WaveGridEvent():
            return weather.apply(state, forecast, event)
        case events.ProductionEvent():
            return gauges.apply(state, forecast, event)
        case _ if isinstance(event, outages.Stoppage):
            outages.add(state, forecast, event)
        case events.OutageLiftedEvent():
            outages.lift(state, event)
        case events.CallStartedEvent() | events.CallFinishedEvent():
            reports.apply(state, forecast, event)
        case _ if isinstance(event, business.Business):
            business.apply(state, event)
        case events.PinEvent():
            record(situation, forecast.visits[event.call].call.revised(pin=None if event.pin == "none" else event.pin))
    return True


def _subject(event: News) -> str | None:
    match event:
        case events.OrderEvent():
            return f"order/{event.order.id}"
        case events.OrderCancelledEvent():
            return f"order/{event.order}"
        case events.DryDockEvent():
            return f"order/{event.dry_dock.id}"
        case events.AllocationEvent():
            return f"allocation/{event.port}/{event.product}/{stamp(event.from_)}"
        case events.SlotsEvent():
            return f"slots/{event.port}/{stamp(event.from_)}/{stamp(event.to)}"
        case events.PinEvent():
            return f"pin/{event.call}"
        case events.OutageLiftedEvent() if not event.outage:
            return outages.lift_subject(event)
    return None
