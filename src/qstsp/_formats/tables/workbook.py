"""Tables in the sheets of an XLSX workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

import openpyxl

from qstsp._formats import limits
from qstsp._formats.tables.grid import Cell, Grid, filled, refuse_too_many_cells
from qstsp._formats.tables.headers import word_and_unit
from qstsp._formats.wording import listed, quoted
from qstsp._model.errors import InputError

_SHEET_NAMES = {
    "sites": "site|node|location|city|cities|station|stop|pop",
    "demands": "demand|traffic|od",
    "revenues": "revenue",
    "links": "link|duct|edge|distance|length",
}
_FORMULA = re.compile(rb"<(\w{1,20}:)?f[ >/]")


class Workbook:
    """An open workbook. `sheets` are the names of its worksheets, and `visible` those that are not hidden."""

    def __init__(self, data: bytes, place: str) -> None:
        self.place = place
        with self._guarded():
            has_formulas = self._inspect(data)
            self._values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            # A formula that was never calculated has no value, and would pass for a blank.
            self._formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
            )
            self.sheets = [sheet.title for sheet in self._values.worksheets]
            self.visible = [sheet.title for sheet in self._values.worksheets if sheet.sheet_state == "visible"]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl passes on whatever zipfile, the XML parser or its own code raises
            raise InputError(
                f"{self.place} is damaged, or is not an XLSX workbook ({type(error).__name__}); "
                "save it again as XLSX or CSV."
            ) from None

    def _inspect(self, data: bytes) -> bool:
        """Apply the limit, refuse entities, and tell whether any sheet has a formula."""
        has_formulas = False
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never yields more than the size that a part declares.
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
                raise InputError(
                    f"{self.place} unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES // 10**6} MB; "
                    "remove the sheets that are not needed, or save them as CSV."
                )
            for part in archive.infolist():
                if not part.filename.endswith((".xml", ".rels")):
                    continue
                with archive.open(part) as file:
                    block = b""
                    while fresh := file.read(1 << 20):
                        block = block[-32:] + fresh
                        if b"<!ENTITY" in block:
                            raise InputError(
                                f"{self.place} declares XML entities, which are never expanded; save it again."
                            )
                        has_formulas = has_formulas or bool(_FORMULA.search(block))
        return has_formulas

    def sheet(self, name: str) -> str:
        """The sheet that a caller means."""
        alike = [sheet for sheet in self.sheets if sheet.strip().casefold() == name.strip().casefold()]
        if not alike:
            raise InputError(f"{self.place} has no sheet {quoted(name)}; choose from {listed(self.sheets, 20)}.")
        return name if name in alike else alike[0]

    def named_for(self, content: str) -> list[str]:
        """The visible sheets with a name such as `Links`, `Site list` or `Traffic 2030`."""
        usual = re.compile(rf"\d*(?:{_SHEET_NAMES[content]})s?(?:list|table|matrix|data)?\d*")
        return [sheet for sheet in self.visible if usual.fullmatch(word_and_unit(sheet)[0])]

    def grid(self, sheet: str) -> Grid:
        place = f"{self.place}:{sheet}"
        rows: list[list[Cell]] = []
        numbers: list[int] = []
        cells = 0
        with self._guarded():
            formulas = repeat(()) if self._formulas is None else _rows(self._formulas[sheet])
            for number, (row, written) in enumerate(zip(_rows(self._values[sheet]), formulas, strict=False), 1):
                refuse_too_many_cells(cells := cells + len(row), place)
                if number > limits.SHEET_ROWS:
                    raise InputError(f"{place} has more than the limit of {limits.SHEET_ROWS:,} rows; save it again.")
                values = [_value(cell) for cell in row]
                for k, cell in enumerate(written):
                    if cell.data_type == "f" and row[k].value is None and row[k].data_type == "n":
                        values[k] = cell.value if isinstance(cell.value, str) else "=..."
                if filled(values):
                    rows.append(values)
                    numbers.append(number)
        return Grid(place, rows, numbers)


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs record a wrong extent, and the rows beyond it would be lost
    yield from sheet.iter_rows()


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if isinstance(value, int) and value >= 0 and re.fullmatch("00+", shown := cell.number_format or ""):
        return str(value).zfill(len(shown))  # the sheet shows a label such as 01
    return value
