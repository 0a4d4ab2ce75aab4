"""What the page has other processes do, so that it stays alive through a long read, a search or a crash."""

import json
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import qstsp

Prepare = Callable[[Sequence[str]], tuple[qstsp.Problem, Callable[..., qstsp.Result | qstsp.Design]]]

_DRAWING_SHARE = 0.1  # of a search's time


@dataclass(frozen=True)
class Tasks:
    prepare: Prepare  # from a command line to its problem and its search
    tell: Callable[[dict[str, Any]], None]
    stop: threading.Event

    def warm_up(self, words: list[str]) -> None:
        """Reads ahead of a search, which then begins at once."""
        with warnings.catch_warnings(action="ignore"):
            self.prepare(words)

    def contents(self, file: str) -> list[dict[str, Any]]:
        with warnings.catch_warnings(action="ignore"):
            return qstsp.contents(file)

    def ground(self, words: list[str]) -> tuple[dict[str, Any], bytes]:
        """The facts for the page, and the same with the lines for the browser."""
        with warnings.catch_warnings(record=True, action="always") as doubts:
            ground = qstsp.describe(self.prepare(words)[0])
        whole = json.dumps(ground, separators=(",", ":")).encode()
        return ground | {"lines": len(ground["lines"]), "warnings": _texts(doubts)}, whole

    def picture(self, words: list[str], file: str) -> dict[str, Any]:
        with warnings.catch_warnings(action="ignore"):
            return qstsp.describe(self.prepare(words)[0], file)

    def write(self, words: list[str], file: str, target: str) -> None:
        with warnings.catch_warnings(action="ignore"):
            qstsp.write(self.prepare(words)[0], file, target)

    def search(self, words: list[str], file: str) -> tuple[dict[str, Any], list[str]]:
        """Each answer that is told of is in the file first, so it outlives this process."""
        with warnings.catch_warnings(action="ignore"):
            problem, search = self.prepare(words)
        shown, due = None, 0.0

        def progress(now: qstsp.Progress) -> None:
            nonlocal shown, due
            news: dict[str, Any] = {"gap": now.gap}
            if now.objective != shown and (began := time.monotonic()) >= due:
                qstsp.write(problem, now.best, file)
                shown, news["picture"] = now.objective, qstsp.describe(problem, now.best)
                due = began + (time.monotonic() - began) / _DRAWING_SHARE
            self.tell(news)

        with warnings.catch_warnings(record=True, action="always") as doubts:
            result = search(progress=progress, stop=self.stop)
        qstsp.write(problem, result, file)
        return qstsp.describe(problem, result), _texts(doubts)


def _texts(doubts: list[warnings.WarningMessage]) -> list[str]:
    return list(dict.fromkeys(str(doubt.message) for doubt in doubts if issubclass(doubt.category, UserWarning)))
