"""The second stage: what is made of a plan once the weather is known."""

from dataclasses import dataclass
from itertools import islice
from math import ceil, inf

from keelplan.domain.plan import Call, by_vessel, in_time_order
from keelplan.domain.scenario import Scenario
from keelplan.domain.vessels import Vessel
from keelplan.forecast.buffers import running_cost_per_day
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from keelplan.forecast.timeline import Visit, leg_origin, start_place
from keelplan.forecast.whereabouts import with_plan
from keelplan.planning.handovers import handovers
from keelplan.planning.locks import locks_of
from keelplan.planning.make_sailable import make_sailable, to_minute
from keelplan.planning.measures import breach_of, broken_rules_of, is_possible, miss_of
from keelplan.planning.speeds import Crossing, Sailing, ordered
from keelplan.sea.chart import Place

# Of the ways to hand voyages to other vessels, this many of the most promising are priced.
HANDOVERS = 2
# A firm order that is not served at all counts as this many broken limits.
MOST_MISS = 10
# The default prices, in days of the average vessel's running cost.
SWAP_DAYS, LIMIT_DAYS = 1, 100


@dataclass(frozen=True)
class Terms:
    """What the second stage may do, and the prices that make one sum of what it leads to."""

    swap_cost: float  # for each loading that goes to another vessel
    limit_cost: float  # for a broken rule, a hold's worth of a tank's breach, or a day by which a firm order is missed
    paths: bool = True
    vessels: bool = True

    @classmethod
    def usual(cls, scenario: Scenario) -> "Terms":
        day = running_cost_per_day(scenario)
        return cls(SWAP_DAYS * day, LIMIT_DAYS * day)


@dataclass(frozen=True)
class Outcome:
    total: float  # the cost, with the terms' prices
    broken: float
    violations: int
    hours_late: float
    days_moved: float
    swaps: int
    detours: int
    plan: list[Call]


class Weather:
    """One scenario, from the start of the horizon. It remembers its legs, since a search prices many similar plans."""

    def __init__(self, situation: Situation, terms: Terms) -> None:
        self.situation, self.terms, self._base = situation, terms, evaluate(situation)
        self._unit = max(vessel.size for vessel in situation.scenario.vessels)
        self._crossings: dict[tuple[object, ...], Crossing] = {}
        self._sailings: dict[tuple[Crossing, float, float], Sailing] = {}

    def outcome(self, plan: list[Call]) -> Outcome:
        """The cheapest of: new speeds; new paths too; and, if that leaves a violation, other vessels too."""
        sailed = self.sailed(plan, paths=False)
        best = self._priced(plan, plan, sailed, paths=False)
        if self.terms.paths and (rerouted := self.sailed(plan, paths=True)) != sailed:
            best = min(best, self._priced(plan, plan, rerouted, paths=True), key=_total)
        if self.terms.vessels and best.violations:
            promised, paths = evaluate(with_plan(self._base, plan)), self.terms.paths
            for swapped, _ in islice(handovers(promised, locks_of(promised)), HANDOVERS):
                best = min(best, self._priced(plan, swapped, self.sailed(swapped, paths), paths), key=_total)
        return best

    def sailed(self, plan: list[Call], paths: bool, hurried: bool = False) -> list[Call]:
        """Each leg is sailed as cheaply as keeps its call. If nothing does, the call is as early as it can be."""
        situation, calls = self.situation, []
        for name, route in by_vessel(plan).items():
            if (vessel := situation.scenario.vessel_by_id.get(name)) is None:
                calls += route
                continue
            origin, free = start_place(vessel), situation.free_from(vessel)
            for call in route:
                crossing, arrival = self._crossing(vessel, leg_origin(vessel, origin, call), call, paths), free
                if crossing.ways:
                    key = crossing, free, -inf if hurried else call.start_hours
                    sailing = self._sailings[key] = self._sailings.get(key) or crossing.cheapest(*key[1:])
                    call, arrival = ordered(call, sailing, crossing), sailing.arrival
                if arrival - call.start_hours >= situation.tolerance:
                    start = situation.on_grid(situation.scenario.port_by_id[call.port], ceil(arrival * 60) / 60)
                    call = call.revised(start=to_minute(start))
                calls.append(call)
                origin, free = call.port, call.start_hours + situation.call_hours(call)
        return in_time_order(calls)

    def _crossing(self, vessel: Vessel, origin: Place, call: Call, paths: bool) -> Crossing:
        key = vessel.id, origin, call.port, paths or call.route
        if key not in self._crossings:
            crossing = self._crossings[key] = Crossing(self.situation, vessel, origin, call.port)
            if crossing.ways and not paths:
                crossing.ways = [next((way for way in crossing.ways if way.name == call.route), crossing.ways[0])]
        return self._crossings[key]

    def _priced(self, promised: list[Call], wished: list[Call], plan: list[Call], paths: bool) -> Outcome:
        """`plan` is `wished` as sailed with no regard for berths, closures and holds, which seldom matter."""
        forecast = evaluate(with_plan(self._base, plan))
        if not is_possible(forecast):
            earliest = make_sailable(self._base, self.sailed(wished, paths, hurried=True))
            forecast = evaluate(with_plan(self._base, plan := make_sailable(self._base, self.sailed(earliest, paths))))
        pairs = [(call, visit) for call in promised if (visit := forecast.visits.get(call.id))]
        days_moved = sum(abs(visit.start - call.start_hours) for call, visit in pairs) / 24
        swaps = sum(call.loads and call.vessel != visit.call.vessel for call, visit in pairs)
        broken = broken_rules_of(forecast) + breach_of(forecast) / self._unit + min(miss_of(forecast), MOST_MISS)
        cost = forecast.cost.with_moves(self.situation.scenario.policy.move_cost_per_day * days_moved)
        return Outcome(
            total=cost.total + self.terms.swap_cost * swaps + self.terms.limit_cost * broken,
            broken=broken,
            violations=len(forecast.violations),
            hours_late=sum(violation.amount for violation in forecast.violations if violation.kind == "late"),
            days_moved=days_moved,
            swaps=swaps,
            detours=sum(self._is_detour(call, visit) for call, visit in pairs),
            plan=plan,
        )

    def _is_detour(self, promised: Call, visit: Visit) -> bool:
        way = visit.way
        return way is not None and way is not self.situation.chart.way(way.origin, promised.port, promised.route)


def _total(outcome: Outcome) -> float:
    return outcome.total
