"""Decide how much effort exact pricing gets, and what it should try to prove.

Proving that no ring pays at all can be out of reach, where proving that none pays at slightly higher prices is easy.
Either gives a bound. So each attempt has a limit, which grows with the search, and after a failure a weaker
bound is tried.
"""

from __future__ import annotations

import math

from qstsp._kernels import Budget, ColumnSource, Master
from qstsp._search.task import Tally

_LEAST_LIMIT = 0.25  # of effort
_FIRST_MARGIN = 0.06  # of the LP's value
_DEAR = 0.003  # effort for one exact search, above which local search tries harder first


class Proofs:
    def __init__(self, master: Master, source: ColumnSource, lists_rings: bool) -> None:
        self._master, self._source, self._lists_rings = master, source, lists_rings
        self._budget: Budget | None = None
        self._earlier_effort = 0.0
        self._last_effort = math.inf  # of an exact search
        self._next_interim = 1.0
        self._listed_for = (math.inf, 0.0)  # the gap and the effort at the last attempt

    def begin(self, budget: Budget, tally: Tally) -> None:
        """At the start of each run of the engine."""
        if self._budget is not None and budget is not self._budget:
            self._earlier_effort += self._budget.spent
        self._budget, self._tally = budget, tally

    @property
    def effort(self) -> float:
        """All that the engine has spent."""
        return self._earlier_effort + (self._budget.spent if self._budget else 0.0)

    @property
    def are_dear(self) -> bool:
        return self._last_effort > _DEAR

    def price_exactly(self, bound: float, need: float, is_root: bool) -> tuple[float, bool]:
        """Returns a bound, and whether the LP is known to lack nothing that matters."""
        limit, before = max(_LEAST_LIMIT, self.effort / 2), self.effort
        found, added = self._attempt(max(0.0, 0.9 * (need - self._master.value)), limit, is_root)
        self._last_effort = self.effort - before
        if found == math.inf and not added and is_root:
            return self._weaker(bound, limit), False
        return found, found < need or (found < math.inf and not added)

    def interim(self, bound: float) -> float:
        """A bound for the root while its LP still changes, now and then."""
        if self.effort < self._next_interim or self._source.has_all:
            return math.inf
        found = self._weaker(bound, self.effort / 4)
        self._next_interim = 1.5 * self.effort
        return found

    def _weaker(self, bound: float, limit: float) -> float:
        """Tries to halve the gap to the LP's value, for as long as that comes easily."""
        value, end = self._master.value, self.effort + limit
        margin = min((bound - value) / 2, max(_FIRST_MARGIN * abs(value), (bound - value) / 4))
        while margin > 0 and self.effort < end:
            found, _ = self._attempt(margin, end - self.effort, is_root=True)
            if found > value + 1.5 * margin:
                return min(bound, found)
            bound, margin = min(bound, found), margin / 2 if margin > 1e-3 * abs(value) else 0
        return bound

    def _attempt(self, margin: float, limit: float, is_root: bool) -> tuple[float, int]:
        assert self._budget is not None
        with self._tally.timing("exact pricing"):
            proof = self._source.exactly(margin, limit, self._budget)
        self._tally.counts["exact pricings"] += not self._source.has_all
        self._tally.counts["columns"] += proof.added
        if is_root:
            self._source.keep_proof()
        return proof.bound, proof.added

    def list_rings(self, bound: float, need: float) -> bool:
        """Tries to list every ring that can still matter, or thins that list. True if it has just been made.

        After a failure it waits until the gap is smaller, or the search has gone on for much longer.
        """
        assert self._budget is not None
        had_all, (gap, effort) = self._source.has_all, self._listed_for
        if not self._lists_rings or (
            bound - need >= (0.95 if had_all else 0.7) * gap and (had_all or self.effort < 4 * effort)
        ):
            return False
        with self._tally.timing("listing"):
            listed = self._source.list_all(need, max(_LEAST_LIMIT / 5, self.effort), self._budget)
        self._listed_for = bound - need, self.effort
        if listed and not had_all:
            self._tally.counts["rings listed"] += self._master.stock_size
        return listed and not had_all
