"""Positions for junctions that have none."""

import heapq
import math

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.network import Network
from qstsp._reports.facts import layout
from qstsp._reports.facts.ground import known

_LANDMARKS = 8
_SMOOTHING_WORK, _MOST_ROUNDS = 2e7, 500  # ducts times rounds, and rounds


def among_neighbours(network: Network, places: Floats) -> Floats:
    """Each missing place near the mean of its neighbours'. It stays NaN where no duct leads to a known one."""
    places, free = places.copy(), ~known(places)
    here, there = np.concatenate([network.ends, network.ends[:, ::-1]]).T
    here, there = here[free[here]], there[free[here]]
    while (front := np.isnan(places[here, 0]) & ~np.isnan(places[there, 0])).any():
        places[here[front]] = places[there[front]]
    here, there = here[reached := known(places[here])], there[reached]
    degree = np.bincount(here, minlength=len(places))
    moved = np.flatnonzero(degree)
    for _ in range(min(int(_SMOOTHING_WORK / (len(here) + len(places))), _MOST_ROUNDS)):
        for axis in places.T:
            mean = np.bincount(here, axis[there], len(places))[moved] / degree[moved]
            axis[moved] += 0.9 * (mean - axis[moved])  # a full step would swing to and fro on a grid
    return places


def from_duct_lengths(network: Network) -> Floats | None:
    """So that distances on the page resemble those along the ducts. None where the lengths suggest no picture."""
    count = len(network.junctions)
    if count <= layout.ALL_PAIRS_UP_TO:
        table = np.full((count, count), np.inf)
        table[tuple(network.ends.T)] = table[tuple(network.ends.T[::-1])] = network.length
        np.fill_diagonal(table, 0)
        return layout.from_lengths(table)
    near: list[list[tuple[int, float]]] = [[] for _ in range(count)]
    for (a, b), length in zip(network.ends.tolist(), network.length.tolist(), strict=True):
        near[a].append((b, length))
        near[b].append((a, length))
    # All landmarks lie on the island of the largest block: on the others they would say nothing about it.
    blocks = network.blocks
    start = (
        network.ends[(blocks == np.bincount(blocks[blocks >= 0], minlength=1).argmax()).argmax(), 0]
        if len(blocks)
        else 0
    )
    rows = [_distances_from(near, int(start))]
    while len(rows) < _LANDMARKS:
        rows.append(_distances_from(near, int(np.nan_to_num(np.min(rows, axis=0), posinf=-1).argmax())))
    return layout.from_distances(np.array(rows))


def _distances_from(near: list[list[tuple[int, float]]], source: int) -> Floats:
    distance, queue = [math.inf] * len(near), [(0.0, source)]
    distance[source] = 0.0
    while queue:  # Dijkstra
        so_far, junction = heapq.heappop(queue)
        if so_far == distance[junction]:
            for other, length in near[junction]:
                if so_far + length < distance[other]:
                    distance[other] = so_far + length
                    heapq.heappush(queue, (so_far + length, other))
    return np.array(distance)
