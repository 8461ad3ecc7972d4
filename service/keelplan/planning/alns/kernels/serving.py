"""Makes one call: its leg, its cargo, its price, and how it differs from the plan in force."""

from keelplan.planning.alns.kernels.layout import (
    CHARTER,
    FAR,
    LIFTER,
    LOST,
    PURCHASE,
    QD,
    SALE,
    SHIFT,
    SP,
    SPEEDS,
    SPV,
    TASK_BITS,
    VD,
    VDV,
    Problem,
    Work,
)
from keelplan.planning.alns.kernels.outlook import CAPACITY, LEAST_LOAD, MOST_LOAD, ROOM, miles_to
from keelplan.planning.alns.kernels.starts import HELD, LOADED, SOURCE, arrival, bounds, needs_cooling
from keelplan.planning.alns.kernels.stock import breach, level_at, limit_of, reckon
from keelplan.planning.compiling import Array, inlined

# In units of a firm order that is not served.
RULE, LOCK, PER_HOUR_LATE = 1.5, 3.0, 0.001


@inlined
def _late(hours: float) -> float:
    return min(0.02 + PER_HOUR_LATE * hours, 0.9) if hours > 0.03 else 0.0


@inlined
def _sail(problem: Problem, work: Work, v: int, task: Array, start: float) -> None:
    vessel, ship, score, aboard = problem.vessels[v], work.ships[v], work.score[0], 0.0
    for product in range(problem.terms[0].products):
        aboard += work.cargo[v, product, HELD]
        work.cargo[v, product, HELD] = max(work.cargo[v, product, HELD] - vessel.boil * (start - ship.ready), 0.0)
    score.cost += (vessel.idle_hire if task.loads else vessel.hire) * (start - ship.ready)
    miles = miles_to(problem, vessel, ship.place, task, ship.ready)
    if miles > 0:
        stopped = arrival(problem, vessel, ship.ready, miles / vessel.max_kn) - ship.ready - miles / vessel.max_kn
        knots = min(max(miles / max(start - ship.ready - stopped, 1e-6), vessel.min_kn), vessel.max_kn)
        if task.old_vessel == vessel.key:
            knots = max(knots, task.slowest_kn)
        point = (knots - vessel.min_kn) / max(vessel.max_kn - vessel.min_kn, 1e-9) * (SPEEDS - 1)
        below = min(int(point), SPEEDS - 2)
        hourly = problem.fuel[v, below] + (point - below) * (problem.fuel[v, below + 1] - problem.fuel[v, below])
        tonnes = hourly * miles / knots * (vessel.ballast + (1 - vessel.ballast) * aboard / vessel.size)
        score.cost += problem.terms[0].fuel_price * max(
            tonnes - vessel.gas_t * min(vessel.boil * miles / knots, aboard), 0.0
        )
        score.broken += LOCK * (miles >= FAR / 1e4)


@inlined
def _clear(problem: Problem, work: Work, v: int) -> None:
    for product in range(problem.terms[0].products):
        if work.cargo[v, product, HELD] > 0.05 * problem.holds[v, product, CAPACITY]:
            work.score[0].broken += RULE
        work.cargo[v, product, HELD] = 0.0


@inlined
def _allocated(
    problem: Problem, work: Work, v: int, deal: Array, product: int, start: float, least: float, most: float
) -> float:
    """Each loading has its least reserved. The rest goes to the fleet first come, first served, and then to buyers."""
    at, is_sale, extra = work.ships[v].at, problem.vessels[v].kind >= SALE, FAR
    lean, full = work.needs[v, at, product, LEAST_LOAD], work.needs[v, at, product, MOST_LOAD]
    for period in range(deal.periods, deal.periods_end):
        if problem.vessels[v].kind != LIFTER and work.outlook[v, at].guess < problem.periods[period, 0]:
            work.spare[period, 0] += lean
            work.spare[period, 1] += full
        if start < problem.periods[period, 0]:
            extra = min(extra, work.spare[period, 0], work.spare[period, 1] if is_sale else FAR)
    return max(min(most, extra), least)


