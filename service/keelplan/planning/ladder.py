"""The repair ladder: the obvious repairs first, and then searches that can only improve on them.

Every stage ends by count. The clock can cut the ladder short but never steers it, so with more time a run does the
same and then goes on.
"""

from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from itertools import count, islice

from keelplan.domain.plan import Call, by_vessel
from keelplan.planning import neighbourhoods
from keelplan.planning.differences import touched_vessels
from keelplan.planning.effort import OutOfTimeError, OutOfWorkError, meanwhile
from keelplan.planning.first_plan import plan_from_nothing
from keelplan.planning.methods import Methods
from keelplan.planning.obvious.repairs import ObviousRepairs, is_beyond_improvement, is_steady
from keelplan.planning.repair.params import PARAMS
from keelplan.planning.request import Answer, Outcome, Request
from keelplan.planning.strategies import plan_with_buffers


def solve(request: Request, report: Callable[[Answer], None] = lambda answer: None) -> Answer:
    """Reports each better plan as it is found, so that a caller who kills this process still has one."""
    methods = Methods(request, report)
    return methods.judge.answer(search(methods))


def search(methods: Methods) -> Outcome:
    """Leaves what it finds with the methods' judge."""
    if methods.request.is_repair:
        try:
            return _Ladder(methods).climb()
        except OutOfWorkError:
            return "searched"
        except OutOfTimeError:
            return "deadline"
    buffers = methods.judge.buffers
    outcome = plan_with_buffers(methods, buffers) if buffers else plan_from_nothing(methods)
    return outcome or ("searched" if methods.has_time() else "deadline")


def _routes(plan: list[Call]) -> dict[str, list[str]]:
    return {vessel: [call.id for call in calls] for vessel, calls in by_vessel(plan).items()}


class _Ladder:
    def __init__(self, methods: Methods) -> None:
        self._methods = methods
        self._judge = methods.judge
        self._obvious = ObviousRepairs(methods.judge)

    def climb(self) -> Outcome:
        # Nothing is reported before this is done: without an answer the fleet works these out for itself.
        self._obvious.offer_all()
        self._methods.progress()
        if is_beyond_improvement(self._judge):
            return "proven"
        for stage in (self._whole_model, self._few_changes, self._anneal_loadings, self._few_changes, self._rounds):
            if outcome := stage():
                return outcome
        return "searched"

    def _whole_model(self) -> Outcome | None:
        methods = self._methods
        self._judge.stage = "whole-model"
        if methods.policy.method == "milp":
            return methods.solve_whole(1) or "searched"
        if methods.policy.method == "auto" and methods.is_small():
            return methods.solve_whole(1)
        return None

    def _few_changes(self) -> Outcome | None:
        judge = self._judge
        if is_steady(judge) and judge.best.changes <= PARAMS.few_changes and not judge.buffers:
            return "searched"
        return None

    def _anneal_loadings(self) -> Outcome | None:
        """It has nothing to offer a fleet that does not shuttle whole cargoes from one plant, and logs why."""
        methods = self._methods
        if methods.policy.method != "auto" or not methods.has_kernels():
            return None
        from keelplan.planning.shuttles.repair import anneal_loadings

        self._judge.stage = "annealing"
        for plan in anneal_loadings(methods):
            methods.effort.require_time()
            methods.offer_calls(plan)
        return None

    def _rounds(self) -> None:
        """Each round starts from the best plan so far: ALNS for the routes, and then the model for times and cargo."""
        judge = self._judge
        idle_rounds = 0
        for done in count(1):
            before = judge.best
            has_alns = self._search_routes()
            if judge.improved_on(before) or done == 1:
                self._retime()
            if not has_alns or (idle_rounds and self._methods.policy.method == "auto"):
                self._fix_and_optimise(PARAMS.regions if has_alns else PARAMS.regions_alone)
            idle_rounds = 0 if judge.gained_on(before) else idle_rounds + 1
            patience = PARAMS.while_broken if judge.best.forecast.violations else PARAMS.once_mended
            if done >= patience.rounds or idle_rounds >= patience.idle_rounds:
                return
            self._methods.require_work()

    def _retime(self) -> None:
        best = self._judge.best
        has_little_to_gain = not best.forecast.violations and best.changes <= PARAMS.changes_worth_no_model
        if has_little_to_gain and self._methods.request.is_sparing and not self._judge.buffers:
            return
        self._judge.stage = "model"
        self._methods.retime(islice(neighbourhoods.retimings(self._judge), PARAMS.retimings), self._methods.effort)

    def _fix_and_optimise(self, regions: int) -> None:
        self._judge.stage = "fix-and-optimise"
        self._methods.fix_and_optimise(self._methods.effort, regions)

    def _search_routes(self) -> bool:
        """On both cores. Returns whether there is an ALNS to run."""
        methods = self._methods
        judge = self._judge
        methods.effort.require_time()
        steadiest = methods.new_alns() if methods.has_kernels() else None
        if steadiest is None:
            return False
        iterations = methods.policy.iterations or PARAMS.iterations_for(len(steadiest.encoding.current))
        searches = [partial(steadiest.run, methods.effort, iterations, methods.request.metric)]
        # The budget follows from the cheapest repair, unless one that keeps every order is as cheap as the plan was.
        is_dear = judge.limit != judge.floor or bool(judge.best.let_down)
        if is_dear and methods.request.metric != "cost" and (cheapest := methods.new_alns()):
            searches.insert(0, partial(cheapest.run_for_cheapest_repair, methods.effort, iterations))
        judge.bench.calls_evaluated += round(PARAMS.alns_call * len(searches) * iterations * len(judge.best.plan))
        running = [meanwhile(search) for search in searches]
        wait(running)
        self._take_routes([search.result() for search in running])
        return True

    def _take_routes(self, plans: list[list[Call]]) -> None:
        """Each as ALNS timed it, and as a scheduler would time the same routes."""
        methods = self._methods
        self._judge.stage = "alns"
        for plan in plans:
            methods.effort.require_time()
            before = self._judge.best
            methods.offer_calls(plan)
            if methods.request.is_sparing and _routes(plan) != _routes(before.plan):
                vessels = sorted(touched_vessels(methods.base.situation.plan, plan))
                self._obvious.time_like_a_scheduler(plan, vessels)
                methods.progress()
