"""Products carried between coastal depots, in tonnes and US dollars.

The study gives the numbers of products, vessels and ports, and says which figures its cases vary. The figures
themselves are invented here. The ports are islands in open sea, so that every leg is a great circle.
"""

from itertools import combinations
from random import Random

from keelplan.generators.parts import Fields, at, between, position

# Products, vessels and ports.
GROUPS = {"A": (1, 3, 8), "B": (2, 4, 16), "C": (4, 3, 8)}
PRODUCTS = ("diesel", "petrol", "jet", "fuel oil")
SIZES = (12_000, 9000, 6000, 9000)
# What one vessel delivers in a day, as a share of its size.
DAILY_SHARE = 0.085


def instance(group: str, days: int, chance: Random, size: tuple[int, int] | None = None) -> Fields:
    """`size` replaces the group's numbers of vessels and ports."""
    kinds = GROUPS[group][0]
    count, places = size or GROUPS[group][1:]
    products = PRODUCTS[:kinds]
    names = [f"Port {number + 1}" for number in range(places)]
    sources = names[: places // 4]
    depots = names[places // 4 :]
    made: dict[str, tuple[str, ...]]
    used: dict[str, tuple[str, ...]]
    if group == "C":
        made = {name: products[2 * n : 2 * n + 2] for n, name in enumerate(sources)}
        used = {name: (products[n % 4], products[(n + 1 + n // 4) % 4]) for n, name in enumerate(depots)}
    else:
        made = {name: (products[n % kinds],) for n, name in enumerate(sources)}
        used = {name: (products[n % kinds],) for n, name in enumerate(depots)}
    wishes = {(name, product): chance.uniform(0.5, 1.5) for name, own in used.items() for product in own}
    scale = DAILY_SHARE * sum(SIZES[:count]) / sum(wishes.values())
    if kinds > 1:
        scale /= 1.25
    rates = {key: round(scale * wish) for key, wish in wishes.items()}
    ports = []
    for name in names:
        tanks = [_tank(product, -rates[name, product], chance) for product in used.get(name, ())]
        for product in made.get(name, ()):
            needed = sum(rate for (_, consumed), rate in rates.items() if consumed == product)
            makers = [source for source, output in made.items() if product in output]
            tanks.append(_tank(product, round(needed / len(makers)), chance))
        place = round(chance.uniform(-14, -7), 2), round(chance.uniform(75, 84), 2)
        terms = {"call_hours": 3, "call_cost": 500 * chance.randint(4, 10), "gap_hours": 2, "pump_rate_per_hour": 800}
        ports.append(
            {"id": name, "position": position(place), "tanks": tanks, "handling": list(map(_handling, tanks))} | terms
        )
    return {
        "start": at(0),
        "end": at(24 * days),
        "fuel_price_per_t": 600,
        "ports": ports,
        "routes": [{"from": a, "to": b, "waypoints": []} for a, b in combinations(names, 2)],
        "vessels": [_vessel(f"V{n + 1}", SIZES[n], products, sources[n % len(sources)]) for n in range(count)],
    }


def _tank(product: str, rate: int, chance: Random) -> Fields:
    size = round(abs(rate) * chance.uniform(22, 32), -2)
    if rate > 0:
        level = size * chance.uniform(0.45, 0.6)
        price = {"overstock_cost": 100}
    else:
        level = size * chance.uniform(0.45, 0.95)
        price = {"backlog_cost": 500}
    return {"product": product, "level": round(level, -1), "max": size, "rate_per_day": rate} | price


def _handling(tank: Fields) -> Fields:
    return {"product": tank["product"], "setup_hours": 1, "setup_cost": 500, "quantity": between(200, tank["max"])}


def _vessel(name: str, size: int, products: tuple[str, ...], start: str) -> Fields:
    return {
        "id": name,
        "capacity": dict.fromkeys(products, size // len(products)),
        "speed_kn": {"min": 12, "service": 12, "max": 12},
        "fuel_t_per_day": round(8 + size / 1000),
        "start": {"port": start},
    }
