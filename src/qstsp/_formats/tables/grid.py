"""The cells of a table as its source has them, before any is given a meaning."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from qstsp._formats import limits
from qstsp._model.errors import InputError

# Text is stripped, and a blank is "". Only a source that has types yields numbers.
Cell = str | int | float

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u00ad"))


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, which may differ in length, each with the number that its source shows for it."""

    place: str
    rows: list[list[Cell]]
    numbers: list[int]
    delimiter: str | None = None  # of a text file
    point_is_decimal: bool = False  # whether the source is of a kind in which 1.234 is not a thousand and more
    exact: bool = False  # whether the first row is the header and all the others are data, as in a graph
    directed: bool | None = None  # of a graph
    own_edges: bool = False  # whether these are the edges of the graph that gave the sites
    crs: object = None  # the coordinate reference system that a graph or a frame states
    row_noun: str = "row"  # what messages call one
    mends_names: bool = False  # whether names that are missing or repeated are made distinct, rather than refused
    index_width: int = 0  # how many of the first columns are a frame's index
    index: Sequence[Cell] = ()  # a frame's index for each of `rows`, where it is no column

    def at(self, row: int) -> str:
        return f"{self.place}, {self.row_noun} {self.numbers[row]}"


def label(cell: Cell) -> str:
    """A cell as a name: as typed, but for differences that nobody can see."""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    return " ".join((cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))).split())


def filled(row: list[Cell]) -> int:
    return len(row) - row.count("")


def refuse_too_many_cells(count: int, place: str) -> None:
    if count > limits.TABLE_CELLS:
        raise InputError(f"{place} has more than the limit of {limits.TABLE_CELLS:,} cells; leave some out.")
