"""Open what a caller gave as input, and tell text, workbooks, data frames and graphs apart."""

import os
import re
import reprlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qstsp._formats.draft import Draft
from qstsp._formats.text import decode, read_bytes
from qstsp._formats.tntp.conversion import as_table, tntp_content
from qstsp._model.errors import InputError


@dataclass(frozen=True, eq=False)
class Opened:
    """An input, of which one of `text`, `workbook`, `frame` and `graph` is set."""

    place: str
    path: Path | None = None
    text: str | None = None
    workbook: bytes | None = None
    sheet: str | None = None
    frame: Any = None
    graph: Any = None
    links: "Opened | None" = None  # of a file that holds both the sites and the links
    directed: bool | None = None  # whether a row holds for one direction, where the format says


def is_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed"))


def open_source(source: object, content: str, draft: Draft) -> Opened:
    """`content` is what the input should hold: sites, demands, revenues or links."""
    if isinstance(source, Opened):
        return source
    # Frames and graphs are known by their methods, so that neither library is imported.
    if all(hasattr(source, name) for name in ("columns", "index", "itertuples", "isna")):
        return Opened(f"the {content} frame", frame=source)
    if is_graph(source):
        return Opened("the graph" if content == "sites" else f"the {content} graph", graph=source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The {content} are given as {reprlib.repr(source)}; give a file's path or a data frame.")

    name, sheet = os.fsdecode(source), None
    if not os.path.exists(name) and (parts := re.fullmatch(r"(?is)(.*\.xls[xm]):(.+)", name)):
        name, sheet = parts.groups()
    data, path = read_bytes(name), Path(name)
    draft.files.append(path.resolve())
    if data.startswith(b"PK\x03\x04"):
        return Opened(name, path, workbook=data, sheet=sheet)
    text = decode(data, name, draft)
    if sheet is not None:
        raise InputError(f"{name} is text, not a workbook with sheets; give its name without ':{sheet}'.")
    if holds := tntp_content(text, path.suffix.lower()):
        return _from_tntp(text, name, holds, content, draft)
    return Opened(name, path, text=text)


def _from_tntp(text: str, name: str, holds: str, content: str, draft: Draft) -> Opened:
    def table(content: str, links: Opened | None = None) -> Opened:
        place, rows = as_table(text, name, holds, content, draft)
        return Opened(place, Path(name), text=rows, links=links, directed=True if content == "links" else None)

    return table(content, table("links") if (holds, content) == ("links", "sites") else None)
