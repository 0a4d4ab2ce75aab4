"""Rings that are built already, and what they leave to pay."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from qstsp._model.problem import Problem
from qstsp._model.result import Record


@dataclass(frozen=True)
class BuiltRing(Record):
    """As in a network's result: its hub comes first, and a chain's other hub last."""

    ring: list[str]
    route: list[str] | None = None  # on ducts

    def links(self, closed: bool) -> set[frozenset[str]]:
        return set(map(frozenset, pairwise([*self.ring, *self.ring[:closed]])))


def in_use(problem: Problem, rings: Iterable[BuiltRing], closed: bool) -> tuple[NDArray[np.intp], list[int]]:
    """The positions of the ducts that some of the rings take, and of the nodes that they hold; each once."""
    network, ducts, nodes = problem.on_ducts[0], [np.empty(0, dtype=np.intp)], set[int]()
    for ring in rings:
        ducts.append(network.ducts_along(ring.route or [], closed))
        nodes.update(map(problem.positions.__getitem__, ring.ring))
    return np.unique(np.concatenate(ducts)), sorted(nodes)


def digging(problem: Problem, rings: Iterable[BuiltRing], closed: bool) -> float:
    """What their ducts and spurs cost to dig."""
    if not problem.has_digging:
        return 0.0
    ducts, nodes = in_use(problem, rings, closed)
    return math.fsum([*problem.duct_digs[ducts].tolist(), *problem.spur_digs[nodes].tolist()])


def after_digging(problem: Problem, rings: Iterable[BuiltRing], closed: bool) -> Problem:
    """The problem once the trenches of these rings are open. It is for pricing, and cannot be stored."""
    if not (rings := list(rings)) or not problem.has_digging:
        return problem
    (network, entries), (ducts, nodes) = problem.on_ducts, in_use(problem, rings, closed)
    digs = problem.duct_digs
    digs[ducts] = 0
    return problem.replace(ducts=replace(network, own_dig=digs), entries=replace(entries, dug=entries.dug.union(nodes)))
