"""What every decision is made with."""

from dataclasses import dataclass

from keelplan.fleet.current_forecast import CurrentForecast
from keelplan.fleet.decisions.state import DecisionState
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.shared import SharedState
from keelplan.fleet.tracking.state import TrackingState


@dataclass(frozen=True)
class DecisionContext:
    shared: SharedState
    state: DecisionState
    tracking: TrackingState
    forecast: CurrentForecast
    outbox: Outbox
