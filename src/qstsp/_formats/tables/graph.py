"""A NetworkX graph as two tables: its nodes and its edges, with a column for each attribute."""

from collections.abc import Iterable, Mapping
from typing import Any

from qstsp._formats.tables.frame import cell
from qstsp._formats.tables.grid import Cell, Grid
from qstsp._formats.tables.headers import rank
from qstsp._formats.wording import quoted
from qstsp._model import validation
from qstsp._model.errors import InputError


def node_grid(graph: Any, place: str) -> Grid:
    validation.refuse_too_many_nodes(len(graph.nodes), place)
    records = [([node], _with_position(node, data)) for node, data in graph.nodes(data=True)]
    return _grid(f"{place}'s nodes", ["name"], records)


def edge_grid(graph: Any, place: str) -> Grid:
    return _grid(f"{place}'s edges", ["from", "to"], [([a, b], data) for a, b, data in graph.edges(data=True)])


def _with_position(node: object, data: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """NetworkX keeps a node's place in `pos`."""
    if "pos" not in data or "x" in data:
        return data
    point = list(data["pos"]) if isinstance(data["pos"], Iterable) and not isinstance(data["pos"], str) else []
    if len(point) != 2:
        raise InputError(f"The pos of the node {quoted(node)} is {quoted(data['pos'])}; give two numbers.")
    return {key: value for key, value in data.items() if key != "pos"} | {"x": point[0], "y": point[1]}


def _grid(place: str, roles: list[str], records: list[tuple[list[Any], Mapping[Any, Any]]]) -> Grid:
    keys = list(dict.fromkeys(key for _, data in records for key in data))
    # The graph's own nodes are the labels, whatever attribute may be called `name` or `source`.
    header: list[Cell] = [*roles]
    header += [
        f"attribute {key}" if any(rank(str(key), role) is not None for role in roles) else str(key) for key in keys
    ]
    rows = [[*map(cell, nodes), *(cell(data.get(key)) for key in keys)] for nodes, data in records]
    return Grid(place, [header, *rows], list(range(-1, len(rows))), point_is_decimal=True, exact=True)
