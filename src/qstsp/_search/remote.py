"""What runs on a cluster's workers."""

from __future__ import annotations

import threading
from typing import Any

from qstsp._engines.instance import compile_problem
from qstsp._kernels import Instance, StopFlag
from qstsp._model.problem import Problem
from qstsp._search.options import Options
from qstsp._search.worker import Report, Task, Worker


class Site:
    """One search's home in a worker process. Dask drops it, warm engines and all, when the search lets go of it."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._options = problem, options
        self._lock = threading.Lock()
        self._instance: Instance | None = None
        self._workers: dict[int, Worker] = {}  # by thread, since HiGHS keeps state for each

    def __reduce__(self) -> tuple[Any, ...]:
        return Site, (self._problem, self._options)

    def __del__(self) -> None:
        for worker in self._workers.values():
            worker.close()

    def worker(self, number: int) -> Worker:
        """This thread's worker. A new one takes `number` to vary its random choices."""
        with self._lock:
            self._instance = self._instance or compile_problem(self._problem)
            if (thread := threading.get_ident()) not in self._workers:
                self._workers[thread] = Worker(self._instance, self._options, number, StopFlag())
            return self._workers[thread]


def run_slice(site: Site, task: Task, number: int) -> Report:
    return site.worker(number).run(task)
