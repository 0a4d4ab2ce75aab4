"""Let one search at a time use a checkpoint. The system holds the lock, so it ends with its process."""

from __future__ import annotations

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Raises `BlockingIOError` if another holds the lock, and any other `OSError` if the file system has none.

    A checkpoint is replaced at each save, so the lock is on an empty file beside it. One that a killed process has
    left there locks nothing, and the next holder removes it.
    """
    target = path.resolve()
    name = target.with_name(f".qstsp-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]}.lock")
    descriptor = _acquire(name)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            os.unlink(name)
        os.close(descriptor)


if sys.platform == "win32":

    def _acquire(name: Path) -> int:
        try:
            return os.open(name, os.O_RDWR | os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        except FileExistsError:
            raise BlockingIOError from None

else:
    import fcntl

    def _acquire(name: Path) -> int:
        while True:
            descriptor = os.open(name, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                with contextlib.suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(descriptor), os.stat(name)):
                        return descriptor
            except OSError:
                os.close(descriptor)
                raise
            os.close(descriptor)  # its last holder removed it meanwhile
