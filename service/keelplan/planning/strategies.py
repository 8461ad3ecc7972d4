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
from keelplan.planning.methods import Methods
from keelplan.planning.request import Answer, Outcome
from keelplan.planning.speeds import set_speeds

# Of the time that is left, for each search with the buffers built in, halved or left out.
TRY_SHARE = 0.4
PATIENCE = 3


def plan_with_buffers(methods: Methods, buffers: Buffers) -> Outcome | None:
    judge = methods.judge
    method = methods.policy.method
    if method == "milp":
        return plan_from_nothing(methods)
    full = buffered(buffers, 1)
    plain = without_buffers(buffers.situation)
    if full != plain:
        _plan_in(methods, buffers, full)
    with_buffers = judge.best
    # The buffers may have cost a cargo, which only a plan without them can show.
    _plan_in(methods, buffers, plain)
    if full != plain and judge.improved_on(with_buffers):
        _plan_in(methods, buffers, buffered(buffers, 0.5))
    if method == "auto" and methods.is_small() and (outcome := methods.solve_whole(0.6)):
        return outcome
    polishing = methods.effort.part(0.6)
    before = None
    while before is None or judge.gained_on(before):  # Each round moves a call only so far.
        before = judge.best
        methods.retime(neighbourhoods.polishings(judge), polishing)
    if method != "alns":
        methods.fix_and_optimise(methods.effort, PATIENCE)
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


def _plan_in(methods: Methods, buffers: Buffers, situation: Situation) -> None:
    """Plans for another situation, and offers each plan as the true vessels would sail it."""
    base = methods.base

    def offer(answer: Answer) -> None:
        calls = [c if c.id in situation.begun else c.revised(speed_kn=None) for c in answer.plan or ()]
        methods.judge.offer(make_sailable(base, with_slack(base, calls, base.voyages, buffers)))
        methods.progress()

    stand_in = Methods(replace(methods.request, situation=situation, wants_bound=False), offer)
    stand_in.effort = replace(methods.effort, until=methods.effort.part(TRY_SHARE).until)
    plan_from_nothing(stand_in)
    stand_in.progress()
