"""Runs the kernels a segment at a time, adapts the operators' weights between segments, and reads the result."""

from collections.abc import Iterator

import numpy as np

from keelplan.domain.plan import Call
from keelplan.planning.alns.encoding import METRICS, Encoding
from keelplan.planning.alns.kernels import layout
from keelplan.planning.alns.kernels.insertion import INSERTIONS
from keelplan.planning.alns.kernels.layout import TASK_BITS, Bench, Routes, Work
from keelplan.planning.alns.kernels.removal import REMOVALS
from keelplan.planning.alns.kernels.segment import BEST, SCORE, USES, run_segment
from keelplan.planning.alns.shore import MOST_BERTHS
from keelplan.planning.chance import seeded
from keelplan.planning.effort import Cooling, Effort, Found
from keelplan.planning.mending import to_minute
from keelplan.planning.stowing import rounded

SEGMENT, REACTION, LEAST_WEIGHT = 50, 0.1, 0.1
# Temperatures, in what a leg costs or a unit of the metric.
HOT, COLD = 0.5, 0.01
# Until this far through, a breached order earns nothing, so that the search keeps trying to serve it.
SALVAGE_FROM = 0.4
# What an order is worth to the search for the cheapest repair, in legs. The judge then says if it is worth its price.
KEEPING_SCALES = 20
MOST_REMOVED, TABU_LENGTH, MOST_OPTIONS = 9, 20, 2000


