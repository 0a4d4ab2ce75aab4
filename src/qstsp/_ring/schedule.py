"""Decide what the next slice is for: rings, a bound, or the tree. All decisions go by work, so that they repeat."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from qstsp._kernels import Instance, Subproblem
from qstsp._ring.worker import ENGINES, Job
from qstsp._search.options import Options
from qstsp._search.plan import Slice
from qstsp._search.race import Milestone, bound_at
from qstsp._search.state import State
from qstsp._search.task import Report, Task

# The local search's share of the work: while it still finds better rings, once it has found none for as long again,
# and once it has stalled.
_EAGER_SHARE = 0.35
_QUIET_SHARE = 0.08
_STALLED_SHARE = 0.02

# The degree bound's share: while no engine has a lower bound, and otherwise.
_LEADING_SHARE = 0.45
_TRAILING_SHARE = 0.05

# It begins after this work: while no engine has bounded the root, and otherwise.
_FIRST_BOUND_DUE = 0.05
_SECOND_BOUND_DUE = 2.0

# It has stalled when the later two thirds of its work have closed less than this share of its gap.
_STALLED_GAIN = 0.02

# From this many nodes a proof is rare, and the gap is mostly the ring's. So the local search stays eager, and a leading
# degree bound goes on for the sake of its dives.
_LARGE = 500

# Up to this many nodes, a compiled engine comes to its first rings sooner than the local search would.
_SMALL = 100

# Ending a slice costs a millisecond or two in warm starts, so an easy problem should fit in the first.
_SHORTEST_SLICE = 0.025
_LONG_SLICE = 0.1


class RingSchedule:
    def __init__(self, instance: Instance, state: State[Subproblem], options: Options) -> None:
        self._count, self._state, self._options = instance.n, state, options
        self.work_by_job: defaultdict[str, float] = defaultdict(float)
        self.idle_kicks = 0  # since the local search last found a better ring
        self._fruitful_work = 0.0  # the local search's, when any job last found a better ring
        self._batch = 1
        self._degree_bounds: list[Milestone] = []  # the lowest so far
        greedy = options.method == "classic" and not instance.on_ducts  # those two lay no routes
        self._first_jobs = [Job.GREEDY_ADD, Job.GREEDY_DROP] if greedy else [Job.LOCAL_SEARCH]
        compiled = state.race.leader.engine in (Job.SETS, Job.PATHS, Job.SDP) and not instance.on_ducts
        if not options.heuristics or (compiled and instance.n <= _SMALL):
            self._first_jobs = []
        # Enough for a few kicks: on an easy problem the search itself finds the rest sooner. Under a length limit it
        # comes to good rings late, so more kicks pay.
        self._first_work = min(2e-8 * instance.n**2 * (0.3 * instance.n if instance.has_length_limit else 1), 0.2)

    @property
    def spent(self) -> float:
        return sum(self.work_by_job.values())

    @property
    def finished(self) -> bool:
        """Whether the work is used up, or the method `heuristic` has given up, which a time limit delays."""
        count, options = self._count, self._options
        if options.method != "heuristic":
            return options.work_limit < math.inf and self.spent >= options.work_limit
        patience = 200 * count if options.time_limit == math.inf else max(200 * count, 50 * count * count)
        return self.idle_kicks > patience and bool(self._degree_bounds)

    def next_slice(self, capacity: int, longest: float) -> Slice | None:
        state, spent = self._state, self.spent
        if self._first_jobs:
            if state.running:
                return None
            job = self._first_jobs[0]
            return Slice(job, self._first_work if job is Job.LOCAL_SEARCH else 0.5)

        # Slices grow with the search, so that a cluster is soon filled and then seldom waits.
        work = min(max(spent / 3, _SHORTEST_SLICE), longest, self._options.work_limit)
        if self._wants_degree_bound(spent):
            # It shows in a few slices whether it has stalled, so long ones must wait for their turn.
            return Slice(Job.DEGREE_BOUND, min(work, max(self.work_by_job[Job.DEGREE_BOUND], _LONG_SLICE) / 2))
        turn = state.race.turn(state.pool.cutoff_bound, state.running) if self._tree_is_due() else None
        # On a cluster, a short slice costs as much to hand out as a long one.
        if (owed := self._owed_to_local_search(spent, turn is None)) > (work if work > _LONG_SLICE else 0):
            return Slice(Job.LOCAL_SEARCH, min(work, max(owed, work / 10)))
        if turn is None:
            return None
        work, waiting = min(work, max(turn.work / 3, _SHORTEST_SLICE / 4)), turn.tree.waiting
        if waiting < capacity - len(state.running):
            work /= 4  # workers are idle, and only the end of a slice gives them subproblems
        return Slice(turn.engine, work, turn.tree, max(1, min(self._batch, waiting // (2 * capacity))))

    def record(self, task: Task[Subproblem], report: Report[Subproblem]) -> None:
        job = Job(task.job)
        self.work_by_job[job.value] += report.work
        if job in self._first_jobs:
            self._first_jobs.remove(job)
        if job is Job.DEGREE_BOUND and report.root_bound is not None:
            lowest = min([report.root_bound, *(last.bound for last in self._degree_bounds[-1:])])
            self._degree_bounds.append(Milestone(self.work_by_job[job.value], lowest))
        if job in ENGINES:
            self._batch = min(2 * self._batch, 256) if not report.open else max(1, self._batch * 3 // 4)
        if report.improved:
            self._fruitful_work = self.work_by_job[Job.LOCAL_SEARCH]
        self.idle_kicks = 0 if report.improved else self.idle_kicks + report.tally.counts.get("kicks", 0)

    def hints(self) -> dict[str, Any]:
        return {"efforts": self.work_by_job, "idle_kicks": self.idle_kicks, "fruitful_effort": self._fruitful_work}

    def resume(self, hints: dict[str, Any]) -> None:
        self.work_by_job.update({name: float(work) for name, work in hints.get("efforts", {}).items()})
        self.idle_kicks = int(hints.get("idle_kicks", 0))
        self._fruitful_work = float(hints.get("fruitful_effort", 0))
        self._first_jobs = [job for job in self._first_jobs if not self.work_by_job.get(job)]

    def _tree_is_due(self) -> bool:
        """An engine takes some n^3 steps to get going. Left to choose, spend as much on rings first."""
        if self._options.method == "heuristic":
            return False
        eager = self._options.method != "auto" or not self._options.heuristics
        return eager or self.work_by_job[Job.LOCAL_SEARCH] >= 1e-9 * self._count**3 - 0.002

    def _owed_to_local_search(self, spent: float, nothing_else: bool) -> float:
        """The work by which it is behind its share, or 0."""
        state, own = self._state, self.work_by_job[Job.LOCAL_SEARCH]
        if not self._options.heuristics or self._options.method == "classic":
            return 0
        if nothing_else:
            return math.inf if not state.running or spent > 0.01 else 0
        if any(task.job is Job.LOCAL_SEARCH for task in state.running):
            return 0
        eager = own < 2 * self._fruitful_work or state.pool.threshold == -math.inf or self._count >= _LARGE
        share = _EAGER_SHARE if eager else _QUIET_SHARE
        share = _STALLED_SHARE if self.idle_kicks > 20 * self._count**2 else share
        return max(0, share * spent - own)

    def _wants_degree_bound(self, spent: float) -> bool:
        state, bounds, own = self._state, self._degree_bounds, self.work_by_job[Job.DEGREE_BOUND]
        if any(task.job is Job.DEGREE_BOUND for task in state.running):
            return False
        if not bounds:
            return self._options.method == "heuristic" or spent > (
                _FIRST_BOUND_DUE if state.root_bound is None else _SECOND_BOUND_DUE
            )
        bound = bounds[-1].bound
        leads = bound <= state.race.bound
        if own >= (_LEADING_SHARE if leads else _TRAILING_SHARE) * spent:
            return False
        gap = min(bound - state.pool.cutoff_bound, abs(bound))
        stalled = len(bounds) >= 6 and bound_at(bounds, own / 3) - bound <= _STALLED_GAIN * gap
        return not stalled or (leads and self._count >= _LARGE)
