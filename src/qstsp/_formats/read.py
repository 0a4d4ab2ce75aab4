"""`read`: recognise the input, run its reader, and apply the options that hold for every format.

Each reader is imported when its format is met, so that a problem file waits for nothing but NumPy.
"""

import dataclasses
import gc
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.options import ReadOptions
from qstsp._formats.sources import Opened, is_graph, open_source
from qstsp._formats.strays import stray_notes
from qstsp._formats.wording import option
from qstsp._model.errors import InputError
from qstsp._model.network import Network
from qstsp._model.problem import Origin, Problem
from qstsp._model.remarks import warn
from qstsp._model.routes import Routes
from qstsp._model.unpriced import UnpricedWarning, unpriced_doubts

if TYPE_CHECKING:
    from qstsp._formats.ducts.scale import Scale

# The options that only some input can act on.
_APPLIES_TO = {
    "revenue_per_demand": "demands",
    "junctions": "ducts that are given as a table",
    "snap": "ducts that are given as the lines of a GIS file",
    "clearance": "ducts",
    "max_spur": "ducts",
    "existing": "ducts",
    "avoid": "ducts",
    "crs": "coordinates x and y whose source states no coordinate reference system",
    "all_links": "SNDlib files, and workbooks and graphs with links",
    "planar": "SNDlib files, and sites with latitudes and longitudes",
    "unrounded": "the EUC_2D and EUC_3D lengths of TSPLIB's format",
    "asymmetric": "lengths and costs that are given link by link",
    "decimal": "tables",
    "encoding": "text files",
    "delimiter": "tables in text files",
}

_IDLE = (
    f"No site earns anything, so no ring pays. Give {option('demands')} or a column profit; or, for the cheapest "
    "ring, --require or --min-nodes; or, for the cheapest network, design --require-all."
)


def read(
    source: object,
    *,
    demands: object = None,
    revenues: object = None,
    links: object = None,
    ducts: object = None,
    junctions: object = None,
    as_ducts: bool = False,
    snap: float | None = None,
    clearance: float | None = None,
    max_spur: float | None = None,
    existing: object = None,
    avoid: object = None,
    crs: object = None,
    revenue_per_demand: float | None = None,
    column: Mapping[str, str] | None = None,
    all_links: bool = False,
    shortest_paths: bool = False,
    planar: bool = False,
    unrounded: bool = False,
    asymmetric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    **problem_keys: Any,
) -> Problem:
    """Read a problem file, a TSPLIB, OPLib, CVRPLIB, SNDlib or TNTP file, a workbook, a GIS file, a graph, or sites.

    A table is a path (CSV, TSV, XLSX or `FILE.xlsx:Sheet`) or a pandas data frame.

    - `demands`: traffic between sites. Both directions and repeats add up, times `revenue_per_demand` (1).
    - `revenues`: money a pair, counted once.
    - `links`: the only links that exist. `all_links` ignores the source's own links and allows every pair.
    - `ducts`: a table, lines or a graph that the ring must follow, coming to no junction twice. `junctions` is a table
      of places for a table of ducts. `as_ducts` takes the source's own links as the ducts.
    - `snap`: a line's end joins the lines within this distance (one metre). `max_spur`: a site may hang on a dead end,
      on a spur of at most this length. `clearance`: a ring may not cross itself, or come within this distance of
      itself, save where lines part. All three are in km where the place on Earth is known.
    - `existing`, such as "status=built" or `{"status": ["built", "leased"]}`: ducts with that property need no digging.
    - `avoid`: the same for ducts that no route may use. Both may be a list, and take polygons too, as a file, a frame
      or Shapely's: a duct exists if it lies wholly in them, and is avoided if it meets one.
    - `crs`, such as "EPSG:25832": the coordinate reference system of sources that state none.
    - `shortest_paths`: a ring may pass a node without serving it.
    - `planar`: coordinates are points of a plane, even if they could be degrees.
    - `unrounded`: TSPLIB's EUC_2D lengths stay exact, as some published costs take them.
    - `asymmetric`: "mean", "min" or "max" makes one length, or cost, of two that differ by direction.
    - `column`, such as `{"lat": "Breite"}`, `decimal`, `encoding` and `delimiter` settle what a table leaves open.

    Any other keyword is a key of the problem, such as `max_length`, and replaces the source's value.
    Raises `InputError` for malformed input, and for an option that does not apply to it.
    """
    if isinstance(ducts, list | tuple | Network):  # the key of a problem, not something to read
        problem_keys, ducts = problem_keys | {"ducts": ducts}, None
    if ducts is None and isinstance(junctions, Mapping):
        problem_keys, junctions = problem_keys | {"junctions": junctions}, None
    options = ReadOptions(
        demands=demands,
        revenues=revenues,
        links=links,
        ducts=ducts,
        junctions=junctions,
        as_ducts=as_ducts,
        snap=snap,
        clearance=clearance,
        max_spur=max_spur,
        existing=existing,
        avoid=avoid,
        crs=crs,
        revenue_per_demand=revenue_per_demand,
        column={} if column is None else column,
        all_links=all_links,
        shortest_paths=shortest_paths,
        planar=planar,
        unrounded=unrounded,
        asymmetric=asymmetric,
        decimal=decimal,
        encoding=encoding,
        delimiter=delimiter,
    )
    place = os.fsdecode(source) if isinstance(source, str | os.PathLike) else "the input"
    draft = Draft(place, options, problem_keys)
    draft.keys |= {"asymmetric": asymmetric, "_zeros_meant": True}  # how `Problem` is to take what the readers find
    try:
        with _without_collection():
            kind, scale = _read_into(draft, open_source(source, "sites", draft))
            _refuse_unused_options(draft)
            return _finished(draft, kind, scale)
    except MemoryError:
        raise InputError(f"{place} needs more memory than is free; give a smaller problem, or more memory.") from None


