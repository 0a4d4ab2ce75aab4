"""One ring as it is laid. Maps, GIS files and tables are made from a list of these, and know nothing of the search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from qstsp._model.built import BuiltRing
from qstsp._model.problem import Problem
from qstsp._reports import palette
from qstsp._reports.facts.legs import DuctPrices, Leg, legs_on_ducts, legs_on_links

Step = tuple[int, int]


@dataclass(frozen=True)
class Course:
    """Stations are junctions on ducts, and otherwise nodes. A step joins two that follow each other."""

    nodes: list[int]
    legs: list[Leg]
    walk: list[int]  # the stations in order, with both ends: a ring's first comes again at the end
    gaps: frozenset[Step]  # the steps of a given ring that have no link or duct
    spurs: dict[int, float]  # by node, one way; only those that have a length
    length: float
    closed: bool = True  # a chain is open
    name: str = "Ring"
    number: int | None = None  # of a ring or chain in a network
    backbone: bool = False
    colour: str = palette.RING
    built: BuiltRing | None = None  # the kept ring that it goes on from
    prices: DuctPrices | None = None  # on ducts
    fixed_cost: float = 0.0

    @classmethod
    def of(
        cls,
        problem: Problem,
        nodes: list[int],
        route: Sequence[str] | None,
        length: float,
        *,
        closed: bool = True,
        built: BuiltRing | None = None,
        digs: bool = True,
    ) -> Course:
        """The last two are as for `DuctPrices`."""
        if problem.network is None:
            legs = legs_on_links(problem, nodes, closed, built)
            gaps = frozenset((leg.start, leg.end) for leg in legs if leg.length is None)
            return cls(
                nodes, legs, nodes[:1] + [i for leg in legs for i in leg.way[1:]], gaps, {}, length, closed, built=built
            )
        network, entries = problem.on_ducts
        junctions = [network.positions[label] for label in route or ()]
        walk = junctions + junctions[:closed]
        ducts = network.ducts_between(walk[:-1], walk[1:]).tolist()
        gaps = frozenset(step for step, duct in zip(pairwise(walk), ducts, strict=True) if duct < 0)
        spurs = {i: float(entries.spur[i]) for i in nodes if entries.spur[i]}
        prices = DuctPrices.of(problem, built, closed, digs=digs)
        legs = legs_on_ducts(problem, nodes, junctions, closed, prices)
        return cls(nodes, legs, walk, gaps, spurs, length, closed, built=built, prices=prices)

    @property
    def in_network(self) -> bool:
        return self.backbone or self.number is not None

    @cached_property
    def steps(self) -> list[Step]:
        """Those that have a link or a duct."""
        return [step for step in pairwise(self.walk) if step not in self.gaps]

    @property
    def measured(self) -> bool:
        """Whether every leg has a length."""
        return all(leg.length is not None for leg in self.legs)

    @cached_property
    def repeated_steps(self) -> list[Step]:
        """Those taken more than once, either way, each with its lower station first."""
        return [step for step, times in Counter(map(undirected, self.steps)).items() if times > 1]

    @property
    def repeated_stations(self) -> list[int]:
        """Those passed more than once, apart from the ends of the repeated steps."""
        ends = {station for step in self.repeated_steps for station in step}
        return [station for station, times in Counter(self.stations).items() if times > 1 and station not in ends]

    @property
    def stations(self) -> list[int]:
        """The walk without a ring's return to its start."""
        return self.walk[:-1] if self.closed else self.walk


def undirected(step: Step) -> Step:
    return min(step), max(step)
