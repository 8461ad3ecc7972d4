"""A quarter of LNG deliveries from Australia and Indonesia to East Asia, in cubic metres and US dollars.

Each vessel is walked along a random path at its design speed, and the slots, orders and allocations are drawn round
that. Then the block disturbs the vessels' starts and the allocations.
"""

from dataclasses import dataclass, field
from itertools import combinations
from random import Random

from keelplan.generators.parts import Fields, at, between, position, window

# Vessels, loading slots, contracted orders and spot orders.
SIZES = {
    "N32": (3, 18, 14, 3),
    "N41": (4, 23, 18, 4),
    "N71": (8, 38, 33, 7),
    "N87": (10, 46, 41, 9),
    "N105": (12, 55, 50, 10),
}
# Mean hours by which a vessel starts late, and the spread of an allocation.
BLOCKS = {"B1": (96, 0.0), "B2": (0, 0.1), "B3": (48, 0.05), "B4": (96, 0.1), "B5": (144, 0.15)}

PLANTS = {
    "Withnell Bay": (-20.59, 116.77),
    "Barrow Island": (-20.8, 115.5),
    "Curtis Island": (-23.77, 151.2),
    "Bontang": (0.1, 117.48),
}
TERMINALS = {
    "Sodegaura": (35.47, 139.97),
    "Hibiki": (33.95, 130.77),
    "Senboku": (34.55, 135.4),
    "Hainan": (19.8, 109.15),
    "Pyeongtaek": (37.0, 126.78),
}
OUTBOUND_NM = (
    (3682, 3905, 3554, 3301, 4035),
    (3730, 4027, 3602, 3271, 4159),
    (4248, 4614, 4844, 4878, 4974),
    (3141, 2695, 3393, 1897, 2790),
)
COASTWISE_NM = (664, 777, 2475, 1149, 715, 1947, 497, 2646, 1195, 1939)
# The study has no legs between plants. These are by sea lanes, to the nearest 50 miles.
BETWEEN_PLANTS_NM = (100, 2750, 1300, 2800, 1300, 2700)
MILES = dict(zip(combinations(TERMINALS, 2), COASTWISE_NM, strict=True)) | dict(
    zip(combinations(PLANTS, 2), BETWEEN_PLANTS_NM, strict=True)
)
MILES |= {(a, b): nm for a, row in zip(PLANTS, OUTBOUND_NM, strict=True) for b, nm in zip(TERMINALS, row, strict=True)}

# Capacity, pumping rate, tonnes a day at the design speed, and daily boil-off.
TYPES = ((120_000, 11_000, 95.3, 0.0015), (150_000, 13_000, 104.8, 0.0015), (260_000, 11_000, 115.3, 0.0))
DESIGN_KN = 18
FILL = 0.95
HEEL = 0.005
CALL_HOURS = 6
WINDOW_HOURS = 48
PERIOD_HOURS = 720
CONTRACT_PRICE = 240
SPOT_PRICE = 276
FOB_PRICE = 137


