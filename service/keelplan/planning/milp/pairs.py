"""The whole model, solved for one metric while another is held at its least."""

from typing import Any

from keelplan.domain.plan import Call
from keelplan.domain.scenario import Metric
from keelplan.planning.candidate_pool import CandidatePool
from keelplan.planning.milp.metrics import metric_of
from keelplan.planning.milp.program import Expression, value
from keelplan.planning.milp.stages import NoSolutionError, Stages, build
from keelplan.planning.neighbourhoods import whole

SLACKS = {"cost": 1e-3, "qd": 1e-5}


class Pairs(Stages):
    """Every plan that it finds keeps the limits as well as any can. `optimal` stays set while every solve is proven."""

    def __init__(self, pool: CandidatePool, until: float) -> None:
        super().__init__(build(pool, whole(pool)), lambda: None)
        self.until = until
        self._goals: dict[Metric, Expression] = {"cost": self.cost}
        self._least: dict[Metric, float] = {}
        self._solutions: dict[Metric, list[float | None]] = {}
        try:
            self._hold_limits()
        except NoSolutionError:
            self.optimal = False

    def least(self, metric: Metric, given: Metric | None = None) -> tuple[list[Call], float] | None:
        """The plan, and the model's figure for it. `given` has been solved for by itself before."""
        held: list[Any] = []
        if metric not in self._goals:
            self._goals[metric] = metric_of(self.model, metric)
            self._stale = True
        if given and given in self._least:
            self.program.go_back_to(self._solutions[given])
            held = [self._hold(self._goals[given], self._least[given], SLACKS.get(given, 0.5))]
            self._stale = True
        try:
            least = self._minimise(self._goals[metric])
        except NoSolutionError:
            self.optimal = False
            return None
        finally:
            self._release(held)
        if not given:
            self._least[metric] = least
            self._solutions[metric] = self.program.solution()
        if (found := self._offer()) is None:
            self.optimal = False
            return None
        if metric == "cost":
            return found.plan, value(self.cost) * self.money + self.cost_outside
        return found.plan, least * (self.model.unit if metric == "qd" else 1)
