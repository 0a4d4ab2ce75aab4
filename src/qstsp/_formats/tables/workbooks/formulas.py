"""Keep a formula that was never calculated from passing for a blank or for 0."""

import re
from collections.abc import Callable

from qstsp._formats.draft import Draft
from qstsp._formats.tables.grid import filled
from qstsp._formats.tables.margins import is_total
from qstsp._formats.tables.numbers import is_number
from qstsp._formats.tables.workbooks.sheet_header import Header
from qstsp._formats.tables.workbooks.xlsx.sheet import Formula, Sheet, address
from qstsp._formats.wording import named, quoted
from qstsp._model.errors import InputError

_REMEDY = "open the file in a spreadsheet, recalculate it (in LibreOffice, Ctrl+Shift+F9) and save it"
_SUM = re.compile(r"=.*(SUM|SUBTOTAL)", re.IGNORECASE)
_WORDS = ("name", "from", "to", "required", "excluded")
_NEVER_ALL_ZERO = ("length", "demand", "revenue", "lat", "lon")


def expose_formulas(sheet: Sheet, header: Header, calculated: Callable[[], bool], draft: Draft) -> None:
    """Refuse such a formula in a column of words. Elsewhere its text fills its cell, and passes for no number.

    A doubtful 0 is believed if the workbook has results elsewhere, as `calculated` tells, since whatever wrote those
    may have written this one; but not if it would leave nothing but zeros in a column such as the lengths.
    """
    # A total is left out, whatever it comes to.
    totals = {row for row in {item.row for item in sheet.formulas if _SUM.match(item.text)} if _says_total(sheet, row)}
    formulas = [formula for formula in sheet.formulas if formula.row not in totals]
    trusted = any(formula.doubtful for formula in formulas) and calculated()
    void = {
        column
        for role, column in header.columns.items()
        if (trusted or column in sheet.zeros)
        and role in _NEVER_ALL_ZERO
        and all(sheet.cell(row, column) in ("", 0) for row in sheet.rows if row > header.row)
    }
    believed = []
    for formula in formulas:
        if not (trusted and formula.doubtful and formula.column not in void):
            _expose(sheet, header, formula)
        elif sheet.cell(formula.row, formula.column) != "":
            believed.append(address(formula.row, formula.column))
    for formula in sheet.formulas:
        if formula.row in totals:
            sheet.put(formula.row, formula.column, 0)
    if believed:
        draft.warn(
            f"{sheet.place} asks to be recalculated, and has formulas saved as 0: {named('cell', believed)}. "
            f"They count as 0; if they are not, {_REMEDY}."
        )
    for column in sorted(void & sheet.zeros):  # LibreOffice keeps such zeros, and saves them as results
        draft.warn(
            f"In {sheet.place}, every formula in column {quoted(sheet.cell(header.row, column))} is saved as 0. "
            f"If that is wrong, {_REMEDY}."
        )


def _says_total(sheet: Sheet, row: int) -> bool:
    texts = [cell for cell in sheet.rows.get(row, ()) if cell != "" and not is_number(cell)]
    return bool(texts) and all(map(is_total, texts))


def _expose(sheet: Sheet, header: Header, formula: Formula) -> None:
    sheet.put(formula.row, formula.column, formula.text)
    in_table = formula.row > header.row and filled(sheet.rows[formula.row]) > 1
    if in_table and any(header.columns.get(role) == formula.column for role in _WORDS):
        raise InputError(
            f"{sheet.place}, row {formula.row}, column {quoted(sheet.cell(header.row, formula.column))}, is "
            f"{quoted(formula.text)}, a formula without a value; {_REMEDY}."
        )
