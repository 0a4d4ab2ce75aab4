"""Tell from its cells and its name what a sheet holds, where the name alone does not say."""

from typing import NamedTuple

from qstsp._formats.draft import Draft
from qstsp._formats.tables.grid import Cell, Grid, filled, label
from qstsp._formats.tables.workbooks import sheet_names
from qstsp._formats.tables.workbooks.sheet_header import Header, find_header

_PAIRS = ("demands", "revenues", "links")
_VALUES = {"demands": {"demand"}, "revenues": {"revenue"}, "links": {"length", "cost"}}


class Guess(NamedTuple):
    contents: set[str]  # the tables of pairs that a sheet could be
    clear: bool  # whether there is just one, and no reason to doubt it


def site_names(sites: Grid, draft: Draft) -> set[str]:
    """Whatever another sheet might call the sites, without case."""
    header = find_header(sites, "sites", draft)
    columns = [column for column, role in header.roles.items() if role == "name"] or [0]
    rows = [row for row, number in zip(sites.rows, sites.numbers, strict=True) if number > header.row]
    return {label(row[column]).casefold() for row in rows for column in columns if column < len(row)} - {""}


def guess_content(name: str, opening: Grid, sites: set[str], draft: Draft) -> Guess:
    """A table of pairs must name the sites. Its header and the sheet's name then tell which table it is."""
    by_name = sheet_names.mentioned(name).intersection(_PAIRS)
    found = {content: find_header(opening, content, draft) for content in _PAIRS}
    found = {content: header for content, header in found.items() if _joins_sites(opening, header, sites)}
    if not found and not _is_square(opening, sites):
        return Guess(set(), clear=False)
    by_header = {content for content, header in found.items() if _VALUES[content] & header.columns.keys()}
    contents = (by_name & by_header) or (by_name | by_header)
    if found and not by_header:  # `Link faults` has ends too, but further columns that mean nothing here
        header = next(iter(found.values()))
        others = filled(opening.rows[opening.numbers.index(header.row)]) - len(header.roles)
        plain = sheet_names.ends_in_content(name) or others == (0 if "links" in contents else 1)
    else:
        plain = True
    return Guess(contents or set(_PAIRS), clear=plain and len(contents) == 1 and not sheet_names.is_set_aside(name))


def _joins_sites(grid: Grid, header: Header, sites: set[str]) -> bool:
    if not header.columns:
        return False
    rows = [row for row, number in zip(grid.rows, grid.numbers, strict=True) if number > header.row]
    return all(
        _mostly_sites([row[column] for row in rows if column < len(row)], sites, 1)
        for column in (header.columns["from"], header.columns["to"])
    )


def _is_square(grid: Grid, sites: set[str]) -> bool:
    """Whether a row of sites has a column of sites below it and to its left."""
    for top, row in enumerate(grid.rows):
        if _mostly_sites(row, sites, 2):
            below = grid.rows[top + 1 :]
            first = next(column for column, cell in enumerate(row) if label(cell).casefold() in sites)
            sides = ([row[column] for row in below if column < len(row)] for column in range(first))
            return any(_mostly_sites(side, sites, 2) for side in sides)
    return False


def _mostly_sites(cells: list[Cell], sites: set[str], least: int) -> bool:
    names = {label(cell).casefold() for cell in cells if cell != ""}
    return len(names & sites) >= max(least, len(names) / 2)
