"""A table of pairs as a square, with sites along its top and its side."""

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.tables import headers
from qstsp._formats.tables.entries import Pairs
from qstsp._formats.tables.grid import Cell, Grid, filled, label
from qstsp._formats.tables.margins import data_rows, is_total, note_unused_rows
from qstsp._formats.tables.names import Names
from qstsp._formats.tables.numbers import Column, is_number, read_numbers
from qstsp._formats.tables.table import HEADER_WITHIN
from qstsp._formats.wording import named, quoted
from qstsp._model.errors import InputError

_DASHES = ("-", "\u2013", "\u2014")
_NO_LINK = (float("inf"), "inf", "Inf", "INF", "\u221e")


def find_corner(grid: Grid, names: Names) -> tuple[int, int] | None:
    """The row of a square's labels across, and the column of its labels down: -1 if the header has no corner cell."""
    for top, (row, below) in enumerate(zip(grid.rows[:HEADER_WITHIN], grid.rows[1:], strict=False)):
        sites = [k for k, cell in enumerate(row) if label(cell) in names and cell != ""]
        if not sites or 2 * len(sites) < filled(row) - 1 or (len(sites) == 1 and len(names.labels) > 2):
            continue
        side = next(k for k, cell in enumerate(below) if cell != "")
        if sites[0] == 0 and len(below) == len(row) + 1:  # as R writes a matrix
            return top, -1
        if sites[0] > side:
            return top, side
        return None  # a site in the corner: these are rows of pairs without a header
    return None


def read_square(grid: Grid, top: int, side: int, content: str, names: Names, draft: Draft) -> Pairs:
    header: list[Cell] = grid.rows[top] if side >= 0 else ["", *grid.rows[top]]
    side = max(side, 0)
    rows = data_rows(grid, top, names)
    heads = {k: grid.rows[k][side] if side < len(grid.rows[k]) else "" for k in rows}
    rows = [k for k in rows if not is_total(heads[k]) or label(heads[k]) in names]
    columns = [c for c in range(side + 1, len(header)) if header[c] != ""]
    totals = [c for c in columns if is_total(header[c]) and label(header[c]) not in names]
    columns = [c for c in columns if c not in totals]

    def label_place(k: int) -> str:
        if k < len(columns):
            return f"{grid.place}, the header of column {columns[k] + 1},"
        return f"{grid.at(rows[k - len(columns)])}, column {side + 1},"

    positions = names.positions([header[c] for c in columns] + [heads[k] for k in rows], label_place)
    across, down = positions[: len(columns)], positions[len(columns) :]
    for offset, line in ((0, across), (len(columns), down)):
        repeats = np.setdiff1d(np.arange(len(line)), np.unique(line, return_index=True)[1])
        for k in repeats[:1]:
            raise InputError(
                f"{label_place(offset + k)} is {quoted(names.labels[line[k]])} again; list each site once."
            )

    blanks = {"", *_DASHES, *(_NO_LINK if content == "links" else ())}
    cells: list[Cell] = []
    in_row, in_column = [], []
    labelled = np.zeros(max(len(grid.rows[k]) for k in [top, *rows]) + 1, dtype=bool)
    labelled[[side, *columns, *totals]] = True
    for i, k in enumerate(rows):
        row = grid.rows[k]
        if any(row[c] != "" for c in np.flatnonzero(~labelled[: len(row)])) or (
            grid.delimiter == " " and len(row) != len(header)
        ):
            raise InputError(
                f"{grid.at(k)}, has cells that do not line up with the sites in the header; give each column a site, "
                "and put quotation marks around a value that has the delimiter in it."
            )
        taken = [j for j, c in enumerate(columns) if c < len(row) and row[c] not in blanks]
        # People put anything on the diagonal: a cross, a dash, a zero.
        taken = [j for j in taken if across[j] != down[i] or (content != "links" and is_number(row[columns[j]]))]
        cells += [row[columns[j]] for j in taken]
        in_row.append(np.full(len(taken), i, dtype=np.int32))
        in_column.append(np.array(taken, dtype=np.int32))
    if not rows:
        raise InputError(f"{grid.place} has a header but no {content}; add rows, or leave the table out.")
    row_of, column_of = np.concatenate(in_row), np.concatenate(in_column)

    def at(k: int) -> str:
        return f"{grid.at(rows[row_of[k]])}, column {quoted(label(header[columns[column_of[k]]]))}"

    [(values, unit)] = read_numbers([Column(cells, lambda k: f"{at(k)},")], grid, draft)
    if totals:
        draft.notes.append(f"Left unused in {grid.place}: {named('column', [header[c] for c in totals])}.")
    if missing := [names.labels[k] for k in np.setdiff1d(np.arange(len(names.labels)), positions)]:
        draft.notes.append(f"{grid.place} has no row or column for the {named('site', missing)}.")
    note_unused_rows(grid, [top, *rows], draft)
    word, in_corner = headers.word_and_unit(header[side])
    role = headers.ROLES[content][2]
    units = {role: unit or in_corner or (word if word in headers.UNITS else None)}
    return Pairs(grid.place, down[row_of], across[column_of], {role: values}, units, at, None)
