"""Write a file so that a reader finds the old bytes or the new ones, never a mixture.

The bytes go to a temporary file beside the target, which is then renamed. Its writer holds a lock on it, and the system
ends that lock with the process. So a temporary file that nobody holds is that of a killed run, and the next write in
its folder removes it.
"""

import contextlib
import errno
import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from io import BufferedWriter

_TEMPORARY = re.compile(r"\.qstsp-[0-9a-f]{24}\.tmp")

# No lock is taken by versions up to 0.2.0, or on Windows. So only its age shows that nobody is writing such a file.
_UNLOCKED_TEMPORARY = re.compile(r"\.qstsp-([0-9a-f]{16}|[0-9a-f]{24})\.tmp")
_ABANDONED_SECONDS = 24 * 3600


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file at `path`, following links and keeping its permissions. Raises `OSError`, leaving it whole."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):
        # Renaming onto a pipe or a device would destroy it.
        with open(path, "wb") as stream:
            stream.write(data)
        return

    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    with temporary_file(folder) as file:
        if mode is not None:
            with contextlib.suppress(OSError):  # some file systems have no permissions
                os.chmod(file.name, stat.S_IMODE(mode))
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        if sys.platform == "win32":
            file.close()  # Windows renames no open file. Elsewhere, closing would end the lock too soon.
        os.replace(file.name, target)
    _flush_folder(folder)


@contextlib.contextmanager
def temporary_file(folder: str) -> Iterator[BufferedWriter]:
    """A new, locked file, which is removed at the end unless it has been renamed."""
    _remove_abandoned(folder)
    while True:
        name = os.path.join(folder, f".qstsp-{os.urandom(12).hex()}.tmp")
        try:
            with open(name, "xb") as file:
                if _hold(file):
                    yield file
                    return
        finally:
            with contextlib.suppress(OSError):
                os.unlink(name)


def _hold(file: BufferedWriter) -> bool:
    """False if another run took the file for abandoned, in the instant between its making and its locking."""
    try:
        _lock(file.fileno(), shared=False)
    except BlockingIOError:
        return False
    except OSError:
        return True  # Without locks, nobody removes it either.
    return os.path.exists(file.name)


def _remove_abandoned(folder: str) -> None:
    """A file that cannot be examined or removed, such as another user's, stays."""
    with contextlib.suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(".qstsp-"):
                with contextlib.suppress(OSError):
                    _remove_if_abandoned(folder, name)


def _remove_if_abandoned(folder: str, name: str) -> None:
    facts = os.lstat(path := os.path.join(folder, name))
    if not stat.S_ISREG(facts.st_mode):
        return
    if _TEMPORARY.fullmatch(name) and sys.platform != "win32":
        with open(path, "rb") as file:
            _lock(file.fileno(), shared=True)  # NFS gives only this kind to a reader
            os.unlink(path)
    elif _UNLOCKED_TEMPORARY.fullmatch(name) and time.time() - facts.st_mtime > _ABANDONED_SECONDS:
        os.unlink(path)


def _lock(descriptor: int, *, shared: bool) -> None:
    """Raises `BlockingIOError` if another holds the file, and any other `OSError` if there are no locks."""
    if sys.platform == "win32":
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))
    import fcntl

    fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)


def _flush_folder(folder: str) -> None:
    """Make the rename outlast a power cut, on the systems that can open a folder."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
