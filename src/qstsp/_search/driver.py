"""The one search loop: hand out slices, take in reports, and stop for the right reason."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from qstsp._model.result import Progress, Status, relative_gap
from qstsp._search.options import Options
from qstsp._search.schedule import Schedule
from qstsp._search.signals import Signals
from qstsp._search.state import State
from qstsp._search.workers import Workers

if TYPE_CHECKING:
    from qstsp._search.checkpoint import Checkpoint

_POLL_SECONDS = 0.05
_PROGRESS_SECONDS = 0.25


class Driver:
    def __init__(
        self,
        state: State,
        schedule: Schedule,
        workers: Workers,
        options: Options,
        started: float,
        checkpoint: Checkpoint | None,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self._state, self._schedule, self._workers, self._options = state, schedule, workers, options
        self._started, self._checkpoint, self._progress = started, checkpoint, progress
        self._next_progress = 0.0
        self._next_save = options.checkpoint_every

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def run(self, signals: Signals) -> Status:
        """However the search ends, even by an error, it leaves no task running and saves the checkpoint."""
        state = self._state
        try:
            state.note(self._seconds)
            while (status := self._reason_to_stop(signals)) is None:
                self._hand_out()
                self._take_in(max(0.0, min(_POLL_SECONDS, self._options.time_limit - self._seconds)))
                self._tell(last=False)
            self._workers.stop()
            while state.running:
                self._take_in(_POLL_SECONDS)
            if status in (Status.TIME_LIMIT, Status.GAP_LIMIT):
                status = self._verdict() or status
        except KeyboardInterrupt:  # from a progress function, or from a signal handler that is not ours
            status = Status.INTERRUPTED
        finally:
            self._workers.close()
            self._save()
        if status is not Status.INTERRUPTED:
            self._tell(last=True)
        return status

    def _verdict(self) -> Status | None:
        """What has been proved, if anything."""
        state, options = self._state, self._options
        if state.pool.reached_target:
            return Status.TARGET
        if state.open_bound > -math.inf:
            return None
        if state.rings:
            return Status.HEURISTIC if options.method == "heuristic" else Status.OPTIMAL
        return Status.CUTOFF if options.cutoff > -math.inf else Status.INFEASIBLE

    def _reason_to_stop(self, signals: Signals) -> Status | None:
        state, options = self._state, self._options
        if signals.caught:
            return Status.INTERRUPTED
        if status := self._verdict():
            return status
        if options.gap > 0 and len(state.rings) == options.top:
            gap = relative_gap(state.pool.threshold, state.open_bound)
            if gap is not None and gap <= options.gap:
                return Status.GAP_LIMIT
        if self._seconds >= options.time_limit or self._schedule.finished:
            return Status.HEURISTIC if options.method == "heuristic" else Status.TIME_LIMIT
        return None

    def _hand_out(self) -> None:
        state, workers = self._state, self._workers
        while len(state.running) < workers.capacity:
            task = self._schedule.next_task(workers, self._options.time_limit - self._seconds)
            if task is None:
                return
            state.running.append(task)
            workers.submit(task)

    def _take_in(self, timeout: float) -> None:
        for task, report in self._workers.collect(timeout):
            self._state.absorb(task, report)
            if report is not None:
                self._schedule.record(task, report)
            self._state.note(self._seconds)

    def _tell(self, last: bool) -> None:
        state, seconds = self._state, self._seconds
        if self._progress and (last or seconds >= self._next_progress) and math.isfinite(bound := state.bound):
            self._next_progress = seconds + _PROGRESS_SECONDS
            still_open = state.open_count if state.open_bound > -math.inf else 0
            self._progress(Progress(seconds, state.pool.best, bound, relative_gap(state.pool.best, bound), still_open))
        if not last and seconds >= self._next_save:
            self._save()

    def _save(self) -> None:
        if self._checkpoint:
            self._checkpoint.save(self._state, self._schedule, self._seconds)
        self._next_save = self._seconds + self._options.checkpoint_every
