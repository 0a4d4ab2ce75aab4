"""Turn Ctrl-C into a flag for the length of a search, so that it cannot land between two steps of the bookkeeping."""

from __future__ import annotations

import signal
import threading
from types import FrameType
from typing import Any


class Signals:
    """Takes over only signals that still have their default handler, and only on the main thread."""

    def __init__(self, also_sigterm: bool) -> None:
        self.caught = False
        self._defaults: dict[signal.Signals, Any] = {signal.SIGINT: signal.default_int_handler}
        if also_sigterm:
            self._defaults[signal.SIGTERM] = signal.SIG_DFL
        self._taken: list[signal.Signals] = []

    def __enter__(self) -> Signals:
        if threading.current_thread() is threading.main_thread():
            self._taken = [number for number, default in self._defaults.items() if signal.getsignal(number) == default]
        for number in self._taken:
            signal.signal(number, self._catch)
        return self

    def __exit__(self, *_: object) -> None:
        for number in self._taken:
            signal.signal(number, self._defaults[number])

    def _catch(self, number: int, frame: FrameType | None) -> None:
        self.caught = True
