"""Threads that wait a moment for another search. A new one costs a tenth of an easy search, and has cold caches."""

from __future__ import annotations

import _thread
import os
import sys
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue

# A job returns its last step, which is taken once the thread is free again.
Job = Callable[[], Callable[[], None]]

_LINGER_SECONDS = 0.5

# The inboxes of idle threads. Whoever takes one out, in one step, decides what its thread does next.
_parked: dict[SimpleQueue[Job], bool] = {}


def run_apart(job: Job) -> None:
    """Either the job starts or it does not, wherever an exception lands. `Thread.start` cannot promise that."""
    for inbox in list(_parked):
        if _parked.pop(inbox, False):
            inbox.put(job)
            return
    inbox = SimpleQueue()
    inbox.put(job)
    _thread.start_new_thread(_serve, (inbox,))


def _serve(inbox: SimpleQueue[Job]) -> None:
    while True:
        try:
            job = inbox.get(timeout=_LINGER_SECONDS)
        except Empty:
            if _parked.pop(inbox, False):
                return
            continue  # a job is on its way
        sys.settrace(threading.gettrace())  # as in a new thread, for debuggers and profilers
        sys.setprofile(threading.getprofile())
        last_step = job()
        _parked[inbox] = True
        last_step()
        del job, last_step


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_parked.clear)  # their threads stay with the parent
