"""All writing to standard output and standard error. No control character passes, and a closed pipe is no error."""

import contextlib
import os
import sys
from typing import TextIO

from qstsp._model.errors import InputError
from qstsp._reports.wording import visible


def show(*lines: str) -> None:
    """Write lines to standard output."""
    try:
        _write(sys.stdout, lines)
    except BrokenPipeError:
        pass  # the reader has seen enough, but the files asked for are still to be written
    except OSError as error:
        raise InputError(f"Cannot write to standard output: {error.strerror}; send it somewhere else.") from None


def note(line: str) -> None:
    """Write a line to standard error, if that can be done at all."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, (line,))


def warn(message: str) -> None:
    note(f"qstsp: warning: {' '.join(message.splitlines())}")


def complain(message: str) -> None:
    note(f"qstsp: error: {message}")


def _write(stream: TextIO | None, lines: tuple[str, ...]) -> None:
    if stream is None:
        return
    text = "".join(f"{visible(line)}\n" for line in lines)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Python flushes once more as it exits, and would report the same failure with a traceback.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
