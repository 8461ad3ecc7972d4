"""Part of a fleet as arrays. The rest of the best plan so far stays as it is."""

from functools import cached_property
from statistics import median
from typing import Any

import numpy as np

from keelplan.domain.business import Guest, Purchase, Sale
from keelplan.domain.vessels import Vessel
from keelplan.forecast import commitments
from keelplan.forecast.rules import discharges_since_loading
from keelplan.forecast.situation import ordered_speed
from keelplan.forecast.stability import pattern_of
from keelplan.forecast.trades import DISCHARGE, LOAD, may_make, trades_of
from keelplan.forecast.whereabouts import whereabouts
from keelplan.planning.alns.kernels import layout
from keelplan.planning.alns.kernels.layout import FAR, Problem
from keelplan.planning.alns.kernels.serving import LOCK
from keelplan.planning.alns.legs import Legs
from keelplan.planning.alns.shore import Shore, table
from keelplan.planning.alns.tasks import Task, tasks_of
from keelplan.planning.compiling import Array
from keelplan.planning.judge import Judge
from keelplan.planning.neighbourhoods import open_orders
from keelplan.sea.sailing import fuel_t_per_hour

METRICS = {
    "cost": layout.BY_COST,
    "sp": layout.SP,
    "spv": layout.SPV,
    "vd": layout.VD,
    "vdv": layout.VDV,
    "qd": layout.QD,
    "shift": layout.SHIFT,
}
# Each pair of ports needs a distance, and a sea lane takes some 20 ms to find.
MOST_PORTS = 40

Fields = dict[str, Any]


