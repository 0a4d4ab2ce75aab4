"""Replace the links of a problem by the shortest routes over them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstsp._model.geometry import Floats


def shortest_paths(length: Floats, cost: Floats | None) -> tuple[Floats, Floats | None, NDArray[np.int16]]:
    """Each pair's shortest route: its length, its cost, and the node that follows i on the way to j.

    Of equally short routes the cheapest is taken. A pair without a route has infinite length, and j follows i.
    """
    linked = np.isfinite(length)
    np.fill_diagonal(linked, False)
    # NumPy orders complex numbers by their real parts first, which is the order wanted: length, then cost.
    weight = length if cost is None else length + 1j * np.where(linked, np.maximum(cost, 0), 0)
    distance, next_node = _bellman_ford(weight, [np.flatnonzero(row) for row in linked])
    lengths = _mirrored(np.ascontiguousarray(distance.real))
    if cost is None:
        return lengths, None, next_node
    costs = _mirrored(_summed_along_routes(np.where(linked, cost, 0), next_node))
    return lengths, np.where(np.isfinite(lengths), costs, np.inf), next_node


def _bellman_ford(weight: NDArray[Any], neighbours: list[NDArray[np.intp]]) -> tuple[NDArray[Any], NDArray[np.int16]]:
    """Relax a node's routes to all ends at once, so that the work in Python grows with the links, not the pairs."""
    count = len(weight)
    distance, next_node = weight.copy(), np.tile(np.arange(count, dtype=np.int16), (count, 1))
    stale = np.array([len(near) > 0 for near in neighbours], dtype=bool)
    order = _breadth_first(neighbours)
    while stale.any():
        order.reverse()  # sweeping inwards and outwards in turn carries news across the network in few sweeps
        for node in order:
            if stale[node]:
                stale[node], near = False, neighbours[node]
                offers = distance[near] + weight[node, near, None]
                better = np.flatnonzero(offers.min(axis=0) < distance[node])
                if len(better):
                    choice = offers[:, better].argmin(axis=0)
                    distance[node, better], next_node[node, better] = offers[choice, better], near[choice]
                    stale[near] = True
    return distance, next_node


def _breadth_first(neighbours: list[NDArray[np.intp]]) -> list[int]:
    order: list[int] = []
    seen = np.zeros(len(neighbours), dtype=bool)
    for root in range(len(neighbours)):
        if not seen[root]:
            seen[root], queue = True, [root]
            for node in queue:
                fresh = neighbours[node][~seen[neighbours[node]]]
                seen[fresh] = True
                queue += fresh.tolist()
            order += queue
    return order


def _summed_along_routes(cost: Floats, next_node: NDArray[np.int16]) -> Floats:
    """Pointer doubling: `total` is the cost from each node as far as `reached`, which is twice as far each round."""
    ends = np.arange(len(cost))
    total, reached = np.take_along_axis(cost, next_node, axis=1), next_node
    while (reached != ends).any():
        total, reached = total + total[reached, ends], reached[reached, ends]
    return total


def _mirrored(matrix: Floats) -> Floats:
    """Give both directions the value of the route from the lower position, the one that `Routes.between` follows."""
    for i in range(len(matrix)):
        matrix[i, :i] = matrix[:i, i]
    return matrix
