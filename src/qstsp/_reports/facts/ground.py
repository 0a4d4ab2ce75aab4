"""Where the sites and the stations lie, and the shapes of the lines between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstsp._model.geometry import Floats
from qstsp._model.network import Network
from qstsp._model.problem import Problem
from qstsp._reports.facts.course import Course

Indices = NDArray[np.intp]

_STRAIGHT = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Ground:
    """A place that is not known is NaN. Stations are junctions on ducts, and otherwise the sites themselves."""

    sites: Floats
    stations: Floats
    network: Network | None = None  # whose bends the lines follow
    spur_bends: Mapping[int, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem) -> Ground:
        """A site without a place lies at its entry, and an entry without one at its site, if the spur is 0."""
        sites = np.full((len(problem.nodes), 2), np.nan) if problem.coordinates is None else problem.coordinates
        if problem.network is None:
            return cls(sites, sites)
        network, entries = problem.on_ducts
        # The row after the last stands for the entry -1, of a site on no duct.
        stations = np.full((len(network.junctions) + 1, 2), np.nan)
        if network.places is not None:
            stations[:-1] = network.places
        if problem.coordinates is None:
            sites = stations[entries.junction]
        lent = ~known(stations[entries.junction]) & (entries.spur == 0)
        stations[entries.junction[lent]] = sites[lent]
        return cls(sites, stations[:-1], network.drawn, entries.bends)

    def lines(self, ways: Sequence[Sequence[int]]) -> list[Floats]:
        """The points along each list of stations."""
        ends = np.cumsum([len(way) for way in ways], dtype=np.intp)
        points, starts = self._along(np.fromiter(chain.from_iterable(ways), dtype=np.intp), ends)
        return np.split(points, starts[ends])[:-1]

    def segments(self, steps: ArrayLike) -> Floats:
        """The straight pieces of these pairs of stations."""
        stations = np.asarray(steps, dtype=np.intp).ravel()
        points, starts = self._along(stations, np.arange(2, len(stations) + 1, 2))
        first = np.delete(np.arange(len(points)), starts[1:-1:2])
        return np.stack([points[first], points[first + 1]], axis=1)

    def spur(self, node: int, entry: int) -> Floats:
        """From the entry to the site."""
        start = self.stations[entry] if entry >= 0 else self.sites[node]
        return np.vstack([start, self.spur_bends.get(node, _STRAIGHT), self.sites[node]])

    @property
    def bends(self) -> Floats:
        """Those of all the ducts."""
        return self._bends[0]

    @cached_property
    def _bends(self) -> tuple[Floats, Indices, Indices]:
        """All the points, and each duct's first and its count. The last count is that of the duct -1."""
        assert self.network is not None
        bent = sorted(self.network.bends)
        counts = np.zeros(len(self.network.ends) + 1, dtype=np.intp)
        counts[bent] = [len(self.network.bends[duct]) for duct in bent]
        return np.concatenate([_STRAIGHT, *map(self.network.bends.__getitem__, bent)]), counts.cumsum() - counts, counts

    def _along(self, stations: Indices, ends: Indices) -> tuple[Floats, Indices]:
        """The points of the ways, which stop at `ends`; and each station's position among them, then their count."""
        if self.network is None or not self.network.bends or not len(stations):
            return self.stations[stations], np.arange(len(stations) + 1)
        bends, firsts, counts = self._bends
        ducts = self.network.ducts_between(stations, np.roll(stations, -1))
        ducts[ends - 1] = -1
        starts = np.append(0, np.cumsum(counts[ducts] + 1))
        points = np.repeat(self.stations[stations], counts[ducts] + 1, axis=0)
        inner = np.delete(np.arange(len(points)), starts[:-1])
        owner = np.repeat(np.arange(len(stations)), counts[ducts])
        rank, duct = inner - starts[owner] - 1, ducts[owner]
        forward = self.network.ends[duct, 0] == stations[owner]
        points[inner] = bends[firsts[duct] + np.where(forward, rank, counts[duct] - 1 - rank)]
        return points, starts


def known(points: Floats) -> NDArray[np.bool_]:
    return np.asarray(~np.isnan(points[..., 0]))


def unused_ducts(network: Network, courses: Sequence[Course]) -> Indices:
    steps = np.reshape([step for course in courses for step in course.steps], (-1, 2))
    return np.delete(np.arange(len(network.ends)), network.ducts_between(*steps.T))
