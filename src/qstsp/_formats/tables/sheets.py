"""Which sheet of a workbook holds which table."""

from qstsp._formats.draft import Draft
from qstsp._formats.tables import headers
from qstsp._formats.tables.grid import Grid
from qstsp._formats.tables.table import header_row
from qstsp._formats.tables.workbook import Workbook
from qstsp._formats.wording import listed, named, option
from qstsp._model.errors import InputError


def sheet_grid(book: Workbook, content: str, draft: Draft) -> Grid:
    """The sheet that is named for the content; else the only one with data; else the only one whose header fits."""
    candidates = book.named_for(content)
    if not candidates:
        claimed = {sheet for other in headers.ROLES for sheet in book.named_for(other)}
        candidates = [sheet for sheet in book.visible if sheet not in claimed or len(book.visible) == 1]
    grids = [grid for grid in map(book.grid, candidates) if grid.rows or len(candidates) == 1]
    if len(grids) > 1:
        grids = [grid for grid in grids if header_row(grid, content, draft)[1] > 1 or book.named_for(content)]
    if len(grids) != 1:
        how = "" if content == "sites" else f"{option(content)} as "
        raise InputError(
            f"{book.place} does not show which sheet has the {content}; give {how}{book.place}:SHEET, "
            f"with one of {listed(book.sheets, 20)}."
        )
    return grids[0]


def whole_workbook(book: Workbook, draft: Draft) -> dict[str, Grid]:
    """The sites, and each table of pairs that has a sheet named for it and that no option replaces."""
    options = draft.options
    grids = {"sites": sheet_grid(book, "sites", draft)}
    wanted = [] if options.given() & {"demands", "revenues"} else ["demands", "revenues"]
    wanted += [] if options.given() & {"links", "all_links"} else ["links"]
    for content in wanted:
        if book.named_for(content) and (grid := sheet_grid(book, content, draft)).rows:
            grids[content] = grid
    if book.named_for("links"):
        draft.used.add("all_links")
    if {"demands", "revenues"} <= grids.keys():
        raise InputError(
            f"{book.place} has sheets of both demands and revenues, and one may stem from the other; choose with "
            f"{option('demands', grids['demands'].place)} or {option('revenues', grids['revenues'].place)}, "
            "or give both to add them up."
        )
    return grids


def note_unused_sheets(book: Workbook, grids: dict[str, Grid], draft: Draft) -> None:
    places = {grid.place for grid in grids.values()}
    if unused := [sheet for sheet in book.sheets if f"{book.place}:{sheet}" not in places]:
        draft.notes.append(f"Left unused in {book.place}: {named('sheet', unused)}.")
