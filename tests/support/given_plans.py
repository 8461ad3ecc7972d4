"""For each field that only bears on a given plan, two situations that differ in it and in their cost."""

from keelplan.domain.scenario import Scenario
from keelplan.forecast.situation import Situation
from support.builders import at, deliver, load, order, port, route, scenario, storm, vessel
from support.desk import Desk

LOADING = load("c1", "V1", 24)
DELIVERY = deliver("c2", "V1", 168, "O1")
ROUTES = [route("A", "B", 1800), route("A", "B", 900, name="short"), route("A", "C", 900), route("C", "B", 1200)]
COOLED = {"heel": 1000, "cost": 50_000}
FLEET = {
    "vessels": [vessel("V1", ballast_fuel_share=0.5, cool_down=COOLED), vessel("V2", fuel_t_per_day=200)],
    "ports": [port("A", 60), port("B", 90), port("C", 70)],
    "routes": ROUTES,
}
# From the Gulf of Oman into the Gulf.
THROUGH_HORMUZ = {
    "ports": [port("A", 58, position={"lat": 24.5, "lon": 58}), port("B", 53, position={"lat": 26, "lon": 53})],
    "routes": [route("A", "B", 1800, waypoints=[{"lat": 26.5, "lon": 56.7}, {"lat": 26.5, "lon": 56.1}])],
}


def situation_of(**fields):
    return Situation.at_start(Scenario.model_validate(scenario(**fields)))


def with_calls(loading=None, delivery=None):
    return situation_of(**FLEET, plan=[LOADING | (loading or {}), DELIVERY | (delivery or {})])


def in_a_storm(loss):
    desk = Desk(scenario(speed_loss=[{"wave_height_m": 3, "loss": loss}]), repairs=False)
    desk.send(storm(0, (0, 400)))
    return desk.fleet.state.situation


def slipping(tolerance_hours):
    """The vessel is there half an hour after the planned start, when the window has closed."""
    plan = [LOADING, DELIVERY | {"start": at(167.5)}]
    return situation_of(policy={"tolerance_hours": tolerance_hours}, orders=[order("O1", 156, 167.5)], plan=plan)


PAIRS = {
    "plan.vessel": lambda: (with_calls(), with_calls({"vessel": "V2"}, {"vessel": "V2"})),
    "plan.port": lambda: (with_calls(), with_calls({"port": "C"})),
    "plan.start": lambda: (with_calls(), with_calls(delivery={"start": at(180)})),
    "plan.load": lambda: (with_calls(), with_calls({"load": {"LNG": 99_950}})),
    "plan.discharge": lambda: (with_calls(), with_calls(delivery={"discharge": {"LNG": 50_000}})),
    "plan.order": lambda: (with_calls(), with_calls(delivery={"order": None})),
    "plan.speed_kn": lambda: (with_calls(), with_calls(delivery={"speed_kn": 18})),
    "plan.route": lambda: (with_calls(), with_calls(delivery={"route": "short"})),
    "plan.cool_down": lambda: (with_calls(), with_calls({"cool_down": True})),
    "policy.tolerance_hours": lambda: (slipping(1), slipping(0.1)),
    "speed_loss": lambda: (in_a_storm(0.1), in_a_storm(0.2)),
    "closures": lambda: (
        situation_of(**THROUGH_HORMUZ),
        situation_of(**THROUGH_HORMUZ, closures=[{"strait": "hormuz", "from": at(0), "to": at(140)}]),
    ),
}
