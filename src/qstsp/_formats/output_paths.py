"""Where an output may be written, and why it could not be."""

import os
import sys
from collections.abc import Iterable, Sequence

from qstsp._formats.atomic import temporary_file
from qstsp._model.errors import InputError

# Windows replaces no file that is open.
_HELD_OPEN = "another program, such as Excel, may have it open, so close it there or choose another name"


def kind_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def refuse_unwritable(paths: Sequence[str], kinds: Sequence[str]) -> None:
    for path in paths:
        if kind_of(path) not in kinds:
            endings = f"{', '.join(kinds[:-1])} or {kinds[-1]}" if len(kinds) > 1 else kinds[0]
            raise InputError(f"Cannot tell what to write to {path!r}; end its name in {endings}.")
        if obstacle := _obstacle(path):
            raise InputError(f"Cannot write {path}: {obstacle}.")


def _obstacle(path: str) -> str | None:
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    try:
        os.stat(target)
    except (FileNotFoundError, NotADirectoryError):
        if not os.path.isdir(folder):
            return f"there is no folder {folder}; create it, or choose another"
    except OSError as error:
        return f"{str(error.strerror).lower()}; choose another name"
    else:
        if os.path.isdir(target):
            return "it is a folder; give a file's name"
        if not os.access(target, os.W_OK):
            return "it is read-only; choose another name"
        if not os.path.isfile(target):
            return None
        if sys.platform == "win32":
            try:
                os.close(os.open(target, os.O_WRONLY))
            except PermissionError:
                return _HELD_OPEN
    # Permissions do not tell of a full quota or of a file system that takes no files; only trying does.
    try:
        with temporary_file(folder):
            return None
    except OSError as error:
        return f"the folder {folder} takes no new file ({str(error.strerror).lower()}); choose another"


def refuse_overwriting(paths: Iterable[str | None], inputs: Iterable[str | os.PathLike[str] | None], role: str) -> None:
    """Refuse a path that leads to one of `inputs`, under whatever name."""
    kept = [source for source in inputs if source is not None]
    for path in paths:
        if path is not None and any(_same_file(path, source) for source in kept):
            raise InputError(f"Writing {path} would overwrite {role}; choose another name.")


def _same_file(first: str, second: str | os.PathLike[str]) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:  # one of them does not exist yet
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def failure(path: str, error: Exception) -> str:
    return f"Cannot write {path}: {_cause(error)}; any older file is unchanged."


def _cause(error: Exception) -> str:
    if getattr(error, "winerror", None) in (5, 32):
        return _HELD_OPEN
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    if isinstance(error, MemoryError):
        return "out of memory"
    detail = f"{type(error).__name__}: {' '.join(str(error).split())[:200]}".rstrip(".: ")
    return f"it could not be made ({detail}), so try another format"
