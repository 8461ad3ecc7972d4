"""When a vessel's next stop can start, and the least and the most that it should move."""

from keelplan.planning.alns.kernels.layout import (
    ALL,
    CHARTER,
    FAR,
    LIFTER,
    NEEDED,
    PATIENT,
    PURCHASE,
    SALE,
    SHARE_SHIFT,
    TASK_BITS,
    Problem,
    Routes,
    Work,
)
from keelplan.planning.alns.kernels.outlook import (
    CAPACITY,
    LEAST,
    MOST,
    ROOM,
    is_anchored,
    keeps_quantity,
    miles_to,
    on_grid,
    usual_hours,
    wished_start,
)
from keelplan.planning.alns.kernels.stock import level_at, limit_of, time_of
from keelplan.planning.compiling import Array, inlined

HELD, MUST, MAY, SOURCE, LOADED = range(5)  # columns of `work.cargo`


@inlined
def stop_of(problem: Problem, routes: Routes, v: int, i: int) -> int:
    return int(problem.vessels[v].task if problem.vessels[v].kind == LIFTER else routes.stops[v, i])


@inlined
def arrival(problem: Problem, vessel: Array, depart: float, hours: float) -> float:
    time = depart + hours
    for span in range(vessel.outages, vessel.outages_end):
        if problem.spans[span, 0] < time and problem.spans[span, 1] > depart:
            time += problem.spans[span, 1] - max(problem.spans[span, 0], depart)
    return time


@inlined
def needs_cooling(vessel: Array, task: Array, stop: int, aboard: float) -> bool:
    lacking = vessel.kind == CHARTER or aboard < vessel.heel - min(1e-3 * vessel.size, vessel.heel / 2)
    return bool(vessel.heel and task.loads and (lacking or (task.old_cooled and keeps_quantity(task, stop))))


@inlined
def bounds(
    problem: Problem, work: Work, v: int, stop: int, product: int, aboard: float, alone: bool
) -> tuple[float, float]:
    """Of the quantity, as far as the vessel and its route go."""
    vessel, number, task = problem.vessels[v], stop & TASK_BITS, problem.tasks[stop & TASK_BITS]
    sign, deal, share = problem.signs[number, product], problem.deals[task.port, product], stop >> SHARE_SHIFT
    holds, needs = problem.holds[v, product], work.needs[v, work.ships[v].at, product]
    wanted = FAR  # by the tank, until the end
    if deal.tank >= 0 and not alone:
        tank = problem.tanks[deal.tank]
        wanted = sign * (
            level_at(tank, work.stocks[deal.tank], problem.curves, problem.terms[0].end) - limit_of(tank, sign)
        )
        wanted = max(wanted + 1e-4 * tank.most, deal.least) if wanted > tank.slack else 0.0
    if vessel.kind >= SALE:
        least, most = (task.least, task.most) if vessel.kind == PURCHASE else (vessel.least, vessel.most)
        gain = task.price - vessel.price if vessel.kind == PURCHASE else vessel.price
        floor, ceiling = (least, most) if product == vessel.product else (0.0, 0.0)
        least, most = floor, ceiling if gain > 0 else min(floor or FAR, ceiling)
    elif sign > 0:
        room = holds[ROOM] - aboard
        gas = vessel.cool_gas if needs_cooling(vessel, task, stop, aboard) else 0.0
        most = min(needs[MOST] - aboard, room)
        if share == ALL and 0 < wanted < FAR and vessel.kind != CHARTER:
            most = max(most, min(wanted, room))
        least = min(max(needs[LEAST], vessel.fill_min * holds[CAPACITY]) - aboard, room) if most > 0 else 0.0
        least, most = (max(least, 0.0) + gas, max(most, least) + gas) if most > 0 else (0.0, 0.0)
        floor, ceiling = least, room + gas
    else:
        least = min(max(task.least if task.is_order else 0.0, aboard - vessel.fill_left * holds[CAPACITY]), aboard)
        most = ceiling = max(min(aboard - needs[LEAST], task.most), least)
        if not task.is_order and share != ALL:
            most = min(most, wanted) * (1.0 if share == NEEDED else 1 - (share - 0.5) / 5)
        floor, most = least, max(most, least)
    if keeps_quantity(task, stop):
        old, leeway = problem.old_moves[number, product], 9e-4 * holds[CAPACITY]
        if floor - leeway <= old <= ceiling + leeway or task.quantity_locked:
            return old, old
    return min(least, deal.most), min(most, deal.most)