@contextmanager
def _without_collection() -> Iterator[None]:
    """A large file becomes millions of lists, none in a cycle. Searching them for cycles would double the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def read_graph(graph: object, **options: Any) -> Problem:
    if not is_graph(graph):
        raise InputError(
            f"The graph is a {type(graph).__name__}; give a NetworkX graph, or use qstsp.read for a table."
        )
    return read(graph, **options)


def _read_into(draft: Draft, source: Opened) -> tuple[str, "Scale | None"]:
    """Returns the kind of format, and the scale of the ducts that the options gave."""
    if source.path is not None:
        draft.keys["name"] = os.fsencode(source.path.stem).decode(errors="replace")
    if source.links is not None and draft.options.links is None and draft.options.ducts is None:
        draft.options = dataclasses.replace(draft.options, links=source.links)
    kind = (
        format_of(source.text, source.path) if source.text is not None and source.path and not source.gis else "table"
    )
    text = source.text or ""
    if kind == "problem":
        from qstsp._formats.problem_file import read_problem_file

        read_problem_file(text, draft)
    elif kind == "tsplib":
        from qstsp._formats.tsplib.problem import read_tsplib

        read_tsplib(text, draft)
    elif kind == "sndlib":
        from qstsp._formats.sndlib.problem import read_sndlib

        read_sndlib(text, draft)
    if draft.keys.get("ducts") is not None:
        _refuse_link_options(draft)
    if kind == "table" or draft.options.on_ducts or draft.options.given() & {"demands", "revenues", "links"}:
        from qstsp._formats.tables.problem import read_tables

        names, links = read_tables(source if kind == "table" else None, draft)
        if draft.options.on_ducts:
            from qstsp._formats.ducts.problem import read_ducts

            return kind, read_ducts(source, names, links, draft)
        if source.gis is not None or (source.graph is not None and source.path is not None):
            kind = "map"
    return kind, None


def _refuse_link_options(draft: Draft) -> None:
    for name in sorted(draft.options.given() & {"links", "all_links", "shortest_paths", "as_ducts"}):
        raise InputError(f"{option(name)} applies only to links, and {draft.place} has ducts instead; leave it out.")


def format_of(text: str, path: Path) -> str:
    """The content decides. The file's extension only chooses whose message a damaged file gets."""
    head, extension = text[:20_000].lstrip(), path.suffix.lower()
    if re.match(r'\{\s*["}]|\[\s*[\[{]', head):
        return "problem"
    if re.match(r"\?SNDlib|<\?xml|<!|<(\w+:)?network\b", head) or re.search(r"(?m)^[ \t]*NODES[ \t]*\([ \t]*$", head):
        return "sndlib"
    if re.search(r"(?mi)^[ \t]*(EDGE_WEIGHT_TYPE[ \t]*:|(NODE_COORD|EDGE_WEIGHT|TOUR|NODE_SEQUENCE)_SECTION)", head):
        return "tsplib"
    by_extension = {".json": "problem", ".xml": "sndlib"} | dict.fromkeys((".tsp", ".atsp", ".oplib", ".vrp"), "tsplib")
    return by_extension.get(extension, "table")


