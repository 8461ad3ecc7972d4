"""Time in hand, on the legs and at the calls that a repair changes anyway."""

from math import copysign

from keelplan.domain.base import from_hours
from keelplan.domain.plan import Call
from keelplan.planning.differences import touched_vessels
from keelplan.planning.measures import tank_hours_lacking
from keelplan.planning.repair.bench import with_calls
from keelplan.planning.repair.harm import Trial
from keelplan.planning.repair.legs import with_needed_speeds
from keelplan.planning.rounding import start_step_hours, step_up


def add_margins(trial: Trial) -> None:
    bench = trial.bench
    _clear_of_tank_limits(trial)
    share = bench.buffers.sailing_share if bench.buffers else 0.0

    def spare_hours(call: Call, depart: float) -> float:
        was = bench.old.get(call.id)
        is_as_planned = was and (was.vessel, was.speed_kn, was.route) == (call.vessel, call.speed_kn, call.route)
        margin = 0.0 if is_as_planned else bench.policy.margin_hours
        return max(margin, (call.start_hours - depart) * share / (1 + share))

    vessels = touched_vessels(bench.situation.plan, trial.plan)
    trial.attempt(with_needed_speeds(bench, trial.plan, vessels, spare_hours))


def _clear_of_tank_limits(trial: Trial) -> None:
    """A call that moves for a tank's sake moves a little further, or the next gauge would move it again."""
    bench = trial.bench
    for name, was in bench.old.items():
        visit = trial.harm.forecast.visits.get(name)
        if visit is None or visit.call.start == was.start:
            continue
        lacking = tank_hours_lacking(trial.harm.forecast)
        if name not in lacking or bench.scenario.port_by_id[visit.call.port].start_every_hours:
            continue
        hours = step_up(min(lacking[name], bench.policy.margin_hours), start_step_hours(bench.policy))
        start = from_hours(visit.planned + copysign(hours, visit.planned - was.start_hours))
        plan = with_calls(trial.plan, [visit.call.revised(start=start)])
        plan = with_needed_speeds(bench, plan, {visit.call.vessel})
        if sum(tank_hours_lacking(bench.forecast(plan)).values()) < sum(lacking.values()) - 0.1:
            trial.attempt(plan, exactly=True)
