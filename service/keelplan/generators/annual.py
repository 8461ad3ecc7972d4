"""An annual delivery programme from one LNG plant with one berth, in cubic metres and US dollars.

The study gives the counts, the tank and the lengths of the round trips. The ships, ports and prices are invented, and
production is set so that the stated number of spot cargoes is left over.
"""

from itertools import pairwise
from math import pi, sin
from random import Random
from statistics import mean

from keelplan.generators.parts import Fields, at, between, position, window

# Vessels, customers, tank; then cargoes and spot cargoes at 90, 180 and 360 days.
PROBLEMS = {
    "C1": (8, 5, 510_000, (24, 52, 104), (10, 18, 38)),
    "C2": (13, 12, 333_360, (37, 74, 148), (1, 0, 3)),
    "C3": (11, 3, 420_000, (46, 86, 171), (5, 6, 9)),
}
PLANT = "Ras Laffan", (25.93, 51.58)
# Days for the round trip, and the place. The first is the near customer.
CUSTOMERS = {
    "Dahej": (8, (21.67, 72.5)), "Dapeng": (26, (22.57, 114.43)), "Incheon": (28, (37.35, 126.6)),
    "Rovigo": (22, (45.09, 12.59)), "Futtsu": (30, (35.34, 139.82)), "Taichung": (26, (24.25, 120.49)),
    "Barcelona": (22, (41.33, 2.16)), "Zeebrugge": (28, (51.35, 3.22)), "Milford Haven": (28, (51.7, -5.08)),
    "Fujian": (26, (25.2, 118.98)), "Chita": (30, (34.98, 136.82)), "Tongyeong": (28, (34.95, 128.43)),
}  # fmt: skip
SIZES = (135_000, 140_000, 145_000)
SPOT_SIZE = 140_000
SERVICE_KN = 19
CALL_HOURS = 20
# The share of the fleet's days that the cargoes take.
BUSY_SHARE = 0.8


def instance(problem: str, days: int, chance: Random) -> Fields:
    count, customers, tank, cargoes_by_horizon, spots_by_horizon = PROBLEMS[problem]
    horizon = (90, 180, 360).index(days)
    cargoes = cargoes_by_horizon[horizon]
    spots = spots_by_horizon[horizon]
    names = list(CUSTOMERS)[:customers]
    far_days = mean(CUSTOMERS[name][0] for name in names[1:])
    near = max(round((cargoes * far_days - BUSY_SHARE * count * days) / (far_days - 8)), cargoes // customers)
    shares = [near, *(len(range(n, cargoes - near, customers - 1)) for n in range(customers - 1))]
    vessels = [_vessel(f"V{n + 1:02}", SIZES[n % 3], chance) for n in range(count)]
    mean_size = mean(vessel["capacity"]["LNG"] for vessel in vessels)
    stock = _plant_tank(tank, (cargoes * mean_size + spots * SPOT_SIZE) / days, days, chance)
    terms = {"call_hours": CALL_HOURS, "start_every_hours": 24}
    ports: list[Fields] = [{"id": PLANT[0], "position": position(PLANT[1]), "tanks": [stock]} | terms]
    ports += [{"id": name, "position": position(CUSTOMERS[name][1]), "berths": 2} | terms for name in names]
    turns = _turns(shares, days, chance)
    return {
        "start": at(0),
        "end": at(24 * days),
        "fuel_price_per_t": 500,
        "ports": ports,
        "routes": _routes(names),
        "vessels": vessels,
        "contracts": [_contract(name, own, days, mean_size) for name, own in zip(names, turns, strict=True)],
        "sales": [{"id": "Spot", "port": PLANT[0], "product": "LNG", "quantity": between(SPOT_SIZE, SPOT_SIZE)}],
    }


def _plant_tank(size: int, mean_rate: float, days: int, chance: Random) -> Fields:
    """Production varies from day to day, and is higher in the cool season."""
    phase = chance.uniform(0, 2 * pi)
    factors = [1 + 0.04 * sin(2 * pi * day / 360 + phase) + chance.gauss(0, 0.02) for day in range(days)]
    mean_factor = mean(factors)
    profile = [
        {"from": at(24 * day), "rate_per_day": round(mean_rate * factor / mean_factor)}
        for day, factor in enumerate(factors)
    ]
    return {
        "product": "LNG",
        "level": round(0.6 * size),
        "max": size,
        "rate_per_day": round(mean_rate),
        "profile": profile,
    }


def _turns(shares: list[int], days: int, chance: Random) -> list[list[float]]:
    """The day of each customer's cargoes: evenly spread for each, and for the plant too."""
    wished = []
    for customer, share in enumerate(shares):
        offset = chance.random()
        wished += [((number + offset) / share, customer) for number in range(share)]
    turns: list[list[float]] = [[] for _ in shares]
    for place, (_, customer) in enumerate(sorted(wished)):
        turns[customer].append(days * (place + 0.5) / len(wished))
    return turns


def _contract(name: str, turns: list[float], days: int, mean_size: float) -> Fields:
    """Windows are seven days wide, unless they would overlap."""
    edges = [0, *(round((a + b) / 2) for a, b in pairwise(turns)), days]
    pickups = [
        window(24 * max(round(day) - 3, edges[n]), 24 * min(round(day) + 3, edges[n + 1] - 1))
        for n, day in enumerate(turns)
    ]
    volume = between(0.98 * mean_size * len(turns) - 5000, 1.02 * mean_size * len(turns) + 5000)
    terms = {"quantity": between(min(SIZES), max(SIZES)), "volume": volume, "delivery_days": CUSTOMERS[name][0] // 2}
    return {"id": name, "port": name, "product": "LNG", "pickups": pickups} | terms


def _routes(names: list[str]) -> list[Fields]:
    """Each way takes half the round trip, less the call."""
    miles = {name: SERVICE_KN * (12 * CUSTOMERS[name][0] - CALL_HOURS - 2) for name in names}
    return [{"from": PLANT[0], "to": name, "distance_nm": nm} for name, nm in miles.items()]


def _vessel(name: str, size: int, chance: Random) -> Fields:
    return {
        "id": name,
        "capacity": {"LNG": size},
        "speed_kn": {"min": SERVICE_KN, "service": SERVICE_KN, "max": SERVICE_KN},
        "fuel_t_per_day": round(size / 1000 * chance.uniform(0.9, 1.15)),
        "fill": {"min": 1, "left": 0},
        "most_discharges": 1,
        "start": {"port": PLANT[0]},
    }
