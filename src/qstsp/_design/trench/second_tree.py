"""Hubs on ducts, with no revenue and nothing to dig: branch and price, with the trench's tree beside it for its bound.

Pricing starts from shortest paths, on which a ring goes out and back along one street. Until it has priced exactly, its
bound is therefore 10% to 25% off. The trench's LP sees the junctions, and soon comes within 1% or 2%. But it does not
see which sites share a ring, so most proofs are still branch and price's. Each tree covers the whole problem.
"""

from __future__ import annotations

from typing import Any

from qstsp._design.schedule import DesignSchedule
from qstsp._design.subject import DesignSubject
from qstsp._design.trench.subject import TrenchSubject
from qstsp._design.trench.subproblem import TrenchSubproblem
from qstsp._kernels import StopFlag
from qstsp._search.plan import Slice
from qstsp._search.race import Contender, bound_at
from qstsp._search.state import State
from qstsp._search.subject import Worker
from qstsp._search.task import Report, Task

# The second tree begins after this work, and after as much as its set-up takes.
_FIRST_DUE, _WORK_A_DUCT = 0.2, 2e-5

# Its share of the work: while its bound falls fast, after that, and once the first tree's bound is lower.
_EAGER_SHARE = 0.5
_QUIET_SHARE = 0.15
_TRAILING_SHARE = 0.02

# The bound falls fast while the later half of the tree's work has gained this share of the gap that is left.
_LEAST_GAIN = 0.2


class TwoTreeSubject(DesignSubject):
    def __init__(self, *given: Any, **named: Any) -> None:
        super().__init__(*given, **named)
        self.second = TrenchSubject(self.problem, self.rules, self.options, budget=self._budget)

    def contenders(self) -> list[Contender]:
        seconds = [Contender(self.second.engine)] if self.options.method == "auto" else []
        return [*super().contenders(), *seconds]

    def worker(self, number: int, stop: StopFlag) -> Worker[Any]:
        return _TwoTreeWorker(super().worker(number, stop), self.second, number, stop)

    def pack(self, subproblem: Any) -> tuple[list[Any], str]:
        return self.second.pack(subproblem) if isinstance(subproblem, TrenchSubproblem) else super().pack(subproblem)

    def unpack(self, data: list[Any], hint: str) -> Any:
        has_letters = len(data) > 1 and isinstance(data[1], str)
        return super().unpack(data, hint) if has_letters else self.second.unpack(data, hint)


class _TwoTreeWorker:
    def __init__(self, first: Worker[Any], subject: TrenchSubject, number: int, stop: StopFlag) -> None:
        self._first, self._subject, self._number, self._stop = first, subject, number, stop
        self._second: Worker[Any] | None = None

    def run(self, task: Task[Any]) -> Report[Any]:
        if task.job != self._subject.engine:
            return self._first.run(task)
        self._second = self._second or self._subject.worker(self._number, self._stop)
        return self._second.run(task)

    def close(self) -> None:
        for worker in filter(None, (self._first, self._second)):
            worker.close()


class TwoTreeSchedule(DesignSchedule):
    def __init__(self, subject: TwoTreeSubject, state: State[Any]) -> None:
        super().__init__(subject, state)
        due = _FIRST_DUE + _WORK_A_DUCT * len(subject.problem.on_ducts[0].ends)
        self._due = 0 if subject.options.second_tree_at_once else due

    def next_slice(self, capacity: int, longest: float) -> Slice | None:
        race, spent = self._state.race, sum(self.work_by_job.values())
        is_due = spent >= self._due and not self._tree_comes_first(capacity)
        for second in race.contenders[1:] if is_due else ():  # an earlier release's checkpoint has none
            if second.engine not in race.trees:
                race.plant(second, [TrenchSubproblem(race.bound)])
            tree = race.trees[second.engine]
            lent = sum(task.work for task in self._state.running if task.job == second.engine)
            if tree.waiting and second.work + lent < self._second_share(second) * spent:
                return Slice(second.engine, self._work(longest), tree, max(1, min(4, tree.waiting // (2 * capacity))))
        return super().next_slice(capacity, longest)

    def _second_share(self, second: Contender) -> float:
        state = self._state
        bound, earlier = state.race.trees[second.engine].bound, bound_at(second.history, second.work / 2)
        if second.work < self._due:
            return _EAGER_SHARE
        if bound > state.race.trees[self._engine].bound:
            return _TRAILING_SHARE
        return _EAGER_SHARE if earlier - bound > _LEAST_GAIN * (bound - state.pool.cutoff_bound) else _QUIET_SHARE
