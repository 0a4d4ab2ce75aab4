"""Run the local search on all the ducts, or in a city on corridors that are drawn anew for each of its cycles."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qstsp._design.trench.problem import TrenchProblem
from qstsp._kernels import Budget, Column, DugShares, TrenchSearch
from qstsp._model.design import DesignRules
from qstsp._model.design_reach import design_contradiction
from qstsp._model.problem import Problem
from qstsp._search.options import Options

# Corridors have some tens of ducts a node, once their chains of junctions are merged.
_DUCTS_A_NODE, _LEAST_DUCTS = 60, 3000


class TrenchLocalSearch:
    def __init__(self, problem: Problem, rules: DesignRules, options: Options, whole: TrenchProblem, seed: int) -> None:
        self._problem, self._rules, self._options, self._whole, self._seed = problem, rules, options, whole, seed
        is_city = whole.trench.duct_count > max(_DUCTS_A_NODE * len(problem.nodes), _LEAST_DUCTS)
        self._narrows = is_city or options.corridors_everywhere
        self._current: tuple[TrenchProblem, TrenchSearch] | None = None
        self._dug: DugShares | None = None
        self._cycles = self._earlier_steps = self.steps = 0

    @property
    def progress(self) -> tuple[int, int]:
        return self._cycles, self._earlier_steps + self.steps

    def resume(self, rounds: int, steps: int) -> None:
        """The cycle in hand begins again, with another seed."""
        if self._current is None and self.progress == (0, 0):
            self._cycles, self._earlier_steps, self._seed = rounds, steps, self._seed + steps

    def guide(self, dug: DugShares) -> None:
        self._dug = dug

    def run(self, best: list[Column], cutoff_bound: float, budget: Budget) -> list[Column] | None:
        """As `TrenchSearch.run`, with the columns of the whole problem."""
        if self._current is None:
            own = (self._narrows and self._in_corridors(best, budget)) or self._whole
            if budget.interrupted:
                return None
            self._current = own, TrenchSearch(own.trench, (self._seed + self._cycles) % 2**63, self._cycles)
        own, search = self._current
        if own is self._whole and self._dug is not None:
            search.guide(self._dug)
        steps = search.steps
        found = search.run(_translated(best, self._whole, own) or [], cutoff_bound, budget)
        self.steps += search.steps - steps
        if search.cycles > self._cycles and self._narrows:
            self._narrows = own is self._whole or bool(best or found)  # they may hold no network at all
            self._current = None
        self._cycles = search.cycles
        return found and _translated(found, own, self._whole)

    def _in_corridors(self, best: list[Column], budget: Budget) -> TrenchProblem | None:
        network = replace(self._problem.on_ducts[0], bends={}, whole=None)
        ends = self._whole.trench.corridors(best, self._dug, (self._seed + self._cycles) % 2**63, budget)
        others = np.setdiff1d(np.arange(len(network.ends)), network.ducts_between(ends[::2], ends[1::2]))
        narrow = self._problem.replace(ducts=network.avoiding(others))
        budget.charge(500.0 * len(network.ends))
        if budget.interrupted or design_contradiction(narrow, self._rules):
            return None
        found = TrenchProblem(narrow, self._rules, self._options, None)
        return found if found.is_possible else None


def _translated(columns: list[Column], source: TrenchProblem, target: TrenchProblem) -> list[Column] | None:
    """None if the target lacks a duct."""
    if source is target:
        return columns
    found = [own for column in columns if (own := target.column(source.answer(column))) is not None]
    return found if len(found) == len(columns) else None
