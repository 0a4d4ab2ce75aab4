"""Turn the master's fractional solution into a network: at once, or by diving."""

from __future__ import annotations

import random
from collections.abc import Callable

from qstsp._design.pool import DesignPool
from qstsp._design.pricing_problems import PricingProblems
from qstsp._kernels import Budget, Column, ColumnSource, DesignSearch, Master
from qstsp._search.task import Tally

# Of the engine's work.
_ROUNDING_SHARE = 0.15
_DIVING_SHARE = 0.2
_FIRST_DIVE = 0.5  # of work. An easy problem is proved before

_SURE_SHARE = 0.95  # a dive fixes all such rings at once
_PRICINGS_A_STEP = 12


class NetworkRounding:
    def __init__(
        self,
        pricing: PricingProblems,
        master: Master,
        source: ColumnSource,
        local_search: Callable[[], DesignSearch] | None,
        seed: int,
    ) -> None:
        """Without a local search, it finds only integral solutions."""
        self._pricing, self._master, self._source, self._local_search = pricing, master, source, local_search
        self._random = random.Random(seed)
        self._rounding_work = self._diving_work = 0.0

    def round(self, pool: DesignPool, is_root: bool, work: float, budget: Budget, tally: Tally) -> bool:
        """`work` is all that the engine has spent. True if the pool gained."""
        rings = self._likely_rings()
        if pool.offer_columns(rings):
            tally.counts["networks from the LP"] += 1
            return True
        if self._local_search is None or self._rounding_work > _ROUNDING_SHARE * work:
            return False
        before = budget.spent
        with tally.timing("rounding"):
            found = self._complete(rings, 8 if is_root else 3, pool, budget)
        self._rounding_work += budget.spent - before
        tally.counts["networks from rounding"] += found
        return found

    def dive(self, pool: DesignPool, work: float, budget: Budget, tally: Tally) -> bool:
        """Fixes a likely ring, prices, and so on (Sadykov, Vanderbeck and others). The master is then as it was."""
        if self._local_search is None or work < _FIRST_DIVE or self._diving_work > _DIVING_SHARE * work:
            return False
        before = budget.spent
        with tally.timing("diving"):
            self._source.begin_dive()
            rings = self._descend(pool.cutoff_bound, budget)
            self._source.end_dive()
            found = pool.offer_columns(rings) | self._complete(rings, 20, pool, budget)
        self._diving_work += budget.spent - before
        tally.counts["networks from diving"] += found
        return found

    def _descend(self, cutoff_bound: float, budget: Budget) -> list[Column]:
        """Returns the likely rings of the last LP that could still beat the incumbent."""
        master, source, fixed = self._master, self._source, set[tuple[int, ...]]()
        noise = 0.3 if self._diving_work else 0.0
        while True:
            rings = self._likely_rings()
            shares = [item for item in master.solution if not item[0].repeats and tuple(item[0].ring) not in fixed]
            unsure = [
                (share + noise * self._random.random(), k) for k, (_, share) in enumerate(shares) if share < _SURE_SHARE
            ]
            if not unsure or budget.interrupted:
                return rings
            for column in [shares[max(unsure)[1]][0], *(column for column, share in shares if share >= _SURE_SHARE)]:
                if master.fix(column):
                    fixed.add(tuple(column.ring))
            for pricings in range(_PRICINGS_A_STEP, -1, -1):
                if not master.solve(cutoff_bound - 0.02 * abs(cutoff_bound), budget):
                    return rings
                if not pricings or not source.by_local_search(False, budget):
                    break
            if master.value < cutoff_bound:
                return rings

    def _likely_rings(self) -> list[Column]:
        """The largest shares with no site in common are a network if the solution is integral, and else a start."""
        rings, taken, most = list[Column](), set[int](), self._pricing.instance.max_rings
        for column, share in sorted(self._master.solution, key=lambda item: -item[1]):
            if share > 0.2 and not column.repeats and taken.isdisjoint(column.members) and len(rings) < most:
                rings.append(column)
                taken.update(node for node in column.members if node not in self._pricing.hubs)
        return rings

    def _complete(self, rings: list[Column], steps_a_node: int, pool: DesignPool, budget: Budget) -> bool:
        assert self._local_search is not None
        steps = steps_a_node * self._pricing.shared.n
        return pool.offer_columns(self._local_search().complete(rings, steps, pool.cutoff_bound, budget))
