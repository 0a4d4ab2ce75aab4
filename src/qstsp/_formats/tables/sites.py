"""The table of sites: their names, places, profits and whether they are required."""

import math

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.tables import headers
from qstsp._formats.tables.grid import Grid, label
from qstsp._formats.tables.margins import is_total_row
from qstsp._formats.tables.names import Names
from qstsp._formats.tables.table import Table, header_row
from qstsp._formats.wording import counted, listed, option, quoted
from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats

_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "\u2713", "\u2714", "ja", "wahr", "oui", "vrai", "si", "s\u00ed")
_NO = ("no", "n", "false", "f", "0", "0.0", "", "-", "nein", "falsch", "non", "faux", "optional")


def read_sites(grid: Grid, draft: Draft) -> Names:
    table = _table(grid, draft)
    axes = _axes(table, draft)
    _drop_total(table, axes)
    validation.refuse_too_many_nodes(len(table.rows), grid.place)
    if not table.rows and not grid.exact:
        raise InputError(f"{grid.place} has a header but no sites; add a row for each site.")

    labels = _labels(table, draft)
    values = table.numbers([*axes, "profit"])
    draft.keys["nodes"] = labels
    draft.notes.append(f"Read {counted(len(labels), 'site')} from {grid.place}.")
    if axes:
        _place(table, axes, values, draft)
    if "profit" in values:
        draft.keys["profit"] = table.blanks_as_zero(values["profit"], "profit")
    for role in ("required", "excluded"):
        if role in table.columns:
            draft.keys[role] = _marked(table, role, labels)
    others = _other_names(table)
    table.note_unused(also_used=others)
    if others:
        titles = listed([table.title(k) for k in others])
        draft.notes.append(
            f"Sites are named by {quoted(table.title(table.columns['name']))}; other tables may use {titles}."
        )
    return Names(labels, draft, list(others.values()))


def _table(grid: Grid, draft: Draft) -> Table:
    top, roles = header_row(grid, "sites", draft)
    pairs_top, pair_roles = header_row(grid, "links", draft)
    pair_header = grid.rows[pairs_top]
    ends = all(any(headers.rank(cell, role) == 0 for cell in pair_header) for role in ("from", "to"))
    if ends and pair_roles > roles:
        raise InputError(
            f"{grid.place} is a table of pairs, not of sites; give the sites first, and this table as "
            f"{option('demands')}, {option('revenues')} or {option('links')}."
        )
    if not roles:
        raise InputError(
            f"{grid.place} is no problem, TSPLIB or SNDlib file, and has no header of a table of sites: it starts with "
            f"{listed(grid.rows[0], 5)}. Add a header such as name,lat,lon, or name the columns, as in "
            f"{option('column', 'lat=Breite')}."
        )
    return Table(grid, top, "sites", draft)


def _axes(table: Table, draft: Draft) -> tuple[str, ...]:
    """The roles of the two coordinates, if the table has any. The other pair's columns are set free."""
    pairs = [("lon", "lat"), ("x", "y")]
    if table.chosen & {"x", "y"} or (draft.options.planar and not table.chosen & {"lon", "lat"}):
        pairs.reverse()
    axes = next((pair for pair in pairs if set(pair) <= table.columns.keys()), ())
    for one, other in (*pairs, *(pair[::-1] for pair in pairs)):
        if one in table.columns and other not in table.columns and (not axes or one in table.chosen):
            raise InputError(
                f"{table.grid.place} has a column for {one} but none for {other} among {table.headers()}; "
                f"add it, or name it with {option('column', f'{other}=HEADER')}."
            )
    if "lat" in table.columns:
        draft.used.add("planar")
    for role in {"lon", "lat", "x", "y"}.difference(axes):
        table.columns.pop(role, None)
    return axes


def _drop_total(table: Table, axes: tuple[str, ...]) -> None:
    """A site may well be called Total. It then has a place of its own, rather than none or the sum of the others."""
    if table.grid.exact or len(table.rows) < 2 or not is_total_row(table.grid.rows[table.rows[-1]], ()):
        return
    places = table.numbers(axes).values()
    if all(math.isnan(axis[-1]) or math.isclose(axis[-1], axis[:-1].sum(), rel_tol=1e-4) for axis in places):
        table.rows.pop()


