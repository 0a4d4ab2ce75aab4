"""The one search loop: hand out slices, take in reports, and stop for the right reason."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from qstsp._kernels import Budget
from qstsp._model.result import Progress, Statistics, Status, relative_gap, with_best
from qstsp._search.caller import PROGRESS_SECONDS, Caller
from qstsp._search.log import SearchLog
from qstsp._search.options import Options
from qstsp._search.plan import SlicePlan
from qstsp._search.state import State
from qstsp._search.task import Answer
from qstsp._search.threads import Threads
from qstsp._search.workers import Workers, WorkersFailed

if TYPE_CHECKING:
    from qstsp._search.checkpoint import Checkpoint

_POLL_SECONDS = 0.05

_SET_UP_SHARE = 0.5  # of the time that is left

# Telling wakes two threads, which is a tenth of an easy search. So that only tells of its end.
_FIRST_PROGRESS_SECONDS = 0.005

# The checker values each answer at the end, which with `top` in the thousands must fit in the time limit.
_SECONDS_AN_ANSWER = 1.5e-4


@dataclass(frozen=True)
class Incumbent:
    """The best answer at one moment. It stays as it is while the search goes on."""

    answer: Answer
    value: float
    size: float  # of the value's terms
    open_bound: float
    statistics: Statistics
    seconds: float


@dataclass(frozen=True)
class Run:
    """The circumstances of one search."""

    options: Options
    started: float  # by `time.perf_counter`
    caller: Caller
    checkpoint: Checkpoint | None = None
    cluster: Any = None  # a scheduler's address, or a client
    shows_progress: bool = True
    so_far: Callable[[Incumbent], Any] | None = None  # makes `Progress.best`

    def telling(self, so_far: Callable[[Incumbent], Any]) -> Run:
        return replace(self, so_far=so_far) if self.caller.wants_progress else self

    def set_up_budget(self) -> Budget:
        """For tables that only get cruder when they are cut short. It leaves time to search with them."""
        seconds_left = self.options.time_limit - (time.perf_counter() - self.started)
        return Budget(math.inf, _SET_UP_SHARE * seconds_left, self.caller.stop_flag())


@dataclass(frozen=True)
class Ending:
    status: Status
    trouble: str | None = None  # what was wrong with the workers
    failed: bool = False  # whether that is why the search ended


class Driver:
    def __init__(self, state: State[Any], plan: SlicePlan, run: Run) -> None:
        """Takes up the checkpoint, if there is one."""
        self._state, self._plan, self._run, self._options = state, plan, run, run.options
        self._next_progress = _FIRST_PROGRESS_SECONDS if run.shows_progress and run.caller.wants_progress else math.inf
        self._next_save = run.options.checkpoint_every
        self._log = SearchLog(state, run.options) if run.shows_progress and SearchLog.is_wanted(run.options) else None
        if run.checkpoint:
            run.checkpoint.restore(state, plan, run.options.method)

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._run.started

    @property
    def _seconds_left(self) -> float:
        return self._options.time_limit - self._seconds - _SECONDS_AN_ANSWER * len(self._state.answers)

    def search(self) -> Ending:
        """However the search ends, even by an error, it saves the checkpoint and lets its workers go."""
        workers = self._workers()
        try:
            ending = self._loop(workers)
        except WorkersFailed as failure:
            ending = Ending(Status.INTERRUPTED, str(failure), failed=True)
        finally:
            try:
                self._save()
            finally:
                workers.close()
        if ending.status is not Status.INTERRUPTED and self._next_progress < math.inf:
            self._tell()
        if self._log:
            self._log.end(self._seconds, ending.status)
        return ending

    def _workers(self) -> Workers:
        run = self._run
        if run.cluster is None:
            return Threads(self._state.subject, run.options.threads, run.caller.stop_flag())
        from qstsp._search.cluster.cluster import Cluster

        return Cluster(run.cluster, self._state.subject, run.caller.warn)

    def _loop(self, workers: Workers) -> Ending:
        if self._log:
            self._log.begin(self._seconds, on_cluster=self._run.cluster is not None)
        self._note()
        while (status := self._reason_to_stop()) is None:
            self._hand_out(workers)
            self._take_in(workers, max(0.0, min(_POLL_SECONDS, self._seconds_left)))
            if self._seconds >= self._next_progress:
                self._tell()
            if self._seconds >= self._next_save:
                self._save()
        if trouble := workers.stop():
            self._run.caller.warn(trouble)
        while self._state.running:
            self._take_in(workers, _POLL_SECONDS)
        if status in (Status.TIME_LIMIT, Status.GAP_LIMIT):
            status = self._verdict() or status
        return Ending(status, trouble)

    def _verdict(self) -> Status | None:
        """What has been proved, if anything."""
        state, options = self._state, self._options
        if state.pool.reached_target:
            return Status.TARGET
        if state.open_bound > -math.inf:
            return None
        if state.answers:
            return Status.HEURISTIC if options.method == "heuristic" else Status.OPTIMAL
        return Status.CUTOFF if options.cutoff > -math.inf else Status.INFEASIBLE

    def _reason_to_stop(self) -> Status | None:
        state, options = self._state, self._options
        if self._run.caller.interrupted:
            return Status.INTERRUPTED
        if status := self._verdict():
            return status
        if options.gap > 0 and len(state.answers) == options.top:
            gap = relative_gap(state.pool.threshold, state.open_bound)
            if gap is not None and gap <= options.gap:
                return Status.GAP_LIMIT
        if self._seconds_left <= 0 or self._plan.finished:
            return Status.HEURISTIC if options.method == "heuristic" else Status.TIME_LIMIT
        return None

    def _hand_out(self, workers: Workers) -> None:
        """A task is queued only while enough subproblems wait. Otherwise it would hold up a more urgent one."""
        race = self._state.race
        while (count := len(self._state.running)) < (capacity := workers.capacity) or (
            count < capacity + workers.queue_places and race.trees[race.leader.engine].waiting >= capacity
        ):
            if (piece := self._plan.next_slice(capacity, workers.longest_slice)) is None:
                return
            workers.submit(self._state.begin(piece.job, piece.work, self._seconds_left, piece.tree, piece.subproblems))

    def _take_in(self, workers: Workers, timeout: float) -> None:
        for task, report in workers.collect(timeout):
            self._state.end(task, report)
            if report is not None:
                self._plan.record(task, report)
            self._note()

    def _note(self) -> None:
        self._state.note(self._seconds)
        if self._log:
            self._log.note(self._seconds)

    def _tell(self) -> None:
        state, seconds = self._state, self._seconds
        if math.isfinite(bound := state.bound):
            self._next_progress = seconds + PROGRESS_SECONDS
            best, make = state.pool.best, None
            if best is not None and self._run.so_far:
                now = Incumbent(
                    state.answers[0], best, state.pool.size, state.open_bound, state.statistics(bound), seconds
                )
                make = functools.partial(self._run.so_far, now)
            progress = Progress(seconds, best, bound, relative_gap(best, bound), state.open_count)
            self._run.caller.tell(with_best(progress, make))

    def _save(self) -> None:
        if self._run.checkpoint:
            self._run.checkpoint.save(self._state, self._plan, self._options.method, self._seconds)
        self._next_save = self._seconds + self._options.checkpoint_every