@inlined
def _quantity(problem: Problem, work: Work, v: int, stop: int, product: int, start: float, alone: bool) -> float:
    task, sign, terms = problem.tasks[stop & TASK_BITS], problem.signs[stop & TASK_BITS, product], problem.terms[0]
    deal, score = problem.deals[task.port, product], work.score[0]
    least, most = bounds(problem, work, v, stop, product, work.cargo[v, product, HELD], alone)
    if alone:
        # What the other routes leave of an allocation is known from their last decoding.
        scarce = resale = 0.0
        for period in range(deal.periods, deal.periods_end if sign > 0 else 0):
            if start < problem.periods[period, 0]:
                scarce, resale = max(scarce, min(most - work.spare[period, 1], most)), problem.periods[period, 2]
                score.broken += 0.05 * (least > work.spare[period, 2])
        score.cost += resale * most + max(0.7 * resale, 5 * terms.scale / terms.unit) * scarce
        return most
    if task.contract:
        most = max(min(most, task.least + work.volumes[task.contract, 1]), least)
    if sign > 0 and deal.periods < deal.periods_end:
        most = _allocated(problem, work, v, deal, product, start, least, most)
    if deal.tank >= 0 and most > least:
        tank, stock = problem.tanks[deal.tank], work.stocks[deal.tank]
        level = level_at(tank, stock, problem.curves, max(start, stock.time) + problem.ports[task.port].hours)
        level = level if sign * (level - limit_of(tank, sign)) < 0 or tank.mode != LOST else limit_of(tank, sign)
        most = max(min(most, sign * (level - limit_of(tank, -sign))), least)
    if most < max(deal.least * (1 - 1e-3), 0.01 * problem.holds[v, product, CAPACITY]):
        score.broken += RULE * (0 < least < deal.least)
        return least
    return most


@inlined
def _move(problem: Problem, work: Work, v: int, stop: int, start: float, end: float, alone: bool) -> None:
    """The tanks and the allocations."""
    task, score, terms = problem.tasks[stop & TASK_BITS], work.score[0], problem.terms[0]
    for product in range(0 if alone else terms.products):
        deal, moved = problem.deals[task.port, product], work.moves[v, work.ships[v].at, product]
        for period in range(deal.periods, deal.periods_end if moved > 0 else 0):
            if start < problem.periods[period, 0]:
                work.spare[period, 0] -= moved
                work.spare[period, 1] -= moved
        if moved and deal.tank >= 0 and start < terms.end:
            tank, stock, sign = problem.tanks[deal.tank], work.stocks[deal.tank], 1 if moved > 0 else -1
            reckon(tank, stock, problem.curves, score, start, terms.unit)
            stock.offset -= moved * min((terms.end - start) / (end - start), 1.0)
            stock.time = max(stock.time, min(end, terms.end))
            level = level_at(tank, stock, problem.curves, stock.time)
            score.cost += tank.holding * (end - start) * (level + moved / 2)
            over = sign * (limit_of(tank, -sign) - level)
            if over > tank.slack:
                score.broken += breach(over, terms.unit)


@inlined
def _handle(problem: Problem, work: Work, v: int, stop: int, start: float, cooled: bool, alone: bool) -> float:
    """Returns the call's hours."""
    vessel, task, ship, score = problem.vessels[v], problem.tasks[stop & TASK_BITS], work.ships[v], work.score[0]
    hours = task.hours if task.is_dock else problem.ports[task.port].hours + cooled * vessel.cool_hours
    loaded = discharged = False
    for product in range(problem.terms[0].products):
        sign, deal, cargo = (
            problem.signs[stop & TASK_BITS, product],
            problem.deals[task.port, product],
            work.cargo[v, product],
        )
        quantity = _quantity(problem, work, v, stop, product, start, alone) if sign else 0.0
        work.moves[v, ship.at, product] = sign * quantity
        if not quantity:
            continue
        hours += deal.setup_hours + quantity * max(deal.pump, vessel.pump)
        traded = min(quantity, task.credited) if sign > 0 else quantity
        score.cost += deal.setup_cost + deal.unit_cost * quantity - sign * vessel.price * traded
        loaded, discharged = loaded or sign > 0, discharged or sign < 0
        if vessel.kind < SALE:
            held, holds = cargo[HELD] + sign * quantity - cooled * vessel.cool_gas, problem.holds[v, product]
            cargo[HELD] = min(max(held, 0.0), holds[ROOM])
            off = vessel.fill_min * holds[CAPACITY] - held if sign > 0 else held - vessel.fill_left * holds[CAPACITY]
            score.broken += RULE * (max(off, abs(held - cargo[HELD])) > 1e-3 * holds[CAPACITY])
            if sign > 0:
                cargo[SOURCE], cargo[LOADED] = task.port, start
    ship.discharges += discharged
    score.broken += RULE * (discharged and ship.discharges > vessel.most_discharges)
    ship.discharges = 0 if loaded else ship.discharges
    score.cost += vessel.fee if loaded or vessel.kind == PURCHASE else 0.0
    if not (loaded or discharged or task.is_dock) and (task.loads or task.discharges):
        score.broken += 0.01
    return float(hours)


