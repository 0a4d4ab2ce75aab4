"""Keep a search apart from the thread that called for it.

Python runs signal handlers on the main thread, between any two steps, and they may raise. So the search runs on a
thread of its own, where nothing lands in the middle of its bookkeeping and no `except` can mistake a stranger's
exception for its own. The calling thread only passes on progress and warnings, and asks the search to stop.
"""

from __future__ import annotations

import atexit
import contextlib
import functools
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from qstsp._kernels import StopFlag
from qstsp._model.result import Progress, repeated
from qstsp._search.parking import run_apart

T = TypeVar("T")

PROGRESS_SECONDS = 0.25

if sys.platform == "win32":
    _TERMINATE = signal.SIGBREAK  # Windows sends no SIGTERM
else:
    _TERMINATE = signal.SIGTERM

# A signal that the system gives to another thread does not wake this one.
_POLL_SECONDS = 0.05

# The frames between a warning and the line that called `solve`.
_STACK_LEVEL = 6


class Caller:
    """The calling thread, as the search sees it."""

    def __init__(self, wants_progress: bool) -> None:
        self.wants_progress = wants_progress
        self.interrupted = False
        self.news: SimpleQueue[Progress | str | None] = SimpleQueue()  # None is the last
        self.heard: SimpleQueue[None] = SimpleQueue()
        self._flags: list[StopFlag] = []

    def tell(self, progress: Progress) -> None:
        """Returns when the progress function has, so that an exception from that stops the search right here."""
        if not self.interrupted:
            self.news.put(progress)
            self.heard.get()

    def warn(self, message: str) -> None:
        self.news.put(message)

    def stop_flag(self) -> StopFlag:
        """A new flag, which an interruption sets."""
        self._flags.append(flag := StopFlag())
        if self.interrupted:
            flag.set()
        return flag

    def interrupt(self) -> None:
        self.interrupted = True
        for flag in self._flags:
            flag.set()
        self.heard.put(None)


class Apart(Generic[T]):
    """One call of `work`, on a thread of its own."""

    def __init__(
        self,
        work: Callable[[Caller], T],
        progress: Callable[[Progress], object] | None,
        stop: threading.Event | None = None,
    ) -> None:
        self._work, self._progress, self._stop = work, progress, stop
        self._is_given_up = False  # then work that has not begun never does
        self._caller = Caller(wants_progress=progress is not None)
        self._claim = threading.Lock()  # held while the work runs
        self._value: list[T] = []
        self._error: list[BaseException] = []

    def run(self, sigterm_interrupts: bool) -> tuple[T, bool]:
        """The work's value, and whether Ctrl-C came. Any other exception is raised again once the work has stopped."""
        sigterm = sigterm_interrupts and _may_take_sigterm()
        try:
            try:
                if sigterm:
                    signal.signal(_TERMINATE, signal.default_int_handler)
                self._start()
                self._relay()
            finally:
                self._wind_up(sigterm)
            interrupted = False
        except BaseException as error:
            self._wind_up(sigterm)  # the exception may have landed in the first attempt
            interrupted = type(error) is KeyboardInterrupt and bool(self._value or self._error)
            if not interrupted:
                raise
        _leave_if_exiting()
        if self._error:
            raise self._error.pop()
        return self._value.pop(), interrupted

    def _start(self) -> None:
        _running.add(self)
        _leave_if_exiting()
        self._heed_stop()
        run_apart(self._do_work)

    def _heed_stop(self) -> None:
        if self._stop is not None and not self._caller.interrupted and self._stop.is_set():
            self._caller.interrupt()

    def _do_work(self) -> Callable[[], None]:
        with self._claim:
            try:
                if not self._is_given_up:
                    self._value.append(self._work(self._caller))
            except BaseException as error:
                self._error.append(error)
        return functools.partial(self._caller.news.put, None)

    def _relay(self) -> None:
        """Until the work ends. During a long slice, the last progress is repeated with the time that has passed."""
        latest, shown = None, 0.0
        while True:
            self._heed_stop()
            try:
                news = self._caller.news.get(timeout=_POLL_SECONDS)
            except Empty:
                if self._progress and latest and (since := time.perf_counter() - shown) > 2 * PROGRESS_SECONDS:
                    latest, shown = repeated(latest, since), shown + since
                    self._progress(latest)
                continue
            if news is None:
                return
            if isinstance(news, str):
                warnings.warn(news, stacklevel=_STACK_LEVEL)
            elif self._progress:
                latest, shown = news, time.perf_counter()
                self._progress(news)
                self._heed_stop()
                self._caller.heard.put(None)

    def stop(self) -> None:
        """Interrupt the work, and wait for its end. That is soon, so a further Ctrl-C does not cut it short."""
        self._is_given_up = True
        self._caller.interrupt()
        while self._claim.locked():
            with contextlib.suppress(KeyboardInterrupt), self._claim:
                pass
        _running.discard(self)

    def _wind_up(self, sigterm: bool) -> None:
        self.stop()
        if sigterm:
            signal.signal(_TERMINATE, signal.SIG_DFL)
        while not self._caller.news.empty():
            if isinstance(news := self._caller.news.get(), str):
                with contextlib.suppress(Warning):  # as an error, it would replace the exception that is on its way
                    warnings.warn(news, stacklevel=_STACK_LEVEL)


def _may_take_sigterm() -> bool:
    return threading.current_thread() is threading.main_thread() and signal.getsignal(_TERMINATE) == signal.SIG_DFL


_running: set[Apart[Any]] = set()
_exiting = threading.Event()


@atexit.register
def _stop_all() -> None:
    """A thread that comes back from a kernel after the interpreter has ended would abort the process."""
    _exiting.set()
    for apart in list(_running):
        apart.stop()


def _leave_if_exiting() -> None:
    """A daemon thread ends quietly with its program. The main thread may still solve, in an exit function."""
    if _exiting.is_set() and threading.current_thread() is not threading.main_thread():
        raise SystemExit


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_running.clear)  # their threads stay with the parent