class Encoding:
    def __init__(self, judge: Judge, vessels: list[str]) -> None:
        self.judge, self.situation, best = judge, judge.base.situation, judge.best.forecast
        situation, scenario, trades = self.situation, self.situation.scenario, trades_of(self.situation)
        self.places = [whereabouts(judge.base, scenario.vessel_by_id[name]) for name in vessels]
        own = [v for f in (best, judge.base) for v in f.ahead if v.call.vessel in vessels]
        orders = [situation.orders[name] for name in open_orders(judge)]
        named = [*(v.call.port for v in own), *(p.bound_for for p in self.places if p.bound_for)]
        others = [*(order.port for order in orders), *(port for port, signs in trades.items() if signs)]
        names = list(dict.fromkeys(named + others))[: max(MOST_PORTS, len(set(named)))]
        self.ports, self.port_index = [scenario.port_by_id[name] for name in names], {n: i for i, n in enumerate(names)}
        guests = [g for g in scenario.guest_by_id.values() if isinstance(g, Purchase) or g.port in names]
        self.carriers: list[Vessel | Guest] = [*(place.vessel for place in self.places), *guests]
        self.keys = {carrier.id: number for number, carrier in enumerate(self.carriers)}
        self.current = [v for v in best.ahead if v.call.vessel in self.keys and v.call.port in names]
        inside = {visit.call.id for visit in self.current}
        self.outside = [visit for visit in best.visits.values() if visit.call.id not in inside]
        elsewhere = {visit.call.id for visit in self.outside} | {f"order/{visit.call.order}" for visit in self.outside}
        self.old = [
            v for v in judge.base.ahead
            if v.call.port in names and (v.call.id in inside or v.call.vessel in self.keys)
            and elsewhere.isdisjoint((v.call.id, v.call.order and f"order/{v.call.order}"))
        ]  # fmt: skip
        orders += [order for visit in self.current if (order := situation.order_of(visit.call))]
        had = {visit.call.order for visit in self.old if situation.order_of(visit.call)}
        orders = [order for order in orders if order.id not in had and order.port in names]
        self.tasks = list(tasks_of(judge.base, self.old, self.outside, orders, self.ports, trades))
        self.products = sorted(scenario.products)
        self._lifters = [(g, n) for g in guests if isinstance(g, Sale) and (n := self._lifting_task(g)) is not None]
        self.carriers += [sale for sale, _ in self._lifters]

    def _lifting_task(self, sale: Sale) -> int | None:
        tank = self.situation.scenario.port_by_id[sale.port].tank(sale.product)
        fitting = (n for n, t in enumerate(self.tasks) if not t.is_unique and may_make(sale, t.port.id, None, t.signs))
        return next(fitting, None) if tank and tank.drift >= 0 and sale.quantity.max else None

    @cached_property
    def problem(self) -> Problem:
        situation, scenario = self.situation, self.situation.scenario
        knots = median(place.vessel.speed_kn.max for place in self.places)
        legs = Legs(situation, list(self.port_index), self.places, knots)
        shore = Shore(
            self.judge.base, self.ports, self.products, self.outside, self.tasks, self.judge.request.is_sparing
        )
        vessels = [self._vessel(number, shore) for number in range(len(self.carriers))]
        tasks, fuel = table(layout.TASK, map(self._task, self.tasks)), np.array(list(map(self._fuel, self.carriers)))
        miles = legs.miles[: len(self.ports)]
        leg_hours = float(np.median(miles[miles > 0])) / knots if miles.any() else 24.0
        hours_in_port = median(port.call_hours for port in self.ports)
        leg_cost = leg_hours * np.median(fuel[: len(self.places), -1]) * 0.6 * scenario.fuel_price_per_t
        worth = max(
            (tasks["price"] * tasks["least"]).max(initial=0), *(g.price * g.quantity.max for g in scenario.sales), 0
        )
        scale = max(leg_cost + median(port.call_cost for port in self.ports) + 0.02 * worth, 1.0)
        priced = max([worth, tasks["breach"].max(initial=0), *(shore.tanks["price"] * self.judge.unit)])
        old_slots, old_quantities = self._pattern()
        metric = self.judge.request.metric
        facts = old_quantities.sum() / self.judge.unit if metric == "qd" else 0 if metric == "shift" else len(self.old)
        terms = {
            "metric": METRICS[metric],
            "products": len(self.products),
            "repairing": bool(self.judge.base.ahead),
            "salvaging": True,
            "offers": bool(self.judge.request.offers),
            "end": max(situation.end - situation.now, 0),
            "reach": 1.3 * leg_hours + hours_in_port,
            "unit": self.judge.unit,
            "scale": scale,
            "dear": 300 * scale + 10 * priced,
            "fuel_price": scenario.fuel_price_per_t,
            "move_cost": scenario.policy.move_cost_per_day / 24,
            "bucket_hours": legs.bucket_hours,
            "cost": tasks["unserved"].sum(),
            "broken": np.sum(
                tasks["is_order"] * (tasks["breach"] < 0) * (1 - tasks["is_optional"]) + LOCK * tasks["locks"]
            ),
            "changes": len(self.old),
            "facts": facts,
        }
        return Problem(
            terms=table(layout.TERMS, [terms]),
            vessels=table(layout.VESSEL, vessels),
            ports=shore.ports,
            deals=shore.deals,
            tanks=shore.tanks,
            tasks=tasks,
            contracts=self._contracts(),
            holds=np.array([self._holds(number) for number in range(len(self.carriers))], float),
            fuel=fuel,
            miles=legs.miles,
            rough=legs.rough,
            rough_miles=legs.rough_miles,
            spans=np.array(shore.spans, float).reshape(-1, 2),
            curves=np.array(shore.curves, float).reshape(-1, 2),
            periods=np.array(shore.periods, float).reshape(-1, 3),
            signs=self._by_task(lambda task: [task.signs.get(p, 0) for p in self.products], np.int64),
            old_moves=self._by_task(
                lambda t: [abs(t.old.moves.get(p, 0)) if t.old else 0 for p in self.products], float
            ),
            allowed=self._by_task(lambda task: [self._allows(task, carrier) for carrier in self.carriers], bool),
            accepted=self._by_task(
                lambda t: [not (t.order and t.order.origins) or p in t.order.origins for p in self.port_index], bool
            ),
            old_slots=old_slots,
            old_quantities=old_quantities,
        )

    def _by_task(self, row: Any, kind: type) -> Array:
        return np.array(list(map(row, self.tasks)), kind)

    def _allows(self, task: Task, carrier: Vessel | Guest) -> bool:
        if task.old and ("vessel" in self.judge.locks.get(task.old.id, ()) or not task.signs):
            return task.old.vessel == carrier.id
        if task.order and isinstance(carrier, Vessel) and not (task.old and task.old.vessel == carrier.id):
            # A short cargo breaches an order as much as none does, and would only hide it from the search.
            order = task.order
            if order.breach_cost is not None and carrier.room.get(order.product, 0) < order.quantity.min:
                return False
        return may_make(carrier, task.port.id, task.order, task.signs)

    def _task(self, task: Task) -> Fields:
        now, order, old, scenario = self.situation.now, task.order, task.old, self.situation.scenario
        opens, closes = (time - now for time in (order.window.hours if order else task.slot or (now, now + FAR)))
        fields: Fields = {
            "port": self.port_index[task.port.id],
            "is_unique": task.is_unique,
            "loads": LOAD in task.signs.values(),
            "discharges": DISCHARGE in task.signs.values(),
            "product": self.products.index(order.product if order else next(iter(task.signs), self.products[0])),
            "old_vessel": -1,
            "most": FAR,
            "opens": opens,
            "closes": closes,
            "pickup_closes": FAR,
            "credited": min(self.judge.windfalls.credited_for_sale(old.id if old else None), FAR),
            "earliest": self.judge.request.notice_hours,
        }
        if order:
            dock, contracts = (
                scenario.dock_by_id.get(order.id),
                [None, *(contract.id for contract in scenario.contracts)],
            )
            fields |= {
                "is_order": True,
                "is_optional": order.optional,
                "is_offer": order.id in self.judge.request.offers,
            }
            fields |= {"least": order.quantity.min, "most": order.quantity.max, "price": order.price}
            fields |= {
                "grace": order.grace_hours,
                "early": order.early_cost_per_day / 24,
                "late": order.late_cost_per_day / 24,
            }
            fields |= {
                "breach": -1 if order.breach_cost is None else order.breach_cost,
                "contract": contracts.index(order.contract),
            }
            fields |= {"outside": order.window_cost, "unserved": 0 if order.optional else order.breach_cost or 0}
            fields["credited"] = self.judge.windfalls.credited_for_order(order)
            fields |= {"is_dock": True, "hours": dock.hours, "cost": dock.cost} if dock else {}
            if order.pickup:
                fields["pickup_opens"], fields["pickup_closes"] = (time - now for time in order.pickup.hours)
        if old:
            locks = self.judge.locks.get(old.id, ())
            fields |= {"old_vessel": self.keys.get(old.vessel, len(self.carriers)), "old_cooled": bool(old.cool_down)}
            fields |= {"planned": old.start_hours - now, "hours": self.situation.call_hours(old), "locks": len(locks)}
            fields |= {"time_locked": "time" in locks, "quantity_locked": "quantity" in locks}
            fields["earliest"] = min(fields["earliest"], fields["planned"])
            if self.judge.request.is_sparing and (vessel := scenario.vessel_by_id.get(old.vessel)):
                fields["slowest_kn"] = ordered_speed(vessel, old)
        return fields

    def _vessel(self, number: int, shore: Shore) -> Fields:
        carrier, now = self.carriers[number], self.situation.now
        fields: Fields = {"key": self.keys[carrier.id], "first_slot": -1, "loaded_port": -1, "most_discharges": FAR}
        if not isinstance(carrier, Vessel):
            fields |= dict.fromkeys(("min_kn", "service_kn", "max_kn"), 1)
            fields |= {
                "price": carrier.price,
                "notice": carrier.notice_hours,
                "product": self.products.index(carrier.product),
            }
            if isinstance(carrier, Purchase):
                return fields | {"kind": layout.PURCHASE, "fee": carrier.fee, "size": FAR}
            lifter = number - len(self.carriers) + len(self._lifters)
            fields |= (
                {"kind": layout.LIFTER, "task": self._lifters[lifter][1]} if lifter >= 0 else {"kind": layout.SALE}
            )
            return fields | {"least": carrier.quantity.min, "most": carrier.quantity.max, "size": carrier.quantity.max}
        place, past = self.places[number], [visit for visit in self.judge.base.voyages[carrier.id] if visit.begun]
        source = next((v.call.port for v in reversed(past) if v.call.loads), carrier.start and carrier.start.loaded_at)
        fields["outages"], fields["outages_end"] = shore.add_spans(
            (o.since, o.until) for o in self.situation.vessel_outages.get(carrier.id, ())
        )
        fields |= {
            "place": len(self.ports) + number,
            "free": max(place.free - now, 0),
            "first_slot": -2 - number if past else -1,
            "most_discharges": carrier.most_discharges or FAR,
            "discharges": discharges_since_loading(past),
            "loaded_port": self.port_index.get(str(source), -1),
            "must_sail": bool(place.bound_for and place.next and place.next.call.discharges),
            "product": self.products.index(next(iter(carrier.capacity))),
            "min_kn": carrier.speed_kn.min,
            "service_kn": carrier.speed_kn.service,
            "max_kn": carrier.speed_kn.max,
            "boil": carrier.boils_per_hour,
            "gas_t": carrier.boil_off.fuel_t_per_unit if carrier.boil_off else 0,
            "ballast": carrier.ballast_fuel_share,
            "size": carrier.size,
            "fill_min": carrier.fill.min,
            "fill_left": carrier.fill.left,
            "pump": 1 / (carrier.pump_rate_per_hour or np.inf),
            "idle_hire": carrier.hire_per_hour(idle_before_loading=True),
            "hire": carrier.hire_per_hour(),
        }
        if cool := carrier.cool_down:
            fields |= {"heel": cool.heel, "cool_hours": cool.hours, "cool_gas": cool.quantity, "cool_cost": cool.cost}
        if charter := carrier.charter:
            fields |= {"kind": layout.CHARTER, "fee": charter.fee, "notice": charter.notice_hours}
        return fields

    def _holds(self, number: int) -> list[list[float]]:
        if number >= len(self.places):
            return [[0.0] * 3 for _ in self.products]
        vessel, aboard = self.places[number].vessel, self.places[number].aboard
        return [
            [figures.get(product, 0.0) for figures in (vessel.capacity, vessel.room, aboard)]
            for product in self.products
        ]

    @staticmethod
    def _fuel(carrier: Vessel | Guest) -> list[float]:
        if not isinstance(carrier, Vessel):
            return [0.0] * layout.SPEEDS
        return [
            fuel_t_per_hour(carrier, v) for v in np.linspace(carrier.speed_kn.min, carrier.speed_kn.max, layout.SPEEDS)
        ]

    def _contracts(self) -> Array:
        delivered, rows = commitments.delivered_by_contract(self.judge.best.forecast.situation), [Fields()]
        for contract in self.situation.scenario.contracts:
            own = {
                task.order.id: task.order for task in self.tasks if task.order and task.order.contract == contract.id
            }
            outside = delivered[contract.id] - sum(
                sum(v.call.discharge.values()) for v in self.current if v.call.order in own
            )
            least, most = contract.volume.min - outside, contract.volume.max - outside
            rows.append(
                {"least": least, "most": most, "spare": most - sum(order.quantity.min for order in own.values())}
            )
        return table(layout.CONTRACT, rows)

    def _pattern(self) -> tuple[Array, Array]:
        """The slots are numbered among the search's own calls, so for part of a fleet the metric is approximate."""
        pattern = pattern_of([visit.call for visit in self.old], self.situation.scenario.guest_by_id)
        width = 1 + max((number for _, (_, number), _ in pattern.legs), default=0)
        slots = np.full((len(self.ports), width, 2), -1, np.int64)
        quantities = np.zeros((len(self.ports), width, len(self.products)))
        for before, (port, number), carrier in pattern.legs:
            key, has_past = (
                self.keys.get(carrier, len(self.carriers)),
                any(v.begun for v in self.judge.base.voyages.get(carrier, ())),
            )
            slot = self.port_index[before[0]] * width + before[1] - 1 if before else -2 - key if has_past else -1
            slots[self.port_index[port], number - 1] = key, slot
        for ((port, number), _, product), quantity in pattern.quantities.items():
            quantities[self.port_index[port], number - 1, self.products.index(product)] = quantity
        return slots, quantities
