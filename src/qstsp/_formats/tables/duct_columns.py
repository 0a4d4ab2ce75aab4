"""Read the marks of ducts from their columns: `dig`, and the properties that `existing` and `avoid` name."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.gis.layer import Columns
from qstsp._formats.tables import units
from qstsp._formats.tables.duct_marks import DuctMarks
from qstsp._formats.tables.entries import Mask
from qstsp._formats.tables.frame import cell
from qstsp._formats.tables.grid import Cell, filled, label
from qstsp._formats.tables.links import rate_scale
from qstsp._formats.tables.numbers import FAULTY, NOT_KNOWN, is_number
from qstsp._formats.tables.table import Table
from qstsp._formats.wording import counted, listed, named, option, quoted
from qstsp._model import validation
from qstsp._model.duct_sources import DuctSources
from qstsp._model.errors import InputError

BLANKS = {word: value for word, value in NOT_KNOWN.items() if np.isnan(value)}

_DIG = re.compile("(?:dig|digs|digging)(?:costs?|price)?(?:per)?")
_PLAIN = {
    "cost",
    "costs",
    "price",
    "rate",
    "total",
    "per",
    "unit",
    "of",
    "in",
    "length",
    *units.METRES,
    *units.CURRENCIES,
}
_MOST_VALUES = 20  # that a message lists
_LIST_AS_TEXT = re.compile(r"\[(?:'[^']*'|\d+)(?:, (?:'[^']*'|\d+))*\]")  # as OSMnx writes a merged edge's values


def speaks_of_digging(title: Cell) -> bool:
    return any(map(_DIG.fullmatch, units.words(title)))


def find_dig(table: Table) -> None:
    """Give the role `dig` to the column that plainly has it. A whole price comes before a rate."""
    if "dig" in table.columns:
        return
    found = [k for k in table.free_columns() if speaks_of_digging(table.header[k]) and filled(table.cells(k))]
    priced = [k for k in found if any(map(is_number, table.cells(k)))]
    plain = [k for k in priced if all(word in _PLAIN or _DIG.fullmatch(word) for word in units.words(table.header[k]))]
    plain = [k for k in plain if not units.rate(table.header[k])] or plain
    titles, place = [table.title(k) for k in plain or priced], table.grid.place
    choice = option("column", f"dig={titles[0]}") if titles else ""
    if len(plain) > 1:
        raise InputError(f"{place} has the columns {listed(titles)}, and each could be the dig; choose with {choice}.")
    if plain:
        table.columns["dig"] = plain[0]
    elif priced and not {name.casefold() for name, _ in table.draft.options.properties} >= {
        str(t).casefold() for t in titles
    }:
        table.draft.warn(
            f"In {place}, no column is taken as the cost of digging, but the {named('column', titles)} may be meant; "
            f"choose with {choice}."
        )


def read_marks(table: Table, columns: Columns, numbers: Sequence[int]) -> tuple[DuctMarks, set[int]]:
    """`columns` has all the properties of the rows with these `numbers`. Also returns the columns that it used."""
    draft, grid, count = table.draft, table.grid, len(numbers)
    draft.duct_sources = DuctSources(grid.place, grid.row_noun, numbers, columns)
    dig, rate, title = np.full(count, np.nan), None, ""
    if "dig" in table.columns:
        dig, title = table.numbers(["dig"], {"dig": BLANKS})["dig"], label(table.title(table.columns["dig"]))
        negative = np.flatnonzero((dig < 0) & (dig != FAULTY)).tolist()
        table.faults.add_cells(table.column("dig"), negative, lambda _: "; give a cost of digging of 0 or more.")
        rate = units.rate(title) or units.rate(table.units_row.get(table.columns["dig"], ""))
        if not rate and units.may_be_rate(title):
            draft.warn(
                f"In {grid.place}, column {quoted(title)} is taken as each duct's whole cost of digging. If it is a "
                f"cost per length, call it 'dig per {units.length_unit(title) or 'km'}'."
            )
        blank = f" Where it is blank, the length decides: {counted(int(np.isnan(dig).sum()), grid.row_noun)}."
        draft.notes.append(
            f"In {grid.place}, column {quoted(title)} prices the digging.{blank * bool(np.isnan(dig).any())}"
        )

    asked, found = set[str](), {}
    for name, effect in (("existing", "need no digging"), ("avoid", "are avoided")):
        found[name] = np.zeros(count, dtype=bool)
        for key, value in draft.options.properties_of(name):
            own, rows = _having(columns, key, value, option(name, f"{key}={value}"), grid.place)
            found[name] |= rows
            asked.add(own)
            draft.used.add(f"{name} by property")
            which = f"{counted(int(rows.sum()), grid.row_noun)} of {count:,}"
            draft.notes.append(f"In {grid.place}, ducts whose {quoted(own)} is {quoted(value)} {effect}: {which}.")
    marks = DuctMarks(np.where(found["existing"], 0, dig), found["avoid"], np.arange(count), rate, title)
    return marks, {k for k in range(len(table.header)) if table.title(k) in asked}


def dig_rates(marks: DuctMarks, place: str, length_title: Cell, draft: Draft) -> DuctMarks:
    """From a rate as its header gives it, to the price of one unit of the lengths."""
    assert marks.rate is not None
    source = f"In {place}, column {quoted(marks.title)}"
    if (scale := rate_scale(source, length_title, marks.rate, draft, "digging a duct")) is None:
        raise InputError(
            f"{source} is a cost per {marks.rate.per}, but the lengths are times; give each duct's whole dig."
        )
    return marks.times(scale)


def _having(columns: Columns, key: str, value: str, given: str, place: str) -> tuple[str, Mask]:
    """The property's own title, and the rows that have the value. Case and spacing may differ, and 1.0 is 1."""
    titles = [title for title in columns if label(title) == key]
    titles = titles or [title for title in columns if label(title).casefold() == key.casefold()]
    if not titles:
        there = f"it has {listed(list(columns), 40)}" if columns else "it has none"
        hint = validation.suggestion(key[:100], list(columns))
        raise InputError(f"{given} names no property of {place}; {there}.{hint}")
    of_text, wanted = cache(_members), _alike(value)
    values = [of_text(own) if type(own) is str else _members(own) for own in columns[titles[0]]()]
    counts = Counter(values)
    fitting = {own for own in counts if any(map(wanted, own))}
    if not fitting:
        tally = Counter[str]()
        for own, count in counts.items():
            tally.update(dict.fromkeys(own, count))
        there = ", ".join(
            f"{quoted(own) if own else 'a blank'} ({count:,})" for own, count in tally.most_common(_MOST_VALUES)
        )
        more = f" and {len(tally) - _MOST_VALUES:,} more" * (len(tally) > _MOST_VALUES)
        raise InputError(
            f"{given} matches no duct of {place}; there, {quoted(titles[0])} is {there}{more}. Give one of these."
        )
    return titles[0], np.fromiter((own in fitting for own in values), bool, len(values))


def _members(value: Any) -> tuple[str, ...]:
    if isinstance(value, list | tuple | np.ndarray):
        return tuple(label(cell(own)) for own in value)
    if isinstance(value, str) and value[:1] == "[" and _LIST_AS_TEXT.fullmatch(value):
        return tuple(label(text or number) for text, number in re.findall(r"'([^']*)'|(\d+)", value))
    return (label(cell(value)),)


def _alike(value: str) -> Callable[[str], bool]:
    def plain(text: str) -> str:
        return re.sub(r"^(-?\d+)[.,]0+$", r"\1", text.casefold())

    wanted = plain(value)
    return lambda text: plain(text) == wanted
