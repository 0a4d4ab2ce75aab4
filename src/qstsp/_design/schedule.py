"""Decide whether the next slice is for the local search or for the tree. It goes by work, so that it repeats."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from qstsp._design.subject import NetworkSubject
from qstsp._design.worker import LOCAL_SEARCH
from qstsp._search.plan import Slice
from qstsp._search.state import State
from qstsp._search.task import Report, Task

# The local search's share of the work: while it still finds better networks, while the tree is far off, and otherwise.
_EAGER_SHARE = 0.5
_PATIENT_SHARE = 0.25
_QUIET_SHARE = 0.1

# A root that takes more work than this is seldom followed by a proof. Nor is a tree whose subproblems all do.
_LONG_ROOT = 1.0

# Within this gap, the LP's dives find what the local search has missed.
_NARROW_GAP = 0.006

_SHORTEST_SLICE = 0.02


class DesignSchedule:
    def __init__(self, subject: NetworkSubject, state: State[Any]) -> None:
        self._count, self._state, self._options = len(subject.problem.nodes), state, subject.options
        self._engine = state.race.leader.engine
        self.work_by_job: defaultdict[str, float] = defaultdict(float)
        self._idle_steps = 0  # since a better network was last found
        self._fruitful_work = 0.0  # the local search's, when it last found one
        self._batch = 1

    @property
    def finished(self) -> bool:
        """Whether the work is used up, or the method `heuristic` has given up, which a time limit delays."""
        count, options = self._count, self._options
        if options.method != "heuristic":
            return sum(self.work_by_job.values()) >= options.work_limit
        return self._idle_steps > count * (2000 if options.time_limit == math.inf else max(2000, 200 * count))

    def next_slice(self, capacity: int, longest: float) -> Slice | None:
        state, spent, own = self._state, sum(self.work_by_job.values()), self.work_by_job[LOCAL_SEARCH]
        work, tree = self._work(longest), state.race.trees[self._engine]
        ahead = self._options.heuristics * self._head_start - own
        if self._options.method == "heuristic" or ahead > 0:
            return Slice(LOCAL_SEARCH, work if ahead <= 0 else min(work, ahead))
        if self._options.heuristics and (not tree.waiting or self._is_owed(spent, capacity)):
            return Slice(LOCAL_SEARCH, work / 2)
        if not tree.waiting:
            return None
        if tree.waiting < capacity - len(state.running):
            work /= 4  # workers are idle, and only the end of a slice gives them subproblems
        return Slice(self._engine, work, tree, max(1, min(self._batch, tree.waiting // (2 * capacity))))

    def _work(self, longest: float) -> float:
        return min(max(sum(self.work_by_job.values()) / 3, _SHORTEST_SLICE), longest, self._options.work_limit)

    @property
    def _head_start(self) -> float:
        """The local search's work before the engine's. The LP takes some n^3 steps to get going, and far fewer from a
        good network."""
        return 1e-6 * self._count**2 + 1e-8 * self._count**3

    def _is_running(self, job: str) -> bool:
        return any(task.job == job for task in self._state.running)

    def _tree_comes_first(self, capacity: int) -> bool:
        """Among several workers, the one that has just left the root goes on with it. Another would start it anew."""
        return capacity > 1 and self._state.race.trees[self._engine].waiting > 0 and not self._is_running(self._engine)

    def _is_owed(self, spent: float, capacity: int) -> bool:
        if self._is_running(LOCAL_SEARCH) or self._tree_comes_first(capacity):
            return False
        return self.work_by_job[LOCAL_SEARCH] < self._share(spent) * spent

    def _share(self, spent: float) -> float:
        state, own = self._state, self.work_by_job[LOCAL_SEARCH]
        if state.pool.best is not None and state.bound - state.pool.best < _NARROW_GAP * abs(state.pool.best):
            return _QUIET_SHARE
        far_off = self.work_by_job[self._engine] > _LONG_ROOT * (1 + state.tally.subproblems)
        is_fruitful = own <= (4 if far_off else 2) * self._fruitful_work and spent > _LONG_ROOT / 4
        eager = is_fruitful or state.pool.best is None
        return _EAGER_SHARE if eager else _PATIENT_SHARE if far_off else _QUIET_SHARE

    def record(self, task: Task[Any], report: Report[Any]) -> None:
        self.work_by_job[task.job] += max(report.work, 1e-6)
        if task.job == self._engine:
            self._batch = min(2 * self._batch, 64) if not report.open else max(1, self._batch * 3 // 4)
        elif task.job == LOCAL_SEARCH and report.improved:
            self._fruitful_work = self.work_by_job[LOCAL_SEARCH]
        self._idle_steps = 0 if report.improved else self._idle_steps + report.tally.counts.get("steps", 0)

    def hints(self) -> dict[str, Any]:
        return {"efforts": self.work_by_job, "idle_steps": self._idle_steps, "fruitful_effort": self._fruitful_work}

    def resume(self, hints: dict[str, Any]) -> None:
        self.work_by_job.update({name: float(work) for name, work in hints.get("efforts", {}).items()})
        self._idle_steps = int(hints.get("idle_steps", 0))
        self._fruitful_work = float(hints.get("fruitful_effort", 0))
