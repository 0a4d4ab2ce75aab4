"""Where slices run: the interface, and its implementation by threads."""

from __future__ import annotations

import threading
from queue import Empty, SimpleQueue
from typing import Protocol

from qstsp._kernels import Instance, StopFlag
from qstsp._search.options import Options
from qstsp._search.worker import ENGINES, Report, Task, Worker


class Workers(Protocol):
    @property
    def longest_slice(self) -> float:
        """Seconds of effort in a full slice: long enough to hide the cost of handing it out."""

    @property
    def capacity(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: Task) -> None: ...

    def collect(self, timeout: float) -> list[tuple[Task, Report | None]]:
        """The tasks that have ended, waiting a while for the first. One without a report was lost."""

    def stop(self) -> None:
        """Make the running tasks end soon."""

    def close(self) -> None: ...


class Threads:
    """The kernels and HiGHS release the GIL. Even one worker gets a thread, so that the caller's stays responsive."""

    longest_slice = 0.05

    def __init__(self, instance: Instance, options: Options) -> None:
        self._instance, self._options = instance, options
        self._stop = StopFlag()
        self._threads: list[threading.Thread] = []
        self._inboxes: list[SimpleQueue[Task | None]] = []
        self._idle: list[int] = []
        self._outbox: SimpleQueue[tuple[int, Task, Report | BaseException]] = SimpleQueue()

    @property
    def capacity(self) -> int:
        return self._options.threads

    def submit(self, task: Task) -> None:
        if not self._idle:
            self._idle.append(len(self._threads))
            self._inboxes.append(SimpleQueue())
            self._threads.append(threading.Thread(target=self._serve, args=(self._idle[0],), name="qstsp", daemon=True))
            self._threads[-1].start()
        # Engines keep to the first workers, so that a root that takes several slices finds its LP again.
        number = min(self._idle) if task.job in ENGINES else max(self._idle)
        self._idle.remove(number)
        self._inboxes[number].put(task)

    def _serve(self, number: int) -> None:
        worker = Worker(self._instance, self._options, number, self._stop)
        while (task := self._inboxes[number].get()) is not None:
            try:
                self._outbox.put((number, task, worker.run(task)))
            except BaseException as error:
                self._outbox.put((number, task, error))
        worker.close()

    def collect(self, timeout: float) -> list[tuple[Task, Report | None]]:
        try:
            number, task, report = self._outbox.get(timeout=timeout)
        except Empty:
            return []
        self._idle.append(number)
        if isinstance(report, BaseException):
            raise report
        return [(task, report)]

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.stop()
        for inbox in self._inboxes:
            inbox.put(None)
        for thread in self._threads:
            thread.join()
