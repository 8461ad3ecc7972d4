"""The forecast of the plan in force, evaluated at most once for each change of the situation."""

from keelplan.fleet.shared import SharedState
from keelplan.forecast import horizon
from keelplan.forecast.evaluator import Forecast, evaluate


class CurrentForecast:
    def __init__(self, shared: SharedState, known: Forecast | None = None) -> None:
        """`known` is the forecast of the situation as it stands, if the caller has it."""
        self._shared = shared
        self._known = known

    def get(self) -> Forecast:
        if self._known is None:
            self._known = evaluate(self._shared.situation)
        return self._known

    def outdate(self) -> None:
        """Call this after any change to the situation, its clock included."""
        self._known = None

    def take_over(self, revised: Forecast) -> None:
        """Makes a revised plan's situation the fleet's own."""
        self._shared.situation = revised.situation
        self._known = revised if _holds_tanks_as_far_as_its_own_calls(revised) else None


def _holds_tanks_as_far_as_its_own_calls(forecast: Forecast) -> bool:
    """A repair is judged as far ahead as the plan that it replaces. Once it is in force, its own calls set that."""
    situation = forecast.situation
    for port in situation.scenario.ports:
        for tank in port.tanks:
            own = horizon.held_until(situation, port, tank, forecast.at_port[port.id])
            if forecast.held_until.get((port.id, tank.product)) != own:
                return False
    return True
