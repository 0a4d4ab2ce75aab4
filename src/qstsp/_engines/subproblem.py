"""What the search tree holds: plain data that any engine, thread or machine can take up."""

from __future__ import annotations

from typing import NamedTuple

OPEN, IN, OUT = 0, 1, 2

Link = tuple[int, int]


class Subproblem(NamedTuple):
    """The rings that keep these decisions. None of them that can still matter is worth more than `bound`."""

    bound: float
    nodes: bytes  # OPEN, IN or OUT for each node
    links_in: tuple[Link, ...]
    links_out: tuple[Link, ...]
    min_nodes: int
    max_nodes: int

    def with_node(self, node: int, state: int) -> Subproblem:
        return self._replace(nodes=self.nodes[:node] + bytes([state]) + self.nodes[node + 1 :])

    def split_on_node(self, node: int) -> list[Subproblem]:
        """The node out, and the node in. Lists of subproblems are stacks: the last is taken first."""
        return [self.with_node(node, OUT), self.with_node(node, IN)]

    def split_on_link(self, link: Link) -> list[Subproblem]:
        """The link out, and the link in with both its ends, neither of which may be out."""
        both_ends = self.with_node(link[0], IN).with_node(link[1], IN)
        return [self._replace(links_out=(*self.links_out, link)), both_ends._replace(links_in=(*self.links_in, link))]
