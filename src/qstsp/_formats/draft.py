"""A problem while it is being read."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qstsp._formats.options import ReadOptions
from qstsp._model import remarks
from qstsp._model.duct_sources import DuctSources
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem


@dataclass
class Draft:
    """What the readers have found so far. `place` names the main input in messages."""

    place: str
    options: ReadOptions
    changes: dict[str, Any] = field(default_factory=dict)  # the caller's problem keys, which replace `keys` at the end
    keys: dict[str, Any] = field(default_factory=dict)
    unit: str | None = None  # of the lengths in `keys`
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    code_page: str | None = None  # the one last assumed for a file
    used: set[str] = field(default_factory=set)  # the options that a reader has acted on
    used_columns: set[str] = field(default_factory=set)  # the same for the entries of the option `column`
    # These become the fields of the same names in the problem's `Origin`.
    guessed: list[str] = field(default_factory=list)
    guessed_lengths: bool = False
    unreached: list[str] = field(default_factory=list)
    long_spurs: dict[str, str] = field(default_factory=dict)
    ring_notes: list[str] = field(default_factory=list)
    no_cycle: str | None = None
    spur_unit: tuple[float, str | None] | None = None
    implied: dict[str, Any] = field(default_factory=dict)
    lacking: dict[str, str] = field(default_factory=dict)
    duct_sources: DuctSources | None = None
    crs: str | None = None

    def warn(self, doubt: str) -> None:
        """Note a reading that may not be the one meant, and warn of it at the caller's own line."""
        self.notes.append(doubt)
        remarks.warn(doubt)

    def build(self) -> Problem:
        """The problem so far. Only the faults of `keys` are laid at the file's door."""
        stand_in = all(self.keys.get(key) is None for key in ("length", "coordinates", "ducts"))
        given = {key: self.changes[key] for key in ("length", "coordinates") if stand_in and key in self.changes}
        try:
            return Problem(**self.keys | given)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None

    def geometry(self) -> Problem:
        """The problem so far, with the caller's changes to where the nodes lie: what links take their lengths from."""
        changes = {key: self.changes[key] for key in ("coordinates", "geographic") if key in self.changes}
        return self.build().replace(**changes)
