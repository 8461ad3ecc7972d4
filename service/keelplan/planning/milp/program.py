"""A Pyomo model that grows one variable and constraint at a time, and is solved by HiGHS again and again.

The rows go to HiGHS from here, not through Pyomo's solver interface. That one keeps a single HiGHS object, whose clock
runs on from solve to solve, so that a later solve is out of time before it has completed its warm start.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

Expression = Any  # a number, a Pyomo variable or a linear expression

OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6}
# A limit on nodes bounds the work only without the steps that solve a whole model of their own at one node.
COUNTED_OPTIONS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
}


@dataclass(frozen=True)
class Solved:
    value: float
    optimal: bool
    gap: float


class _Row(NamedTuple):
    rule: Any
    columns: list[int]
    factors: list[float]
    least: float
    most: float


class Program:
    def __init__(self) -> None:
        self.model = pyo.ConcreteModel()
        self.model.binaries = pyo.VarList(domain=pyo.Binary)
        self.model.reals = pyo.VarList(domain=pyo.NonNegativeReals)
        self.model.rules = pyo.ConstraintList()
        self.contradicted = False
        self.most_nodes: int | None = None  # of each solve's search tree
        self.timed_out = False  # Whether the clock ended the last solve.
        self._variables: list[Any] = []
        self._upper: list[float] = []
        self._column: dict[int, int] = {}
        self._binaries: list[int] = []
        self._rows: list[_Row] = []
        self._ones: list[int] = []

    @property
    def size(self) -> int:
        return len(self._rows)

    def binary(self, start: bool | None = None) -> Expression:
        """`start` is its value in the warm start; HiGHS completes a start that leaves some open."""
        variable = self.model.binaries.add()
        variable.value = None if start is None else int(start)
        self._binaries.append(len(self._variables))
        return self._listed(variable, 1)

    def real(self, most: float | None = None) -> Expression:
        variable = self.model.reals.add()
        variable.setub(most)
        return self._listed(variable, inf if most is None else most)

    def require(self, relation: Any) -> Any:
        if isinstance(relation, bool):
            self.contradicted |= not relation
            return None
        rule = self.model.rules.add(relation)
        least, body, most = rule.to_bounded_expression(evaluate_bounds=True)
        columns, factors, constant = self._linear(body)
        bounds = -inf if least is None else least - constant, inf if most is None else most - constant
        self._rows.append(_Row(rule, columns, factors, *bounds))
        return rule

    def minimise(
        self, goal: Expression, seconds: float, near_enough: float = 0.0, settled: bool = False
    ) -> Solved | None:
        """Starts from the last solution. None if no solution was found.

        It ends within `near_enough` of the least. With `settled`, every binary variable stays as it is.
        """
        self.timed_out = seconds <= 0
        if self.contradicted or self.timed_out:
            return None
        highs = self._loaded(goal)
        highs.setOptionValue("time_limit", seconds)
        if self.most_nodes:
            highs.setOptionValue("mip_max_nodes", self.most_nodes)
            for name, setting in COUNTED_OPTIONS.items():
                highs.setOptionValue(name, setting)
        if near_enough:
            highs.setOptionValue("mip_abs_gap", near_enough)
        if settled:
            values = np.array([self._variables[column].value or 0 for column in self._binaries], float)
            highs.changeColsBounds(len(values), _indices(self._binaries), values, values)
        self._warm_start(highs)
        highs.run()
        self.timed_out = highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
        info = highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        self._read(highs.getSolution().col_value)
        best = info.objective_function_value
        optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return Solved(best, optimal, 0.0 if optimal else min(abs(best - info.mip_dual_bound) / max(abs(best), 1e-9), 1))

    def fix_at_one(self, variables: Iterable[Expression]) -> None:
        """In place of those that were fixed before."""
        self._ones = [self._column[id(variable)] for variable in variables]

    def solution(self) -> list[float | None]:
        return [variable.value for variable in self._variables]

    def go_back_to(self, solution: list[float | None]) -> None:
        for variable, found in zip_longest(self._variables, solution):
            variable.set_value(found, skip_validation=True)

    def _read(self, solution: Iterable[float]) -> None:
        self.go_back_to(list(solution))
        for column in self._binaries:
            self._variables[column].value = round(self._variables[column].value)

    def _listed(self, variable: Any, most: float) -> Expression:
        self._column[id(variable)] = len(self._variables)
        self._variables.append(variable)
        self._upper.append(most)
        return variable

    def _linear(self, expression: Expression) -> tuple[list[int], list[float], float]:
        form = generate_standard_repn(expression, quadratic=False)
        assert form.is_linear()
        return [self._column[id(variable)] for variable in form.linear_vars], list(form.linear_coefs), form.constant

    def _loaded(self, goal: Expression) -> Any:
        highs: Any = highspy.Highs()
        for name, setting in OPTIONS.items():
            highs.setOptionValue(name, setting)
        rows = [row for row in self._rows if row.rule.active]
        count = len(self._variables)
        lower = np.zeros(count)
        lower[self._ones] = 1
        highs.addVars(count, lower, np.array(self._upper, float))
        highs.changeColsIntegrality(
            len(self._binaries), _indices(self._binaries), np.ones(len(self._binaries), np.uint8)
        )
        columns, factors, constant = self._linear(goal)
        highs.changeColsCost(len(columns), _indices(columns), np.array(factors, float))
        highs.changeObjectiveOffset(constant)
        starts = np.cumsum([0, *(len(row.columns) for row in rows)], dtype=np.int32)
        highs.addRows(
            len(rows),
            np.array([row.least for row in rows], float),
            np.array([row.most for row in rows], float),
            starts[-1],
            starts[:-1],
            _indices([column for row in rows for column in row.columns]),
            np.array([factor for row in rows for factor in row.factors], float),
        )
        return highs

    def _warm_start(self, highs: Any) -> None:
        values = [variable.value for variable in self._variables]
        known = [c for c in self._binaries if values[c] is not None] if None in values else list(range(len(values)))
        if known:
            highs.setSolution(len(known), _indices(known), np.array([values[column] for column in known], float))


def _indices(columns: list[int]) -> Any:
    return np.array(columns, np.int32)


def total(terms: Iterable[Expression]) -> Expression:
    return pyo.quicksum(terms)


def is_constant(expression: Expression) -> bool:
    return isinstance(expression, int | float)


def value(expression: Expression) -> float:
    return float(pyo.value(expression, exception=False) or 0.0)
