"""Ducts from a graph. Its edges meet only at its nodes, whatever their shapes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.junction_names import JunctionNames
from qstsp._formats.ducts.junctions import read_places
from qstsp._formats.ducts.line_values import read_line_values
from qstsp._formats.ducts.plan import DuctPlan
from qstsp._formats.ducts.sites import Sites
from qstsp._formats.ducts.table import pairs_plan
from qstsp._formats.gis.layer import columns_of
from qstsp._formats.gis.space import Space
from qstsp._formats.graphs.graph_file import GraphFile
from qstsp._formats.tables import headers
from qstsp._formats.tables.faults import Faults
from qstsp._formats.tables.features import is_coordinate, property_grid
from qstsp._formats.tables.frame import cell
from qstsp._formats.tables.graph_files import as_graph_file, file_edge_grid, is_drawn, node_columns, node_labels
from qstsp._formats.tables.grid import label
from qstsp._formats.tables.names import Scheme
from qstsp._formats.tables.pairs import read_pairs
from qstsp._formats.tables.table import Table
from qstsp._formats.unplaced import measurable
from qstsp._formats.wording import counted
from qstsp._model.geometry import Floats
from qstsp._model.network import refuse_too_large


def graph_plan(given: Any, place: str, sites: Sites, own: bool, draft: Draft) -> tuple[DuctPlan, Sequence[str]]:
    """The ducts, and what they call each site. `own` says that the sites are the graph's nodes."""
    refuse_too_large(len(given.nodes), len(given.edges), place)
    graph = as_graph_file(given, place)
    labels = list(sites.names.labels) if own else _labels(graph, sites, draft)
    found = _places(graph, draft)
    aliases = labels if own else sites.names_among(lambda: labels, found is not None, place, draft)
    places, space = found or (np.full((len(labels), 2), np.nan), sites.own_space())
    if np.isnan(places).any():
        points, known = sites.points_in(space, place), Scheme(labels)
        for site, name in enumerate(aliases):
            if (k := known.find(name)) is not None and np.isnan(places[k, 0]):
                places[k] = points[site]

    if is_drawn(graph) and not np.isnan(places).all():
        return _drawn_plan(graph, labels, places, space, draft), aliases
    pairs = read_pairs(file_edge_grid(graph, labels), "links", JunctionNames(labels, draft), draft)
    if "length" not in pairs.values:
        places = measurable(labels, places, np.column_stack([pairs.start, pairs.end]), space.angular, place, draft)
    return pairs_plan(pairs, labels, places, space, draft), aliases


def _labels(graph: GraphFile, sites: Sites, draft: Draft) -> list[str]:
    """The nodes' names, unless more of the sites go by their labels, or by their ids."""
    names, wanted = node_labels(graph, None), set(() if sites.names.made_up else sites.names.labels)
    labels = [label(cell(data.get("label"))) for data in graph.nodes.values()]
    others = [labels] * (not graph.named_by_id and len(set(labels) - {""}) == len(labels)) + [list(graph.nodes)]
    best = max([names, *others], key=lambda scheme: len(wanted.intersection(scheme)))
    return node_labels(graph, draft) if best is names else best


def _places(graph: GraphFile, draft: Draft) -> tuple[Floats, Space] | None:
    columns = node_columns(graph)
    if (
        is_drawn(graph) and {"x", "y"} <= columns.keys()
    ):  # a projected graph may keep lon and lat, but not for its shapes
        columns = {title: columns[title] for title in ("x", "y")}
    chosen = [header for _, header in headers.choices(draft.options.column, "junctions").values()]
    columns = {
        title: column
        for title, column in columns.items()
        if is_coordinate(title) or any(headers.matches([title], header) for header in chosen)
    }
    grid = property_grid(columns, range(1, len(graph.nodes) + 1), "node", graph.place, columns.keys())
    with Faults(graph.place) as faults:
        return read_places(Table(replace(grid, crs=graph.graph.get("crs")), 0, "junctions", draft, faults), draft)


def _drawn_plan(graph: GraphFile, labels: list[str], places: Floats, space: Space, draft: Draft) -> DuctPlan:
    from qstsp._formats.ducts.edge_shapes import edge_bends
    from qstsp._formats.ducts.twins import without_twins

    positions = {key: k for k, key in enumerate(graph.nodes)}
    ends = np.array([positions[end] for edge in graph.edges for end in edge[:2]], dtype=np.intp).reshape(-1, 2)
    places = measurable(labels, places, ends, space.angular, graph.place, draft)
    columns = dict(columns_of([data for _, _, data in graph.edges]))
    shapes = columns.pop("geometry", list)()
    bends = edge_bends(shapes, places[ends], space, lambda k: f"{graph.place}, edge {k + 1},")
    values = read_line_values(columns, range(1, len(ends) + 1), "edge", graph.place, space, draft)
    plan = DuctPlan(
        graph.place, space, labels, places, ends, (zeros := np.zeros(len(ends))), zeros, values.marks, bends
    )
    length, cost, marks = values.shared_out(np.arange(len(ends)), drawn := plan.drawn_lengths())
    plan = replace(plan, length=length, cost=cost, marks=marks, measured=values.length is None, unit=values.unit)
    plan = without_twins(plan.only(np.flatnonzero(values.open & ((ends[:, 0] != ends[:, 1]) | (drawn > 0)))))
    draft.notes.append(
        f"Read {counted(len(ends), 'edge')} from {graph.place}, {values.described}; they make "
        f"{counted(len(plan.ends), 'duct')}, since edges of one shape are one, and each works both ways."
    )
    return plan
