"""Run slices on a Dask cluster. The driver stays in the caller's process, so a worker's death loses only its slice."""

from __future__ import annotations

import contextlib
import os
import pkgutil
import time
import warnings
from collections import Counter
from queue import Empty, SimpleQueue
from typing import Any

from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._search.options import Options
from qstsp._search.remote import Site, run_slice
from qstsp._search.worker import Report, Task
from qstsp._version import VERSION

try:
    import distributed
except ImportError:
    raise InputError(
        'A cluster needs the extra "cluster"; install it, from the folder of qstsp, with: pip install ".[cluster]"'
    ) from None

_CONNECT_SECONDS = 3
_CENSUS_SECONDS = 0.5
_PATIENCE_SECONDS = 5


class Cluster:
    """Each task is pinned to a worker whose version has been checked, and comes back unanswered if that worker goes."""

    def __init__(self, cluster: Any, problem: Problem, options: Options) -> None:
        """`cluster` is a scheduler's address, or a client, which is left open."""
        self._owns_client = isinstance(cluster, str)
        self._client: Any = _connect(cluster) if self._owns_client else cluster
        if not isinstance(self._client, distributed.Client) or self._client.asynchronous:
            raise InputError(
                f"client is {cluster!r}; give a synchronous distributed.Client, or an address as scheduler."
            )
        self._threads: dict[str, int] = {}  # of each checked worker
        self._running: dict[Any, tuple[Task, str]] = {}  # by future
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._next_census, self._warn_at = 0.0, time.monotonic() + _PATIENCE_SECONDS
        self._stopped = False
        self._submitted = 0
        self._site: Any = None
        try:
            self._census()
            # The problem crosses the wire once for each worker, and the scheduler can restore it after any death.
            self._site = self._client.submit(Site, problem, options, key=f"qstsp-problem-{os.urandom(12).hex()}")
        except BaseException:
            self.close()
            raise

    @property
    def longest_slice(self) -> float:
        """Longer on a larger cluster, since the driver and the scheduler can hand out only some dozens a second."""
        return min(max(0.4, 0.08 * self.capacity), 20)

    @property
    def capacity(self) -> int:
        return sum(self._threads.values())

    def submit(self, task: Task) -> None:
        busy = Counter(address for _, address in self._running.values())
        address = max(self._threads, key=lambda other: (self._threads[other] > busy[other], -busy[other]))
        self._submitted += 1
        key = f"qstsp-slice-{self._site.key[-24:]}{self._submitted}"
        future = self._client.submit(run_slice, self._site, task, self._submitted, key=key, workers=[address])
        self._running[future] = task, address
        future.add_done_callback(self._ended.put)

    def collect(self, timeout: float) -> list[tuple[Task, Report | None]]:
        if self._stopped:
            return self._give_up(list(self._running))
        ended = []
        with contextlib.suppress(Empty):
            ended.append(self._ended.get(timeout=timeout))
            while True:
                ended.append(self._ended.get_nowait())
        answers = [(self._running.pop(future)[0], self._report(future)) for future in ended if future in self._running]
        if time.monotonic() >= self._next_census:
            self._census()
            answers += self._give_up(
                [future for future, (_, address) in self._running.items() if address not in self._threads]
            )
        return answers

    def _report(self, future: Any) -> Report | None:
        try:
            report: Report = future.result(timeout=_PATIENCE_SECONDS)
        except (distributed.KilledWorker, distributed.CancelledError, OSError):
            future.cancel()
            self._next_census = 0
            return None
        return report

    def _give_up(self, futures: list[Any]) -> list[tuple[Task, Report | None]]:
        for future in futures:
            future.release()
        return [(self._running.pop(future)[0], None) for future in futures]

    def _census(self) -> None:
        """Find out which workers have joined or gone."""
        try:
            if self._client.status != "running":
                raise OSError
            threads = self._client.nthreads()
            new = [address for address in threads if address not in self._threads]
            versions = (
                self._client.run(pkgutil.resolve_name, "qstsp:__version__", workers=new, on_error="return")
                if new
                else {}
            )
        except (OSError, RuntimeError, distributed.CancelledError):
            raise InputError(
                "The connection to the scheduler was lost; start it again, and resume from a checkpoint."
            ) from None
        for address, version in versions.items():
            if isinstance(version, OSError):  # it went while we asked
                del threads[address]
            elif version != VERSION:
                has = f"qstsp {version}" if isinstance(version, str) else "no qstsp"
                raise InputError(
                    f"The worker {address} has {has}, and this is qstsp {VERSION}; install the same version there."
                )
        self._threads = threads
        self._next_census = time.monotonic() + _CENSUS_SECONDS
        if threads:
            self._warn_at = time.monotonic() + _PATIENCE_SECONDS
        elif time.monotonic() > self._warn_at:
            self._warn_at = float("inf")
            warnings.warn("The cluster has no workers; waiting for one to join.", stacklevel=1)

    def stop(self) -> None:
        """Running slices are not waited for: their subproblems simply stay open."""
        self._stopped = True

    def close(self) -> None:
        for future in [*self._running, *([self._site] if self._site else [])]:
            future.release()
        if self._owns_client:
            self._client.close(timeout=_CONNECT_SECONDS)


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address!r}; "
            "start one with `dask scheduler`, and give the address that it prints."
        ) from None
