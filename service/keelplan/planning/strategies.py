"""Planning under the robustness strategies. The model knows the buffers; the other searches do not."""

from collections.abc import Collection
from dataclasses import replace

from keelplan.domain.plan import Call, by_vessel
from keelplan.forecast.buffers import Buffers
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.situation import Situation
from keelplan.forecast.whereabouts import whereabouts
from keelplan.planning import neighbourhoods
from keelplan.planning.buffered import buffered, without_buffers
from keelplan.planning.first_plan import plan_from_nothing
from keelplan.planning.make_sailable import make_sailable
from keelplan.planning.request import Outcome, RepairResult
from keelplan.planning.search_context import SearchContext
from keelplan.planning.speeds import set_speeds

# Of the time that is left, for each search with the buffers built in, halved or left out.
TRY_SHARE = 0.4
PATIENCE = 3


def plan_with_buffers(context: SearchContext, buffers: Buffers) -> Outcome | None:
    pool = context.pool
    method = context.policy.method
    if method == "milp":
        return plan_from_nothing(context)
    full = buffered(buffers, 1)
    plain = without_buffers(buffers.situation)
    if full != plain:
        _plan_in(context, buffers, full)
    with_buffers = pool.best
    # The buffers may have cost a cargo, which only a plan without them can show.
    _plan_in(context, buffers, plain)
    if full != plain and pool.improved_on(with_buffers):
        _plan_in(context, buffers, buffered(buffers, 0.5))
    if method == "auto" and context.is_small() and (outcome := context.solve_whole(0.6)):
        return outcome
    polishing = context.effort.part(0.6)
    before = None
    while before is None or pool.gained_on(before):  # Each round moves a call only so far.
        before = pool.best
        context.retime(neighbourhoods.polishings(pool), polishing)
    if method != "alns":
        context.fix_and_optimise(context.effort, PATIENCE)
    return None


def with_slack(base: Forecast, plan: list[Call], vessels: Collection[str], buffers: Buffers) -> list[Call]:
    """The same calls, with these vessels fast enough to have their extra sailing time in hand, where they can."""
    situation = base.situation
    share = buffers.sailing_share
    spare_hours = {}
    for name, calls in by_vessel([call for call in plan if call.id not in situation.begun]).items():
        if name in vessels and (vessel := situation.scenario.vessel_by_id.get(name)):
            free = max(whereabouts(base, vessel).free, situation.now)
            for call in calls:
                spare_hours[call.id] = max(call.start_hours - free, 0) * share / (1 + share)
                free = call.start_hours + situation.call_hours(call)
    return set_speeds(base, plan, vessels, spare_hours, insist=bool(share))


def _plan_in(context: SearchContext, buffers: Buffers, situation: Situation) -> None:
    """Plans for another situation, and offers each plan as the true vessels would sail it."""
    base = context.base

    def offer(answer: RepairResult) -> None:
        calls = [c if c.id in situation.begun else c.revised(speed_kn=None) for c in answer.plan or ()]
        context.pool.offer(make_sailable(base, with_slack(base, calls, base.voyages, buffers)))
        context.progress()

    stand_in = SearchContext(replace(context.request, situation=situation, wants_bound=False), offer)
    stand_in.effort = replace(context.effort, until=context.effort.part(TRY_SHARE).until)
    plan_from_nothing(stand_in)
    stand_in.progress()
