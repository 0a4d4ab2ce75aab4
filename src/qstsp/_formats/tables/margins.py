"""The rows around a table's data: titles, comments, footnotes, totals and repeated headers."""

import re
from collections.abc import Container, Iterable

from qstsp._formats.draft import Draft
from qstsp._formats.tables.grid import Cell, Grid, filled, label
from qstsp._formats.tables.numbers import is_number
from qstsp._formats.wording import named

_TOTAL = re.compile(r"(grand )?(totals?|totale|sum|summe|gesamt|suma|somme):?", re.IGNORECASE)
_REMARK = re.compile(r"#|```|\*|(sources?|notes?) ?:", re.IGNORECASE)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def data_rows(grid: Grid, top: int, known: Container[str]) -> list[int]:
    """The positions of the rows below the header at `top`, but for remarks. Text that is `known` is a name."""
    rows, header = list(range(top + 1, len(grid.rows))), grid.rows[top]
    if grid.exact:
        return rows
    if filled(header) == 1:  # in a list of names, any text may be one
        return [k for k in rows if grid.rows[k] != ["```"]]

    def lone_text(k: int) -> str:
        row = grid.rows[k]
        if filled(row) != 1:
            return ""
        text = label(next(cell for cell in row if cell != ""))
        return "" if text in known else text

    # Lone texts at the end are footnotes if a blank row sets them off.
    last = len(rows)
    while last and lone_text(rows[last - 1]):
        last -= 1
    set_off = (k for k in rows[max(last, 1) :] if grid.numbers[k] > grid.numbers[k - 1] + 1)
    end = next(set_off, len(grid.rows))
    return [
        k for k in rows if k < end and grid.rows[k] != header and not ((text := lone_text(k)) and _REMARK.match(text))
    ]


def is_total_row(row: list[Cell], known: Container[str]) -> bool:
    """Whether a row has a word such as Total, and otherwise only numbers: at least one."""
    texts = [cell for cell in row if cell != "" and not is_number(cell)]
    return 0 < len(texts) < filled(row) and all(is_total(cell) and label(cell) not in known for cell in texts)


def note_unused_rows(grid: Grid, used: Iterable[int], draft: Draft) -> None:
    unused = set(range(len(grid.rows))).difference(used)
    if numbers := [grid.numbers[k] for k in sorted(unused) if grid.numbers[k] >= 0]:
        draft.notes.append(f"Left unused in {grid.place}, as a title, remark or total: {named('row', numbers)}.")
