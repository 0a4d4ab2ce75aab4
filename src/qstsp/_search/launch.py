"""What every search does round its work: check the call, take the checkpoint, and keep apart from the caller."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from qstsp._model.errors import InputError
from qstsp._model.problem import refuse_other_than_problem
from qstsp._model.result import Progress
from qstsp._search.caller import Apart, Caller
from qstsp._search.driver import Run
from qstsp._search.options import Options

T = TypeVar("T")


def refuse_bad_call(
    name: str, problem: object, scheduler: object, client: object, progress: object, stop: object
) -> None:
    refuse_other_than_problem(name, problem)
    if scheduler is not None and client is not None:
        raise InputError("Both scheduler and client are given; keep one of them.")
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r}; give a function that takes one argument.")
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise InputError(f"stop is {stop!r}; give a threading.Event, and set it to end the search.")


def launch(
    work: Callable[[Run], T],
    options: Options,
    started: float,
    saving: tuple[object, str, dict[str, Any]] | None,
    cluster: Any,
    progress: Callable[[Progress], object] | None,
    stop: threading.Event | None,
) -> tuple[T, bool]:
    """Also returns whether Ctrl-C came. `saving` is a checkpoint's path, the problem's name and the search's key."""

    def with_checkpoint(caller: Caller) -> T:
        if saving is None:
            return work(Run(options, started, caller, cluster=cluster))
        from qstsp._search.checkpoint import open_checkpoint

        with open_checkpoint(*saving, caller.warn) as checkpoint:
            return work(Run(options, started, caller, checkpoint, cluster))

    return Apart(with_checkpoint, progress, stop).run(sigterm_interrupts=saving is not None)
