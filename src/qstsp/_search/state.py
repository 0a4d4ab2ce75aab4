"""All that a search knows: the best answers, what is still open, and how it got there."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Generic

from qstsp._model.result import Statistics, TracePoint
from qstsp._model.tolerances import STEP_MARGIN
from qstsp._search.race import Contender, Race
from qstsp._search.subject import Subject
from qstsp._search.task import Answer, Report, S, SharedState, Tally, Task
from qstsp._search.tree import Loan, Tree

_LONGEST_TRACE = 400


class State(Generic[S]):
    """Invariant: every answer that can still reach the pool's cutoff bound lies in an open subproblem of each tree."""

    def __init__(self, subject: Subject[S], contenders: list[Contender], cutoff: float) -> None:
        self.subject = subject
        self.pool = subject.pool()
        self.race = Race(contenders, subject.root)
        self.running: dict[Task[S], tuple[Tree[S], Loan[S]] | None] = {}
        self.answers: list[Answer] = []  # a copy of the pool's, for tasks to share
        self.source = ""  # what found the best answer
        self.root_bound: float | None = None  # the best that an engine had before branching
        self.shared_state: dict[str, SharedState] = {}  # by job
        self.tally = Tally()
        self.trace: list[TracePoint] = []
        self.earlier_seconds = 0.0  # of the runs before a resumption
        self._cutoff = cutoff

    def offer(self, answers: Iterable[Answer], source: str) -> None:
        best = self.pool.best
        if sum(self.pool.offer(answer) for answer in answers):
            self.answers = self.pool.answers
            for tree in self.race.trees.values():
                tree.prune(self.pool.cutoff_bound)
        if self.pool.best != best:
            self.source = source

    def begin(self, job: str, work: float, seconds_left: float, tree: Tree[S] | None, count: int) -> Task[S]:
        """A task, with up to `count` subproblems on loan if it is to search a tree."""
        lent = None if tree is None else (tree, tree.lend(count))
        task = Task(
            job, work, seconds_left, self.answers, lent[1].subproblems if lent else [], self.shared_state.get(job, {})
        )
        self.running[task] = lent
        return task

    def end(self, task: Task[S], report: Report[S] | None) -> None:
        """Without a report, the task's subproblems wait again. Answers go in first: they are why others closed."""
        lent = self.running.pop(task)
        if report is not None:
            self.offer(report.answers, str(task.job))
            self.tally.add(report.tally)
            if report.shared_state:
                self.shared_state[task.job] = self.shared_state.get(task.job, {}) | report.shared_state
            if report.root_bound is not None:
                self.race.ceiling = min(self.race.ceiling, report.root_bound)
                if lent:
                    self.root_bound = min(report.root_bound, math.inf if self.root_bound is None else self.root_bound)
        if lent:
            tree, loan = lent
            tree.settle(loan, task.subproblems if report is None else report.open, self.pool.cutoff_bound)
            if report is not None:
                self.race.record(task.job, report.work)

    @property
    def open_count(self) -> int:
        return len(self.race.trees[self.race.leader.engine]) if self.open_bound > -math.inf else 0

    @property
    def open_bound(self) -> float:
        """On the answers that can still reach the cutoff bound; minus infinity if there are none."""
        bound = self.race.bound
        return self._round_down(bound, STEP_MARGIN) if bound >= self.pool.cutoff_bound else -math.inf

    @property
    def bound(self) -> float:
        """On all answers. Those that were pruned are worth no more than the best one or the cutoff."""
        best = self.pool.best
        return max(self.open_bound, self._round_down(self._cutoff, 0) if best is None else best)

    def _round_down(self, bound: float, margin: float) -> float:
        step = self.subject.step
        return math.floor(bound / step + margin) * step if step and abs(bound) < 2**53 else bound

    def statistics(self, bound: float | None) -> Statistics:
        """`bound` is the result's. An engine's covers only the answers that beat the best one at the time."""
        tally = self.tally
        return Statistics(
            method=str(self.race.leader.engine),
            subproblems=tally.subproblems,
            lp_solves=tally.lp_solves,
            root_bound=None if self.root_bound is None or bound is None else max(self.root_bound, bound),
            cuts=dict(tally.cuts),
            seconds=dict(tally.seconds),
            counts=dict(tally.counts),
            trace=list(self.trace),
        )

    def note(self, seconds: float) -> None:
        """Extend the trace if a bound has moved. A long trace keeps every other point."""
        best, bound = self.pool.best, self.bound
        if math.isfinite(bound) and not (
            self.trace and (self.trace[-1].objective, self.trace[-1].bound) == (best, bound)
        ):
            if len(self.trace) >= _LONGEST_TRACE:
                firsts = {point.objective: point for point in reversed(self.trace)}
                kept = {id(point) for point in [*self.trace[::2], *list(firsts.values())[: _LONGEST_TRACE // 4]]}
                self.trace = [point for point in self.trace if id(point) in kept]
            self.trace.append(TracePoint(self.earlier_seconds + seconds, best, bound, self.source))