def _labels(table: Table, draft: Draft) -> list[str]:
    if "name" not in table.columns:
        unused = table.unused_columns()
        if unused and table.header[unused[0] : unused[0] + 1] == [""]:  # as pandas and R write an index
            table.columns["name"] = unused[0]
        elif unused or draft.options.given() & {"demands", "revenues", "links"}:
            header = table.title(unused[0]) if unused else "HEADER"
            raise InputError(
                f"{table.grid.place} has no column of names among {table.headers()}; add one called name, or choose "
                f"one with {option('column', f'name={header}')}."
            )
        else:
            draft.notes.append(f"{table.grid.place} has no names, so its sites are numbered from 0.")
            return [str(k) for k in range(len(table.rows))]
    labels = [label(cell) for cell in table.cells(table.columns["name"])]
    first: dict[str, int] = {}
    for k, name in enumerate(labels):
        if not name:
            raise InputError(f"{table.place(k, 'name')} is blank; give each site a name.{_other_choice(table)}")
        if first.setdefault(name, k) != k:
            raise InputError(
                f"{table.grid.at(table.rows[k])}, lists the site {quoted(name)} again, after row "
                f"{table.grid.numbers[table.rows[first[name]]]}; remove or rename one.{_other_choice(table)}"
            )
    return labels


def _other_names(table: Table) -> dict[int, list[str]]:
    """The further columns that tell all the sites apart, such as an id beside a name."""
    candidates = [k for k in table.unused_columns() if headers.rank(table.cell(table.top, k), "name") is not None]
    names = {k: [label(cell) for cell in table.cells(k)] for k in candidates}
    return {k: column for k, column in names.items() if all(column) and len(set(column)) == len(column)}


def _other_choice(table: Table) -> str:
    others = [table.title(k) for k in _other_names(table)]
    return f" Or give {option('column', f'name={others[0]}')}." if others else ""


def _place(table: Table, axes: tuple[str, ...], values: dict[str, Floats], draft: Draft) -> None:
    points = np.column_stack([values[role] for role in axes])
    if len(points) and np.isnan(points).all():
        draft.notes.append(f"The columns of coordinates in {table.grid.place} are empty.")
        return
    for k, axis in np.argwhere(np.isnan(points))[:1]:
        raise InputError(f"{table.place(k, axes[axis])} is blank; give coordinates for every site, or for none.")
    geographic = draft.changes.get("geographic", axes[0] == "lon" and not draft.options.planar) is True
    beyond = np.abs(points) > (360, 90)
    for k, axis in np.argwhere(beyond & geographic)[:1]:
        kind = "latitude (-90 to 90)" if axis else "longitude (-360 to 360)"
        raise InputError(
            f"{table.place(k, axes[axis])} is {points[k, axis]:.12g}, which is no {kind}; correct it, check that the "
            f"two columns are not swapped, or for points of a plane give {option('planar')}."
        )
    draft.keys |= {"coordinates": points, "geographic": geographic}
    if not geographic:
        draft.unit = table.units[axes[0]] if table.units[axes[0]] == table.units[axes[1]] else None
    if not geographic and axes[0] == "x" and not beyond.any() and not table.grid.exact:
        x, y = (table.title(table.columns[role]) for role in axes)
        draft.notes.append(
            f"{quoted(x)} and {quoted(y)} are taken as points of a plane; if they are degrees, call them lon and lat."
        )


def _marked(table: Table, role: str, labels: list[str]) -> list[str]:
    words = [label(cell).casefold() for cell in table.cells(table.columns[role])]
    for k, word in enumerate(words):
        if word not in (*_YES, *_NO, role):
            raise InputError(f"{table.place(k, role)} is {quoted(word)}; give yes or no, or leave it blank.")
    return [name for name, word in zip(labels, words, strict=True) if word not in _NO]
