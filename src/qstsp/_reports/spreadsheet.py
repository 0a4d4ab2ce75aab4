"""CSV for spreadsheets: a ring leg by leg, or a sweep limit by limit."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from qstsp._reports.answer import Answer
from qstsp._reports.legs import legs_of, shared_ducts
from qstsp._reports.series import Series

Cell = str | float | None

# Some spreadsheets skip leading blanks before they look for a formula.
_BLANK = r"\s\x00-\x1f\ufeff"
_SIGN = r"[=+\-@\uff1d\uff0b\uff0d\uff20]"
# To a spreadsheet that splits at semicolons or tabs, our quotation marks stand inside a cell and protect nothing.
# So a cell may also begin after either of those or after a line break, and may then open with quotation marks.
_BEFORE_FORMULA = re.compile(
    rf'\A(?=[\t\r\n]|[{_BLANK}]*{_SIGN})|(?:(?<=[;\t\n])|(?<=\r)(?!\n))(?=\t|[{_BLANK}"]*{_SIGN})'
)


def ring_csv(answer: Answer) -> bytes:
    nodes, routed = answer.problem.nodes, answer.problem.routes is not None
    shared = set(shared_ducts(answer))
    rows: list[list[Cell]] = []
    for place, leg in enumerate(legs_of(answer), start=1):
        rows.append([place, nodes[leg.route[0]], nodes[leg.route[-1]], leg.length, leg.cost])
        if routed:
            rows[-1] += [
                " - ".join(nodes[i] for i in leg.route[1:-1]),
                "yes" if shared.intersection(leg.ducts) else "no",
            ]
    return _csv(["leg", "from", "to", "length", "cost", *(["via", "shares_duct"] if routed else [])], rows)


def sweep_csv(series: Series) -> bytes:
    keys = ["status", "objective", "profit", "revenue", "cost", "length", "bound", "gap", "seconds"]
    rows = []
    for result in series.results:
        ring = [None, None] if result.ring is None else [len(result.ring), " - ".join(result.ring)]
        rows.append([result.problem[series.key], *(getattr(result, key) for key in keys), *ring])
    return _csv([series.key, *keys, "nodes", "ring"], rows)


def _csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([header, *([_cell(item) for item in row] for row in rows)])
    # Without the byte-order mark, Excel reads UTF-8 as the local code page. ASCII needs none.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _cell(item: Cell) -> str:
    if isinstance(item, str):
        return _BEFORE_FORMULA.sub("'", item)
    return "" if item is None else repr(float(item)).removesuffix(".0")