def _refuse_unused_options(draft: Draft) -> None:
    if (draft.keys | draft.changes).get("ducts") is not None:
        draft.used |= {"clearance", "max_spur", "existing", "avoid"}
        for name in ("existing", "avoid"):
            if draft.options.properties_of(name) and f"{name} by property" not in draft.used:
                instead = "give a duct the dig 0" if name == "existing" else "give polygons, or the key avoided_ducts"
                raise InputError(
                    f"{option(name)} names a property, and the ducts have none; read them from a table in rows, a GIS "
                    f"file or a graph, or {instead}."
                )
    if any(draft.changes.get(key) is not None for key in ("length", "cost")):
        draft.used.add("asymmetric")
    for name in sorted(draft.options.given().intersection(_APPLIES_TO) - draft.used):
        lack = "none was read" if name in ("junctions", "snap", "crs") else f"{draft.place} has none"
        raise InputError(f"{option(name)} applies only to {_APPLIES_TO[name]}, and {lack}; leave it out.")
    for role, header in draft.options.column.items():
        if role not in draft.used_columns:
            raise InputError(
                f"{option('column', f'{role}={header}')} fits no table that was read; correct it, or leave it out."
            )


def _finished(draft: Draft, kind: str, scale: "Scale | None") -> Problem:
    problem = draft.build()
    lacking = {
        "load": f"{draft.place} has no loads; give them in a table's column load, or a problem file's key load.",
        "traffic": f"{draft.place} has no traffic; give {option('demands')}, or a problem file's key traffic.",
    } | draft.lacking
    problem = problem.as_read(Origin(lacking=tuple(lacking.items())), None)
    if draft.changes:
        problem = problem.replace(asymmetric=draft.options.asymmetric, **draft.changes)
    unit = None if "length" in draft.changes else draft.unit
    if problem.length_table is None and problem.network is None:
        unit = "km" if problem.geographic else unit
    if problem.network is not None:
        from qstsp._formats.ducts.reach import with_reach

        if draft.options.areas_of("avoid") or draft.options.areas_of("existing"):
            from qstsp._formats.ducts.areas import with_areas

            problem = with_areas(problem, draft)
        problem = with_reach(problem, None if draft.changes.keys() & {"ducts", "entries"} else scale, draft)
        if draft.options.clearance is not None:
            from qstsp._formats.ducts.clearance import with_clearance

            problem = with_clearance(problem, draft.options.clearance, draft)
    if (
        kind not in ("table", "map") and problem.coordinates is not None
    ):  # a table's reader knows which places it made up
        draft.notes += stray_notes(problem.nodes, problem.coordinates, problem.geographic)
    routes = None
    if draft.options.shortest_paths:
        from qstsp._formats.shortest_paths import shortest_paths

        network = problem.length_table
        if network is None:
            raise InputError(
                f"{option('shortest_paths')} needs links, and {draft.place} joins every pair by a straight line; "
                f"give {option('links')}, or leave it out."
            )
        length, cost, next_node = shortest_paths(network, problem.cost)
        draft.notes += problem.notes  # those about the links would lapse with them
        problem, routes = problem.replace(length=length, cost=cost), Routes(network, next_node)
        draft.notes.append("Lengths are shortest paths over the links, so a ring may pass a site without serving it.")
        if np.isinf(length).any():
            draft.notes.append("The links do not join all the sites into one network.")
    priced = problem.network is None or (draft.keys | draft.changes).get("cost_per_length") is not None
    price_notes = () if priced else tuple(unpriced_doubts(problem, unit))
    for doubt in price_notes:
        warn(doubt, UnpricedWarning)
    origin = Origin(
        unit,
        notes=tuple(dict.fromkeys(draft.notes)),
        files=tuple(dict.fromkeys(draft.files)),
        idle_note=_IDLE if kind == "map" or scale is not None else None,
        guessed=tuple(dict.fromkeys(draft.guessed)),
        guessed_lengths=draft.guessed_lengths,
        unreached=tuple(draft.unreached),
        long_spurs=tuple(draft.long_spurs.items()),
        ring_notes=tuple(draft.ring_notes),
        no_cycle=draft.no_cycle,
        spur_unit=draft.spur_unit,
        price_notes=price_notes,
        snap=draft.options.snap,
        lacking=tuple(lacking.items()),
        implied=tuple(draft.implied.items()),
        duct_sources=None if "ducts" in draft.changes else draft.duct_sources,
        crs=draft.crs,
    )
    return problem.as_read(origin, routes)