@inlined
def _wait_for_tanks(problem: Problem, work: Work, v: int, stop: int, soonest: float, start: float) -> float:
    """Before any tank reaches its limit if that can be, and not before each can give or take what has to move."""
    task, outlook = problem.tasks[stop & TASK_BITS], work.outlook[v, work.ships[v].at]
    hours, urgent, needed, wished = problem.ports[task.port].hours, FAR, 0.0, 0.0
    for product in range(problem.terms[0].products):
        sign, deal, cargo = (
            problem.signs[stop & TASK_BITS, product],
            problem.deals[task.port, product],
            work.cargo[v, product],
        )
        if sign and cargo[MAY] and deal.tank >= 0:
            tank, stock = problem.tanks[deal.tank], work.stocks[deal.tank]
            far_side, since = limit_of(tank, -sign), max(soonest, stock.time)
            urgent = min(urgent, time_of(tank, stock, problem.curves, limit_of(tank, sign), sign, since))
            must = cargo[MUST] - tank.slack / 2
            then = time_of(tank, stock, problem.curves, far_side + sign * must, sign, since + hours)
            if must > 0 and then < FAR:
                needed = max(needed, then - hours if then > since + hours else 0.0)
            if stop & PATIENT:
                wished = max(
                    wished,
                    time_of(tank, stock, problem.curves, far_side + sign * cargo[MAY], sign, since + hours) - hours,
                )
        elif sign > 0 and stop & PATIENT:
            for period in range(deal.periods, deal.periods_end - 1):
                wished = max(
                    wished, problem.periods[period, 0] if not wished and problem.periods[period, 0] > start else 0.0
                )
    if problem.vessels[v].kind == LIFTER:
        end = problem.terms[0].end
        start = wished = urgent = (
            min(urgent, end - usual_hours(problem, problem.vessels[v], task)) if urgent < end - 1e-6 else FAR
        )
    if not is_anchored(task, stop):
        port = problem.ports[task.port]
        urgent = on_grid(port, urgent + 1e-6) - port.step if urgent < FAR else FAR
        start = max(
            min(max(start, min(wished, outlook.latest) if min(wished, urgent) < FAR else 0.0), urgent),
            soonest,
            outlook.first,
        )
    return max(start, needed)


@inlined
def _free_berth(problem: Problem, work: Work, v: int, stop: int, start: float, alone: bool) -> float:
    vessel, task = problem.vessels[v], problem.tasks[stop & TASK_BITS]
    port, hours = problem.ports[task.port], usual_hours(problem, vessel, task)
    if not alone:
        free = FAR
        for berth in range(port.berths):
            free = min(free, work.berths[task.port, berth])
        start = start if is_anchored(task, stop) and free - start < 0.03 else max(start, free)
    before = -1.0
    while before != start:
        before = start = on_grid(port, start)
        for first, last in ((vessel.outages, vessel.outages_end), (port.blocks, port.blocks_end)):
            for span in range(first, last):
                if problem.spans[span, 0] < start + hours - 0.03 and problem.spans[span, 1] > start + 1e-6:
                    start = problem.spans[span, 1]
        if problem.terms[0].repairing and port.berths == 1 and not (alone or is_anchored(task, stop)):
            # It lets the calls that stay put go first, if it has the time.
            for number in range(len(problem.tasks)):
                other = problem.tasks[number]
                if work.anchored[number] and other.port == task.port:
                    free = other.planned + other.hours + port.gap
                    if (
                        other.planned < start + hours + port.gap
                        and start < free <= work.outlook[v, work.ships[v].at].latest
                    ):
                        start = free
    return start


@inlined
def next_start(problem: Problem, work: Work, routes: Routes, v: int, alone: bool) -> float:
    vessel, ship = problem.vessels[v], work.ships[v]
    if ship.at >= (routes.stops.shape[1] if vessel.kind == LIFTER else routes.lengths[v]):
        return FAR
    stop, outlook = stop_of(problem, routes, v, ship.at), work.outlook[v, ship.at]
    task = problem.tasks[stop & TASK_BITS]
    if vessel.kind == LIFTER:
        outlook.first, outlook.latest, outlook.easy = vessel.notice, FAR, FAR
    miles = miles_to(problem, vessel, ship.place, task, ship.ready)
    soonest = arrival(problem, vessel, ship.ready, miles / vessel.max_kn)
    if is_anchored(task, stop) and soonest - task.planned < 0.03:
        soonest = min(soonest, task.planned)
    soonest = max(soonest, task.earliest)
    start = wished_start(vessel, task, stop, outlook, soonest, ship.ready + miles / vessel.min_kn)
    ship.stamp = work.visits[task.port]
    if not alone:
        for product in range(problem.terms[0].products):
            cargo = work.cargo[v, product]
            if problem.signs[stop & TASK_BITS, product] and problem.deals[task.port, product].tank >= 0:
                aboard = (
                    0.0
                    if vessel.kind == CHARTER and task.loads
                    else max(cargo[HELD] - vessel.boil * (start - ship.ready), 0.0)
                )
                cargo[MUST], cargo[MAY] = bounds(problem, work, v, stop, product, aboard, alone)
        start = _wait_for_tanks(problem, work, v, stop, soonest, start)
    if vessel.kind == LIFTER and start >= problem.terms[0].end:
        return FAR
    return min(_free_berth(problem, work, v, stop, min(start, FAR / 2), alone), FAR / 2)
