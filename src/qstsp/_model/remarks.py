"""What was assumed about a problem's values. Every remark is a note, and a doubtful one is a warning too."""

import inspect
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Remark:
    key: str  # the remark lapses when this key of the problem is replaced
    sentence: str
    doubtful: bool = False


class NearPassWarning(UserWarning):
    """An answer on ducts comes near itself. The command says so after its summary, and so hides this warning."""


def warn(sentence: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the caller's own line, however deep in the package the doubt arose."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("qstsp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(sentence, category, stacklevel=level)


def some(labels: Sequence[str], shown: Callable[[str], str] = repr) -> str:
    """The first few labels, quoted by default."""
    return ", ".join(map(shown, labels[:5])) + (f" and {len(labels) - 5:,} more" if len(labels) > 5 else "")


def pairs(count: int) -> str:
    return f"{count:,} pair{'' if count == 1 else 's'}"
