"""Plans and situations for the simulator's tests."""

from random import Random

from keelplan.domain.scenario import Scenario
from keelplan.domain.uncertainty import Uncertainty
from keelplan.files.scenarios import example_text, parse_scenario
from keelplan.forecast.situation import Situation
from keelplan.risk.simulation import simulate
from support.builders import at, storm
from support.mixtures import full_mixture


def situation_of(fields):
    return Situation.at_start(Scenario.model_validate(fields))


def example(name):
    return Situation.at_start(parse_scenario(example_text(name), name))


def table(*rows):
    return [{"factor": factor, "probability": probability} for factor, probability in rows]


def stormy(share, **fields):
    """Over the middle third of the way from A to B."""
    waves = [{"wave_height_m": 5, "probability": 1}]
    return {"zone": "middle", "area": storm(0, (0, 1))["area"], "rough_share": share, "waves": waves} | fields


def own_cost(scenario):
    """The cost less revenue that the simulator gives a scenario's plan when nothing is uncertain."""
    return float(simulate(Situation.at_start(Scenario.model_validate(scenario)), Uncertainty(), runs=1).cost[0])


def careless(seed):
    """A mixture of features with a plan that is drawn with no care for any limit."""
    fields = full_mixture(seed)
    plan = _CarelessPlan(Scenario.model_validate(fields), Random(seed))
    plan.add_dry_docks()
    plan.add_guests()
    for vessel in plan.scenario.vessels:
        plan.add_voyages(vessel)
    return fields | {"plan": plan.with_routes()}


class _CarelessPlan:
    def __init__(self, scenario, chance):
        self.scenario = scenario
        self.chance = chance
        self.calls = []
        self.orders = [order for order in scenario.all_orders if chance.random() < 0.85]
        chance.shuffle(self.orders)

    def add_dry_docks(self):
        for order in [order for order in self.orders if order.id in self.scenario.dock_by_id]:
            self.orders.remove(order)
            self._add("V1", order.port, self.chance.randrange(100, 500), order=order.id)

    def add_guests(self):
        for sale in self.scenario.sales * 2:
            self._add(sale.id, sale.port, self.chance.randrange(0, 400, 12), load=self._cargo())
        if self.scenario.purchases and self.orders:
            order = self.orders.pop()
            self._add("Buy", order.port, self.chance.randrange(150, 400, 12), discharge=self._cargo(), order=order.id)

    def add_voyages(self, vessel):
        chance = self.chance
        hour = chance.choice([0, 12, 24, 130])
        for _ in range(chance.randint(1, 2)):
            cooled = bool(vessel.cool_down) and chance.random() < 0.5
            pin = chance.choice([None, None, "time"])
            self._add(vessel.id, chance.choice("AAP"), hour, load=self._cargo(vessel), cool_down=cooled, pin=pin)
            for _ in range(chance.choice([1, 1, 1, 2])):
                hour += chance.choice([100, 143.5, 144, 160, 220])
                self._add_discharge(vessel, hour)
            hour += chance.choice([120, 144, 168])

    def with_routes(self):
        """Most legs from A to C go through the strait."""
        last_port = {}
        for call in sorted(self.calls, key=lambda call: (call["start"], call["id"])):
            is_vessel = call["vessel"] in self.scenario.vessel_by_id
            if is_vessel and (last_port.get(call["vessel"]), call["port"]) == ("A", "C"):
                call["route"] = self.chance.choice([None, "strait", "strait"])
            last_port[call["vessel"]] = call["port"]
        return self.calls

    def _add_discharge(self, vessel, hour):
        terms = {"discharge": self._cargo(vessel), "speed_kn": self.chance.choice([None, 12, 18])}
        if self.orders:
            order = self.orders.pop()
            self._add(vessel.id, order.port, hour, order=order.id, **terms)
        else:
            self._add(vessel.id, self.chance.choice("BBC"), hour, **terms)

    def _add(self, carrier, port, hour, **terms):
        name = f"c{self.chance.random():.6f}"
        self.calls.append({"id": name, "vessel": carrier, "port": port, "start": at(hour)} | terms)

    def _cargo(self, vessel=None):
        cargo = {"LNG": self.chance.choice([30_000, 85_000, 95_000, 100_000])}
        if vessel and "LPG" in vessel.capacity:
            cargo["LPG"] = self.chance.choice([0, 10_000, 25_000])
        return cargo
