"""Progress on standard error: a live line on a terminal, and a line now and then in a log."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from typing import TYPE_CHECKING

from qstsp._cli import terminal
from qstsp._model.result import Progress
from qstsp._reports.wording import amount, counted, percent

if TYPE_CHECKING:
    from rich.live import Live

# An easy problem ends before anything shows, and so never pays for importing Rich.
FIRST_LIVE_SECONDS = 0.4
# The pauses between a log's lines start short and double, so that a night's run stays readable.
FIRST_LOG_SECONDS = 1.0
LONGEST_LOG_PAUSE = 60.0


class ProgressDisplay:
    """The `progress=` function of `solve`. Use it in a `with` block, which clears the live line."""

    def __init__(self, *, quiet: bool, sought: str = "ring") -> None:
        self.heading = ""
        self._sought = sought
        self._quiet = quiet
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._pause = FIRST_LIVE_SECONDS if self._on_terminal else FIRST_LOG_SECONDS
        self._due = time.monotonic() + self._pause
        self._live: Live | None = None

    def __enter__(self) -> ProgressDisplay:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live is not None:
            with contextlib.suppress(OSError):
                self._live.stop()

    def __call__(self, progress: Progress) -> None:
        if self._is_due:
            self.show(describe(progress, self._sought))

    @property
    def _is_due(self) -> bool:
        return not self._quiet and time.monotonic() >= self._due

    def show(self, line: str) -> None:
        if not self._is_due:
            return
        if self._on_terminal:
            with contextlib.suppress(OSError):  # a search outlives its terminal
                self._show_live(self.heading + line)
        else:
            terminal.note(self.heading + line)
            self._pause = min(2 * self._pause, LONGEST_LOG_PAUSE)
            self._due = time.monotonic() + self._pause

    def _show_live(self, line: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        if self._live is None:
            console = Console(stderr=True)
            self._spinner = Spinner("dots" if console.encoding.startswith("utf") else "line", style="cyan")
            self._live = Live(self._spinner, console=console, auto_refresh=False, transient=True, redirect_stdout=False)
            self._live.start()
            # Rich hides the cursor, and a search that is killed could not bring it back.
            console.show_cursor()
        self._spinner.update(text=Text(line))
        self._live.refresh()


def describe(progress: Progress, sought: str = "ring") -> str:
    parts = [
        f"{progress.seconds:.1f} s",
        f"no {sought} yet" if progress.objective is None else f"best {amount(progress.objective)}",
        f"bound {amount(progress.bound)}",
        *([] if progress.gap is None else [f"gap {percent(progress.gap)}"]),
        counted(progress.open_subproblems, "open subproblem"),
    ]
    return "   ".join(parts)
