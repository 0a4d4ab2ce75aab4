"""Branch and cut on the trench. `cpp/trench/trench_columns.hpp` describes the LP."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import replace

from qstsp._design.pool import DesignPool
from qstsp._design.trench.local_search import TrenchLocalSearch
from qstsp._design.trench.problem import TrenchProblem
from qstsp._design.trench.subproblem import ColumnBound, TrenchSubproblem
from qstsp._engines.lp.branching import Pseudocosts, Variable
from qstsp._kernels import Budget, Reason, TrenchRelaxation, prunes
from qstsp._search.options import Options
from qstsp._search.task import SharedState, Tally

# With more rows that bind, the first-order method closes a gap sooner than the simplex method.
_MOST_BINDING = 450

# Cutting stops when so many rounds close less than this share of the gap: at the root, and below it.
_ROOT_STALL, _STALL = (12, 0.015), (3, 0.05)
_ROOT_SEEDS, _SEEDS = 30, 5  # sets that are grown for capacity cuts in a round

# The first-order method goes on so many times without new rows, while its bound lags by this share of the gap.
_MOST_WAITS, _MOST_LAG = 4, 0.15

_ROUNDS_TO_GUIDE = _ROUNDS_TO_FIX = 10  # at the root
_MOST_CANDIDATES = 15


class TrenchBranchAndCut:
    def __init__(
        self, problem: TrenchProblem, options: Options, seed: int, search: Callable[[], TrenchLocalSearch]
    ) -> None:
        self._problem, self._search = problem, search
        most_binding = _MOST_BINDING if options.simplex_rows is None else options.simplex_rows
        self._lp = TrenchRelaxation(problem.columns, seed, most_binding, problem.known_rings)
        self._pseudocosts = Pseudocosts()
        self._root_bounds: list[float] = []  # after each round
        self.root_bound: float | None = None

    def learn(self, shared_state: SharedState, budget: Budget) -> None:
        pass

    def tell(self) -> SharedState:
        return {}

    def run(
        self, subproblem: TrenchSubproblem, pool: DesignPool, budget: Budget, tally: Tally
    ) -> list[TrenchSubproblem]:
        """Returns what is left of it. Only the root stops for the end of a slice."""
        lp, is_root = self._lp, not subproblem.decisions
        if prunes(Reason.INHERITED, subproblem.bound, pool.cutoff_bound):
            return []
        if not lp.enter(subproblem.decisions, subproblem.fixed and zlib.decompress(subproblem.fixed)):
            return []
        bounds, waits = self._root_bounds if is_root else [], 0
        while True:
            with tally.timing("LP"):
                bound = lp.solve(pool.cutoff_bound, budget)
            tally.lp_solves += 1
            tally.counts["networks from the LP"] += pool.offer_columns(lp.network())
            subproblem = subproblem.below(bound)
            if is_root:
                self.root_bound = max(subproblem.bound, pool.threshold)
            if prunes(Reason.LP, bound, pool.cutoff_bound, lp.known):
                tally.subproblems += 1
                return []
            if budget.interrupted:
                return [subproblem]
            if len(bounds) >= _ROUNDS_TO_GUIDE * is_root:
                self._search().guide(lp.dug())
            if (waits := waits + 1) <= _MOST_WAITS and self._is_rough(bound, pool):
                continue
            waits = 0
            bounds.append(min([bound, *bounds[-1:]]))
            if is_root and len(bounds) % _ROUNDS_TO_FIX == 0:
                lp.fix(pool.cutoff_bound, True, budget)
            if self._has_stalled(bounds, pool, is_root):
                break
            with tally.timing("separation"):
                found = lp.separate(_ROOT_SEEDS if is_root else _SEEDS, budget)
            for family, count in found.items():
                tally.cuts[family] += count
            if not found and lp.is_exact:
                break
            if is_root and budget.exhausted:
                return [subproblem]
        tally.subproblems += 1
        with tally.timing("branching"):
            return self._branch(subproblem, pool, budget)

    def _is_rough(self, bound: float, pool: DesignPool) -> bool:
        """Whether the first-order method should go on before more rows come, since its duals lag far behind."""
        lp = self._lp
        return not lp.is_exact and bound - lp.value > _MOST_LAG * min(bound - pool.cutoff_bound, abs(lp.value))

    def _has_stalled(self, bounds: list[float], pool: DesignPool, is_root: bool) -> bool:
        """Whether the last rounds have closed too little of the gap. A solution with nothing to branch on goes on."""
        rounds, share = _ROOT_STALL if is_root else _STALL
        gap = min(bounds[-1] - pool.cutoff_bound, abs(bounds[-1]) + self._problem.trench.unit)
        if len(bounds) <= rounds or bounds[-1 - rounds] - bounds[-1] > share * gap:
            return False
        return bool(self._lp.candidates()) or (
            bounds[max(-len(bounds), -10 * rounds)] - bounds[-1] <= share * gap and len(bounds) > 10 * rounds
        )

    def _branch(self, subproblem: TrenchSubproblem, pool: DesignPool, budget: Budget) -> list[TrenchSubproblem]:
        lp = self._lp
        lp.fix(pool.cutoff_bound, not subproblem.decisions, budget)
        subproblem = replace(subproblem, fixed=zlib.compress(lp.fixed, 1))
        parts: list[list[ColumnBound]]
        if candidates := lp.candidates():
            column = self._choose(dict(candidates), pool.cutoff_bound, budget)
            parts = [[(column, 0, 0)], [(column, 1, 1)]]
        elif not (parts := lp.split()):
            pool.offer_columns(lp.fixed_network())
        budget.charge(1e5)
        return [subproblem.under(decisions) for decisions in parts]

    def _choose(self, candidates: dict[int, float], cutoff_bound: float, budget: Budget) -> int:
        lp = self._lp
        ranked = sorted(candidates, key=lambda c: -lp.weight(c) * candidates[c] * (1 - candidates[c]))
        if not lp.is_exact:
            return ranked[0]
        value = lp.value
        gap = max(min(value - cutoff_bound, abs(value) + self._problem.trench.unit), 0)

        def fall(column: Variable, side: int) -> float:
            assert isinstance(column, int)
            return min(max(value - lp.try_value(column, side, cutoff_bound, budget), 0), gap)

        chosen = self._pseudocosts.choose({c: candidates[c] for c in ranked[:_MOST_CANDIDATES]}, fall, 1e-4 * gap)
        assert isinstance(chosen, int)
        return chosen
