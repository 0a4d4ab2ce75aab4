"""A graph as a file has it."""

from dataclasses import dataclass, field
from typing import Any

from qstsp._formats.wording import quoted
from qstsp._model.errors import InputError

Attributes = dict[str, Any]


@dataclass(eq=False)
class GraphFile:
    """Nodes are known by their ids. Edges may be parallel, and may be loops."""

    place: str
    graph: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes]] = field(default_factory=list)
    directed: bool = False
    named_by_id: bool = False  # whatever attribute may be called `name`

    def add_node(self, key: str | None, attributes: Attributes) -> None:
        if not key:
            raise InputError(f"{self.place}, node {len(self.nodes) + 1}, has no id; give it one.")
        if self.nodes.setdefault(key, attributes) is not attributes:
            raise InputError(f"{self.place} has two nodes with the id {quoted(key)}; give each node its own.")

    def add_edge(self, start: str | None, end: str | None, attributes: Attributes) -> None:
        if not start or not end:
            raise InputError(f"{self.place}, edge {len(self.edges) + 1}, lacks its source or target; give it both.")
        self.edges.append((start, end, attributes))

    def checked(self) -> "GraphFile":
        if not self.nodes:
            raise InputError(f"{self.place} has no nodes; give a file with a graph in it.")
        for k, (start, end, _) in enumerate(self.edges, 1):
            if start not in self.nodes or end not in self.nodes:
                raise InputError(
                    f"{self.place}, edge {k}, ends at {quoted(end if start in self.nodes else start)}, which is no "
                    "node's id; correct it, or add the node."
                )
        return self
