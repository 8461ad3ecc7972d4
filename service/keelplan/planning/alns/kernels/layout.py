"""The arrays that the kernels work on. Times are hours from now."""

from typing import NamedTuple

from keelplan.planning.compiling import Array, record

FAR = 1e9  # hours, miles or a quantity without a limit
OWN, CHARTER, SALE, PURCHASE, LIFTER = range(5)  # A lifter is a sale that comes whenever its tank is about to be full.
HARD, RECKONED, LOST = range(3)  # the limit that a tank drifts towards
BY_COST, SP, SPV, VD, VDV, QD, SHIFT = range(7)
SPEEDS = 17  # points on a fuel curve, evenly from the least speed to the most

# A stop is a task's number, with flags that steer its time and quantity.
TASK_BITS = (1 << 20) - 1
FREE_TIME, FREE_QUANTITY, PATIENT, HASTY, HEEL_OUT = (1 << bit for bit in range(20, 25))
SHARE_SHIFT = 25
# How much goes into a tank: all that fits, what it needs until the end, or a part of the cargo.
ALL, NEEDED, SHARES = 0, 1, 5

TERMS = record(
    "metric products repairing offers salvaging",
    "end reach unit scale dear limit fuel_price move_cost bucket_hours cost broken changes facts",
)
VESSEL = record(
    "kind key place first_slot most_discharges discharges loaded_port must_sail outages outages_end task product",
    "free min_kn service_kn max_kn boil gas_t heel cool_hours cool_gas cool_cost ballast size fill_min fill_left pump "
    "idle_hire hire fee notice price least most",
)
PORT = record("berths most_calls blocks blocks_end", "hours cost gap step first_start")
DEAL = record("tank periods periods_end", "pump setup_hours setup_cost unit_cost least most")  # of a product at a port
TANK = record("port product first last drift mode", "least most price holding slack")
# A call that can be made: for an order, in a slot, of the plan in force, or any number of times at a trading port.
TASK = record(
    "port is_order is_dock is_unique is_optional is_offer loads discharges product contract old_vessel old_cooled "
    "locks time_locked quantity_locked",
    "least most opens closes grace outside early late breach price pickup_opens pickup_closes "
    "hours cost planned unserved credited earliest slowest_kn",
)
CONTRACT = record("", "least most spare")

OUTLOOK = record("", "first latest easy guess")
SHIP = record("at place slot discharges stamp", "ready start")
STOCK = record("at", "time offset peak worst trouble")
SCORE = record("offers", "cost broken changes facts")
CALL = record("cooled changed", "start")
OPTION = record("vessel place load stop", "value")


class Problem(NamedTuple):
    terms: Array
    vessels: Array
    ports: Array
    deals: Array  # by port and product
    tanks: Array
    tasks: Array
    contracts: Array
    holds: Array  # by vessel and product: capacity, room, aboard
    fuel: Array  # by vessel and speed: tonnes an hour
    miles: Array  # by place and port; places are the ports and then the vessels' own
    rough: Array  # by place and port: a row of `rough_miles`, or -1
    rough_miles: Array  # by departure: the miles that take as long in a calm
    spans: Array  # vessels' outages and ports' blocked times
    curves: Array  # time and level, without the calls that are decided here
    periods: Array  # until when, what may be loaded in all, and what a sale would pay for it
    signs: Array  # by task and product
    old_moves: Array
    allowed: Array  # by task and vessel
    accepted: Array  # by task and the port of loading
    old_slots: Array  # by port and number of the call there: its vessel's key, and the slot before
    old_quantities: Array


class Routes(NamedTuple):
    stops: Array
    lengths: Array


class Work(NamedTuple):
    """Of the routes that were last decoded."""

    score: Array
    outlook: Array  # by vessel and stop
    needs: Array  # by vessel, stop and product: least and most to have aboard afterwards, and so to load
    calls: Array
    moves: Array
    ships: Array
    cargo: Array  # by vessel and product: aboard, least and most to move next, and the port and time of loading
    stocks: Array
    berths: Array  # by port: when each is free
    visits: Array
    spare: Array  # by period: left if the rest load their least, or their most; left if all load their least
    volumes: Array  # by contract: delivered, and what may still go beyond the cargoes' minimums
    anchored: Array  # by task: it is to stay at its planned time


class Bench(NamedTuple):
    """The operators' own notes."""

    chance: Array
    placed: Array  # by task
    had: Array  # the same before the removals
    pending: Array
    options: Array
    seen: Array  # by vessel and stop: start, latest start, and a score for removal
    given_up: Array  # by tank
    saved: Array  # two routes
    tabu: Array
