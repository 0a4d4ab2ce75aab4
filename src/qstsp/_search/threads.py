"""Run slices in this process. The kernels and HiGHS release the GIL."""

from __future__ import annotations

import threading
from queue import Empty, SimpleQueue
from typing import Any

from qstsp._kernels import StopFlag
from qstsp._search.subject import Subject
from qstsp._search.task import Report, Task
from qstsp._search.workers import Ended


class Threads:
    """A single worker shares the driver's thread, which spares each slice two hand-overs."""

    longest_slice = 0.05
    queue_places = 0

    def __init__(self, subject: Subject[Any], count: int, stop: StopFlag) -> None:
        self.capacity = count
        self._subject, self._stop = subject, stop
        self._own_worker = subject.worker(0, stop) if count == 1 else None
        self._threads: list[threading.Thread] = []
        self._inboxes: list[SimpleQueue[Task[Any] | None]] = []
        self._idle: list[int] = []
        self._last_worker: dict[str, int] = {}  # by job
        self._outbox: SimpleQueue[tuple[int, Task[Any], Report[Any] | BaseException]] = SimpleQueue()

    def submit(self, task: Task[Any]) -> None:
        if self._own_worker:
            self._outbox.put((0, task, self._own_worker.run(task)))
            return
        if not self._idle:
            self._idle.append(len(self._threads))
            self._inboxes.append(SimpleQueue())
            thread = threading.Thread(target=self._serve, args=(self._idle[0],), name="qstsp worker", daemon=True)
            thread.start()
            self._threads.append(thread)
        # A job keeps to its worker, so that a root that takes several slices finds its LP again.
        last = self._last_worker.get(task.job, 0)
        number = self._last_worker[task.job] = last if last in self._idle else max(self._idle)
        self._idle.remove(number)
        self._inboxes[number].put(task)

    def _serve(self, number: int) -> None:
        worker = None
        while (task := self._inboxes[number].get()) is not None:
            try:
                worker = worker or self._subject.worker(number, self._stop)
                self._outbox.put((number, task, worker.run(task)))
            except BaseException as error:
                self._outbox.put((number, task, error))
        if worker:
            worker.close()

    def collect(self, timeout: float) -> Ended:
        try:
            number, task, report = self._outbox.get(timeout=timeout)
        except Empty:
            return []
        if not self._own_worker:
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
        if self._own_worker:
            self._own_worker.close()