class Alns:
    """It reads the judge only while it is set up, so it can then run in a thread of its own."""

    def __init__(self, encoding: Encoding, seed: int) -> None:
        self.encoding, self.problem = encoding, encoding.problem._replace(terms=encoding.problem.terms.copy())
        problem, terms = self.problem, self.problem.terms[0]
        vessels, products, tasks = len(problem.vessels), terms["products"], len(problem.tasks)
        calls = max(len(encoding.current), 2 * int(problem.tasks["is_order"].sum()))
        longest = max(np.bincount([encoding.keys[visit.call.vessel] for visit in encoding.current], minlength=1))
        width = int(
            longest + min(calls, 4 * terms["end"] / terms["reach"]) + min(6 * terms["end"] / terms["reach"], 2000) + 8
        )
        self.work = Work(
            score=np.zeros(1, layout.SCORE),
            outlook=np.zeros((vessels, width + 1), layout.OUTLOOK),
            needs=np.zeros((vessels, width + 1, products, 4)),
            calls=np.zeros((vessels, width), layout.CALL),
            moves=np.zeros((vessels, width, products)),
            ships=np.zeros(vessels, layout.SHIP),
            cargo=np.zeros((vessels, products, 5)),
            stocks=np.zeros(len(problem.tanks), layout.STOCK),
            berths=np.zeros((len(problem.ports), MOST_BERTHS)),
            visits=np.zeros(len(problem.ports), np.int64),
            spare=np.zeros((len(problem.periods), 3)),
            volumes=np.zeros((len(problem.contracts), 2)),
            anchored=np.zeros(tasks, bool),
        )
        self.bench = Bench(
            chance=seeded(seed),
            placed=np.zeros(tasks, np.int64),
            had=np.zeros(tasks, np.int64),
            pending=np.zeros(tasks, np.int64),
            options=np.zeros(MOST_OPTIONS, layout.OPTION),
            seen=np.zeros((vessels, width, 3)),
            given_up=np.zeros(len(problem.tanks), np.int64),
            saved=np.zeros((2, width + 1), np.int64),
            tabu=np.full(TABU_LENGTH, -1, np.int64),
        )
        current, best, trial = (
            Routes(np.zeros((vessels, width), np.int64), np.zeros(vessels, np.int64)) for _ in "123"
        )
        self.solutions, self.values = (current, best, trial), np.zeros(2)
        self.operators = np.zeros((REMOVALS + INSERTIONS, 3))
        self.operators[:, 0] = 1
        self._start_from_the_best_plan()
        self._value_orders(encoding.judge.ranking.order_worth)
        problem = self.problem
        # The decoder's cost differs from the evaluator's by what lies outside the search, and by its simplifications.
        judge, self.problem = encoding.judge, problem._replace(vessels=problem.vessels.copy())
        self.problem.vessels["notice"][problem.vessels["kind"] == layout.LIFTER] = layout.FAR
        self._segment(0, 0, 0)
        self.problem = problem
        self._offset, self.limit = judge.best.price - float(self.work.score[0]["cost"]), judge.limit
        self._ids = [
            name
            for n in range(vessels * width + len(judge.base.visits) + len(judge.best.plan))
            if (name := f"{judge.request.id_prefix}{n + 1}") not in judge.base.visits
        ]

    @property
    def cost(self) -> float:
        return float(self.work.score[0]["cost"]) + self._offset

    def run(
        self,
        effort: Effort,
        iterations: float,
        metric: str,
        heat: float = 1,
        found: Found = None,
    ) -> list[Call]:
        """Anneals from the best routes so far. With `found`, it tells of progress about ten times."""
        terms, (current, best, _) = self.problem.terms, self.solutions
        terms["metric"], terms["limit"] = METRICS[metric], self.limit - self._offset
        current.stops[:], current.lengths[:] = best
        self._segment(1, 0, 0)
        cooling, told, told_at = Cooling(effort, iterations), np.inf, -1.0
        while (progress := cooling.progress) < 1:
            if found and self.values[BEST] < told and progress > told_at + 0.1:
                told, told_at = self.values[BEST], progress
                found(self.plan())
            terms["salvaging"] = terms["repairing"][0] or progress > SALVAGE_FROM
            most = min(max(int(current.lengths.sum()) // 3, 2), MOST_REMOVED)
            length = min(SEGMENT, max(cooling.iterations - cooling.done, 1))
            self._segment(length, terms["scale"][0] * HOT * heat * (COLD / HOT / heat) ** progress, most)
            cooling.done += int(length)
            earned = self.operators[:, SCORE] / np.maximum(self.operators[:, USES], 1)
            self.operators[:, 0] = np.maximum((1 - REACTION) * self.operators[:, 0] + REACTION * earned, LEAST_WEIGHT)
            self.operators[:, SCORE:] = 0
        terms["salvaging"] = True
        self._segment(0, 0, 0)
        return self.plan()

    def run_for_cheapest_repair(self, effort: Effort, iterations: float) -> list[Call]:
        """Keeps all the orders that it can, as cheaply as it can. Changes still count, or it would replan the fleet."""
        self._value_orders(KEEPING_SCALES * float(self.problem.terms[0]["scale"]))
        # Far over any budget, each unit of cost counts against the stability metric.
        self.limit = self.cost - 100 * float(self.problem.terms[0]["dear"])
        return self.run(effort, iterations, self.encoding.judge.request.metric)

    def _value_orders(self, worth: float) -> None:
        """Adds so much to the charge for an order that is early, late, short or unserved."""
        tasks = self.problem.tasks.copy()
        orders = tasks["is_order"] == 1
        tasks["outside"][orders] += worth
        tasks["breach"][orders & (tasks["breach"] >= 0)] += worth
        # A spot order that the plan in force passes over is not let down, and a firm one is not a matter of cost.
        promised = np.where(tasks["is_optional"] == 1, tasks["old_vessel"] >= 0, tasks["breach"] >= 0)
        tasks["unserved"][orders & promised] += worth
        self.problem.terms["cost"] = tasks["unserved"].sum()
        self.problem = self.problem._replace(tasks=tasks)

    def plan(self) -> list[Call]:
        """The whole plan with the best routes. Its speeds are yet to be set."""
        encoding, calls = self.encoding, [visit.call for visit in self.encoding.outside]
        made, taken = list(self._calls()), {visit.call.id for visit in self.encoding.outside}
        kept = {call.id for call in made}
        dropped = [visit.call for visit in encoding.old if visit.call.id not in kept]
        ids = (name for name in self._ids if name not in taken)
        for call in made:
            if not call.id:
                # A call that moves keeps its id.
                alike = [
                    old
                    for old in dropped
                    if (old.port, old.loads) == (call.port, call.loads) and not encoding.situation.order_of(old)
                ]
                # So does one that follows its order to another port.
                alike = [old for old in dropped if old.order and old.order == call.order] or alike
                old = min(alike, key=lambda old: (old.vessel != call.vessel, abs(old.start - call.start)), default=None)
                dropped = [other for other in dropped if other is not old]
                call = call.revised(id=old.id, pin=old.pin) if old else call.revised(id=next(ids))
            calls.append(call)
        return calls

    def _calls(self) -> Iterator[Call]:
        encoding, work, now, unit = self.encoding, self.work, self.encoding.situation.now, self.problem.terms[0]["unit"]
        for v, carrier in enumerate(encoding.carriers):
            vessel = self.problem.vessels[v]
            for i in range(work.ships[v]["at"]):
                task = encoding.tasks[
                    vessel["task"] if vessel["kind"] == layout.LIFTER else self.solutions[1].stops[v, i] & TASK_BITS
                ]
                time, old = now + float(work.calls[v, i]["start"]), task.old
                moves = {p: q for p, q in zip(encoding.products, work.moves[v, i].tolist(), strict=True) if q}
                if (task.signs and not moves) or time > now + layout.FAR / 1e4:
                    continue
                start = old.start if old and abs(time - old.start_hours) <= 0.01 else to_minute(time + 0.49 / 60)
                call = old or Call(id="new", vessel=carrier.id, port=task.port.id, start=start).revised(id="")
                cool_down, order = bool(work.calls[v, i]["cooled"]) or None, task.order and task.order.id
                call = call.revised(vessel=carrier.id, start=start, order=order, cool_down=cool_down)
                yield call if call.moves == moves else call.moving({p: rounded(q, unit) for p, q in moves.items()})

    def _start_from_the_best_plan(self) -> None:
        encoding, best, used = self.encoding, self.solutions[1], set[int]()
        for visit in encoding.current:
            call, v = visit.call, encoding.keys[visit.call.vessel]
            number = min(
                (n for n in range(len(encoding.tasks)) if n not in used),
                key=lambda n: self._misfit(n, call),
                default=-1,
            )
            if (
                best.lengths[v] == best.stops.shape[1]
                or number < 0
                or self._misfit(number, call) == np.inf
                or (encoding.tasks[number].old is None and not self.problem.allowed[number, v])
            ):
                continue
            task = encoding.tasks[number]
            used |= {number} if task.is_unique else set()
            if task.old:
                number |= layout.FREE_TIME * (call.start < task.old.start) | layout.FREE_QUANTITY * (
                    call.moves != task.old.moves
                )
            elif not task.order and visit.start > visit.leg.arrival + 1:
                number |= layout.PATIENT
            best.stops[v, best.lengths[v]] = number
            best.lengths[v] += 1

    def _misfit(self, number: int, call: Call) -> float:
        task = self.encoding.tasks[number]
        if task.port.id != call.port or (task.order and task.order.id) != call.order:
            return np.inf
        if task.order or (task.old and task.old.id == call.id):
            return 0 if not task.slot or task.slot[0] - 0.03 <= call.start_hours <= task.slot[1] + 0.03 else 3
        if task.old or any(task.signs.get(product, 0) * quantity <= 0 for product, quantity in call.moves.items()):
            return np.inf
        return 2 if not task.slot else 1 if task.slot[0] - 0.03 <= call.start_hours <= task.slot[1] + 0.03 else np.inf

    def _segment(self, *setting: float) -> None:
        run_segment(
            self.problem, self.work, self.bench, self.solutions, self.values, self.operators, np.array(setting, float)
        )
