"""Decide what the next slice is for: rings, a bound, or the tree. All decisions go by effort, so that they repeat."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from qstsp._search.choice import Choice
from qstsp._search.options import Options
from qstsp._search.state import State
from qstsp._search.worker import ENGINES, Job, Report, Task

if TYPE_CHECKING:
    from qstsp._search.workers import Workers

# The local search's share of the effort: while it still finds better rings, once it has found none for as long again,
# and once it has stalled.
_EAGER_SHARE = 0.35
_QUIET_SHARE = 0.08
_STALLED_SHARE = 0.02

# Ending a slice costs a millisecond or two in warm starts, so an easy problem should fit in the first.
_SHORTEST_SLICE = 0.025


class Schedule:
    def __init__(self, state: State, options: Options) -> None:
        self._state, self._options = state, options
        self.choice = Choice(state, options)
        self.efforts: defaultdict[str, float] = defaultdict(float)
        self.idle_kicks = 0  # since the local search last found a better ring
        self._fruitful_effort = 0.0  # the local search's, when any job last found a better ring
        self._batch = 1
        self._degree_bounds: list[float] = []
        self._first_jobs = [Job.GREEDY_ADD, Job.GREEDY_DROP] if options.method == "classic" else [Job.LOCAL_SEARCH]
        if not options.heuristics:
            self._first_jobs = []

    @property
    def finished(self) -> bool:
        """Whether the method `heuristic` has given up. Given a time limit, it is far more patient."""
        count = self._state.instance.n
        patience = 200 * count if self._options.time_limit == math.inf else max(200 * count, 50 * count * count)
        return self._options.method == "heuristic" and self.idle_kicks > patience and bool(self._degree_bounds)

    def next_task(self, workers: Workers, seconds_left: float) -> Task | None:
        state = self._state
        spent = sum(self.efforts.values())
        if self._first_jobs:
            if state.running:
                return None
            # Enough for a few kicks: on an easy problem the search itself finds the rest sooner.
            effort = 0.0002 + 1e-7 * state.instance.n**2
            job = self._first_jobs[0]
            return Task(job, min(effort, 0.2) if job is Job.LOCAL_SEARCH else 0.5, seconds_left, state.rings)

        # Slices grow with the search, so that a cluster is soon filled and then seldom waits.
        effort = min(max(spent / 3, _SHORTEST_SLICE), workers.longest_slice)
        if self._wants_degree_bound(spent):
            return Task(Job.DEGREE_BOUND, effort, seconds_left, state.rings)
        turn = self.choice.engine() if state.frontier and self._tree_is_due() else None
        if owed := self._owed_to_local_search(spent, turn is None):
            return Task(Job.LOCAL_SEARCH, min(effort, max(owed, effort / 10)), seconds_left, state.rings)
        if turn is None or not state.frontier:
            return None
        engine, effort = turn[0], min(effort, max(turn[1] / 3, _SHORTEST_SLICE / 4))
        if len(state.frontier) < workers.capacity - len(state.running):
            effort /= 4  # workers are idle, and only the end of a slice gives them subproblems
        subproblems = state.frontier.take(max(1, min(self._batch, len(state.frontier) // (2 * workers.capacity))))
        return Task(engine, effort, seconds_left, state.rings, subproblems)

    def record(self, task: Task, report: Report) -> None:
        self.efforts[task.job.value] += report.effort
        if task.job in self._first_jobs:
            self._first_jobs.remove(task.job)
        if task.job is Job.DEGREE_BOUND:
            self._degree_bounds.append(self._state.ceiling)
        if task.job in ENGINES:
            self._batch = min(2 * self._batch, 256) if not report.open else max(1, self._batch * 3 // 4)
            self.choice.record(report.effort)
        if report.improved:
            self._fruitful_effort = self.efforts[Job.LOCAL_SEARCH]
        self.idle_kicks = 0 if report.improved else self.idle_kicks + report.tally.counts.get("kicks", 0)

    def hints(self) -> dict[str, Any]:
        """What a resumed search should know so as not to spend its effort again. None of it affects the answer."""
        return {"efforts": self.efforts, "idle_kicks": self.idle_kicks, "engine": self.choice.settled}

    def resume(self, hints: dict[str, Any]) -> None:
        self.efforts.update({name: float(effort) for name, effort in hints.get("efforts", {}).items()})
        self.idle_kicks = int(hints.get("idle_kicks", 0))
        if hints.get("engine") in ENGINES:
            self.choice.settle(Job(hints["engine"]))
        self._first_jobs = [job for job in self._first_jobs if job not in self.efforts]

    def _tree_is_due(self) -> bool:
        """An engine takes some n^3 steps to get going. Left to choose, spend as much on rings first."""
        eager = self._options.method != "auto" or not self._options.heuristics
        return eager or self.efforts[Job.LOCAL_SEARCH] >= 1e-9 * self._state.instance.n**3 - 0.002

    def _owed_to_local_search(self, spent: float, nothing_else: bool) -> float:
        """The effort by which it is behind its share, or 0."""
        state, own = self._state, self.efforts[Job.LOCAL_SEARCH]
        if not self._options.heuristics or self._options.method == "classic":
            return 0
        if nothing_else:
            return math.inf if not state.running or spent > 0.01 else 0
        if any(task.job is Job.LOCAL_SEARCH for task in state.running):
            return 0
        share = _EAGER_SHARE if own <= 2 * self._fruitful_effort or state.pool.threshold == -math.inf else _QUIET_SHARE
        share = _STALLED_SHARE if self.idle_kicks > 20 * state.instance.n**2 else share
        return max(0, share * spent - own)

    def _wants_degree_bound(self, spent: float) -> bool:
        """Only while no engine has a bound of its own, and while it still falls."""
        state, bounds = self._state, self._degree_bounds
        if state.root_bound is not None or any(task.job is Job.DEGREE_BOUND for task in state.running):
            return False
        if not bounds:
            return self._options.method == "heuristic" or spent > 0.05
        falling = len(bounds) < 4 or bounds[-4] - bounds[-1] > 1e-3 * abs(bounds[-1])
        return falling and self.efforts[Job.DEGREE_BOUND] < 0.15 * spent
