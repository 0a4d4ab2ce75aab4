"""The entries of a table of pairs, whichever shape it has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qstsp._formats.network import Positions
from qstsp._formats.tables.duct_marks import DuctMarks
from qstsp._formats.tables.grid import Cell
from qstsp._formats.tables.units import Rate
from qstsp._formats.wording import counted, quoted
from qstsp._model.geometry import Floats

Mask = NDArray[np.bool_]

# Two directions that a spreadsheet computed apart may differ in their last digits.
_AGREEMENT = 1e-12


@dataclass(frozen=True)
class Pairs:
    """The entries of a table. `values` and `units` are by role; `at` and `row` say where the k-th stands."""

    place: str
    start: Positions
    end: Positions
    values: dict[str, Floats]
    units: dict[str, str | None]
    at: Callable[[int], str]
    row: Callable[[int], int]
    titles: dict[str, Cell] | None  # the headers of the values; None for a square
    directed: bool | None = None  # whether an entry holds for one direction; None if only the entries can tell
    rate: Rate | None = None  # where the costs are per length
    marks: DuctMarks | None = None  # of ducts in rows

    def only(self, kept: Mask | Positions) -> "Pairs":
        if kept.dtype == bool and kept.all():
            return self
        entries = np.flatnonzero(kept) if kept.dtype == bool else kept
        return replace(
            self,
            start=self.start[entries],
            end=self.end[entries],
            values={role: values[entries] for role, values in self.values.items()},
            marks=self.marks and self.marks.only(entries.astype(np.intp)),
            at=lambda k: self.at(int(entries[k])),
            row=lambda k: self.row(int(entries[k])),
        )

    def keys(self, count: int) -> Positions:
        """A number for each entry's pair, the same in both directions."""
        return np.asarray(np.minimum(self.start, self.end) * count + np.maximum(self.start, self.end))

    def clash(self, role: str, k: int, other: int, labels: Sequence[str]) -> str:
        """The first half of a message on two entries for one pair."""
        values = self.values[role]
        return (
            f"{self.at(k)}, gives {quoted(labels[self.start[k]])} to {quoted(labels[self.end[k]])} the {role} "
            f"{values[k]:.15g}, but {self.at(other).removeprefix(f'{self.place}, ')}, gives that pair "
            f"{values[other]:.15g}"
        )


def differ(one: Floats, other: Floats) -> Mask:
    return ~np.isclose(one, other, rtol=_AGREEMENT, atol=0)


def no_way(place: str, start: Positions, end: Positions, labels: Sequence[str]) -> str:
    pairs = listed_pairs(start, end, labels)
    return f"In {place}, no way is given for {counted(len(start), 'pair')}, so there is no link: {pairs}."


def listed_pairs(start: Positions, end: Positions, labels: Sequence[str], most: int = 8) -> str:
    names = [f"{quoted(labels[i])} to {quoted(labels[j])}" for i, j in zip(start[:most], end[:most], strict=True)]
    return ", ".join(names) + (f" and {len(start) - most:,} more" if len(start) > most else "")
