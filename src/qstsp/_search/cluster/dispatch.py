"""See each task through to a report, on whichever worker will give one."""

from __future__ import annotations

import asyncio
import dataclasses
import math
import os
import pickle
import time
from collections.abc import Coroutine
from queue import SimpleQueue
from typing import Any

from qstsp._search.cluster.roster import CENSUS_SECONDS, KILLED, LOST, MOST_LOSSES, Member, Roster
from qstsp._search.cluster.site import run_slice
from qstsp._search.task import Report, Task
from qstsp._search.workers import WorkersFailed

# A slice is late after this many seconds, plus this many times its work. Each further copy gets twice as long, so
# a slice that is merely slow does not spread over the cluster.
_GRACE_SECONDS = 3
_GRACE_FACTOR = 4

# After two losses of one slice, this long without any worker means that it has killed the last.
_LAST_WORKER_SECONDS = 20

_POLL_SECONDS = 0.05


class Dispatcher:
    """Lives on the client's event loop. Reports and errors reach the driver through `ended`."""

    def __init__(self, client: Any, subject: bytes) -> None:
        self._client = client
        self._coroutines: set[asyncio.Task[Any]] = set()
        self.roster = Roster(client, subject, self._spawn)
        self.ended: SimpleQueue[tuple[Task[Any], Report[Any]] | Exception] = SimpleQueue()

    def open(self) -> None:
        self._spawn(self.roster.keep())

    def submit(self, task: Task[Any]) -> None:
        self._spawn(self._see_through(task))

    async def close(self) -> None:
        while self._coroutines:
            for coroutine in self._coroutines:
                coroutine.cancel()
            await asyncio.wait(self._coroutines, timeout=_POLL_SECONDS)

    def _spawn(self, coroutine: Coroutine[Any, Any, Any]) -> None:
        self._track(asyncio.ensure_future(coroutine))

    def _track(self, coroutine: asyncio.Task[Any]) -> None:
        def done(_: object) -> None:
            self._coroutines.discard(coroutine)
            if coroutine.cancelled():  # after `close`, nobody reads this
                self.ended.put(WorkersFailed("The client was closed during the search; resume from a checkpoint."))
            elif isinstance(error := coroutine.exception(), Exception):
                self.ended.put(error)

        self._coroutines.add(coroutine)
        coroutine.add_done_callback(done)

    async def _see_through(self, task: Task[Any]) -> None:
        """A late copy is left running: it may still be the first to answer, and its end shows its worker to be well."""
        given = time.monotonic()
        copies: dict[asyncio.Task[Report[Any] | None], float] = {}  # with their deadlines
        losses, last_loss = 0, -math.inf
        while True:
            now = time.monotonic()
            # After a loss, first let the roster learn who else has gone.
            if all(deadline < now for deadline in copies.values()) and self.roster.heard > last_loss + CENSUS_SECONDS:
                if member := self.roster.member_for(task.job):
                    begins = min(member.deadlines) if len(member.deadlines) >= member.threads else now
                    deadline = begins + (_GRACE_SECONDS + _GRACE_FACTOR * task.work) * 2 ** len(copies)
                    member.deadlines.append(deadline)
                    fresh = dataclasses.replace(task, seconds_left=task.seconds_left - (now - given))
                    copies[copy := asyncio.ensure_future(self._run(fresh, member, deadline))] = deadline
                    self._track(copy)
                elif losses >= 2 and not self.roster.capacity and self.roster.heard > last_loss + _LAST_WORKER_SECONDS:
                    raise WorkersFailed(KILLED)
            if not copies:
                await asyncio.sleep(_POLL_SECONDS)
                continue
            wait = max(max(copies.values()) - now, _POLL_SECONDS)
            for copy in (await asyncio.wait(copies, timeout=wait, return_when=asyncio.FIRST_COMPLETED))[0]:
                if (report := copy.result()) is not None:
                    return self.ended.put((task, report))
                del copies[copy]
                losses, last_loss = losses + 1, time.monotonic()
            if losses >= MOST_LOSSES:
                raise WorkersFailed(KILLED)

    async def _run(self, task: Task[Any], member: Member, deadline: float) -> Report[Any] | None:
        """None if the worker, or its copy of the problem, is lost."""
        try:
            told, member.told[task.job] = member.told.get(task.job, {}), task.shared_state
            news = {topic: own for topic, own in task.shared_state.items() if own is not told.get(topic)}
            task = dataclasses.replace(task, shared_state=news)
            key = f"qstsp-slice-{os.urandom(16).hex()}"
            future = self._client.submit(run_slice, member.site, pickle.dumps(task), key=key, workers=[member.address])
            answer = await member.outcome(future)
        except LOST:
            member.gone = True
            return None
        finally:
            member.deadlines.remove(deadline)
        if isinstance(answer, str):
            lines = [f"A slice failed on the worker {member.address}; resume from a checkpoint.", *answer.splitlines()]
            raise WorkersFailed("\n  ".join(lines))
        report: Report[Any] = pickle.loads(answer)
        return report
