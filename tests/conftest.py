import random
import signal
import time

import pytest

from qstsp._search import driver, state
from qstsp._search.threads import Threads

# A shell starts a background job with Ctrl-C ignored, and the job's children inherit that. Several tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def progress_at_every_slice(monkeypatch):
    """A progress function then sees every state of a search, and can stop it at one, however fast the machine is."""
    monkeypatch.setattr(driver, "PROGRESS_SECONDS", 0)
    monkeypatch.setattr(driver, "_FIRST_PROGRESS_SECONDS", 0)


@pytest.fixture
def lost_reports(monkeypatch):
    """Slices are as short as can be, and three in ten of their reports are lost."""
    rng, collect = random.Random(0), Threads.collect

    def unreliable(self, timeout):
        return [(task, None if rng.random() < 0.3 else report) for task, report in collect(self, timeout)]

    monkeypatch.setattr(Threads, "longest_slice", 0)
    monkeypatch.setattr(Threads, "collect", unreliable)


class WorkClock:
    """Starts at 0, and moves only by the work of the slices that have ended."""

    def __init__(self):
        self.reading, self._wall, self._since = 0.0, time.perf_counter, None

    def __call__(self):
        return self.reading + (0 if self._since is None else self._wall() - self._since)

    def run_from(self, reading):
        """Move with the wall's clock too, so that a search whose workers are silent still comes to its limit."""
        self.reading, self._since = reading, self._wall()


@pytest.fixture
def work_clock(monkeypatch):
    """A time limit then allows the same work on any machine."""
    clock, end = WorkClock(), state.State.end

    def end_and_tick(self, task, report):
        clock.reading += 0 if report is None else max(report.work, 1e-3)
        end(self, task, report)

    monkeypatch.setattr(state.State, "end", end_and_tick)
    monkeypatch.setattr(time, "perf_counter", clock)
    return clock
