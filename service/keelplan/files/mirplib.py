"""Reads a MIRPLib Group 2 instance as an ordinary scenario.

MIRPLib counts in whole days and looks at stock when a day ends. Here a call is a quarter of an hour at the start of its
day, and each tank is given the rest of that day's flow as extra room, which makes the two rules the same.
"""

import re
from datetime import UTC, datetime, timedelta
from math import inf, isfinite
from typing import Any, NamedTuple

from pydantic import ValidationError

from keelplan.domain.base import InputError
from keelplan.domain.problems import describe
from keelplan.domain.scenario import Scenario

DAY_ZERO = datetime(2027, 1, 1, tzinfo=UTC)
PRODUCT = "cargo"
CALL_HOURS = 0.25
KM_PER_NM = 1.852
# The library's rules give this discount, and its files do not show it.
BALLAST_SHARE = 0.8
# Ships may not sail from one customer to another, and this is the longest route that a scenario can state.
OUT_OF_REACH_NM = 50_000

Table = list[list[float]]


class _Class(NamedTuple):
    speed_kn: float
    cost_per_day: float


def parse_mirplib(text: str, name: str, days: int | None) -> Scenario:
    try:
        return Scenario.model_validate(_fields(_File(text), days))
    except ValidationError as error:
        raise InputError(f"{name}: {describe(error, Scenario)}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _fields(file: "_File", days: int | None) -> dict[str, Any]:
    for label, only in (("numLoadingRegions", 1), ("numCommodities", 1), ("numSeasons", 1), ("hoursPerPeriod", 24)):
        found = file.setting(label)
        if found != only:
            raise InputError(f"{label} is {found:g}; only Group 2 instances can be imported, where it is {only}")
    count = 1 + int(file.setting("numDischargeRegions"))
    periods = int(file.setting("numPeriods"))
    if days and days > periods:
        raise InputError(f"it has {periods} days, and {days} were asked for")
    if set(file.row("Region Table", "NumPorts", count)) != {1}:
        raise InputError("a region has several ports; only Group 2 instances can be imported")
    fees = file.fees(count)
    miles = [km / KM_PER_NM for km in file.tables("FullDistanceMatrix", count)[0][0]]
    times = file.tables("FullTravelTimeMatrixForClass", count)
    costs = file.tables("FullTravelCostMatrixForClass", count)
    if len(times) != len(costs) or min(miles[1:]) <= 0:
        raise InputError("its tables of distances, times and costs do not belong together")
    classes = [_class(number, miles, fees, *pair) for number, pair in enumerate(zip(times, costs, strict=True))]
    routes: list[dict[str, Any]] = [
        {"from": str(a), "to": str(b), "distance_nm": OUT_OF_REACH_NM if a else round(miles[b], 6), "waypoints": []}
        for b in range(count)
        for a in range(b)
    ]
    return {
        "fleet": "mirplib",
        "start": DAY_ZERO,
        "end": DAY_ZERO + timedelta(days or periods),
        "fuel_price_per_t": 1,
        "ports": _ports(file, fees, miles),
        "routes": routes,
        "vessels": _vessels(file, classes),
        "policy": {"tolerance_hours": 0.05, "margin_hours": 0},
    }


def _ports(file: "_File", fees: list[float], miles: list[float]) -> list[dict[str, Any]]:
    rows = (file.row("Region Table", label, len(fees)) for label in ("Capacity", "Inventory", "Rate", "BerthLimit"))
    loss = {"lost_cost": file.setting("spotMarketPricePerUnit")}
    loss["lost_discount_per_day"] = round(1 - file.setting("spotMarketDiscountFactor"), 12)
    ports = []
    for number, (size, level, rate, berths) in enumerate(zip(*rows, strict=True)):
        rest = abs(rate) * (1 - CALL_HOURS / 24)
        if rate > 0:
            level += rest
        tank = {"product": PRODUCT, "level": level, "max": size + rest, "rate_per_day": rate}
        # The files have no positions. These only spread the ports out.
        position = {"lat": 60 * number / len(fees), "lon": min(miles[number] / 60, 179)}
        terms = {"berths": berths, "call_hours": CALL_HOURS, "call_cost": fees[number], "start_every_hours": 24}
        ports.append({"id": str(number), "position": position, "tanks": [tank | loss]} | terms)
    return ports


def _class(number: int, miles: list[float], fees: list[float], days: Table, costs: Table) -> _Class:
    """One speed that gives each of its sailing times when rounded up to days, and its cost at that speed."""
    customers = range(1, len(miles))
    spare_hours = CALL_HOURS + 0.1
    least = max(miles[p] / (24 * days[0][p] - spare_hours) for p in customers)
    most = min(miles[p] / (24 * days[0][p] - 24) if days[0][p] > 1 else inf for p in customers)
    per_mile = [(costs[0][p] - fees[p]) / miles[p] for p in customers]
    if not 0 < least <= most or max(per_mile) - min(per_mile) > 1e-3 * max(per_mile):
        raise InputError(f"the times and costs of vessel class {number} do not follow from the distances")
    speed_kn = round((least + min(most, least + 1)) / 2, 4)
    farthest = max(customers, key=miles.__getitem__)
    return _Class(speed_kn, round(per_mile[farthest - 1], 6) * speed_kn * 24)


def _vessels(file: "_File", classes: list[_Class]) -> list[dict[str, Any]]:
    count = len(re.findall(r"Vessel_\d+", file.section("Vessel Table")))
    vessels = []
    labels = "Class", "Capacity", "InitInventory", "InitPortIndex", "FirstTimeAvailable"
    rows = (file.row("Vessel Table", label, count) for label in labels)
    for number, (kind, size, cargo, port, day) in enumerate(zip(*rows, strict=True)):
        if kind not in range(len(classes)) or not 0 <= day <= 10_000:
            raise InputError(f"Vessel_{number} has class {kind:g} and is available on day {day:g}, which cannot be")
        speed_kn, cost_per_day = classes[int(kind)]
        vessels.append(
            {
                "id": f"Vessel_{number}",
                "capacity": {PRODUCT: size},
                "speed_kn": {"min": speed_kn, "service": speed_kn, "max": speed_kn},
                "fuel_t_per_day": cost_per_day,
                "ballast_fuel_share": BALLAST_SHARE,
                "hire_per_day": file.setting("perPeriodRewardForFinishingEarly"),
                "fill": {"min": 1, "left": 0},
                "most_discharges": 1,
                "start": {"port": f"{port:g}", "cargo": {PRODUCT: cargo}, "time": DAY_ZERO + timedelta(day)},
            }
        )
    return vessels


class _File:
    def __init__(self, text: str) -> None:
        parts = re.split(r"(?m)^\s*-{3,} *(.+?) *-{3,}\s*$", text)
        self._sections = dict(zip(parts[1::2], parts[2::2], strict=True))

    def section(self, title: str) -> str:
        if title not in self._sections:
            raise InputError(f"it has no section {title!r}, so it is not a whole MIRPLib instance summary")
        return self._sections[title]

    def setting(self, label: str) -> float:
        return self.row("MetaData", label, 1)[0]

    def row(self, title: str, label: str, count: int) -> list[float]:
        found = re.search(rf"(?m)^\s*{label}[ \t:]+(.*)$", self.section(title))
        if not found:
            raise InputError(f"{title} has no line {label}")
        return _numbers(found[1], count, f"{title}, {label}")

    def fees(self, count: int) -> list[float]:
        return [self.row(f"Port Table For Region {number}", "PortFee", 1)[0] for number in range(count)]

    def tables(self, title: str, count: int) -> list[Table]:
        """Each has a line of column numbers, and then rows that begin with their own number."""
        lines = [line for line in self.section(title).splitlines() if re.match(r"\s*\d", line)]
        if not lines or len(lines) % (count + 1):
            raise InputError(f"{title} has {len(lines)} lines of figures, and each table should have {count + 1}")
        tables = (lines[first + 1 : first + count + 1] for first in range(0, len(lines), count + 1))
        return [[_numbers(line, count + 1, title)[1:] for line in table] for table in tables]


def _numbers(line: str, count: int, where: str) -> list[float]:
    try:
        numbers = [float(word) for word in line.split()]
        if len(numbers) == count and all(map(isfinite, numbers)):
            return numbers
    except ValueError:
        pass
    noun = "numbers" if count > 1 else "number"
    raise InputError(f"{where}: expected {count} {noun}, got {line.strip()!r:.80}")
