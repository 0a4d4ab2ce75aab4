"""A table of pairs: tell its shape, and read it if it is in rows."""

from functools import partial

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.gis.layer import Columns
from qstsp._formats.tables import headers
from qstsp._formats.tables.duct_columns import find_dig, read_marks
from qstsp._formats.tables.entries import Mask, Pairs
from qstsp._formats.tables.faults import CellColumn, Faults
from qstsp._formats.tables.grid import Grid, filled, label
from qstsp._formats.tables.link_rows import cost_rate, find_reverse_columns, open_links
from qstsp._formats.tables.margins import is_total_row
from qstsp._formats.tables.meanings import add_impossible_values
from qstsp._formats.tables.names import Names
from qstsp._formats.tables.numbers import NO_VALUE, is_number
from qstsp._formats.tables.rival_columns import doubt_unit_weights, take_plain_rival, warn_of_rivals
from qstsp._formats.tables.square import find_square, read_square
from qstsp._formats.tables.sums import is_grand_total, margins
from qstsp._formats.tables.table import Table, header_row
from qstsp._formats.wording import listed, named, option, quoted
from qstsp._model.errors import InputError


def read_pairs(grid: Grid, content: str, names: Names, draft: Draft) -> Pairs:
    with Faults(grid.place) as faults:
        pairs = _in_its_shape(grid, content, names, draft, faults)
        add_impossible_values(pairs, names.labels, faults)
    return pairs


def _in_its_shape(grid: Grid, content: str, names: Names, draft: Draft, faults: Faults) -> Pairs:
    top, roles = header_row(grid, content, draft)
    # Sites may be called Start and End, so a header that names sites is a square's.
    if roles > 1 and not any(label(cell) in names for cell in grid.rows[top][1:]):
        return _in_rows(Table(grid, top, content, draft, faults, names), names, draft)
    if not grid.exact and (square := find_square(grid, names)):
        return read_square(square, content, names, draft, faults)
    if roles and not (roles <= 2 and _is_data(grid, top, names)):
        return _in_rows(Table(grid, top, content, draft, faults, names), names, draft)
    raise InputError(
        f"{grid.place} has neither a header such as {','.join(headers.ROLES[content][:3])} nor the sites of "
        f"{names.place} along its top and side: it starts with {listed(grid.rows[0], 5)}. Add a header, or name the "
        f"columns, as in {option('column', 'from=Von')}."
        + " If it is a map, export it from a GIS as GeoJSON or a GeoPackage."
        * (content == "links")
    )


def _is_data(grid: Grid, row: int, names: Names) -> bool:
    """Whether a row that looks like a header is a pair of sites with names such as Site A and Site B."""
    cells = grid.rows[row]
    ends = [cell for cell in cells if headers.rank(cell, "from") is not None or headers.rank(cell, "to") is not None]
    if grid.exact or len(ends) < 2 or not all(label(cell) in names for cell in ends):
        return False
    return any(map(is_number, cells)) or (row > 0 and filled(grid.rows[row - 1]) >= filled(cells))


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

    rate, marks, asked = None, None, set[int]()
    if table.content == "links":
        if draft.options.on_ducts:
            find_dig(table)
            marks, asked = read_marks(table, _properties(table), [*map(table.row, range(len(table.rows)))])
        elif "dig" in table.columns:
            raise InputError(
                f"Only ducts have a dig; give {grid.place} as {option('ducts')}, or leave that column out."
            )
        doubt_unit_weights(table)
        for role in roles:
            take_plain_rival(table, role)
        find_reverse_columns(table)
        if "length" not in table.columns and grid.shapes is None and table.shape_columns:
            draft.warn(
                f"In {grid.place}, the shapes in column {quoted(table.title(table.shape_columns[0]))} are left unused, "
                f"so links are straight. A ring follows the lines of a table that is given as {option('ducts')}."
            )
        roles = (*roles, "reverse_length", "reverse_cost")
        rate = cost_rate(table)
    warn_of_rivals(table)

    ends = [
        cell
        for pair in zip(table.cells(table.columns["from"]), table.cells(table.columns["to"]), strict=True)
        for cell in pair
    ]
    match = names.match(
        CellColumn(ends, lambda k: table.place(k // 2, "to" if k % 2 else "from"), lambda k: table.row(k // 2)),
        # A graph's edges join its own nodes, whichever attribute labels them.
        ["name"] if grid.own_edges else [table.title(table.columns[role]) for role in ("from", "to")],
        grid.place,
    )
    values = table.numbers(roles, dict.fromkeys(roles, NO_VALUE) if table.content == "links" else None)
    if table.content != "links":
        values = {role: table.blanks_as_zero(column, role) for role, column in values.items()}
    titles = {role: table.title(table.columns[role]) for role in values}
    start, end = match.positions[::2], match.positions[1::2]
    pairs = Pairs(
        grid.place,
        start,
        end,
        values,
        table.units,
        lambda k: grid.at(table.rows[k]),
        table.row,
        titles,
        grid.directed,
        rate,
        marks,
    )
    counted = ~_sum_rows(pairs, draft)
    names.add_unknown(match, table.faults, counted.repeat(2))
    table.note_unused(asked)
    return open_links(table, pairs, names.labels, counted) if table.content == "links" else pairs.only(counted)


def _properties(table: Table) -> Columns:
    own = [k for k in range(len(table.header)) if k not in table.shape_columns]
    return {str(table.title(k)): partial(table.cells, k) for k in own}


def _sum_rows(pairs: Pairs, draft: Draft) -> Mask:
    """A square's margins, where it was turned into rows, and a last row that names no site and adds up the others."""
    sums = np.zeros(len(pairs.start), dtype=bool)
    if not pairs.values or min(pairs.start.min(initial=0), pairs.end.min(initial=0)) >= 0:
        return sums
    values = next(iter(pairs.values.values()))
    starts, ends = margins(pairs.start, pairs.end, values)
    sums = np.isin(pairs.start, starts) | np.isin(pairs.end, ends)
    if max(pairs.start[-1], pairs.end[-1]) < 0 and is_grand_total(values[-1], values[:-1][~sums[:-1]]):
        sums[-1] = True
    if rows := [pairs.row(k) for k in np.flatnonzero(sums).tolist()]:
        draft.notes.append(f"Left unused in {pairs.place}, as sums of the others: {named('row', rows)}.")
    return sums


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
