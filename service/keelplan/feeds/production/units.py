"""Quantities in the plant's units, and in the fleet's. No density or heating value is ever assumed."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from keelplan.domain.base import InputError
from keelplan.files.spelling import fold

T = TypeVar("T")

VOLUME = "volume"
MASS = "mass"
ENERGY = "energy"
GJ_PER_MMBTU = 1.05505585262
M3_PER_BARREL = 0.158987294928

# Each with its size in m³, tonnes or MMBtu.
_SIZES = {
    "m3 m^3 cbm cubicmetres cubicmeters": (VOLUME, 1.0),
    "bbl bbls barrels": (VOLUME, M3_PER_BARREL),
    "t te mt tonne tonnes metrictons": (MASS, 1.0),
    "kg": (MASS, 1e-3),
    "kt": (MASS, 1e3),
    "mmbtu": (ENERGY, 1.0),
    "mj": (ENERGY, 1e-3 / GJ_PER_MMBTU),
    "gj": (ENERGY, 1 / GJ_PER_MMBTU),
    "kwh": (ENERGY, 3.6e-3 / GJ_PER_MMBTU),
    "mwh": (ENERGY, 3.6 / GJ_PER_MMBTU),
    "gwh": (ENERGY, 3600 / GJ_PER_MMBTU),
}
_REFUSED = {
    "% pct percent": "is a share of a capacity that the scenario does not give",
    "mm cm m ft in": "is a height, and needs the tank's strapping table",
    "nm3 sm3 scm scf mscf mmscf mmscfd mcm mcf": "measures gas, not liquid",
    "ton tons": "could be metric, long or short tons; write t for tonnes",
}
_PERIODS = {"d day": 1, "h hr hour": 24, "min minute": 1440, "s sec second": 86_400}
_SHORTHAND = {"tpd": "t/d", "tph": "t/h", "mtpd": "t/d", "bpd": "bbl/d"}
SIZES = {name: size for names, size in _SIZES.items() for name in names.split()}
REFUSED = {name: reason for names, reason in _REFUSED.items() for name in names.split()}
PER_DAY = {name: times for names, times in _PERIODS.items() for name in names.split()}


class Unit(NamedTuple):
    kind: str | None  # None is the fleet's own unit
    size: float
    per_day: int | None  # how many of a rate's periods make a day


def _parts(text: str) -> tuple[str, str]:
    """The two sides of a unit such as t/h, in plain spelling."""
    spaced = re.sub(r"(?:^|[\s_])per[\s_]", "/", text.lower().replace("³", "3"))
    plain = re.sub(r"[\s_]|lng", "", spaced)
    amount, _, period = _SHORTHAND.get(plain, plain).partition("/")
    return amount, period or ""


def looks_like_unit(text: str) -> bool:
    amount, period = _parts(text)
    is_known = amount in SIZES or amount in REFUSED
    is_bare_period = not amount and bool(period)  # such as "per day"
    return (is_known or is_bare_period) and period in (*PER_DAY, "")


def parse_unit(text: str) -> Unit:
    amount, period = _parts(text)
    if re.match(r"\s*Mt\b", text):
        raise ValueError(f"{text!r} could be tonnes or millions of them; write t for tonnes")
    if amount in REFUSED:
        raise ValueError(f"{text!r} {REFUSED[amount]}")
    if not looks_like_unit(text):
        raise ValueError(f"{text!r} is no known unit; use m3, bbl, t, kg, MMBtu, GJ or MWh, and for a rate /h or /day")
    kind, size = SIZES.get(amount, (None, 1.0))
    return Unit(kind, size, PER_DAY.get(period))


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and the unit in `Level (m3)`, `Rate [t/h]`, `level_m3` or `rate_per_day`."""
    if found := re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]", heading, re.DOTALL):
        return found[1], found[2]
    for gap in re.finditer(r"[\s_,]+", heading):
        if looks_like_unit(heading[gap.end() :]):
            return heading[: gap.start()], heading[gap.end() :]
    return heading, None


