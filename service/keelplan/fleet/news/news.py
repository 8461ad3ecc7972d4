"""Hands each piece of news to the module for its kind."""

from keelplan.domain import events
from keelplan.domain.base import stamp, to_hours
from keelplan.domain.problems import require_known
from keelplan.fleet.current_forecast import CurrentForecast
from keelplan.fleet.news import business, gauges, outages, reports, weather
from keelplan.fleet.news.state import NewsState
from keelplan.fleet.progress import record
from keelplan.fleet.shared import SharedState

NewsEvent = (
    weather.Weather
    | events.ProductionEvent
    | outages.Stoppage
    | events.OutageLiftedEvent
    | reports.Report
    | business.Business
    | events.PinEvent
)


class News:
    def __init__(self, shared: SharedState, state: NewsState, forecast: CurrentForecast) -> None:
        self._shared = shared
        self._state = state
        self._forecast = forecast

    def check(self, event: NewsEvent) -> None:
        """Raises RejectedError if the event cannot be applied. Nothing has changed by then, not even the clock."""
        situation = self._shared.situation
        require_known("port", getattr(event, "port", None), situation.scenario.port_by_id)
        require_known("vessel", getattr(event, "vessel", None), situation.scenario.vessel_by_id)
        if isinstance(event, reports.Report | events.PinEvent):
            require_known("call", event.call, self._forecast.get().visits)

        if isinstance(event, events.ProductionEvent):
            gauges.check(situation, event)
        elif isinstance(event, weather.Weather):
            weather.check(self._forecast.get(), event)
        elif isinstance(event, outages.Stoppage):
            outages.check_room(situation)
        elif isinstance(event, events.OutageLiftedEvent):
            outages.check_lift(situation, event)
        elif isinstance(event, reports.Report):
            reports.check(self._forecast.get(), event)
        elif isinstance(event, business.Business):
            business.check(situation, self._state, event)

    def is_noise(self, event: NewsEvent) -> bool:
        """Whether it says nothing but a tank level that was expected."""
        return isinstance(event, events.ProductionEvent) and gauges.is_noise(self._forecast.get(), event)

    def is_held(self, event: NewsEvent) -> bool:
        """Whether it is a part of a weather forecast, and changes nothing until the last part is in."""
        return isinstance(event, weather.Weather) and event.more

    def is_overtaken(self, event: NewsEvent) -> bool:
        """Whether newer word on the same order, pin, slots, allocation or lifted outage has come first."""
        subject = _subject(event)
        return subject is not None and to_hours(event.time) < self._state.last_word_on(subject)

    def apply(self, event: NewsEvent) -> bool:
        """Returns False for an event that a newer one has already overtaken."""
        if self.is_overtaken(event):
            return False
        subject = _subject(event)
        if subject:
            self._state.note(subject, to_hours(event.time))

        situation = self._shared.situation
        before = self._forecast.get()
        self._forecast.outdate()
        if isinstance(event, weather.Weather):
            return weather.apply(self._state, before, event)
        if isinstance(event, events.ProductionEvent):
            return gauges.apply(self._state, before, event)
        if isinstance(event, outages.Stoppage):
            outages.add(self._shared, self._state, before, event)
        elif isinstance(event, events.OutageLiftedEvent):
            outages.lift(situation, event)
        elif isinstance(event, reports.Report):
            reports.apply(self._shared, before, event)
        elif isinstance(event, business.Business):
            business.apply(situation, event)
        else:
            pin = None if event.pin == "none" else event.pin
            record(situation, before.visits[event.call].call.revised(pin=pin))
        return True

    def release_overdue_weather(self) -> bool:
        """Puts in force the parts of a forecast whose last part is overdue. Returns whether there were any."""
        is_released = weather.release_overdue(self._shared.situation)
        if is_released:
            self._forecast.outdate()
        return is_released


def _subject(event: NewsEvent) -> str | None:
    match event:
        case events.OrderEvent():
            return business.order_subject(event.order.id)
        case events.OrderCancelledEvent():
            return business.order_subject(event.order)
        case events.DryDockEvent():
            return business.order_subject(event.dry_dock.id)
        case events.AllocationEvent():
            return f"allocation/{event.port}/{event.product}/{stamp(event.from_)}"
        case events.SlotsEvent():
            return f"slots/{event.port}/{stamp(event.from_)}/{stamp(event.to)}"
        case events.PinEvent():
            return f"pin/{event.call}"
        case events.OutageLiftedEvent() if not event.outage:
            return outages.lift_subject(event)
    return None
