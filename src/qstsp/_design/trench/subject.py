"""A network with shared trenches as the driver's subject."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from qstsp._design.subject import NetworkSubject
from qstsp._design.trench.branch_and_cut import TrenchBranchAndCut
from qstsp._design.trench.local_search import TrenchLocalSearch
from qstsp._design.trench.problem import TrenchProblem
from qstsp._design.trench.subproblem import ColumnBound, TrenchSubproblem
from qstsp._design.worker import NetworkWorker, vetted_progress
from qstsp._kernels import StopFlag
from qstsp._search.task import SharedState


class TrenchSubject(NetworkSubject):
    engine = "branch and cut"

    @cached_property
    def pricing(self) -> TrenchProblem:
        found = TrenchProblem(self.problem, self.rules, self.options, self._budget)
        if self.options.known:
            found.watch(self.options.known)
        return found

    @property
    def root(self) -> TrenchSubproblem | None:
        return TrenchSubproblem(self.pricing.trench.ceiling) if self.pricing.is_possible else None

    def worker(self, number: int, stop: StopFlag) -> NetworkWorker[TrenchSubproblem]:
        pricing, seed = self.pricing, self.seed(number)
        return NetworkWorker(
            pricing,
            lambda: TrenchLocalSearch(self.problem, self.rules, self.options, pricing, seed),
            lambda search: TrenchBranchAndCut(pricing, self.options, seed, search),
            pricing.known_within,
            stop,
        )

    def vetted(self, shared_state: SharedState) -> SharedState:
        return vetted_progress(shared_state)

    def pack(self, subproblem: TrenchSubproblem) -> tuple[list[Any], str]:
        """The columns' numbers may change with the code, so each is written as what it stands for."""
        key_of = self.pricing.columns.key_of
        return [subproblem.bound, *([*key_of(column), *sides] for column, *sides in subproblem.decisions)], ""

    def unpack(self, data: list[Any], hint: str) -> TrenchSubproblem | None:
        """The kernels trust their input: each slot is opened in turn, for a site, before anything is said of it."""
        columns, slots, (bound, *given) = self.pricing.columns, len(self.rules.kept), data
        decisions: list[ColumnBound] = [(columns.column_of(key), least, most) for *key, least, most in given]
        for (column, least, most), after in zip(decisions, [*decisions, (-1, 0, 0)][1:], strict=True):
            if column == columns.slot(slots):
                anchor = after[0] - columns.slot_node(slots, 0)
                if (least, most, *after[1:]) != (1, 1, 1, 1) or anchor not in self.pricing.trench.sites:
                    raise ValueError("not a slot with its anchor")
                slots += 1
            if not 0 <= column < columns.slot(slots) or (least, most) not in ((0, 0), (1, 1)):
                raise ValueError("not a decision")
        return TrenchSubproblem(float(bound), tuple(decisions))
