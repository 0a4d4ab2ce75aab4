"""Branch and cut on the trench. `cpp/trench/trench_columns.hpp` describes the LP."""

from __future__ import annotations

import os
import zlib
from dataclasses import replace

from qstsp._design.pool import DesignPool
from qstsp._design.trench.problem import TrenchProblem
from qstsp._design.trench.subproblem import ColumnBound, TrenchSubproblem
from qstsp._engines.lp.branching import Pseudocosts, Variable
from qstsp._kernels import Budget, Reason, TrenchRelaxation, prunes
from qstsp._search.options import Options
from qstsp._search.task import SharedState, Tally


def K(name: str, usual: float) -> float:
    return float(os.environ.get(name, usual))


class TrenchBranchAndCut:
    def __init__(self, problem: TrenchProblem, options: Options, seed: int) -> None:
        self._problem = problem
        most_binding = int(K("BIND", 700)) if options.simplex_rows is None else options.simplex_rows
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
        bounds = self._root_bounds if is_root else []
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
            bounds.append(min([bound, *bounds[-1:]]))
            if is_root and len(bounds) % 10 == 0:
                lp.fix(pool.cutoff_bound, True, budget)
            if K("SHOW", 0) and is_root and len(bounds) % K("SHOW", 0) == 0:
                print(
                    len(bounds),
                    round(bound),
                    round(lp.value),
                    lp.is_exact,
                    lp.row_count,
                    dict(tally.seconds),
                    dict(tally.cuts),
                )
            if self._has_stalled(bounds, pool, is_root):
                break
            with tally.timing("separation"):
                found = lp.separate(int(K("RSEEDS", 30) if is_root else K("SEEDS", 5)), budget)
            for family, count in found.items():
                tally.cuts[family] += count
            if not found and lp.is_exact:
                break
            if is_root and budget.exhausted:
                return [subproblem]
        tally.subproblems += 1
        with tally.timing("branching"):
            return self._branch(subproblem, pool, budget)

    def _has_stalled(self, bounds: list[float], pool: DesignPool, is_root: bool) -> bool:
        """Whether the last rounds have closed too little of the gap. A solution with nothing to branch on goes on."""
        rounds, share = (int(K("RR", 30)), K("RS", 0.005)) if is_root else (int(K("NR_", 3)), K("NS_", 0.05))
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

        chosen = self._pseudocosts.choose({c: candidates[c] for c in ranked[: int(K("CAND", 30))]}, fall, 1e-4 * gap)
        assert isinstance(chosen, int)
        return chosen
