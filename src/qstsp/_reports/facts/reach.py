"""Why the links keep a site off every ring, or off this one."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from qstsp._model.problem import Problem
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK


class Reach:
    """A depth-first search from the ring's sites, with Hopcroft and Tarjan's low points. It runs when first asked."""

    def __init__(self, problem: Problem, ring: list[int]) -> None:
        self._problem, self._ring = problem, ring
        self._barred = sorted({problem.positions[label] for label in problem.excluded}.difference(ring))

    def obstacle(self, node: int) -> str | None:
        """None if two separate ways lead from the node to the ring."""
        usable, existing = (int(links.sum()) for links in (self._usable(node), np.isfinite(self._lengths(node))))
        link = "link" if usable == existing and self._problem.routes is None else "usable link"
        if usable < 2:
            return f"No ring can reach it: it has {'only one' if usable else 'no'} {link}"
        tree, names = self._tree, self._problem.nodes
        way = tree.way_to(node)
        joined = way[0] in self._ring
        if not tree.on_loop[node]:
            if joined and not tree.loop_beyond[node]:
                return "No ring can reach it: it lies on a dead end"
            return f"No ring can reach it: none of its {link}s is part of a loop"
        if not joined:
            return f"This ring cannot reach it: no {link}s lead there"
        for near, far in pairwise(way):
            if tree.low[far] > tree.order[near]:
                return f"This ring cannot reach it: the only way there is the link from {names[near]} to {names[far]}"
            if tree.low[far] == tree.order[near]:
                return f"This ring cannot reach it: every way there passes through {names[near]}"
        return None

    def _lengths(self, node: int) -> NDArray[np.float64]:
        lengths = self._problem.lengths_between(node, np.arange(len(self._problem.nodes)))
        lengths[node] = np.inf
        return lengths

    def _usable(self, node: int) -> NDArray[np.bool_]:
        lengths, most = self._lengths(node), self._problem.max_link_length
        lengths[self._barred] = np.inf
        return np.isfinite(lengths) if most is None else lengths <= most * (1 + CHECKED_LENGTH_SLACK)

    @cached_property
    def _tree(self) -> "_Tree":
        tree = _Tree(len(self._problem.nodes), self._ring)
        for root in [*self._ring, *np.setdiff1d(np.arange(len(self._problem.nodes)), self._barred).tolist()]:
            if not tree.order[root]:
                tree.grow(root, self._usable)
        return tree


class _Tree:
    """`order` numbers the nodes from 1 as they are met. `low` is the lowest number that a node's subtree links to.

    The ring's sites count as linked to a node 0, so a low point of 0 means a second way to the ring.
    """

    def __init__(self, count: int, ring: list[int]) -> None:
        self.order = np.zeros(count, dtype=np.intp)
        self.low = np.full(count, count + 1)
        self.low[ring] = 0
        self.parent = np.full(count, -1)
        self.on_loop = np.zeros(count, dtype=bool)
        self.loop_beyond = np.zeros(count, dtype=bool)  # whether the subtree has a node on a loop
        self._met = 0

    def grow(self, node: int, links_of: Callable[[int], NDArray[np.bool_]]) -> None:
        """A node's links are worked out anew at each return to it: a table of them all may not fit in memory."""
        while node >= 0:
            if not self.order[node]:
                self._met += 1
                self.order[node] = self._met
            links, parent = links_of(node), int(self.parent[node])
            if len(fresh := np.flatnonzero(links & (self.order == 0))):
                self.parent[fresh[0]] = node
                node = int(fresh[0])
                continue
            if parent >= 0:
                links[parent] = False
                self.low[node] = self.order[links].min(initial=self.low[node])
                self.low[parent] = min(self.low[parent], self.low[node])
                self.on_loop[[node, parent]] |= self.low[node] <= self.order[parent]
                self.loop_beyond[parent] |= self.loop_beyond[node] | self.on_loop[node]
            node = parent

    def way_to(self, node: int) -> list[int]:
        """From the root of the node's tree."""
        way = [node]
        while self.parent[way[-1]] >= 0:
            way.append(int(self.parent[way[-1]]))
        return way[::-1]