@inlined
def _terms(problem: Problem, work: Work, v: int, number: int, start: float) -> None:
    task, score = problem.tasks[number], work.score[0]
    early, late = max(task.opens - start, 0.0), max(start - task.closes, 0.0)
    if not task.is_order:
        score.broken += RULE + _late(late) if early + late > 0.02 else 0.0
        return
    quantity, cargo = -work.moves[v, work.ships[v].at, task.product], work.cargo[v, task.product]
    off = max(task.least - quantity, quantity - task.most)
    off, beyond = off if off > 1e-3 * task.most else 0.0, early + late - task.grace
    charges = early * task.early + late * task.late + task.outside * (early + late > 0.025)
    if task.breach < 0:
        score.cost += charges
        score.broken += _late(beyond) + (0.1 + off / max(task.least, 1e-9) if off else 0.0) - (not task.is_optional)
    else:
        score.cost += (task.breach if beyond > 0.03 else charges + task.breach * (off > 0)) - task.unserved
        score.cost += task.price * quantity * (beyond > 0.03 or off > 0) * (not problem.terms[0].salvaging)
    score.cost -= task.price * min(quantity, task.credited)
    score.offers += task.is_offer
    work.volumes[task.contract, 0] += quantity
    work.volumes[task.contract, 1] -= quantity - task.least
    if cargo[SOURCE] >= 0 and not task.is_dock:
        score.broken += RULE * (not problem.accepted[number, int(cargo[SOURCE])])
    if cargo[LOADED] >= 0:
        score.broken += _late(max(task.pickup_opens - cargo[LOADED], cargo[LOADED] - task.pickup_closes))


@inlined
def _compare(problem: Problem, work: Work, v: int, number: int, start: float, alone: bool) -> None:
    vessel, task, ship, score, terms = (
        problem.vessels[v],
        problem.tasks[number],
        work.ships[v],
        work.score[0],
        problem.terms[0],
    )
    call, changes = work.calls[v, ship.at], 1
    if task.old_vessel >= 0:
        moved, requantified = abs(start - task.planned) > 0.01, False
        for product in range(terms.products):
            requantified |= abs(abs(work.moves[v, ship.at, product]) - problem.old_moves[number, product]) > 1e-9
        changes = (
            int(task.old_vessel != vessel.key) + int(moved) + int(requantified) + int(call.cooled != task.old_cooled)
        )
        score.changes -= 1
        score.broken += LOCK * (moved * task.time_locked + requantified * task.quantity_locked - task.locks)
        score.cost += terms.move_cost * abs(start - task.planned)
        score.facts += abs(start - task.planned) / 24 if terms.metric == SHIFT else 0.0
    score.changes += changes
    call.changed = changes
    if alone:
        return
    m = min(work.visits[task.port], problem.old_slots.shape[1] - 1)
    old = problem.old_slots[task.port, m]
    same_vessel, same_leg = old[0] == vessel.key, old[0] >= 0 and old[1] == ship.slot
    if terms.metric == QD:
        for product in range(terms.products):
            quantity = abs(work.moves[v, ship.at, product])
            score.facts += (
                quantity - 2 * same_vessel * min(quantity, problem.old_quantities[task.port, m, product])
            ) / terms.unit
    elif terms.metric in (SP, SPV, VD, VDV):
        shared = same_vessel and same_leg if terms.metric == SP else same_leg if terms.metric == SPV else same_vessel
        score.facts += 1 - 2 * (old[0] >= 0 if terms.metric == VD else shared)
    if vessel.kind < SALE:
        ship.slot = task.port * problem.old_slots.shape[1] + m


@inlined
def serve(problem: Problem, work: Work, v: int, stop: int, alone: bool) -> None:
    vessel, task, ship, score = problem.vessels[v], problem.tasks[stop & TASK_BITS], work.ships[v], work.score[0]
    port, start, call = problem.ports[task.port], ship.start, work.calls[v, ship.at]
    if vessel.kind == CHARTER and task.loads:
        _clear(problem, work, v)
    if vessel.kind < SALE:
        _sail(problem, work, v, task, start)
    if task.is_dock:
        _clear(problem, work, v)
    cooled = needs_cooling(vessel, task, stop, work.cargo[v, vessel.product, HELD])
    call.start, call.cooled = start, cooled
    end = start + _handle(problem, work, v, stop, start, cooled, alone)
    score.cost += port.cost + task.cost + cooled * vessel.cool_cost + vessel.hire * (end - start)
    if vessel.kind == SALE and end > problem.terms[0].end and task.old_vessel != vessel.key:
        score.broken += RULE
    _move(problem, work, v, stop, start, end, alone)
    _terms(problem, work, v, stop & TASK_BITS, start)
    if problem.terms[0].repairing:
        _compare(problem, work, v, stop & TASK_BITS, start, alone)
    if not alone:
        berth = 0
        for other in range(port.berths):
            berth = other if work.berths[task.port, other] < work.berths[task.port, berth] else berth
        work.berths[task.port, berth] = end + port.gap
        work.visits[task.port] += 1
        work.anchored[stop & TASK_BITS] = False
        score.broken += RULE * (work.visits[task.port] > port.most_calls)
    if vessel.kind < SALE:
        ship.ready, ship.place = end, task.port
    ship.at += 1


@inlined
def finish(problem: Problem, work: Work, v: int) -> None:
    if problem.vessels[v].kind == CHARTER:
        _clear(problem, work, v)
    work.score[0].broken += RULE * (problem.vessels[v].must_sail and work.ships[v].at == 0)
