"""A ring leg by leg, from each site that it serves to the next."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qstsp._model.built import BuiltRing, in_use
from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem


@dataclass(frozen=True)
class Leg:
    """From site to site, so that a ring's legs add up to its length and cost.

    `way` holds stations, both ends included: on ducts the junctions from entry to entry, and otherwise nodes.
    Where a given ring lacks a link or a duct, `length` and `cost` are None. Where its route does not meet its sites
    in their order, `way` is empty too.
    """

    start: int
    end: int
    way: list[int]
    length: float | None = None
    cost: float | None = None
    on_spurs: float = 0.0  # the part of the length that is on the spurs at its two ends
    spur_cost: float = 0.0  # and that part of the cost

    @property
    def on_route(self) -> float | None:
        return None if self.length is None else self.length - self.on_spurs


@dataclass(frozen=True, eq=False)
class DuctPrices:
    """What one ring pays for each duct, and for each node's spur there and back."""

    ducts: Floats
    spurs: Floats

    @classmethod
    def of(cls, problem: Problem, built: BuiltRing | None, closed: bool, *, digs: bool) -> "DuctPrices":
        """`built` is the kept ring that it goes on from. Only a lone ring and a backbone pay for their own digging."""
        (network, entries), rate = problem.on_ducts, problem.cost_per_length or 0.0
        ducts, spurs = network.cost(rate), 2 * rate * entries.spur
        if built is not None:
            laid, joined = in_use(problem, [built], closed)
            ducts[laid] = spurs[joined] = 0
        return cls(ducts + problem.duct_digs, spurs + problem.spur_digs) if digs else cls(ducts, spurs)


def station_names(problem: Problem) -> tuple[str, ...]:
    return problem.nodes if problem.network is None else problem.network.junctions


def legs_on_links(problem: Problem, nodes: list[int], closed: bool, built: BuiltRing | None) -> list[Leg]:
    starts, ends = _ends(nodes, closed)
    legs, laid = [], set() if built is None else built.links(closed)
    for i, j, length in zip(starts, ends, problem.lengths_between(starts, ends).tolist(), strict=True):
        if length == math.inf or i == j:
            legs.append(Leg(i, j, [i, j], *((0.0, 0.0) if i == j else (None, None))))
        else:
            cost = (problem.cost_per_length or 0.0) * length if problem.cost is None else float(problem.cost[i, j])
            is_laid = bool(laid) and frozenset((problem.nodes[i], problem.nodes[j])) in laid
            legs.append(Leg(i, j, problem.route(i, j), length, 0.0 if is_laid else cost + 0.0))
    return legs


def legs_on_ducts(problem: Problem, nodes: list[int], route: list[int], closed: bool, prices: DuctPrices) -> list[Leg]:
    network, entries = problem.on_ducts
    stops = entries.junction[nodes].tolist()
    ways = _ways(route, stops) if closed else _ways_of_chain(route, stops)
    legs = []
    for k, (i, j, way) in enumerate(zip(*_ends(nodes, closed), ways, strict=True)):
        # Every spur counts twice, and a chain's hub has only one leg to bear both.
        times = (1, 1) if closed else (1 + (k == 0), 1 + (k == len(ways) - 1))
        ducts, spurs = network.ducts_between(way[:-1], way[1:]), float(entries.spur[[i, j]] @ times)
        if way and (ducts >= 0).all():
            length = math.fsum([*network.length[ducts].tolist(), spurs])
            paid = float(prices.spurs[[i, j]] @ times) / 2
            legs.append(Leg(i, j, way, length, math.fsum([*prices.ducts[ducts].tolist(), paid]), spurs, paid))
        else:
            legs.append(Leg(i, j, way, on_spurs=spurs))
    return legs


def _ends(nodes: list[int], closed: bool) -> tuple[list[int], list[int]]:
    return (nodes, nodes[1:] + nodes[:1]) if closed else (nodes[:-1], nodes[1:])


def _ways_of_chain(route: list[int], stops: list[int]) -> list[list[int]]:
    place = {junction: k for k, junction in enumerate(route)}
    cuts = [place.get(stop, -1) for stop in stops]
    sound = cuts == sorted(cuts) and cuts[:1] == [0] and cuts[-1] == len(route) - 1
    return [route[first : last + 1] if sound else [] for first, last in pairwise(cuts)]


def _ways(route: list[int], stops: list[int]) -> list[list[int]]:
    """The route cut at the stops. It may start anywhere and run either way."""
    for cycle in (route, route[::-1]) if stops and set(stops) <= set(route) else ():
        place = {junction: k for k, junction in enumerate(cycle)}
        firsts = np.array([place[stop] for stop in stops])
        steps = (np.roll(firsts, -1) - firsts) % len(cycle)
        if not steps.any():  # all the sites share one entry, and the last leg goes round
            steps[-1] = len(cycle)
        if steps.sum() == len(cycle):
            twice = cycle * 2
            return [twice[first : first + step + 1] for first, step in zip(firsts, steps, strict=True)]
    return [[] for _ in stops]
