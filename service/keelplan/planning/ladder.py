"""The repair ladder: the obvious repairs first, and then searches that can only improve on them.

Every stage ends by count. The clock can cut the ladder short but never steers it, so with more time a run does the
same and then goes on.
"""

from collections.abc import Callable
from concurrent.futures import Future

from keelplan.domain.plan import Call
from keelplan.planning import neighbourhoods
from keelplan.planning.differences import touched_vessels
from keelplan.planning.effort import OutOfTimeError, meanwhile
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
        except OutOfTimeError:
            return "deadline"
    buffers = methods.judge.buffers
    outcome = plan_with_buffers(methods, buffers) if buffers else plan_from_nothing(methods)
    return outcome or ("searched" if methods.has_time() else "deadline")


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
        for stage in (self._whole_model, self._few_changes, self._rounds):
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

    def _rounds(self) -> None:
        """ALNS on one core and the model on the other, each from the best plan of the round before."""
        judge = self._judge
        idle_rounds = 0
        needs_retiming = True
        for _ in range(PARAMS.rounds):
            before = judge.best
            searching = self._start_alns()
            self._model_a_part(needs_retiming, alone=searching is None)
            modelled = judge.best
            if searching:
                self._take_routes(searching.result())
            needs_retiming = judge.improved_on(modelled)
            idle_rounds = 0 if judge.gained_on(before) else idle_rounds + 1
            patience = PARAMS.idle_rounds_with_violations if judge.best.forecast.violations else PARAMS.idle_rounds
            if idle_rounds >= patience:
                return

    def _model_a_part(self, needs_retiming: bool, alone: bool) -> None:
        methods = self._methods
        if needs_retiming:
            self._judge.stage = "model"
            methods.retime(neighbourhoods.retimings(self._judge), methods.effort)
        if alone or (methods.policy.method == "auto" and not needs_retiming):
            self._judge.stage = "fix-and-optimise"
            methods.fix_and_optimise(methods.effort, PARAMS.regions_alone if alone else PARAMS.regions)

    def _start_alns(self) -> "Future[list[list[Call]]] | None":
        methods = self._methods
        judge = self._judge
        methods.effort.require_time()
        steadiest = methods.new_alns() if methods.has_kernels() else None
        if steadiest is None:
            return None
        iterations = methods.policy.iterations or PARAMS.iterations_for(len(steadiest.encoding.current))
        # The budget follows from the cheapest repair, unless one that keeps every order is as cheap as the plan was.
        is_dear = judge.limit != judge.floor or bool(judge.best.let_down)
        cheapest = methods.new_alns() if is_dear and methods.request.metric != "cost" else None

        def run() -> list[list[Call]]:
            plans = []
            if cheapest:
                plans.append(cheapest.run_for_cheapest_repair(methods.effort, iterations))
            plans.append(steadiest.run(methods.effort, iterations, methods.request.metric))
            return plans

        return meanwhile(run)

    def _take_routes(self, plans: list[list[Call]]) -> None:
        """Each as ALNS timed it, and as a scheduler would time the same routes."""
        methods = self._methods
        self._judge.stage = "alns"
        for plan in plans:
            methods.effort.require_time()
            methods.offer_calls(plan)
            if methods.request.is_sparing:
                vessels = sorted(touched_vessels(methods.base.situation.plan, plan))
                self._obvious.time_like_a_scheduler(plan, vessels)
                methods.progress()
