"""The open subproblems that no worker has in hand."""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator

from qstsp._engines.subproblem import Subproblem

# Past this many bytes, new subproblems are taken depth first, which adds no more than one path of the tree a worker.
MEMORY = 20_000_000


class Frontier:
    """Hands out the subproblem with the largest bound first, which lowers the search's bound soonest."""

    def __init__(self, depth_first: bool) -> None:
        self._depth_first = depth_first
        self._heap: list[tuple[float, int, Subproblem]] = []
        self._stack: list[Subproblem] = []
        self._arrivals = itertools.count()
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    def __iter__(self) -> Iterator[Subproblem]:
        return itertools.chain((entry[2] for entry in self._heap), self._stack)

    @property
    def bound(self) -> float:
        return max([-self._heap[0][0] if self._heap else -math.inf, *(subproblem.bound for subproblem in self._stack)])

    def add(self, subproblems: Iterable[Subproblem]) -> None:
        for subproblem in subproblems:
            if self._depth_first or self._bytes > MEMORY:
                self._stack.append(subproblem)
            else:
                heapq.heappush(self._heap, (-subproblem.bound, -next(self._arrivals), subproblem))
                self._bytes += _size(subproblem)

    def take(self, count: int) -> list[Subproblem]:
        """Up to `count` subproblems, as a stack: the most urgent last."""
        if self._stack:
            taken = self._stack[-count:]
            del self._stack[-count:]
            return taken
        taken = [heapq.heappop(self._heap)[2] for _ in range(min(count, len(self._heap)))]
        self._bytes -= sum(map(_size, taken))
        return taken[::-1]

    def prune(self, need: float) -> None:
        self._stack = [subproblem for subproblem in self._stack if subproblem.bound >= need]
        self._heap = [entry for entry in self._heap if entry[2].bound >= need]
        heapq.heapify(self._heap)
        self._bytes = sum(_size(entry[2]) for entry in self._heap)


def _size(subproblem: Subproblem) -> int:
    return 400 + len(subproblem.nodes) + 70 * (len(subproblem.links_in) + len(subproblem.links_out))
