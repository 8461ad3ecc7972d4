"""What fix-and-optimise sets free next, and for how long. It tunes both as it goes."""

from collections import Counter
from collections.abc import Hashable
from random import Random
from typing import NamedTuple

from keelplan.domain.places import Port
from keelplan.sea.geo import distance_nm

BY_TIME = 0.6
BY_DISTANCE = 0.2
BY_VESSELS = 0.2
DETERMINISM = 3
# Every so often it starts from the call that it has freed least. After so many fruitless solves it tunes.
GUIDED_EVERY = 2
PATIENCE = 2
SMALLEST = 4


class Item(NamedTuple):
    key: Hashable
    time: float
    port: Port
    vessels: frozenset[Hashable]


class Shaw:
    def __init__(self, size: int, seconds: float, random: Random) -> None:
        self.size = size
        self.seconds = seconds
        self.random = random
        self.freed: Counter[Hashable] = Counter()
        self._solves = self._fruitless = 0

    def choose(self, items: list[Item], scale_hours: float) -> set[Hashable]:
        """Related calls are those that can take each other's place."""
        left = self.random.sample(items, len(items))
        if self._solves % GUIDED_EVERY == 0:
            left.sort(key=lambda item: self.freed[item.key])
        chosen = left[:1]
        points = {item.port.id: (item.port.position.lon, item.port.position.lat) for item in items}
        del left[:1]
        miles = {(a, b): distance_nm(first, second) for a, first in points.items() for b, second in points.items()}
        farthest = max(miles.values(), default=0) or 1
        while left and len(chosen) < self.size:
            one = chosen[0] if self.random.random() < 0.7 else self.random.choice(chosen)

            def unrelatedness(other: Item, one: Item = one) -> float:
                shared = len(one.vessels & other.vessels) / max(min(len(one.vessels), len(other.vessels)), 1)
                apart = BY_TIME * abs(one.time - other.time) / scale_hours
                return apart + BY_DISTANCE * miles[one.port.id, other.port.id] / farthest + BY_VESSELS * (1 - shared)

            left.sort(key=unrelatedness)
            chosen.append(left.pop(int(self.random.random() ** DETERMINISM * min(len(left), 6))))
        self.freed.update(item.key for item in chosen)
        return {item.key for item in chosen}

    def note(self, improved: bool, optimal: bool) -> None:
        """When solves find nothing it frees more, or if they were cut short gives them longer."""
        self._solves = self._solves + 1
        self._fruitless = 0 if improved else self._fruitless + 1
        if self._fruitless >= PATIENCE:
            self._fruitless = 0
            if optimal:
                self.size += max(self.size // 5, 2)
            else:
                self.size = max(self.size - 2, SMALLEST)
                self.seconds = 1.3 * self.seconds
