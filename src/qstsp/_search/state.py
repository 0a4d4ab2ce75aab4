"""All that a search knows: the best rings, what is still open, and how it got there."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qstsp._engines.engine import Tally
from qstsp._engines.subproblem import Subproblem
from qstsp._kernels import Instance, RingPool
from qstsp._model.result import TracePoint
from qstsp._model.tolerances import STEP_MARGIN
from qstsp._search.frontier import Frontier
from qstsp._search.options import Options
from qstsp._search.worker import ENGINES, Report, Task

_LONGEST_TRACE = 400


class State:
    """Invariant: every ring that can still meet the pool's need lies in the frontier or in a running task."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance = instance
        self.pool = RingPool(instance, options.top, options.cutoff, options.target)
        self.frontier = Frontier(depth_first=options.method == "classic")
        self.running: list[Task] = []
        self.rings: list[list[int]] = []  # the pool's
        self.source = ""  # what found the best ring
        self.ceiling = math.inf  # a bound on the whole problem, kept beside those of the subproblems
        self.root_bound: float | None = None
        self.tally = Tally()
        self.trace: list[TracePoint] = []
        self.earlier_seconds = 0.0  # of the runs before a resumption
        self._cutoff = options.cutoff

    def offer(self, rings: list[list[int]], source: str) -> None:
        best, changes = self.pool.best, self.pool.changes
        for ring in rings:
            self.pool.offer(ring)
        if self.pool.changes > changes:
            self.rings = self.pool.rings
            self.frontier.prune(self.pool.need)
        if self.pool.best != best:
            self.source = source

    def absorb(self, task: Task, report: Report | None) -> None:
        """A task's subproblems are closed only by its report: without one they are open again."""
        self.running.remove(task)
        if report is not None:
            self.offer(report.rings, task.job.value)
            self.tally.add(report.tally)
            if report.root_bound is not None:
                self.ceiling = min(self.ceiling, report.root_bound)
                if task.job in ENGINES:
                    self.root_bound = min(report.root_bound, math.inf if self.root_bound is None else self.root_bound)
        need = self.pool.need
        self.frontier.add(item for item in (task.subproblems if report is None else report.open) if item.bound >= need)

    def open_subproblems(self) -> Iterator[Subproblem]:
        yield from self.frontier
        for task in self.running:
            yield from task.subproblems

    @property
    def open_count(self) -> int:
        return len(self.frontier) + sum(len(task.subproblems) for task in self.running)

    @property
    def tree_bound(self) -> float:
        """The largest bound of an open subproblem."""
        return max(
            [self.frontier.bound, *(subproblem.bound for task in self.running for subproblem in task.subproblems)]
        )

    @property
    def open_bound(self) -> float:
        """On the rings that can still meet the need; minus infinity if there are none."""
        bound = min(self.ceiling, self.tree_bound)
        return self._round_down(bound, STEP_MARGIN) if bound >= self.pool.need else -math.inf

    @property
    def bound(self) -> float:
        """On all rings. Those that were pruned are worth no more than the best ring or the cutoff."""
        best = self.pool.best
        return max(self.open_bound, self._round_down(self._cutoff, 0) if best is None else best)

    def _round_down(self, bound: float, margin: float) -> float:
        step = self.instance.step
        return math.floor(bound / step + margin) * step if step and abs(bound) < 2**53 else bound

    def note(self, seconds: float) -> None:
        """Extend the trace if a bound has moved. A long trace keeps every other point."""
        best, bound = self.pool.best, self.bound
        if math.isfinite(bound) and not (
            self.trace and (self.trace[-1].objective, self.trace[-1].bound) == (best, bound)
        ):
            if len(self.trace) >= _LONGEST_TRACE:
                first_of_ring = {point.objective: point for point in reversed(self.trace)}
                kept = {id(point) for point in [*self.trace[::2], *list(first_of_ring.values())[: _LONGEST_TRACE // 4]]}
                self.trace = [point for point in self.trace if id(point) in kept]
            self.trace.append(TracePoint(self.earlier_seconds + seconds, best, bound, self.source))
