"""A table of pairs: tell its shape, and read it if it is in rows."""

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.tables import headers
from qstsp._formats.tables.entries import Pairs
from qstsp._formats.tables.grid import Grid, label
from qstsp._formats.tables.margins import is_total_row
from qstsp._formats.tables.names import Names
from qstsp._formats.tables.square import find_square, read_square
from qstsp._formats.tables.table import Table, header_row
from qstsp._formats.wording import listed, option, quoted
from qstsp._model.errors import InputError


def read_pairs(grid: Grid, content: str, names: Names, draft: Draft) -> Pairs:
    top, roles = header_row(grid, content, draft)
    # Sites may be called Start and End, so a header that names sites is a square's.
    if roles > 1 and not any(label(cell) in names for cell in grid.rows[top][1:]):
        return _in_rows(Table(grid, top, content, draft, names), names, draft)
    if not grid.exact and (square := find_square(grid, names)):
        return read_square(square, content, names, draft)
    if roles:
        return _in_rows(Table(grid, top, content, draft, names), names, draft)
    raise InputError(
        f"{grid.place} has neither a header such as {','.join(headers.ROLES[content][:3])} nor the sites of "
        f"{names.place} along its top and side: it starts with {listed(grid.rows[0], 5)}. Add a header, or name the "
        f"columns, as in {option('column', 'from=Von')}."
    )


def _in_rows(table: Table, names: Names, draft: Draft) -> Pairs:
    grid, roles = table.grid, headers.ROLES[table.content][2:]
    for role in ("from", "to"):
        if role not in table.columns:
            raise _missing_column(table, role)
    if table.rows and not grid.exact and is_total_row(grid.rows[table.rows[-1]], names):
        table.rows.pop()
    if not table.rows and not grid.exact:
        raise InputError(f"{grid.place} has a header but no {table.content}; add rows, or leave the table out.")
    if table.content != "links" and roles[0] not in table.columns:
        _take_only_other_column(table, roles[0], draft)

    ends = [
        cell
        for pair in zip(table.cells(table.columns["from"]), table.cells(table.columns["to"]), strict=True)
        for cell in pair
    ]
    positions = names.positions(ends, lambda k: table.place(k // 2, "to" if k % 2 else "from"))
    values = table.numbers(roles)
    for role in values:
        if table.content != "links":
            values[role] = table.blanks_as_zero(values[role], role)
        for k in np.flatnonzero(np.isnan(values[role]))[:1]:
            raise InputError(f"{table.place(k, role)} is blank; give every link its {role}, or remove the column.")
    table.note_unused()
    titles = {role: table.title(table.columns[role]) for role in values}
    return Pairs(
        grid.place, positions[::2], positions[1::2], values, table.units, lambda k: grid.at(table.rows[k]), titles
    )


def _missing_column(table: Table, role: str, advice: str = "") -> InputError:
    return InputError(
        f"{table.grid.place} has no column for {role!r} among {table.headers()}; add one, or choose one with "
        f"{option('column', f'{role}=HEADER')}.{advice}"
    )


def _take_only_other_column(table: Table, role: str, draft: Draft) -> None:
    """A lone third column holds the values whatever its header, unless the header says that it holds something else."""
    unused = table.unused_columns()
    if len(unused) != 1:
        raise _missing_column(table, role)
    for other, content in (("demand", "demands"), ("revenue", "revenues"), ("length", "links"), ("cost", "links")):
        if headers.rank(table.title(unused[0]), other) is not None:
            raise _missing_column(table, role, f" If the table holds {content}, give it as {option(content)}.")
    if unused[0] >= len(table.header):
        raise _missing_column(table, role)
    table.columns[role] = unused[0]
    draft.notes.append(f"In {table.grid.place}, column {quoted(table.title(unused[0]))} is taken as the {role}.")
