"""Write a file so that a reader finds the old bytes or the new ones, never a mixture."""

import contextlib
import os
import stat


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
    draft = os.path.join(folder, f".qstsp-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            if mode is not None:
                with contextlib.suppress(OSError):  # some file systems have no permissions
                    os.chmod(draft, stat.S_IMODE(mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        raise
    _flush_folder(folder)


def _flush_folder(folder: str) -> None:
    """Make the rename outlast a power cut, on the systems that can open a folder."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
