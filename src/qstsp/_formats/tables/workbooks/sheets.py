"""Which sheet of a workbook holds which table."""

from contextlib import suppress

from qstsp._formats.draft import Draft
from qstsp._formats.tables import headers
from qstsp._formats.tables.grid import Grid, filled
from qstsp._formats.tables.numbers import is_number
from qstsp._formats.tables.table import header_row
from qstsp._formats.tables.workbooks import sheet_names
from qstsp._formats.tables.workbooks.sheet_contents import Guess, guess_content, site_names
from qstsp._formats.tables.workbooks.workbook import Workbook
from qstsp._formats.wording import listed, named, option, quoted
from qstsp._model.errors import InputError


def sheet_grid(book: Workbook, content: str, draft: Draft) -> Grid:
    """The sheet that is named for the content; else the only one with data; else the one that fits best."""
    usual = _named_for(book, content)
    sheets = usual or (book.visible if len(book.visible) == 1 else _unclaimed(book))
    if len(sheets) > 1:
        openings = {sheet: grid for sheet in sheets if (grid := book.opening(sheet)).rows}
        sheets = list(openings) if usual or len(openings) == 1 else _best_fitting(openings, content, draft)
    if len(sheets) != 1:
        how = (
            ""
            if content == "sites"
            else f"{option('ducts' if content == 'links' and draft.options.ducts is not None else content)} as "
        )
        raise InputError(
            f"{book.place} does not show which sheet has the {content}; give {how}{book.place}:SHEET, "
            f"with one of {listed(book.sheets, 20)}."
        )
    return book.table(sheets[0], content, draft)


def _named_for(book: Workbook, content: str) -> list[str]:
    return [sheet for sheet in book.visible if sheet_names.is_named_for(sheet, content)]


def _unclaimed(book: Workbook) -> list[str]:
    claimed = {sheet for content in headers.ROLES if content != "junctions" for sheet in _named_for(book, content)}
    return [sheet for sheet in book.visible if sheet not in claimed]


def _best_fitting(openings: dict[str, Grid], content: str, draft: Draft) -> list[str]:
    """By header and name together; else by the header; else, as for a square, by the name or the figures."""
    fitting = [sheet for sheet, grid in openings.items() if header_row(grid, content, draft)[1] > 1]
    words = {sheet: sheet_names.mentioned(sheet) for sheet in openings}
    if content == "sites":  # `Traffic between sites` is about pairs
        called = [sheet for sheet in openings if words[sheet] == {content}]
    else:
        called = [sheet for sheet in openings if content in words[sheet]]
    called = [sheet for sheet in called if not sheet_names.is_set_aside(sheet)]
    free = [sheet for sheet in fitting if content == "sites" or content in words[sheet] or words[sheet] <= {"sites"}]
    squares = [
        sheet for sheet, grid in openings.items() if content != "sites" and not words[sheet] and _has_figures(grid)
    ]
    return [sheet for sheet in free if sheet in called] or free or called or fitting or squares


def _has_figures(grid: Grid) -> bool:
    """Whether a sheet has more than a cover or a page of remarks does."""
    rows = [row for row in grid.rows if filled(row) > 1 and any(map(is_number, row))]
    return len(rows) > 1 and any(filled(row) > 2 for row in grid.rows)


def whole_workbook(book: Workbook, draft: Draft) -> dict[str, Grid]:
    """The sites, and each table of pairs that a sheet holds and that no option replaces."""
    given = draft.options.given()
    grids = {"sites": sheet_grid(book, "sites", draft)}
    others = _other_tables(book, grids["sites"], draft)
    if _named_for(book, "links") or any("links" in guess.contents for guess in others.values()):
        draft.used.add("all_links")
    for contents in (("demands", "revenues"), ("links",)):
        if given.intersection(contents) or (given & {"all_links", "ducts"} and "links" in contents):
            continue
        usual = {content: sheet_grid(book, content, draft) for content in contents if _named_for(book, content)}
        found = {content: grid for content, grid in usual.items() if grid.rows}
        grids |= found or _only_clear_table(book, contents, others, draft)
    if {"demands", "revenues"} <= grids.keys():
        raise InputError(
            f"{book.place} has sheets of both demands and revenues, and one may stem from the other; choose with "
            f"{option('demands', grids['demands'].place)} or {option('revenues', grids['revenues'].place)}, "
            "or give both to add them up."
        )
    return grids


def _other_tables(book: Workbook, sites: Grid, draft: Draft) -> dict[str, Guess]:
    """What the sheets without a usual name may hold."""
    sheets = [sheet for sheet in _unclaimed(book) if f"{book.place}:{sheet}" != sites.place]
    names = site_names(sites, draft) if sheets else set()
    guesses = {}
    for sheet in sheets:
        with suppress(InputError):  # a damaged sheet that nobody asked for is only left unused
            guesses[sheet] = guess_content(sheet, book.opening(sheet), names, draft)
    return guesses


def _only_clear_table(
    book: Workbook, contents: tuple[str, ...], guesses: dict[str, Guess], draft: Draft
) -> dict[str, Grid]:
    """Take a sheet if it alone clearly has one of the contents. Otherwise say how to take each that may have."""
    possible = {sheet: guess for sheet, guess in guesses.items() if guess.contents.intersection(contents)}
    clear = [sheet for sheet, guess in possible.items() if guess.clear]
    clear = [sheet for sheet in clear if sheet_names.mentioned(sheet).intersection(contents)] or clear
    if len(clear) == 1:
        [content] = possible[clear[0]].contents
        undo = f"; {option('all_links')} ignores it" * (content == "links")
        draft.notes.append(f"The sheet {quoted(clear[0])} is taken to hold the {content}{undo}.")
        return {content: book.table(clear[0], content, draft)}
    for sheet, guess in possible.items():
        content = next(content for content in contents if content in guess.contents)
        draft.warn(
            f"The sheet {quoted(sheet)} may hold the {content}, but was not read; if it does, give "
            f"{option(content, f'{book.place}:{sheet}')}."
        )
    return {}


def note_unused_sheets(book: Workbook, grids: dict[str, Grid], draft: Draft) -> None:
    places = {grid.place for grid in grids.values()}
    places |= {given for given in (draft.options.ducts, draft.options.junctions) if isinstance(given, str)}
    if unused := [sheet for sheet in book.sheets if f"{book.place}:{sheet}" not in places]:
        draft.notes.append(f"Left unused in {book.place}: {named('sheet', unused)}.")
