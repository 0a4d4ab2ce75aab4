"""A cluster as the driver sees it. No call here waits longer than a few seconds."""

from __future__ import annotations

import asyncio
import contextlib
import math
import pickle
import time
from collections.abc import Awaitable, Callable
from queue import Empty
from typing import Any

from qstsp._model.errors import InputError
from qstsp._search.subject import Subject
from qstsp._search.task import Task
from qstsp._search.workers import Ended, WorkersFailed

try:
    import distributed
except ImportError:
    raise InputError(
        'A cluster needs the extra "cluster"; install it, from the folder of qstsp, with: pip install ".[cluster]"'
    ) from None

from qstsp._search.cluster.dispatch import Dispatcher
from qstsp._search.cluster.roster import ASK_VERSION, QUEUED, refuse_other_version

_ANSWER_SECONDS = 3  # for the scheduler to answer one question
_WARN_SECONDS = 5
_GIVE_UP_SECONDS = 120  # of silence from the scheduler

_REMEDY = "start it again, and resume from a checkpoint"


class Cluster:
    def __init__(self, cluster: Any, subject: Subject[Any], warn: Callable[[str], None]) -> None:
        """`cluster` is a scheduler's address, or a client, which is left open."""
        self._owns_client = isinstance(cluster, str)
        self._client: Any = _connect(cluster) if self._owns_client else cluster
        if not isinstance(self._client, distributed.Client) or self._client.asynchronous:
            raise InputError(
                f"client is {cluster!r}; give a synchronous distributed.Client, or an address as scheduler."
            )
        if self._client.status != "running":
            raise InputError("The client is closed, or has lost its scheduler; connect a new one.")
        self._warn = warn
        self._loop: asyncio.AbstractEventLoop = self._client.loop.asyncio_loop  # type: ignore[union-attr]
        self._running: set[Task[Any]] = set()
        self._stopped = self._has_reported = False
        self._dispatcher = Dispatcher(self._client, pickle.dumps(subject, pickle.HIGHEST_PROTOCOL))
        try:
            self._check_scheduler()
        except BaseException:
            self.close()
            raise
        self._warn_at = time.monotonic() + _WARN_SECONDS
        self._loop.call_soon_threadsafe(self._dispatcher.open)

    def _check_scheduler(self) -> None:
        """It unpickles every task, so it needs qstsp too."""
        try:
            version = self._ask(lambda: self._client.run_on_scheduler(*ASK_VERSION), 2 * _ANSWER_SECONDS)
        except (ImportError, AttributeError):
            version = None
        except OSError:
            raise InputError("The scheduler does not answer; start it again.") from None
        refuse_other_version("scheduler", version)

    def _ask(self, question: Callable[[], Awaitable[Any]], seconds: float) -> Any:
        """Raises an `OSError` if no answer comes in time."""

        async def answer() -> Any:
            return await question()

        if self._loop.is_closed():
            raise ConnectionError
        future = asyncio.run_coroutine_threadsafe(answer(), self._loop)
        try:
            return future.result(seconds)
        finally:
            future.cancel()

    @property
    def longest_slice(self) -> float:
        """Longer on a larger cluster, since the driver and the scheduler can hand out only some dozens a second."""
        return min(max(0.6, 0.08 * self.capacity), 20)

    @property
    def capacity(self) -> int:
        return self._dispatcher.roster.capacity

    @property
    def queue_places(self) -> int:
        return QUEUED * self.capacity

    def submit(self, task: Task[Any]) -> None:
        self._refuse_lost_connection()
        self._running.add(task)
        self._loop.call_soon_threadsafe(self._dispatcher.submit, task)

    def collect(self, timeout: float) -> Ended:
        if self._stopped:
            given_up, self._running = self._running, set()
            return [(task, None) for task in given_up]
        try:
            news = self._dispatcher.ended.get(timeout=timeout)
        except Empty:
            self._watch()
            return []
        if isinstance(news, Exception):
            self._refuse_lost_connection()
            raise WorkersFailed(str(news)) if isinstance(news, InputError) and self._has_reported else news
        self._running.remove(news[0])
        self._has_reported = True
        return [news]

    def _refuse_lost_connection(self) -> None:
        if self._client.status != "running":
            raise WorkersFailed(f"The connection to the scheduler was lost; {_REMEDY}.")

    def _watch(self) -> None:
        """Warn once in each spell without work."""
        self._refuse_lost_connection()
        now = time.monotonic()
        silence = now - self._dispatcher.roster.heard
        if silence > _GIVE_UP_SECONDS:
            raise WorkersFailed(f"The scheduler has not answered for {silence:.0f} s; {_REMEDY}.")
        if silence < _ANSWER_SECONDS and self.capacity:
            self._warn_at = now + _WARN_SECONDS
        elif now > self._warn_at:
            self._warn_at = math.inf
            self._warn(
                "The cluster has no workers that answer; waiting for one."
                if silence < _ANSWER_SECONDS
                else f"The scheduler does not answer; waiting for up to {_GIVE_UP_SECONDS} s."
            )

    def stop(self) -> str | None:
        """Running slices are not waited for: their subproblems simply stay open."""
        self._stopped = True
        try:
            if self._client.status != "running":
                raise ConnectionError
            self._ask(lambda: self._client.scheduler.ncores(), _ANSWER_SECONDS)
        except OSError:
            return f"The scheduler had stopped answering; {_REMEDY}."
        return None

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._ask(self._dispatcher.close, 1)
        if self._owns_client:
            with contextlib.suppress(OSError):
                self._client.close(timeout=1)


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address!r}; start one with "
            "`dask scheduler --host 127.0.0.1 --dashboard-address 127.0.0.1:0`, and give the address that it prints."
        ) from None
