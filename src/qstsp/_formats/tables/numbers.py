"""Numbers as people write them: with decimal commas, thousands separators, currency signs and units."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.tables.grid import Cell, Grid
from qstsp._formats.tables.headers import UNITS
from qstsp._formats.wording import option, quoted
from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats

# What a text is worth with a decimal point and with a decimal comma, or None where it is no number that way.
Readings = tuple[float | None, float | None]

_MARKS = {".": "decimal point", ",": "decimal comma"}
_PLAIN_FORMS = (
    {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width digits and signs
    | dict.fromkeys(map(ord, "\u2212\u2013\u2014"), ord("-"))
    | dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), ord(" "))
    | dict.fromkeys(map(ord, "\u2019\u2032"), ord("'"))
)
_PLAIN = re.compile(r"-?[0-9]+(\.(?:[0-9]{1,2}|[0-9]{4,}))?")
_CURRENCY = "[$\u20ac\u00a3\u00a5\u20b9]"
_UNIT = re.compile(
    rf"{_CURRENCY}|(?<=[0-9 ])(?:{'|'.join(sorted(UNITS))})$|^(?:eur|usd|gbp|chf)(?=[-0-9 ])", re.IGNORECASE
)
_ANGLE = re.compile(
    r"([NSEW]?) ?([-+]?)([0-9.,]+) ?"
    r"(?:[\u00b0\u00ba] ?(?:([0-9.,]+) ?' ?(?:([0-9.,]+) ?(?:\"|\u2033|''))?)?)? ?([NSEW]?)"
)


def _unsigned(decimal: str, other: str) -> re.Pattern[str]:
    # Thousands come in threes, or in India in twos before the last three.
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+" for mark in (f"[{other}]", " ", "'"))
    grouped += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" * (other == ",")
    plain = rf"(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    return re.compile(rf"(?:{grouped})(?:[{decimal}][0-9]*)?|{plain}")


_UNSIGNED = {".": _unsigned(".", ","), ",": _unsigned(",", ".")}


@dataclass(frozen=True)
class Column:
    """Cells that should be numbers. `place` names the k-th. `hemispheres` is "NS" or "EW" for degrees."""

    cells: Sequence[Cell]
    place: Callable[[int], str]
    hemispheres: str = ""

    def fault(self, cell: Cell, complaint: str) -> InputError:
        return InputError(f"{self.place(self.cells.index(cell))} is {quoted(cell)}{complaint}.")


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _amount(cell)[0] != (None, None)


def read_numbers(columns: Sequence[Column], grid: Grid, draft: Draft) -> list[tuple[Floats, str | None]]:
    """Each column's values, with NaN for a blank, and the unit that its cells carry.

    A text such as 1.234 has two readings. Its own column settles it, or else the other columns, or a comma as the
    delimiter, or else the caller.
    """
    draft.used.add("decimal")
    parsed = [_parsed(column) for column in columns]
    shown = [_marks_shown(readings) for readings, _ in parsed]
    in_table = {mark for marks in shown for mark in marks}
    results = []
    for column, (readings, unit), marks in zip(columns, parsed, shown, strict=True):
        mark = draft.options.decimal or _decimal_mark(column, readings, marks, in_table, grid, draft)
        values: dict[Cell, float] = {"": math.nan}
        for cell, both in readings.items():
            if (value := both[mark == ","]) is None:
                raise column.fault(cell, f", which has no {_MARKS[mark]}; correct it, or {option('decimal')}")
            values[cell] = value
        results.append((np.fromiter(map(values.__getitem__, column.cells), float, len(column.cells)), unit))
    return results


def _parsed(column: Column) -> tuple[dict[Cell, Readings], str | None]:
    readings: dict[Cell, Readings] = {}
    unit = None
    for cell in dict.fromkeys(column.cells):
        if cell == "":
            continue
        both: Readings
        if not isinstance(cell, str):
            both = (float(cell),) * 2 if abs(cell) <= validation.LARGEST_NUMBER else (None, None)
        elif len(cell) > 100:
            both = None, None
        elif plain := _PLAIN.fullmatch(cell):
            both = float(cell), None if plain[1] else float(cell)
        elif column.hemispheres:
            both = _angle(cell, column.hemispheres)
        else:
            both, own = _amount(cell)
            if own and unit and own.casefold() != unit.casefold():
                raise column.fault(cell, f", but an earlier value is in {unit}; give them all in one unit")
            unit = unit or own
        if both == (None, None):
            if str(cell).startswith("="):
                raise column.fault(cell, ", a formula without a value; open the file in a spreadsheet and save it")
            raise column.fault(cell, "; give a finite number")
        readings[cell] = both
    return readings, unit


def _amount(text: str) -> tuple[Readings, str | None]:
    text = text[:101].translate(_PLAIN_FORMS)
    if unit := _UNIT.search(text):
        text = (text[: unit.start()] + text[unit.end() :]).strip()
    sign = 1
    if negative := re.fullmatch(r"-(.*)|(.*)-|\((.*)\)", text):  # the last two as accountants write them
        sign, text = -1, negative[negative.lastindex or 0].strip()
    else:
        text = text.removeprefix("+")

    def reading(mark: str, other: str) -> float | None:
        if not _UNSIGNED[mark].fullmatch(text):
            return None
        value = float(re.sub(f"[{other} ']", "", text).replace(mark, "."))
        return sign * value if value <= validation.LARGEST_NUMBER else None

    return (reading(".", ","), reading(",", ".")), unit[0] if unit else None


def _angle(text: str, hemispheres: str) -> Readings:
    """Degrees, such as 52.5, 52,5° N or 52°30'0"N. They never reach a thousand, so any mark in them is decimal."""
    parts = _ANGLE.fullmatch(text.translate(_PLAIN_FORMS))
    if parts is None:
        point, comma = _amount(text)[0]
        return None if "," in text else point, None if "." in text else comma
    side = parts[1] + parts[6]
    if side not in ("", *hemispheres) or (side and parts[2]):
        return None, None

    def reading(mark: str) -> float | None:
        words = [word or "0" for word in parts.group(3, 4, 5)]
        if not all(re.fullmatch(rf"[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+", word) for word in words):
            return None
        degrees, minutes, seconds = (float(word.replace(mark, ".")) for word in words)
        sign = -1 if parts[2] == "-" or side == hemispheres[1] else 1
        return sign * (degrees + minutes / 60 + seconds / 3600) if max(minutes, seconds) <= 60 else None

    return reading("."), reading(",")


