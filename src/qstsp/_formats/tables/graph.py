"""A NetworkX graph as two tables: its nodes and its edges, with a column for each attribute."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from qstsp._formats.tables.frame import cell
from qstsp._formats.tables.grid import Cell, Grid
from qstsp._formats.tables.headers import rank
from qstsp._formats.wording import quoted
from qstsp._model import validation
from qstsp._model.errors import InputError


def node_grid(graph: Any, place: str) -> Grid:
    validation.refuse_too_many_nodes(len(graph.nodes), place)
    records = [([node], with_position(node, data)) for node, data in graph.nodes(data=True)]
    # The graph's own nodes are the labels, whatever attribute may be called `name`.
    grid = _grid(f"{place}'s nodes", ["name"], records, lambda key: rank(key, "name") is not None)
    return replace(grid, crs=getattr(graph, "graph", {}).get("crs"))


def edge_grid(graph: Any, place: str, content: str) -> Grid:
    records = [([a, b], data) for a, b, data in graph.edges(data=True)]
    # A length of None or NaN says that there is no way, which the lack of the attribute does not.
    void = "NaN" if content == "links" else ""
    grid = _grid(
        f"{place}'s edges", ["from", "to"], records, lambda key: 0 in (rank(key, "from"), rank(key, "to")), void
    )
    return replace(grid, directed=bool(graph.is_directed()))


def with_position(node: object, data: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """NetworkX keeps a node's place in `pos`."""
    if data.get("pos") is None or "x" in data:
        return data
    point = list(data["pos"]) if isinstance(data["pos"], Iterable) and not isinstance(data["pos"], str) else []
    if len(point) != 2:
        raise InputError(f"The pos of the node {quoted(node)} is {quoted(data['pos'])}; give two numbers.")
    return {key: value for key, value in data.items() if key != "pos"} | {"x": point[0], "y": point[1]}


def _grid(
    place: str,
    roles: list[str],
    records: list[tuple[list[Any], Mapping[Any, Any]]],
    clashes: Callable[[str], bool],
    void: str = "",
) -> Grid:
    """An attribute that `clashes` with the roles is renamed. `void` stands for an attribute that has no value."""
    keys = list(dict.fromkeys(key for _, data in records for key in data))
    header: list[Cell] = [*roles, *(f"attribute {key}" if clashes(str(key)) else str(key) for key in keys)]
    rows = [[*map(cell, nodes), *(cell(data.get(key)) for key in keys)] for nodes, data in records]
    for row, (_, data) in zip(rows, records, strict=True):
        if void and "" in row:
            row[len(roles) :] = [
                void if c == "" and key in data else c for key, c in zip(keys, row[len(roles) :], strict=True)
            ]
    return Grid(place, [header, *rows], list(range(-1, len(rows))), point_is_decimal=True, exact=True)
