import io
import sys

import pytest

from qstsp import Progress
from qstsp._cli.progress import ProgressDisplay


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def watch(monkeypatch):
    """What a display writes to a stream during a search of some seconds, on a clock that the test moves."""

    def run(stream, seconds, quiet=False):
        now = 0.0
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setattr("qstsp._cli.progress.time", type("Clock", (), {"monotonic": staticmethod(lambda: now)}))
        with ProgressDisplay(quiet=quiet) as display:
            for tick in range(int(4 * seconds) + 1):
                now = tick / 4
                display(Progress(now, 90.0, 100.0, 0.1, 7))
        return stream.getvalue()

    return run


def test_a_log_gets_plain_lines_ever_more_rarely(watch):
    lines = watch(io.StringIO(), 200).splitlines()
    assert lines[0] == "1.0 s   best 90   bound 100   gap 10%   7 open subproblems"
    assert [float(line.split()[0]) for line in lines] == [1, 3, 7, 15, 31, 63, 123, 183]


def test_a_terminal_gets_one_line_that_is_redrawn_and_then_erased(watch):
    text = watch(Terminal(), 2)
    assert all(part in text for part in ("0.5 s", "2.0 s", "bound 100"))
    assert text.count("\n") == 1
    assert text.endswith("\x1b[2K")


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_a_quiet_or_short_search_shows_nothing(watch, stream):
    assert watch(stream(), 100, quiet=True) == ""
    assert watch(stream(), 0.25) == ""
