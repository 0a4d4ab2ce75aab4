"""The exceptions that callers may catch."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qstsp._model.result import Result


class InputError(ValueError):
    """Malformed input. The message names the place and the remedy."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` holds the best ring so far and a valid bound."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.message
