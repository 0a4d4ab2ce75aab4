"""`qstsp.contents`: the layers, sheets and columns of a file, for a person to choose from."""

import os
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from qstsp._formats.draft import Draft
from qstsp._formats.gis.choice import offers_of
from qstsp._formats.gis.layer import LINE, POINT, Layer
from qstsp._formats.options import ReadOptions
from qstsp._formats.read import format_of
from qstsp._formats.sources import open_source
from qstsp._formats.tables import headers
from qstsp._formats.tables.delimited import text_grid
from qstsp._formats.tables.frame import cell
from qstsp._formats.tables.grid import Grid, is_shape, label
from qstsp._formats.tables.table import header_row
from qstsp._model.errors import InputError

_MOST_VALUES = 20


def contents(path: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """For each layer or sheet of a file that `read` takes: its `name`, which is empty if there is no choice; what it
    seems to hold, as `holds`: "sites", "ducts", "areas", "demands", "revenues" or "links"; and its `columns`, each
    with its values if it has few. Raises `InputError` if the file cannot be opened."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"contents takes a file's path, not a {type(path).__name__}.")
    draft = Draft(os.fsdecode(path), ReadOptions())
    source = open_source(path, "sites", draft)
    if source.gis is not None:
        parts = [(offer.distinct, *_of_layer(offer.load())) for offer in offers_of(source, draft) if offer.holds]
    elif source.workbook is not None:
        from qstsp._formats.tables.workbooks.workbook import Workbook

        book = Workbook(source.workbook, source.place)
        parts = [(name, *_of_grid(grid, draft)) for name in book.visible if (grid := book.opening(name)).rows]
    elif source.text is not None and source.path is not None and format_of(source.text, source.path) == "table":
        parts = [("", *_of_grid(text_grid(source.text, source.place, "sites", draft), draft))]
    else:
        parts = [("", ["sites"], {})]
    return [
        {"name": name if len(parts) > 1 else "", "holds": holds, "columns": {t: _few(v) for t, v in columns.items()}}
        for name, holds, columns in parts
    ]


def _of_layer(layer: Layer) -> tuple[list[str], Mapping[str, Iterable[Any]]]:
    kinds = set(layer.kinds.tolist())
    holds = ["sites"] * (kinds != {LINE}) + ["ducts"] * (LINE in kinds) + ["areas"] * bool(kinds - {LINE, POINT})
    return holds, {title: column() for title, column in layer.columns.items()}


def _of_grid(grid: Grid, draft: Draft) -> tuple[list[str], Mapping[str, Iterable[Any]]]:
    """A table of pairs whose header says no more than that holds demands."""
    fits = {content: header_row(grid, content, draft) for content in ("sites", "demands", "revenues", "links")}
    content = max(fits, key=lambda content: fits[content][1])
    top = fits[content][0]
    header, rows = grid.rows[top], grid.rows[top + 1 :]
    if any(is_shape(own) and "LINESTRING" in str(own)[:40].upper() for row in rows[:1] for own in row):
        content = "ducts"
    elif content == "sites" and not any(headers.rank(own, "name") is not None for own in header):
        content = "demands" if header[1:] and header[1:] == [row[0] for row in rows[: len(header)]] else content
    columns = {label(title): [row[k] for row in rows if k < len(row)] for k, title in enumerate(header) if title != ""}
    return [content, "ducts"] if content == "links" else [content], columns


def _few(values: Iterable[Any]) -> list[str]:
    found, left = set[str](), iter(values)
    while len(found) <= _MOST_VALUES and (some := list(islice(left, 1000))):
        found.update(label(cell(value)) for value in some)
    return sorted(found - {""}) if len(found) <= _MOST_VALUES else []
