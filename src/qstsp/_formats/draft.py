"""A problem while it is being read."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qstsp._formats.options import Options
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem


@dataclass
class Draft:
    """What the readers have found so far. `place` names the main input in messages."""

    place: str
    options: Options
    keys: dict[str, Any] = field(default_factory=dict)
    unit: str | None = None
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the options that a reader has acted on
    used_columns: set[str] = field(default_factory=set)  # the same for the entries of the option `column`

    def build(self) -> Problem:
        try:
            return Problem(**self.keys)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
