"""A process that does `Tasks`, one at a time. It ends as soon as its pipe closes, however the page has ended."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import qstsp
from qstsp._app.tasks import Prepare, Tasks

_NICENESS = 5  # the page and the browser come first


class HelperDied(qstsp.InputError):
    pass


class Helper:
    def __init__(self, root: Path, prepare: Prepare) -> None:
        self._root, self._prepare = root, prepare
        self._turn = threading.Lock()
        self._is_closed = False
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, self._root, self._prepare), daemon=True)
        self.process.start()
        theirs.close()

    def ask(
        self,
        task: Callable[..., Any],
        *arguments: Any,
        hear: Callable[[Any], None] = print,
        stop: threading.Event | None = None,
    ) -> Any:
        """Waits for a method of `Tasks`. Raises its `InputError`, or `HelperDied`."""
        with self._turn:
            if not self.process.is_alive() and not self._is_closed:
                self._start()
            try:
                self._pipe.send((task, arguments))
                while True:
                    while not self._pipe.poll(0.02):
                        if stop is not None and stop.is_set():
                            self._pipe.send(None)
                            stop = None
                    kind, value = self._pipe.recv()
                    if kind == "error":
                        raise qstsp.InputError(value)
                    if kind == "done":
                        return value
                    hear(value)
            except (EOFError, OSError):
                self.kill()
                raise HelperDied("Its process ended unexpectedly, perhaps for lack of memory.") from None

    def kill(self) -> None:
        self.process.kill()
        self.process.join()

    def close(self) -> None:
        self._is_closed = True
        self.kill()


def _serve(pipe: Any, root: Path, prepare: Prepare) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends Ctrl-C here too, and the page decides
    if sys.platform != "win32":
        os.nice(_NICENESS)
    os.chdir(root)
    requests: SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...], threading.Event]] = SimpleQueue()

    def listen() -> None:
        """None stops the latest task."""
        stop = threading.Event()
        with contextlib.suppress(EOFError, OSError):
            while True:
                if (request := pipe.recv()) is None:
                    stop.set()
                else:
                    requests.put((request[0], request[1], stop := threading.Event()))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        task, arguments, stop = requests.get()
        try:
            reply = "done", task(Tasks(prepare, lambda news: pipe.send(("news", news)), stop), *arguments)
        except qstsp.InputError as error:
            reply = "error", str(error)
        except Exception as error:
            traceback.print_exc()
            reply = "error", f"qstsp failed ({type(error).__name__}: {error}). The terminal has the details."
        with contextlib.suppress(OSError):
            pipe.send(reply)
