"""What merged cells mean in a table.

A merged cell that describes (a name, a place, a mark, a link's length) holds for each entry that it spans. One that is
earned (a demand, a revenue, a profit) counts once, in its first cell. Titles and remarks stay where they are.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from qstsp._formats.draft import Draft
from qstsp._formats.tables import headers
from qstsp._formats.tables.grid import filled, refuse_too_many_cells
from qstsp._formats.tables.numbers import is_number
from qstsp._formats.tables.table import HEADER_WITHIN
from qstsp._formats.tables.workbooks.sheet_header import Header, find_header
from qstsp._formats.tables.workbooks.xlsx.sheet import Merge, Sheet
from qstsp._formats.wording import named

_EARNED = ("demand", "revenue", "profit")
_LABELS = ("name", "from", "to")


def merged_header(sheet: Sheet, content: str, draft: Draft) -> Header:
    """Find the header. Where it takes several rows, the cells merged down into the best of them are moved there."""
    numbers = sorted(sheet.rows)[:HEADER_WITHIN]
    trial = Sheet(sheet.place, {number: list(sheet.rows[number]) for number in numbers})
    merges = [merge for merge in sheet.merges if merge.top in trial.rows and sheet.cell(merge.top, merge.left) != ""]
    for merge in merges:
        if content not in ("sites", "junctions") and _is_caption(sheet, merge):
            sheet.put(merge.top, merge.left, "")
            trial.put(merge.top, merge.left, "")
        for number in numbers:
            if merge.top < number <= merge.bottom and trial.cell(number, merge.left) == "":
                trial.put(number, merge.left, sheet.cell(merge.top, merge.left))
    header = find_header(trial.grid(), content, draft)
    if header.roles:
        for merge in merges:
            if merge.top < header.row <= merge.bottom and sheet.cell(header.row, merge.left) == "":
                sheet.put(header.row, merge.left, sheet.cell(merge.top, merge.left))
                sheet.put(merge.top, merge.left, "")
    return header


def _is_caption(sheet: Sheet, merge: Merge) -> bool:
    """`To` across the sites along the top of a square heads no column."""
    below = sheet.rows.get(merge.bottom + 1, [])[merge.left : merge.right + 1]
    text = sheet.cell(merge.top, merge.left)
    return filled(below) > 2 and any(headers.rank(text, role) is not None for role in ("from", "to"))


def spread_merges(sheet: Sheet, header: Header, content: str, draft: Draft) -> None:
    """Fill the cells below the header that a merged cell stands for."""
    merges = [merge for merge in sheet.merges if merge.top > header.row and sheet.cell(merge.top, merge.left) != ""]
    if not merges:
        return
    # A row or column with no value of its own only makes its neighbour taller or wider.
    rows = sorted(sheet.rows)
    columns = [] if header.roles else _filled_columns(sheet)
    repeated, once, hiding, cells = [], [], [], 0
    for merge in merges:
        value, role = sheet.cell(merge.top, merge.left), header.roles.get(merge.left)
        amount = role not in _LABELS and is_number(value)
        if role is None and not (amount and content != "sites"):
            continue
        across = [merge.left] if header.roles else _between(columns, merge.left, merge.right)
        down = _between(rows, merge.top, merge.bottom)
        refuse_too_many_cells(cells := cells + len(down) * len(across), sheet.place)
        covered = list(_covered(merge, down, across))
        blank = [cell for cell in covered if sheet.cell(*cell) == ""]
        earned = role in _EARNED or (role is None and content != "links")
        if any(sheet.cell(*cell) not in ("", "" if earned else value) for cell in covered):
            hiding.append(merge.name)
        if blank and earned:
            once.append(merge.name)
        elif blank:
            repeated += [merge.name] * amount
            for cell in blank:
                sheet.put(*cell, value)
    for ranges, meaning in (
        (repeated, "a merged number holds for each cell that it spans"),
        (once, "a merged amount counts once, in its first cell"),
        (hiding, "merged cells hide values of their own, which are read"),
    ):
        if ranges:
            draft.notes.append(f"In {sheet.place}, {meaning}: {named('range', ranges)}.")


def _filled_columns(sheet: Sheet) -> list[int]:
    return sorted({column for row in sheet.rows.values() for column, cell in enumerate(row) if cell != ""})


def _between(ordered: list[int], first: int, last: int) -> list[int]:
    return ordered[bisect_left(ordered, first) : bisect_right(ordered, last)]


def _covered(merge: Merge, rows: list[int], columns: list[int]) -> Iterator[tuple[int, int]]:
    return ((row, column) for row in rows for column in columns if (row, column) != (merge.top, merge.left))