@dataclass
class _Programme:
    slots: dict[str, list[float]] = field(default_factory=lambda: {plant: [] for plant in PLANTS})
    volumes: dict[str, list[float]] = field(default_factory=lambda: {plant: [0.0] * 3 for plant in PLANTS})
    deliveries: list[tuple[float, str, float]] = field(default_factory=list)

    def load(self, plant: str, hour: float, quantity: float) -> None:
        self.slots[plant].append(hour)
        self.volumes[plant][min(int(hour // PERIOD_HOURS), 2)] += quantity


def instance(size: str, block: str, chance: Random, disturbance: Random) -> Fields:
    count, slots, contracted, spots = SIZES[size]
    delay, spread = BLOCKS[block]
    programme = _Programme()
    vessels = [_vessel(f"V{n + 1}", TYPES[(1, 0, 1, 2)[n % 4]]) for n in range(count)]
    for number, vessel in enumerate(vessels):
        _walk(vessel, len(range(number, contracted, count)), programme, chance)
        vessel["start"]["time"] = at(disturbance.expovariate(1 / delay) if delay else 0)
    spare = slots - sum(map(len, programme.slots.values()))
    for number in range(spare):
        programme.load(chance.choice(list(PLANTS)), 3 * PERIOD_HOURS * (number + 0.5) / spare, 125_000)
    orders = [
        _order(f"D{number:02}", hour, port, quantity)
        | {"price": CONTRACT_PRICE, "breach_cost": round(2 * CONTRACT_PRICE * quantity, -5)}
        for number, (hour, port, quantity) in enumerate(sorted(programme.deliveries), 1)
    ]
    for number, hour in enumerate(sorted(chance.uniform(240, 3 * PERIOD_HOURS) for _ in range(spots)), 1):
        order = _order(f"S{number:02}", hour, chance.choice(list(TERMINALS)), chance.choice(TYPES[:2])[0] * 0.93)
        orders.append(order | {"price": SPOT_PRICE, "optional": True})
    ports = [
        {"id": name, "position": position(place), "call_hours": CALL_HOURS}
        for name, place in (PLANTS | TERMINALS).items()
    ]
    for port in ports:
        port |= {"berths": 3, "pump_rate_per_hour": 13_000}
        if port["id"] in PLANTS:
            port["slots"] = [window(hour, hour + WINDOW_HOURS) for hour in sorted(programme.slots[port["id"]])]
            volumes = [volume * max(disturbance.gauss(1, spread), 0) for volume in programme.volumes[port["id"]]]
            volumes[0] += 10_000
            port["allocations"] = [
                {"product": "LNG", "from": at(period * PERIOD_HOURS), "quantity": round(volume)}
                for period, volume in enumerate(volumes)
            ]
    last = max(3 * PERIOD_HOURS, *(hour for hour, _, _ in programme.deliveries))
    return {
        "start": at(0),
        "end": at((last // 24 + 4) * 24),
        "fuel_price_per_t": 329,
        "ports": ports,
        "routes": [{"from": a, "to": b, "distance_nm": miles} for (a, b), miles in MILES.items()],
        "vessels": vessels + [_charter(f"Charter {n + 1}", TYPES[1 + n % 2]) for n in range(2 + count // 8)],
        "orders": orders,
        "sales": [
            {
                "id": f"FOB {plant}",
                "port": plant,
                "product": "LNG",
                "quantity": between(100_000, 150_000),
                "price": FOB_PRICE,
            }
            for plant in PLANTS
        ],
    }


def _vessel(name: str, kind: tuple[int, int, float, float]) -> Fields:
    size, pump_rate, fuel, boil_off = kind
    fields = {
        "id": name,
        "capacity": {"LNG": size},
        "speed_kn": {"min": 15, "service": DESIGN_KN, "max": 22},
        "fuel_t_per_day": fuel,
        "fill": {"min": 0.7, "max": FILL},
        "pump_rate_per_hour": pump_rate,
        "most_discharges": 2,
        "cool_down": {"heel": HEEL * size, "hours": 24, "quantity": 0.03 * size, "cost": 55_000},
    }
    if boil_off:
        # Up to the design speed the engine runs on boil-off alone.
        fields["boil_off"] = {"share_per_day": boil_off, "fuel_t_per_unit": round(fuel / (size * boil_off), 4)}
    return fields


def _charter(name: str, kind: tuple[int, int, float, float]) -> Fields:
    return _vessel(name, kind) | {"charter": {"cost_per_day": 46_058}, "most_discharges": 1}


def _walk(vessel: Fields, deliveries: int, programme: _Programme, chance: Random) -> None:
    size = vessel["capacity"]["LNG"]
    laden = chance.random() < 0.5
    boils = size * vessel.get("boil_off", {}).get("share_per_day", 0) / 24
    stay = CALL_HOURS + size / vessel["pump_rate_per_hour"]
    here = chance.choice(list(PLANTS if laden else TERMINALS))
    hour = 0.0
    vessel["start"] = {"port": here, "cargo": {"LNG": round(size * (FILL if laden else 0.04))}}
    while deliveries:
        if laden:
            there = chance.choice(list(TERMINALS))
            at_sea = MILES[here, there] / DESIGN_KN
            hour += at_sea
            programme.deliveries.append((hour, there, size * FILL - boils * at_sea))
            deliveries -= 1
        else:
            there = chance.choice(list(PLANTS))
            hour += MILES[there, here] / DESIGN_KN
            programme.load(there, hour, size * FILL)
        here = there
        hour += stay
        hour += chance.uniform(0, 24)
        laden = not laden


def _order(name: str, hour: float, port: str, quantity: float) -> Fields:
    terms = {"quantity": between(0.85 * quantity, 1.15 * quantity), "window": window(hour, hour + WINDOW_HOURS)}
    return {"id": name, "port": port, "product": "LNG"} | terms