@dataclass
class Conversion:
    """Densities are in t/m³. Both they and heating values are by product, with "" for any."""

    fleet_unit: Unit | None = None
    densities: dict[str, float] = field(default_factory=dict)
    heating_values: dict[str, tuple[float, str]] = field(default_factory=dict)  # MMBtu for each m³ or tonne
    _default_used_for: dict[str, str] = field(default_factory=dict)  # by flag, the product that took the "" value

    @classmethod
    def of(cls, fleet_unit: str | None, densities: Iterable[str], heating_values: Iterable[str]) -> "Conversion":
        try:
            unit = parse_unit(fleet_unit) if fleet_unit else None
            if unit and (unit.per_day or not unit.kind):
                raise ValueError(f"expected a quantity's unit such as m3, t or MMBtu, got {fleet_unit!r}")
        except ValueError as error:
            raise InputError(f"--fleet-unit: {error}") from None
        return cls(unit, _by_product(densities, _density), _by_product(heating_values, _heating_value))

    def factor(self, text: str | None, is_rate: bool, product: str) -> float:
        """Converts to the fleet's unit, and a rate to a day. A level with no unit is in the fleet's already."""
        unit = parse_unit(text) if text else Unit(None, 1, None)
        if is_rate and not unit.per_day:
            raise ValueError("it does not say whether this is by the hour or the day; give --rate-unit, such as t/h")
        if unit.per_day and not is_rate:
            raise ValueError(f"{text!r} is a rate's unit, but this is read as a level")
        if unit.kind is None:
            return unit.per_day or 1
        if self.fleet_unit is None:
            raise ValueError(f"it is in {text}, and a scenario names no unit; give --fleet-unit m3, t or MMBtu")
        ratio = self._between_kinds(unit.kind, self.fleet_unit.kind or unit.kind, product, text)
        return unit.size * ratio / self.fleet_unit.size * (unit.per_day or 1)

    def _between_kinds(self, source: str, target: str, product: str, text: str | None) -> float:
        if source == target:
            return 1
        if source == ENERGY:
            return 1 / self._between_kinds(target, source, product, text)
        if target == ENERGY:
            example = "--heating-value, such as '52 MMBtu/t'"
            mmbtu, basis = self.heating_values[self._entry(self.heating_values, product, example, text)]
            return mmbtu * self._between_kinds(source, basis, product, text)
        density = self.densities[self._entry(self.densities, product, "--density, in t/m3 or kg/m3", text)]
        return density if source == VOLUME else 1 / density

    def _entry(self, given: Iterable[str], product: str, flag: str, text: str | None) -> str:
        if fold(product) in given:
            return fold(product)
        if "" not in given:
            raise ValueError(f"turning {product} in {text} into the fleet's unit needs {flag}")
        other = self._default_used_for.setdefault(flag, product)
        if other != product:
            raise ValueError(f"{other} and {product} each need their own {flag.partition(',')[0]} PRODUCT=VALUE")
        return ""


def _by_product(options: Iterable[str], read: Callable[[str], T]) -> dict[str, T]:
    """Reads options of the form VALUE or PRODUCT=VALUE."""
    values = {}
    for option in options:
        product, _, text = option.rpartition("=")
        values[fold(product)] = read(text)
    return values


def _measured(text: str) -> tuple[float, str, str]:
    """The number and the two sides of the unit, in a text such as 52 MMBtu/t."""
    found = re.fullmatch(r"\s*(\d+[.,]?\d*)(.*)", text)
    if not found:
        return math.nan, "", ""
    return float(found[1].replace(",", ".")), *_parts(found[2])


def _density(text: str) -> float:
    """In t/m³. Without a unit, the size shows whether t/m³ or kg/m³ is meant."""
    value, *unit = _measured(text)
    for least, most, mass in ((0.05, 2.5, "t"), (50, 2500, "kg")):
        if least <= value <= most and unit in (["", ""], [mass, "m3"]):
            return value * SIZES[mass][1]
    raise InputError(f"--density: expected t/m3 such as 0.45, or kg/m3 such as 450, got {text!r}")


def _heating_value(text: str) -> tuple[float, str]:
    value, above, below = _measured(text)
    energy, mmbtu = SIZES.get(above, (None, 1))
    basis, size = SIZES.get(below, (ENERGY, 1))
    if energy != ENERGY or basis == ENERGY:
        raise InputError(f"--heating-value: expected such as '52 MMBtu/t', '23 MMBtu/m3' or '55 MJ/kg', got {text!r}")
    value = value * mmbtu / size
    # For each m³, a gas's heating value is some 600 times less than its liquid's.
    if not 1 <= value <= 200:
        raise InputError(f"--heating-value: {text!r} is no liquid fuel's; give it for the liquid, or by mass")
    return value, basis
