"""Decide how much work exact pricing gets, and what it should try to prove."""

from __future__ import annotations

import math

from qstsp._design.margin_schedule import MarginSchedule
from qstsp._kernels import Budget, ColumnSource, Master, Valuation
from qstsp._search.task import Tally

_LEAST_LIMIT = 0.25  # of work
_TURN = 0.05  # of work, between looks at the slice's budget
_QUICK_ROOT = 0.5  # a root that takes no more work needs no bound in the meantime
_ENUMERATION_RATE = 0.5  # of the work on all else
_COSTLY = 0.003  # work for one exact search, above which local search tries harder first

# The work for one exact labelling decides whether the LP may get more that slows it, and whether some must go.
_BEARABLE, _UNBEARABLE = 0.1, 0.45
_LEAST_LISTING = 0.005  # of work for a try at enumerating by labels
_CLOSING_SHARE = 0.15  # of the work
_MOST_TRIPLES = 200  # with a dual. The labels know 256


class Proofs:
    def __init__(self, master: Master, source: ColumnSource, enumerates: bool, labelled_nodes: int) -> None:
        self._master, self._source, self._enumerates = master, source, enumerates
        self._by_labels = labelled_nodes > 0
        self._budget: Budget | None = None
        self._earlier_work = 0.0
        self._last_work = math.inf  # of an exact search
        self._bounded_at = 0.0  # the work when one last found nothing to add
        self._margin_schedule = MarginSchedule(labelled_nodes)
        self._proving = 0.0  # the work on the exact search in hand
        self._enumeration_work = 0.0
        self.work_elsewhere = 0.0  # before this engine began. What it had listed is lost, so that is made up at once
        self.enumerated_elsewhere = False  # so the list is in reach, and comes before all else
        self._enumerated_gap = math.inf  # when the list was last made, thinned or given up
        self._too_wide = math.inf  # the gap at which labelling last failed to enumerate
        self._closing_gap = math.inf  # when links were last closed in this subproblem
        self._closing_work = 0.0
        self._most_triples = _MOST_TRIPLES

    def begin(self, budget: Budget, tally: Tally) -> None:
        """At the start of each run of the engine."""
        if self._budget is not None and budget is not self._budget:
            self._earlier_work += self._budget.spent
        self._budget, self._tally = budget, tally

    def restart(self) -> None:
        """For another subproblem."""
        self._closing_gap = math.inf

    @property
    def dual_offset(self) -> float | None:
        """Of the margin schedule's next step. None once the root has its bound."""
        return self._margin_schedule.offset

    @dual_offset.setter
    def dual_offset(self, offset: float | None) -> None:
        self._margin_schedule.offset = offset

    @property
    def work(self) -> float:
        """All that the engine has spent."""
        return self._earlier_work + (self._budget.spent if self._budget else 0.0)

    @property
    def are_costly(self) -> bool:
        return self._last_work > _COSTLY

    @property
    def is_bound_due(self) -> bool:
        """Whether to label exactly between two rounds of capacity cuts, so that a long root has a good bound."""
        return self._by_labels and self.work > max(_QUICK_ROOT, 1.5 * self._bounded_at)

    @property
    def can_bear_more(self) -> bool:
        return self._last_work < _BEARABLE

    @property
    def can_bear_triples(self) -> bool:
        return self._master.triple_count < self._most_triples

    @property
    def is_too_slow(self) -> bool:
        return self._source.is_proving and self._proving > _UNBEARABLE and self._master.triple_count > 0

    def drop_triples(self) -> None:
        assert self._budget is not None
        self._most_triples = self._master.triple_count * 2 // 3
        self._master.keep_triples(self._most_triples, self._budget)
        self._source.restart()
        self._proving = 0.0

    def price_exactly(self, cutoff_bound: float, size: float, is_root: bool, keeps: bool) -> tuple[float, bool]:
        """Returns a bound, and whether the LP is known to lack nothing that matters. A long search takes many calls.

        At the root, a search that proves long waits for the margin schedule. `keeps` keeps the duals, to enumerate by.
        """
        if is_root and self._proving > _LEAST_LIMIT and self._margin_schedule.offset is not None:
            return self._descend(size), False
        assert self._budget is not None
        source, before = self._source, self.work
        self._proving *= source.is_proving
        with self._tally.timing("exact pricing"):
            offset = max(0.0, 0.9 * (cutoff_bound - self._master.value))
            proof = source.exactly(offset, _TURN, self._budget)
        self._proving += self.work - before
        if source.is_proving:
            return math.inf, False
        self._last_work, self._proving = self._proving, 0.0
        self._bounded_at = self._bounded_at if proof.added else self.work
        self._tally.counts["exact pricings"] += not source.has_all
        self._tally.counts["columns"] += proof.added
        if keeps:
            source.keep_proof(anew=False)
        if self._by_labels and self.can_bear_more:
            self.dual_offset = None
        return proof.bound, proof.bound < cutoff_bound or not proof.added

    def interim(self, size: float) -> float:
        """A bound for the root while its LP still changes. It gets half of the work."""
        bound, margin_schedule = math.inf, self._margin_schedule
        assert self._budget is not None
        while (
            margin_schedule.offset is not None
            and max(2 * margin_schedule.work, _QUICK_ROOT) < self.work
            and not self._source.has_all
        ):
            bound = min(bound, self._descend(size))
            if self._budget.exhausted:
                break
        return bound

    def _descend(self, size: float) -> float:
        """`size` stands in for the duals' value where terms of both signs cancel in that."""
        assert self._budget is not None and self._margin_schedule.offset is not None
        source, before = self._source, self.work
        with self._tally.timing("bounds with a margin"):
            offset = self._margin_schedule.offset * max(abs(source.stabilised_value), size / 4)
            bound = source.at_stabilised_duals(offset, _TURN, self._budget).bound
        source.keep_proof(anew=False)
        self._margin_schedule.record(self.work - before, bound < math.inf)
        return bound

    def useless_links(self, cutoff_bound: float) -> bytes:
        """Those that the kept duals close, if the gap has shrunk enough since this was last asked."""
        assert self._budget is not None
        gap, before = self._source.kept_bound - cutoff_bound, self.work
        if gap > 0.85 * self._closing_gap or self._closing_work > _CLOSING_SHARE * before:
            return b""
        with self._tally.timing("closing links"):
            links = self._source.useless_links(cutoff_bound, 10 * self._last_work + 0.01, self._budget)
        self._closing_gap, self._closing_work = gap, self._closing_work + self.work - before
        return links

    def enumerate_rings(self, cutoff_bound: float, known: Valuation | None) -> bool:
        """Goes on enumerating every ring that can still matter, or thins that list. True if it has just been finished.

        Once the list has proved too long, it waits until the gap is smaller.
        """
        assert self._budget is not None
        source, before, had_all = self._source, self.work, self._source.has_all
        gap = source.kept_bound - cutoff_bound
        if had_all:
            owed, is_due = _TURN, gap < 0.95 * self._enumerated_gap
        elif self._by_labels:
            owed, is_due = min(_LEAST_LISTING + 5 * self._last_work + 0.1 * before, 1), gap < 0.75 * self._too_wide
        else:
            other_work = self.work_elsewhere + before - self._enumeration_work
            owed = max(_TURN, _ENUMERATION_RATE * other_work) - self._enumeration_work
            owed = max(_TURN, self._budget.work_left) if self.enumerated_elsewhere else owed
            is_due = owed >= _TURN and gap < 0.7 * self._enumerated_gap
        if not (self._enumerates and is_due):
            self._too_wide *= 1.03  # other duals may do better, and there is more work to spend
            return False
        with self._tally.timing("listing"):
            enumerated = source.enumerate_all(cutoff_bound, owed, known, self._budget)
        self._enumeration_work += self.work - before
        if not source.is_enumerating:
            self._enumerated_gap = gap
        if not enumerated:
            self._too_wide = gap
        if enumerated and not had_all:
            self._tally.counts["rings listed"] += self._master.column_pool_size
        return enumerated and not had_all