def _marks_shown(readings: dict[Cell, Readings]) -> dict[str, Cell]:
    """The decimal marks that some cell can only be read with, each with the first such cell."""
    shown: dict[str, Cell] = {}
    for cell, (point, comma) in readings.items():
        if point is None or comma is None:
            shown.setdefault("," if point is None else ".", cell)
    return shown


def _decimal_mark(
    column: Column, readings: dict[Cell, Readings], shown: dict[str, Cell], in_table: set[str], grid: Grid, draft: Draft
) -> str:
    if len(shown) == 2:
        first, second = shown.values()
        raise column.fault(
            second, f", but {quoted(first)} before it has the other decimal mark; use the point or the comma throughout"
        )
    if shown:
        return next(iter(shown))
    doubtful = [str(cell) for cell, (point, comma) in readings.items() if point != comma]
    if not doubtful:
        return "."
    cell = doubtful[0]
    if grid.point_is_decimal and "," not in in_table and not any("," in cell for cell in doubtful):
        return "."
    if len(in_table) == 1:
        [mark] = in_table
        reason = f"other columns have a {_MARKS[mark]}"
    elif grid.delimiter == "," and not in_table:
        mark, reason = ".", "a file with commas between its cells has a decimal point"
    else:
        point, comma = readings[cell]
        raise column.fault(
            cell,
            f", which may be {point:.15g} or {comma:.15g}; for the first give {option('decimal', '.')}, "
            f"for the second {option('decimal', ',')}",
        )
    draft.notes.append(
        f"{column.place(column.cells.index(cell))} is {quoted(cell)}, read as {readings[cell][mark == ',']:.15g} "
        f"since {reason}; {option('decimal')} changes that."
    )
    return mark
