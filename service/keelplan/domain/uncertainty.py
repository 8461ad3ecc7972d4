"""What may turn out otherwise than planned, and what the crews do about it without a new plan."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from keelplan.domain.base import NOT_BOOLEAN, Duration, Hours, Model, Name
from keelplan.domain.presets import PRESETS as PRESETS
from keelplan.domain.problems import suggestion
from keelplan.domain.vessels import Share
from keelplan.domain.waves import Area

MOST_ENTRIES = 50
MOST_STATES = 20
# No leg takes longer than this many times its planned time, nor less than its inverse.
MOST_FACTOR = 10.0


def _whole(probabilities: list[float]) -> list[float]:
    if abs(sum(probabilities) - 1) > 0.002:
        raise ValueError(f"the probabilities must add up to 1, not {sum(probabilities):.6g}")
    return probabilities


def _whole_table(rows: list[Any]) -> list[Any]:
    _whole([row.probability for row in rows])
    return rows


class TimeFactor(Model):
    factor: Annotated[float, Field(ge=1 / MOST_FACTOR, le=MOST_FACTOR), NOT_BOOLEAN]
    probability: Share


class RateFactor(Model):
    factor: Annotated[float, Field(ge=0, le=MOST_FACTOR), NOT_BOOLEAN]
    probability: Share


class Waves(Model):
    wave_height_m: Annotated[float, Field(ge=0, le=40), NOT_BOOLEAN]
    probability: Share
    loss: Share | None = Field(None, description="Of speed, on any course. If absent the scenario's speed_loss says.")


FEW = Field(max_length=MOST_ENTRIES)
Probabilities = Annotated[list[Share], FEW, AfterValidator(_whole)]
TimeFactors = Annotated[list[TimeFactor], FEW, AfterValidator(_whole_table)]
RateFactors = Annotated[list[RateFactor], FEW, AfterValidator(_whole_table)]


class SailingCurve(Model):
    """The log-logistic sailing time of one known voyage. Every leg varies in the same proportion."""

    shape: Annotated[float, Field(gt=1, le=1000), NOT_BOOLEAN]
    scale_hours: Duration
    least_hours: Hours
    planned_hours: Duration = Field(description="What a plan would allow for that voyage.")


class SeaStates(Model):
    """A Markov chain for each vessel."""

    loss_kn: list[Annotated[float, Field(ge=0, le=100), NOT_BOOLEAN]] = Field(min_length=1, max_length=MOST_STATES)
    start: Probabilities
    transitions: list[Probabilities] = Field(description="A row for each state: the chances of the next.")
    step_hours: Annotated[float, Field(ge=1, le=1000), NOT_BOOLEAN] = 12

    @model_validator(mode="after")
    def _square(self) -> Self:
        count = len(self.loss_kn)
        if {len(self.start), len(self.transitions), *map(len, self.transitions)} != {count}:
            raise ValueError(f"loss_kn has {count} states, so start, transitions and its rows each need {count}")
        return self


class Storm(Model):
    """Rough days in one area."""

    zone: Name
    area: Area
    rough_share: list[Share] = Field(description="Of the days: one number, or twelve from January on.")
    mean_days: Annotated[float, Field(ge=1, le=365), NOT_BOOLEAN] = Field(2, description="Of a rough spell.")
    waves: Annotated[list[Waves], FEW, AfterValidator(_whole_table)]
    wave_from_deg: Annotated[float, Field(ge=0, le=360), NOT_BOOLEAN] | None = None

    @field_validator("rough_share", mode="before")
    @classmethod
    def _by_month(cls, value: object) -> object:
        shares = value if isinstance(value, list | tuple) else [value]
        if len(shares) not in (1, 12):
            raise ValueError("give one number, or twelve from January on")
        return list(shares) * (12 // len(shares))


class PortTrouble(Model):
    probability_per_day: Share = Field(description="That it begins, at each port.")
    hours: Duration
    role: Literal["loading", "discharging"] | None = Field(None, description="Only at ports of this kind.")
    ports: list[Name] | None = Field(None, description="Only at these.")


class SlowPumping(PortTrouble):
    rate_share: Annotated[float, Field(ge=0.01, le=1), NOT_BOOLEAN] = Field(description="Of the usual rate.")


class Recourse(Model):
    speed_up: bool = Field(True, description="A vessel that would be late sails faster.")
    cool_down: bool = Field(True, description="One that comes to load without its heel is cooled.")
    quantities: bool = Field(True, description="A call moves what there is, or what there is room for.")


class Uncertainty(Model):
    presets: list[str] = Field(
        default_factory=list,
        max_length=MOST_ENTRIES,
        description="Published figures. A field given here replaces theirs.",
        json_schema_extra={"items": {"enum": list(PRESETS)}},
    )
    sailing_time: TimeFactors | None = Field(None, description="Drawn for each leg.")
    sailing_curve: SailingCurve | None = None
    port_delays: TimeFactors | None = Field(None, description="Drawn once for each port, for all legs to and from it.")
    production: RateFactors | None = Field(None, description="Drawn for each day on which a tank fills.")
    consumption: RateFactors | None = Field(None, description="Drawn for each day on which a tank empties.")
    sea_states: SeaStates | None = None
    storms: list[Storm] | None = Field(None, max_length=MOST_ENTRIES)
    port_closures: list[PortTrouble] | None = Field(None, max_length=MOST_ENTRIES)
    slow_pumping: list[SlowPumping] | None = Field(None, max_length=MOST_ENTRIES)
    recourse: Recourse = Field(default_factory=Recourse)

    @cached_property
    def resolved(self) -> "Uncertainty":
        """With the presets' figures in the fields."""
        fields = {name: value for preset in self.presets for name, value in PRESETS[preset].items()}
        own = {name: value for name, value in self if value is not None and name != "presets"}
        return Uncertainty.model_validate(fields | own)

    @property
    def sources(self) -> list[str]:
        """The fields that make anything random."""
        return [name for name, value in self.resolved if value and name != "recourse"]

    @property
    def is_certain(self) -> bool:
        return not self.sources

    @field_validator("presets")
    @classmethod
    def _known(cls, presets: list[str]) -> list[str]:
        setters: dict[str, str] = {}
        for preset in presets:
            if preset not in PRESETS:
                raise ValueError(f"there is no preset {preset!r}{suggestion(preset, PRESETS)}")
            for field in PRESETS[preset]:
                if setters.setdefault(field, preset) != preset:
                    raise ValueError(f"{setters[field]} and {preset} both set {field}; choose one")
        return presets

    @field_validator("storms")
    @classmethod
    def _distinct(cls, storms: list[Storm] | None) -> list[Storm] | None:
        zones = [storm.zone for storm in storms or ()]
        for zone in (zone for zone in zones if zones.count(zone) > 1):
            raise ValueError(f"the zone {zone!r} is named twice")
        return storms
