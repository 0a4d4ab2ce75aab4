"""Where a sheet has its header and what its columns hold, as far as must be known before it is read as a table."""

from dataclasses import dataclass, field

from qstsp._formats.draft import Draft
from qstsp._formats.tables import headers
from qstsp._formats.tables.grid import Grid
from qstsp._formats.tables.table import header_row


@dataclass(frozen=True)
class Header:
    """`row` is the number that the sheet shows. A square has no header in this sense: row 0, and no roles."""

    row: int = 0
    roles: dict[int, str] = field(default_factory=dict)  # of every column that could have one
    columns: dict[str, int] = field(default_factory=dict)  # the likeliest for each role


def find_header(grid: Grid, content: str, draft: Draft) -> Header:
    if not grid.rows:
        return Header()
    top = header_row(grid, content, draft)[0]
    row = grid.rows[top]
    fits = [
        (rank, column, role)
        for role in headers.ROLES[content]
        for column, cell in enumerate(row)
        if (rank := headers.rank(cell, role)) is not None
    ]
    if not any(role in ("from", "to") for _, _, role in fits):
        fits += [(0, column, role) for role, column in headers.lettered_ends(row, content).items()]
    for role, (_, chosen) in headers.choices(draft.options.column, content).items():
        fits += [(-1, column, role) for column in headers.matches(row, chosen)]
    fits.sort(reverse=True)  # so that the best fit is entered last
    columns = {role: column for _, column, role in fits}
    if content not in ("sites", "junctions") and not {"from", "to"} <= columns.keys():
        return Header()
    return Header(grid.numbers[top], {column: role for _, column, role in fits}, columns)
