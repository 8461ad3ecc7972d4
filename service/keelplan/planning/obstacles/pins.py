"""The locks that a scheduler knows of: pins and the freeze."""

from keelplan.forecast.evaluator import Forecast
from keelplan.planning.locks import Locks, locks_of


def pins_and_freezes(forecast: Forecast) -> Locks:
    """A search may hold calls for reasons of its own, which must not be reported as either."""
    situation = forecast.situation
    freeze_hours = situation.scenario.policy.freeze_hours
    found = Locks()
    for name, aspects in locks_of(forecast).items():
        visit = forecast.visits[name]
        if visit.call.pin == "call" or (freeze_hours and visit.planned < situation.now + freeze_hours):
            found[name] = aspects
        elif pinned := tuple(aspect for aspect in aspects if aspect == visit.call.pin):
            found[name] = pinned
    return found
