"""Every plan of a tiny problem, judged without any of keelplan's code.

Everything happens on whole days, at one speed and in whole cargoes, so the best plan on that grid is the best of all.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, permutations

from support import builders

DAYS, CARGO, CALL_COST = 13, 100_000, 1_000_000
SEA_DAYS = {"AB": 1, "AC": 2, "BC": 1}


def sea_days(origin, port):
    return SEA_DAYS.get("".join(sorted(origin + port)), 0)


@dataclass(frozen=True)
class Problem:
    """A plan is a list of (day, port, vessel), a loading and a delivery for each order in turn."""

    vessels: dict  # name: (start port, fuel cost a day)
    orders: list  # (port, first day, last day)
    tank: tuple | None = None  # at A, in half cargoes: level and maximum; it gains one a day
    outage: tuple | None = None  # vessel or port, first day, day after the last
    late_cost: int | None = None  # With one, a delivery may be a day late for so much.

    def is_out(self, subject, day):
        return self.outage is not None and self.outage[0] == subject and self.outage[1] <= day < self.outage[2]

    def plans(self, plan=()):
        if len(plan) == 2 * len(self.orders):
            if self._tank_holds(plan):
                yield plan
            return
        port, first, last = self.orders[len(plan) // 2]
        for vessel in self.vessels:
            for delivery in range(first, last + 1 + (self.late_cost is not None)):
                for loading in range(delivery - 1):
                    longer = (*plan, (loading, "A", vessel), (delivery, port, vessel))
                    if len({call[:2] for call in longer}) == len(longer) and self._can_sail(longer, vessel):
                        yield from self.plans(longer)

    def _can_sail(self, plan, vessel):
        calls = sorted((call[0], call[1], i) for i, call in enumerate(plan) if call[2] == vessel)
        if any(b[2] != a[2] + 1 for a, b in pairwise(calls) if a[1] == "A"):
            return False
        place, free = self.vessels[vessel][0], 0
        for day, port, _ in calls:
            able = sum(not self.is_out(vessel, d) for d in range(free, day))
            if day < free or able < sea_days(place, port) or self.is_out(vessel, day) or self.is_out(port, day):
                return False
            place, free = port, day + 1
        return True

    def _tank_holds(self, plan):
        if self.tank is None:
            return True
        taken = (sum(call[0] < day for call in plan[::2]) for day in range(DAYS + 1))
        return all(0 <= self.tank[0] + day - 2 * loads <= self.tank[1] for day, loads in enumerate(taken))

    def let_down(self, plan):
        return sum(call[0] > last for call, (_, _, last) in zip(plan[1::2], self.orders, strict=True))

    def is_needed_in_full(self, old, plan, possible):
        """Whether no vessel's calls and no start can go back to the old plan's without something faring worse.

        Loadings are alike, so any of the old ones may have become any of the new.
        """
        for loadings in permutations(plan[::2]):
            named = [call for pair in zip(loadings, plan[1::2], strict=True) for call in pair]
            smaller = (_paired(own) for own in _with_a_part_taken_back(old, named))
            if not any(own in possible and self._is_no_later(own, plan) for own in smaller):
                return True
        return False

    def _is_no_later(self, plan, other):
        days = zip(plan[1::2], other[1::2], self.orders, strict=True)
        return all(call[0] <= max(rival[0], last) for call, rival, (_, _, last) in days)

    def cost(self, plan):
        return self.operating_cost(plan) + (self.late_cost or 0) * self.let_down(plan)

    def operating_cost(self, plan):
        total = CALL_COST * len(plan)
        for vessel, (start, fuel) in self.vessels.items():
            stops = [start, *(port for _, port, own in sorted(plan) if own == vessel)]
            total += fuel * sum(sea_days(*leg) for leg in pairwise(stops))
        return total

    def scenario(self, plan, metric, budget):
        tanks = [builders.tank(*(half * CARGO / 2 for half in (*self.tank, 1)))] if self.tank else []
        ports = [builders.port(name, lon, call_cost=CALL_COST) for name, lon in (("A", 0), ("B", 4), ("C", 8))]
        speeds = dict.fromkeys(("min", "service", "max"), 10)
        calls = [
            builders.deliver(f"c{i}", vessel, 24 * day, f"O{i // 2}", port)
            if i % 2
            else builders.load(f"c{i}", vessel, 24 * day)
            for i, (day, port, vessel) in enumerate(plan)
        ]
        terms = {"grace_hours": 0}
        if self.late_cost is not None:
            terms = {"grace_hours": 24, "late_cost_per_day": self.late_cost, "early_cost_per_day": 10 * CALL_COST}
        return builders.scenario(
            {"metric": metric, "cost_budget": budget, "solve_seconds": 600, "notice_hours": 0},
            end=builders.at(24 * DAYS),
            fuel_price_per_t=1,
            ports=[ports[0] | {"tanks": tanks}, *ports[1:]],
            routes=[builders.route(*pair, 240 * days) for pair, days in SEA_DAYS.items()],
            vessels=[builders.vessel(v, p, speed_kn=speeds, fuel_t_per_day=f) for v, (p, f) in self.vessels.items()],
            orders=[
                builders.order(f"O{i}", 24 * first, 24 * last, port, breach_cost=None, **terms)
                for i, (port, first, last) in enumerate(self.orders)
            ],
            plan=calls,
        )


def _with_a_part_taken_back(old, new):
    for i, (was, call) in enumerate(zip(old, new, strict=True)):
        if call[0] != was[0]:
            yield [*new[:i], (was[0], *call[1:]), *new[i + 1 :]]
    for vessel in {call[2] for call in old}:
        own = [i for i, was in enumerate(old) if was[2] == vessel]
        if own == [i for i, call in enumerate(new) if call[2] == vessel] and any(old[i] != new[i] for i in own):
            yield [old[i] if i in own else call for i, call in enumerate(new)]


def _paired(calls):
    """With each delivery after the loading that its vessel makes last before it."""
    plan = []
    for delivery in calls[1::2]:
        earlier = [call for call in calls[::2] if call[2] == delivery[2] and call[0] < delivery[0]]
        plan += [max(earlier, default=None), delivery]
    return tuple(plan)


def _legs(plan):
    count, last, legs = Counter(), {}, set()
    for _, port, vessel in sorted(plan):
        count[port] += 1
        legs.add((last.get(vessel), (port, count[port]), vessel))
        last[vessel] = port, count[port]
    return legs


def distance(old, new, metric):
    if metric == "shift":
        loadings = min(sum(abs(a[0] - b[0]) for a, b in zip(old[::2], n, strict=True)) for n in permutations(new[::2]))
        return 24 * (loadings + sum(abs(a[0] - b[0]) for a, b in zip(old[1::2], new[1::2], strict=True)))
    part = {"sp": slice(0, 3), "spv": slice(0, 2), "vd": slice(1, 2), "vdv": slice(1, 3), "qd": slice(1, 3)}[metric]
    differing = len({leg[part] for leg in _legs(old)} ^ {leg[part] for leg in _legs(new)})
    return differing * (CARGO if metric == "qd" else 1)
