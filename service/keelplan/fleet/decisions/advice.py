"""Work that nothing waits for: a plan's risks, and a proposal's alternatives. What is asked, and what comes back."""

from dataclasses import dataclass, field
from typing import Literal

from keelplan.domain.outputs import PlanRisk
from keelplan.domain.plan import Call
from keelplan.forecast.situation import Situation
from keelplan.planning.request import RepairRequest, RepairResult

ThreatKind = Literal["late", "tank_max", "tank_min"]


@dataclass(frozen=True)
class RiskQuestion:
    situation: Situation
    revision: int


@dataclass(frozen=True)
class AlternativesQuestion:
    request: RepairRequest
    proposed: list[Call]


@dataclass(frozen=True)
class Question:
    about: RiskQuestion | AlternativesQuestion


@dataclass(frozen=True)
class Threat:
    """A violation that some runs have within the policy's `at_risk_days`."""

    chance: float
    least_chance: float  # that the number of runs leaves open
    at: float  # when the order's window closes, or the tank typically passes its limit
    kind: ThreatKind
    port: str
    order: str | None = None
    product: str | None = None

    @property
    def key(self) -> str:
        """That of the violation."""
        return f"late/{self.order}" if self.order else f"{self.kind}/{self.port}/{self.product}"


@dataclass(frozen=True)
class Advice:
    """Empty if the work failed."""

    risk: PlanRisk | None = None
    threats: list[Threat] = field(default_factory=list)
    alternatives: list[RepairResult] = field(default_factory=list)
