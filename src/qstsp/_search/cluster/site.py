"""What runs on a cluster's workers."""

from __future__ import annotations

import dataclasses
import pickle
import threading
import traceback
from typing import Any

from qstsp._kernels import StopFlag
from qstsp._search.subject import Subject, Worker
from qstsp._search.task import SharedState, Task


class Site:
    """One search's home in one worker process. Dask drops it, warm engines and all, when the search lets go of it.

    Each process gets a site of its own, since Dask's memory manager deletes the spare copies of a shared value.
    """

    def __init__(self, subject: bytes, number: int) -> None:
        self._pickled, self._number = subject, number
        self._lock = threading.Lock()
        self._subject: Subject[Any] | None = None
        self._workers: dict[int, Worker[Any]] = {}  # by thread, since HiGHS keeps state for each
        self._shared_state: dict[str, SharedState] = {}  # by job

    def __reduce__(self) -> tuple[Any, ...]:
        return Site, (self._pickled, self._number)

    def __del__(self) -> None:
        for worker in self._workers.values():
            worker.close()

    def completed(self, task: Task[Any]) -> Task[Any]:
        """A task brings only the topics of the shared state that have changed."""
        with self._lock:
            whole = self._shared_state[task.job] = self._shared_state.get(task.job, {}) | task.shared_state
        return dataclasses.replace(task, shared_state=whole)

    def worker(self) -> Worker[Any]:
        with self._lock:
            self._subject = self._subject or pickle.loads(self._pickled)
            assert self._subject is not None
            if (thread := threading.get_ident()) not in self._workers:
                self._workers[thread] = self._subject.worker(1000 * self._number + len(self._workers), StopFlag())
            return self._workers[thread]


def run_slice(site: Site, task: bytes) -> bytes | str:
    """A report, or the last lines of an error. Dask passes bytes and text on without looking inside."""
    try:
        return pickle.dumps(site.worker().run(site.completed(pickle.loads(task))))
    except Exception:
        return traceback.format_exc(limit=-3).strip()
