"""A table of pairs as a square, with sites along its top and its side."""

from dataclasses import dataclass

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.network import Positions
from qstsp._formats.tables import headers
from qstsp._formats.tables.entries import Pairs
from qstsp._formats.tables.grid import Cell, Grid, filled, label, refuse_too_many_cells
from qstsp._formats.tables.margins import data_rows, is_total, note_unused_rows
from qstsp._formats.tables.names import Names
from qstsp._formats.tables.numbers import Column, is_number, read_numbers
from qstsp._formats.tables.table import HEADER_WITHIN
from qstsp._formats.wording import named, quoted
from qstsp._model.errors import InputError

_BLANKS = frozenset(("", "-", "\u2013", "\u2014"))
_NO_LINK = _BLANKS | {float("inf"), "inf", "Inf", "INF", "\u221e"}


@dataclass(frozen=True)
class Square:
    """Where the labels are: across in row `top`, and down in column `side`."""

    grid: Grid
    top: int
    side: int
    header: list[Cell]

    def cell(self, row: int, column: int) -> Cell:
        cells = self.grid.rows[row]
        return cells[column] if column < len(cells) else ""


def find_square(grid: Grid, names: Names) -> Square | None:
    for top, header in enumerate(grid.rows[:HEADER_WITHIN]):
        sites = [c for c, cell in enumerate(header) if cell != "" and label(cell) in names]
        if 3 * len(sites) < filled(header) or len(sites) < min(2, len(names.labels)) or not sites:
            continue
        below = grid.rows[top + 1 : top + 1 + HEADER_WITHIN]
        if sites[0] == 0 and header[-1] != "" and below and all(len(row) == len(header) + 1 for row in below):
            header = ["", *header]  # R writes no corner cell
        # The corner is no site and no number, or else these are rows of pairs without a header.
        corners = [c for c, cell in enumerate(header) if label(cell) not in names and not is_number(cell)]
        counts = {c: sum(c < len(row) and label(row[c]) in names for row in below) for c in corners}
        side = max(counts, key=lambda c: counts[c], default=None)
        return None if side is None or (below and not counts[side]) else Square(grid, top, side, header)
    return None


def read_square(square: Square, content: str, names: Names, draft: Draft) -> Pairs:
    grid, header = square.grid, square.header
    rows = _rows(square, names)
    if not rows:
        raise InputError(f"{grid.place} has a header but no {content}; add rows, or leave the table out.")
    columns = _columns(square, rows, names, draft)
    across, down = _sites(square, rows, columns, names, draft)

    blanks = _NO_LINK if content == "links" else _BLANKS
    cells: list[Cell] = []
    in_row, in_column = [], []
    for i, k in enumerate(rows):
        row = grid.rows[k]
        taken = np.array([j for j, c in enumerate(columns) if c < len(row) and row[c] not in blanks], dtype=np.int32)
        for j in taken[across[taken] == down[i]]:  # people put anything on the diagonal, such as a cross
            if content == "links" or not is_number(row[columns[j]]):
                taken = taken[taken != j]
        cells += [row[columns[j]] for j in taken.tolist()]
        in_row.append(np.full(len(taken), i, dtype=np.int32))
        in_column.append(taken)
    row_of, column_of = np.concatenate(in_row), np.concatenate(in_column)

    def at(k: int) -> str:
        return f"{grid.at(rows[row_of[k]])}, column {quoted(label(header[columns[column_of[k]]]))}"

    [(values, unit)] = read_numbers([Column(cells, lambda k: f"{at(k)},")], grid, draft)
    note_unused_rows(grid, [square.top, *rows], draft)
    word, in_corner = headers.word_and_unit(header[square.side])
    role = headers.ROLES[content][2]
    units = {role: unit or in_corner or (word if word in headers.UNITS else None)}
    return Pairs(grid.place, down[row_of], across[column_of], {role: values}, units, at, None)


def _rows(square: Square, names: Names) -> list[int]:
    """The rows of data: not a total, and not a row of units, which has neither a site nor a number."""
    rows = []
    for k in data_rows(square.grid, square.top, names):
        head = label(square.cell(k, square.side))
        if head in names or (not is_total(head) if head else any(map(is_number, square.grid.rows[k]))):
            rows.append(k)
    return rows


def _columns(square: Square, rows: list[int], names: Names, draft: Draft) -> list[int]:
    """The columns of data. One that has numbers but no site is not left out: its header may be a site, mistyped."""
    grid, header = square.grid, square.header
    columns, unused = [], []
    for k in rows:
        row = grid.rows[k]
        if grid.delimiter and (filled(row[len(header) :]) or (grid.delimiter == " " and len(row) != len(header))):
            raise InputError(
                f"{grid.at(k)}, has {len(row)} cells, but the header has {len(header)}; give each column a site, "
                f"and put quotation marks around a value that has {quoted(grid.delimiter)} in it."
            )
    width = max(len(grid.rows[k]) for k in [square.top, *rows])
    refuse_too_many_cells(width * len(rows), grid.place)
    for c in range(width):
        head = label(header[c]) if c < len(header) else ""
        if c == square.side:
            continue
        if head in names or (not is_total(head) and any(is_number(square.cell(k, c)) for k in rows)):
            columns.append(c)
        elif head or any(square.cell(k, c) != "" for k in rows):
            unused.append(head or c + 1)
    if unused:
        draft.notes.append(f"Left unused in {grid.place}: {named('column', unused)}.")
    return columns


def _sites(
    square: Square, rows: list[int], columns: list[int], names: Names, draft: Draft
) -> tuple[Positions, Positions]:
    """The positions of the sites across, and of those down."""
    grid = square.grid

    def place(k: int) -> str:
        if k < len(columns):
            return f"{grid.place}, the header of column {columns[k] + 1},"
        return f"{grid.at(rows[k - len(columns)])}, column {square.side + 1},"

    heads = [square.header[c] if c < len(square.header) else "" for c in columns]
    positions = names.positions(heads + [square.cell(k, square.side) for k in rows], place)
    seen = set()
    for k, position in enumerate(positions.tolist()):
        if (entry := (k < len(columns), position)) in seen:
            raise InputError(f"{place(k)} is {quoted(names.labels[position])} again; list each site once.")
        seen.add(entry)
    across, down = positions[: len(columns)], positions[len(columns) :]
    # A triangle may do without its first row and its last column, so a site is missed only if it has neither.
    if missing := [names.labels[k] for k in np.setdiff1d(np.arange(len(names.labels)), positions).tolist()]:
        draft.notes.append(f"{grid.place} has no row or column for the {named('site', missing)}.")
    return across, down
