"""Which of a cluster's workers can take a slice."""

from __future__ import annotations

import asyncio
import concurrent.futures
import itertools
import pkgutil
import time
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from typing import Any

import distributed

from qstsp._model.errors import InputError
from qstsp._search.cluster.build import BUILD
from qstsp._search.cluster.site import Site
from qstsp._search.task import SharedState
from qstsp._search.workers import WorkersFailed
from qstsp._version import VERSION

CENSUS_SECONDS = 0.5

QUEUED = 1  # slices that may wait for each thread, so that it does not idle while a report travels

# Work that has been lost with this many workers in a row is taken to be what kills them.
MOST_LOSSES = 4

# How Dask says that a worker, or the data on it, has gone.
LOST = (distributed.KilledWorker, concurrent.futures.CancelledError, OSError)

# Calls that any Python can unpickle, with or without qstsp.
ASK_VERSION = (pkgutil.resolve_name, "qstsp:__version__")
_ASK_BUILD = (pkgutil.resolve_name, "qstsp._search.cluster.build:BUILD")

KILLED = (
    "A slice of this search has killed each worker that took it; "
    "see the workers' logs, and give them more memory if that ran out."
)


def refuse_other_version(who: str, version: object) -> None:
    if version != VERSION:
        has = f"qstsp {version}" if isinstance(version, str) else "no qstsp"
        raise InputError(f"The {who} has {has}, and this is qstsp {VERSION}; install the same version there.")


def _refuse_other_build(who: str, build: dict[str, str] | None) -> None:
    if build != BUILD:
        languages = " and ".join(language for language in BUILD if (build or {}).get(language) != BUILD[language])
        raise InputError(
            f"The {who} has another build of qstsp {VERSION}: its {languages} sources differ from these. "
            "Install qstsp from the same sources here and there, and restart the workers."
        )


@dataclass(eq=False)
class Member:
    address: str
    threads: int
    site: Any = None  # a future, once the worker has shown its build and holds the problem
    paused: bool = False
    gone: bool = False
    deadlines: list[float] = field(default_factory=list)  # of the slices that it has
    told: dict[str, SharedState] = field(default_factory=dict)  # by job: what its site has been sent

    @property
    def dependable(self) -> bool:
        """A worker that is late may be frozen, paused or busy for others. It gets no more until it answers."""
        late = any(deadline < time.monotonic() for deadline in self.deadlines)
        return self.site is not None and not (self.paused or self.gone or late)

    async def outcome(self, future: Any) -> Any:
        """The value of a task that is pinned here. Dask would let it wait for ever for a worker that has gone."""
        waiting = asyncio.ensure_future(_value(future))
        try:
            while not (await asyncio.wait([waiting], timeout=CENSUS_SECONDS / 2))[0]:
                if self.gone:
                    raise ConnectionError
            return waiting.result()
        finally:
            waiting.cancel()
            future.release()


async def _value(future: Any) -> Any:
    """Unlike `await future`, safe to abandon.

    A client merges its requests for values. So one frozen worker would hold up the others' values, and cancelling a
    request can break all later ones of that client.
    """
    ended, loop = asyncio.Event(), asyncio.get_running_loop()
    future.add_done_callback(lambda _: loop.is_closed() or loop.call_soon_threadsafe(ended.set))
    await ended.wait()
    if future.status == "error":
        await future  # raises the task's error, which is already here
    answer = await future.client.scheduler.gather(keys=[future.key]) if future.status == "finished" else {}
    if answer.get("status") != "OK":
        raise ConnectionError
    return answer["data"][future.key]


async def _scattered(client: Any, site: Site, workers: list[str]) -> Any:
    """Unlike `await client.scatter`, safe to abandon.

    The scheduler finishes a cancelled request too, and would keep the data until the client closes, since nobody has
    the future that releases it.
    """

    def release(sent: asyncio.Future[Any]) -> None:
        if not sent.cancelled() and sent.exception() is None:
            sent.result().release()

    sending = asyncio.ensure_future(client.scatter(site, workers=workers, hash=False, direct=False))
    try:
        return await asyncio.shield(sending)
    except asyncio.CancelledError:
        sending.add_done_callback(release)
        raise


class Roster:
    """Lives on the client's event loop. Other threads may read `capacity` and `heard`."""

    def __init__(self, client: Any, subject: bytes, spawn: Callable[[Coroutine[Any, Any, None]], None]) -> None:
        self._client, self._subject, self._spawn = client, subject, spawn
        self._members: dict[str, Member] = {}  # by address
        self._last_worker: dict[str, Member] = {}  # by job
        self._numbers = itertools.count()
        self._lure: Any = None
        self._losses = 0  # censuses with a worker lost while joining, since one last joined
        self._lost_one = False
        self.heard = time.monotonic()  # from the scheduler

    @property
    def capacity(self) -> int:
        return sum(member.threads for member in list(self._members.values()) if member.dependable)

    def member_for(self, job: str) -> Member | None:
        """One with a thread to spare, or else a place in its queue. A job keeps to its worker, as on threads."""
        for depth in (1, 1 + QUEUED):
            free = [member for member in self._members.values() if member.dependable]
            if free := [member for member in free if len(member.deadlines) < depth * member.threads]:
                last = self._last_worker.get(job)
                member = self._last_worker[job] = last if last in free else free[-1]
                return member
        return None

    async def keep(self) -> None:
        """Follow the workers as they come and go, until cancelled."""
        try:
            while True:
                try:
                    listed = (await self._client.scheduler.identity())["workers"]
                except OSError:
                    pass  # the driver sees that `heard` is getting old
                else:
                    self.heard = time.monotonic()
                    self._update(listed)
                await asyncio.sleep(CENSUS_SECONDS)
        finally:
            for future in [self._lure, *(member.site for member in self._members.values())]:
                if future is not None:
                    future.release()

    def _update(self, listed: dict[str, Any]) -> None:
        for address, member in list(self._members.items()):
            if member.gone or address not in listed:
                member.gone = True
                del self._members[address]
                if member.site is not None:
                    member.site.release()
        for address, facts in listed.items():
            if address not in self._members:
                self._members[address] = Member(address, facts["nthreads"])
                self._spawn(self._admit(self._members[address]))
            self._members[address].paused = facts.get("status", "running") != "running"

        # An adaptive cluster starts a worker only for a task that waits.
        if self._lure is not None and self._lure.done():
            self._losses += MOST_LOSSES * (self._lure.status == "error")
            self._lure = None
        if not listed and self._lure is None:
            self._lure = self._client.submit(int, pure=False)

        self._losses, self._lost_one = self._losses + self._lost_one, False
        if self._losses >= MOST_LOSSES and not self.capacity:
            raise WorkersFailed(KILLED)

    async def _admit(self, member: Member) -> None:
        """The check is a task, so a worker that is frozen, paused or busy joins only when it can work."""
        client, there = self._client, [member.address]

        async def ask(question: tuple[Any, ...]) -> Any:
            try:
                return await member.outcome(client.submit(*question, workers=there, pure=False))
            except (ImportError, AttributeError):
                return None

        try:
            refuse_other_version(f"worker {member.address}", await ask(ASK_VERSION))
            _refuse_other_build(f"worker {member.address}", await ask(_ASK_BUILD))
            site = Site(self._subject, next(self._numbers))
            member.site = await _scattered(client, site, there)
            self._losses = 0
        except LOST:
            member.gone = self._lost_one = True
