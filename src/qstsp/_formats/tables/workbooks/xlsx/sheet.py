"""One worksheet as it is saved: its cells, its merged ranges, and the formulas that may never have been calculated."""

from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, get_column_letter, range_boundaries

from qstsp._formats import limits
from qstsp._formats.tables.grid import Cell, Grid, filled, refuse_too_many_cells
from qstsp._formats.tables.workbooks.xlsx.package import MAIN, Package
from qstsp._formats.tables.workbooks.xlsx.values import Values
from qstsp._model.errors import InputError

_ROW, _CELL, _VALUE, _FORMULA, _MERGE = (MAIN + tag for tag in ("row", "c", "v", "f", "mergeCell"))


def address(row: int, column: int) -> str:
    """Here and below, rows have the numbers that the sheet shows, and columns count from 0."""
    return f"{get_column_letter(column + 1)}{row}"


class Merge(NamedTuple):
    """A merged range, both ends included. It shows the value of its first cell."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def name(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"


class Formula(NamedTuple):
    """A formula without a result. If it is `doubtful`, its cell holds a 0 or a blank that may be one after all."""

    row: int
    column: int
    text: str
    doubtful: bool


@dataclass
class Sheet:
    place: str
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    zeros: set[int] = field(default_factory=set)  # the columns in which a formula has the result 0
    calculated: bool = False  # whether some formula does have a result

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else ""

    def put(self, row: int, column: int, value: Cell) -> None:
        _put(self.rows.setdefault(row, []), column, value)

    def grid(self) -> Grid:
        numbers = [number for number in sorted(self.rows) if filled(self.rows[number])]
        return Grid(self.place, [self.rows[number] for number in numbers], numbers)


@dataclass(frozen=True)
class SheetReader:
    """`stale` is whether the workbook itself says that its formulas are still to be calculated."""

    package: Package
    values: Values
    stale: bool

    def read(self, part: str, place: str, most_rows: int | None = None) -> Sheet:
        sheet, number, cells = Sheet(place), 0, 0
        for element in self.package.elements(part):
            if element.tag == _ROW:
                number = int(float(element.get("r", number + 1)))
                if number > limits.SHEET_ROWS:
                    raise InputError(f"{place} has more than the limit of {limits.SHEET_ROWS:,} rows; save it again.")
                row = self._row(element, number, sheet)
                element.clear()
                refuse_too_many_cells(cells := cells + len(row), place)
                if filled(row):
                    sheet.rows[number] = row
                if len(sheet.rows) == most_rows:
                    break
            elif element.tag == _MERGE:
                left, top, right, bottom = range_boundaries(element.get("ref", ""))
                if left and top and right and bottom:
                    sheet.merges.append(Merge(top, left - 1, bottom, right - 1))
                element.clear()
        return sheet

    def _row(self, element: Element, number: int, sheet: Sheet) -> list[Cell]:
        row = sheet.rows.get(number, [])
        column = -1
        for cell in element.findall(_CELL):
            where = cell.get("r")
            column = column_index_from_string(where.rstrip("0123456789").strip("$")) - 1 if where else column + 1
            value = self.values.of(cell)
            if (formula := cell.find(_FORMULA)) is not None:
                # Programs that cannot calculate save nothing, or 0, in place of the result.
                if value is None or (self.stale and cell.findtext(_VALUE) in ("0", "0.0") and cell.get("t") != "s"):
                    doubtful = cell.get("t", "n") != "n" or value is not None
                    sheet.formulas.append(Formula(number, column, f"={formula.text or '...'}", doubtful))
                elif value != "":
                    sheet.calculated = True
                    if value == 0:
                        sheet.zeros.add(column)
            _put(row, column, "" if value is None else value)
        return row


def _put(row: list[Cell], column: int, value: Cell) -> None:
    if column == len(row):
        row.append(value)
    else:
        row += [""] * (column + 1 - len(row))
        row[column] = value
