"""Pairs of limits."""

from functools import cached_property
from typing import Self

from pydantic import Field, model_validator

from keelplan.domain.base import Amount, Model, Time, require_order, to_hours


class Range(Model):
    min: Amount
    max: Amount

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min {self.min:.15g} is above max {self.max:.15g}")
        return self


class Window(Model):
    from_: Time = Field(alias="from")
    to: Time

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.to != self.from_:
            require_order(self.from_, self.to)
        return self

    @cached_property
    def hours(self) -> tuple[float, float]:
        return to_hours(self.from_), to_hours(self.to)
