"""A situation with the buffers built in, for the searches that know nothing of them."""

from dataclasses import replace

from keelplan.domain.business import Order
from keelplan.domain.places import Tank
from keelplan.domain.vessels import Vessel
from keelplan.forecast.buffers import Band, Buffers
from keelplan.forecast.situation import Situation

# A search cannot stay within a band that is just one cargo wide, so the limits only move half way to it.
BAND_SHARE = 0.5
# The grace period that stands in for a window also reaches before it, where no call is to start.
EARLY_FACTOR = 1000


def without_buffers(situation: Situation) -> Situation:
    scenario = situation.scenario
    return replace(situation, scenario=scenario.revised(policy=scenario.policy.revised(robustness=None)))


def buffered(buffers: Buffers, strength: float) -> Situation:
    """With slower vessels, larger heels, narrower tanks and windows that shut as they open."""
    situation = without_buffers(buffers.situation)
    scenario = situation.scenario

    def narrowed(port: str, tank: Tank) -> Tank:
        band = buffers.bands.get((port, tank.product))
        level = situation.tanks[port][tank.product].level
        return _narrowed(tank, band, level, BAND_SHARE * strength) if band else tank

    vessels = [
        _handicapped(vessel, 1 + strength * buffers.sailing_share, strength * buffers.extra_heel(vessel))
        for vessel in scenario.vessels
    ]
    ports = [port.revised(tanks=[narrowed(port.id, tank) for tank in port.tanks]) for port in scenario.ports]
    orders = {name: _hurried(order, strength * buffers.late_per_day) for name, order in situation.orders.items()}
    return replace(situation, scenario=scenario.revised(vessels=vessels, ports=ports), orders=orders)


def _handicapped(vessel: Vessel, slower: float, more_heel: float) -> Vessel:
    """It takes longer over a leg, for the same fuel."""
    curve = [p.revised(speed_kn=p.speed_kn / slower, t_per_day=p.t_per_day / slower) for p in vessel.fuel_curve or ()]
    return vessel.revised(
        speed_kn=vessel.speed_kn.revised(**{name: knots / slower for name, knots in vessel.speed_kn}),
        fuel_t_per_day=vessel.fuel_t_per_day / slower,
        fuel_curve=curve or None,
        cool_down=vessel.cool_down and vessel.cool_down.revised(heel=vessel.cool_down.heel + more_heel),
    )


def _narrowed(tank: Tank, band: Band, level: float, share: float) -> Tank:
    """The present level stays inside."""
    least = tank.min + share * (band.low - tank.min)
    most = tank.max - share * (tank.max - band.high)
    return tank.revised(min=max(min(least, level), tank.min), max=min(max(most, level), tank.max))


def _hurried(order: Order, per_day: float) -> Order:
    """An order has one grace period and one price for it, so this only works where that is not in use."""
    if not per_day or order.grace_hours or order.pickup or not order.quantity.max:
        return order
    opens, closes = order.window.hours
    return order.revised(
        window=order.window.revised(to=order.window.from_),
        grace_hours=closes - opens,
        late_cost_per_day=per_day,
        early_cost_per_day=EARLY_FACTOR * per_day,
        window_cost=0,
    )
