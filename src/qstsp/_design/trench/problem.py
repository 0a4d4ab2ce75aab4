"""Hand a network with digging, or with kept rings on ducts, to the kernels."""

from __future__ import annotations

import math

from qstsp._design.pricing_problems import PricingProblems
from qstsp._design.trench.subproblem import TrenchSubproblem
from qstsp._kernels import Budget, Column, TrenchColumns, TrenchInstance, Valuation
from qstsp._model.built import after_digging
from qstsp._model.design import DesignRules
from qstsp._model.problem import Problem
from qstsp._ring.answers import Positions
from qstsp._ring.known import check_presolve
from qstsp._search.options import Options
from qstsp._search.task import Answer


class TrenchProblem(PricingProblems):
    """Its columns are rings with their cables. The digging is taken off their sum."""

    def __init__(self, problem: Problem, rules: DesignRules, options: Options, budget: Budget | None) -> None:
        super().__init__(problem, rules, options, None, budget)
        closed, built = not rules.dual_homing, []
        for own in rules.kept:
            found = Positions.of_labels(problem, own.ring, own.route, closed)
            built.append((found.ring, self.closed_route(found)))
        # Where the rules leave no ring through a kept one's nodes, its ducts may not even be in the core.
        self.is_possible = max(self.instance.min_rings, 1) <= self.instance.max_rings
        priced = after_digging(problem, rules.kept, closed)
        digs = priced.on_ducts[0].ends, priced.duct_digs, priced.spur_digs.tolist()
        self.trench = TrenchInstance(self.instance, *digs, built if self.is_possible else [])
        self.columns = TrenchColumns(self.trench)
        self.step, self.floor = self.trench.step, self.trench.floor
        self.smallest = min(self.smallest or math.inf, self.trench.unit)
        self.known_rings: list[Column] = []  # in the debug mode

    def value(self, columns: list[Column]) -> Valuation | None:
        return self.trench.value(columns)

    def watch(self, answer: Answer) -> None:
        self.known_rings = [column for column in map(self.column, answer) if column]
        known = self.value(self.known_rings) if len(self.known_rings) == len(answer) and self.is_possible else None
        check_presolve(known or Valuation(0, 0), self.trench.ceiling if known else -math.inf)

    def known_within(self, subproblem: TrenchSubproblem) -> Valuation | None:
        rings = self.known_rings
        return self.value(rings) if rings and self.columns.lies_within(rings, subproblem.decisions) else None
