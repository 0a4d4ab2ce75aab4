"""A set of networks, and how it is split. Every network of a subproblem lies in one of its two parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from qstsp._engines.subproblem import IN, OPEN, OUT, Link
from qstsp._kernels import Decisions

# Some sites, sorted, and the least and the most times that the rings enter their set, all together.
VisitQuota = tuple[tuple[int, ...], int, int]


@dataclass(frozen=True)
class DesignSubproblem:
    bound: float
    min_rings: int
    max_rings: int
    nodes: bytes  # in: on some ring; out: on none
    apart: tuple[Link, ...] = ()  # no ring has both
    follows: tuple[Link, ...] = ()  # a ring with the first has the second
    quotas: tuple[VisitQuota, ...] = ()
    closed: bytes = field(default=b"", repr=False)  # a bit for each link that no better network has. It is no decision

    @property
    def memory(self) -> int:
        return 300 + len(self.nodes) + len(self.closed) + 8 * (len(self.apart) + len(self.follows) + len(self.quotas))

    @property
    def decisions(self) -> Decisions:
        return Decisions(self.min_rings, self.max_rings, self.nodes, self.apart, self.follows, self.quotas, self.closed)

    def same_decisions(self, other: DesignSubproblem) -> bool:
        return replace(self, bound=other.bound, closed=other.closed) == other

    def contains(self, other: DesignSubproblem) -> bool:
        return (
            self.min_rings <= other.min_rings
            and other.max_rings <= self.max_rings
            and all(state in (OPEN, others) for state, others in zip(self.nodes, other.nodes, strict=True))
            and set(self.apart) <= set(other.apart)
            and set(self.follows) <= set(other.follows)
            and set(self.quotas) <= set(other.quotas)
        )

    def holds(self, rings: Sequence[Sequence[int]]) -> bool:
        """Whether the network of these rings lies in it."""
        served = set[int]().union(*rings)
        return (
            self.min_rings <= len(rings) <= self.max_rings
            and all(state != (OUT if node in served else IN) for node, state in enumerate(self.nodes))
            and not any(a in ring and b in ring for ring in rings for a, b in self.apart)
            and not any(a in ring and b not in ring for ring in rings for a, b in self.follows)
            and all(least <= sum(_visits(ring, sites) for ring in rings) <= most for sites, least, most in self.quotas)
        )

    def below(self, bound: float) -> DesignSubproblem:
        return replace(self, bound=bound) if bound < self.bound else self

    def closing(self, links: bytes) -> DesignSubproblem:
        both = int.from_bytes(self.closed, "little") | int.from_bytes(links, "little")
        return replace(self, closed=both.to_bytes(max(len(self.closed), len(links)), "little"))


def _visits(ring: Sequence[int], sites: Sequence[int]) -> int:
    return sum(a not in sites and b in sites for a, b in pairwise([ring[-1], *ring]))


def on_count(subproblem: DesignSubproblem, fewer: int) -> list[DesignSubproblem]:
    return [replace(subproblem, min_rings=fewer + 1), replace(subproblem, max_rings=fewer)]


def on_node(subproblem: DesignSubproblem, node: int) -> list[DesignSubproblem]:
    nodes = subproblem.nodes
    return [replace(subproblem, nodes=nodes[:node] + bytes([state]) + nodes[node + 1 :]) for state in (OUT, IN)]


def on_visits(subproblem: DesignSubproblem, sites: Sequence[int], fewer: int) -> list[DesignSubproblem]:
    """For two sites that are served, one visit means that their link is used, and two that it is not."""
    sides = (fewer + 1, len(subproblem.nodes)), (0, fewer)
    return [replace(subproblem, quotas=(*subproblem.quotas, (tuple(sites), least, most))) for least, most in sides]


def on_pair(subproblem: DesignSubproblem, site: int, other: int, other_is_hub: bool) -> list[DesignSubproblem]:
    """Apart or together (Ryan and Foster). A hub may also be on rings without the site."""
    together = ((site, other),) if other_is_hub else ((site, other), (other, site))
    return [
        replace(subproblem, apart=(*subproblem.apart, (site, other))),
        replace(subproblem, follows=(*subproblem.follows, *together)),
    ]
