"""What runs on a cluster's workers."""

from __future__ import annotations

import pickle
import threading
import traceback
from typing import Any

from qstsp._kernels import StopFlag
from qstsp._search.subject import Subject, Worker


class Site:
    """One search's home in one worker process. Dask drops it, warm engines and all, when the search lets go of it.

    Each process gets a site of its own, since Dask's memory manager deletes the spare copies of a shared value.
    """

    def __init__(self, subject: bytes, number: int) -> None:
        self._pickled, self._number = subject, number
        self._lock = threading.Lock()
        self._subject: Subject[Any] | None = None
        self._workers: dict[int, Worker[Any]] = {}  # by thread, since HiGHS keeps state for each

    def __reduce__(self) -> tuple[Any, ...]:
        return Site, (self._pickled, self._number)

    def __del__(self) -> None:
        for worker in self._workers.values():
            worker.close()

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
        return pickle.dumps(site.worker().run(pickle.loads(task)))
    except Exception:
        return traceback.format_exc(limit=-3).strip()
