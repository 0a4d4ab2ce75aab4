"""Measure a route on ducts and test its rules, for the checker."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from qstsp._model import validation
from qstsp._model.built import BuiltRing
from qstsp._model.errors import InputError
from qstsp._model.network import Network
from qstsp._model.problem import Problem
from qstsp._model.spellings import Spellings

NO_ROUTE = "The ring has no route."

_MOST_RISKS_NAMED = 3


def route_labels(value: Iterable[Hashable], network: Network, closed: bool = True) -> list[str]:
    """The junctions' own labels. The first may be repeated at the end, and that is dropped."""
    labels = validation.items(value, "The route", "junctions")
    if set(map(type, labels)) != {str} or not network.positions.keys() >= set(labels):
        spellings = Spellings(network.positions)
        for k, item in enumerate(labels):
            labels[k] = spellings.find(item) or spellings.find(validation.label(item, f"route[{k}]"))
            if labels[k] is None:
                raise InputError(f"The route names {item!r}, which is no junction; use a junction's label.")
    return labels[:-1] if closed and len(labels) > 2 and labels[0] == labels[-1] != labels[-2] else labels


def measure_route(
    problem: Problem, ring: tuple[str, ...], route: list[str], closed: bool = True, built: BuiltRing | None = None
) -> tuple[float, float, list[str]]:
    """The length and cost of a ring or a chain, with spurs and without digging, and the rules that its route breaks.

    It pays nothing for the ducts and spurs of `built`.
    """
    network, entries = problem.on_ducts
    walk = network.walk(route, closed)
    junctions, ducts = walk[: len(route)], network.ducts_between(walk[:-1], walk[1:])
    used, rate = ducts[ducts >= 0], problem.cost_per_length or 0.0
    spurs = 2 * math.fsum(entries.spur[[problem.positions[label] for label in set(ring)]].tolist())
    length = math.fsum([*network.length[used].tolist(), spurs])
    paid = used
    if built is not None:
        paid = used[~np.isin(used, network.ducts_along(built.route or [], closed))]
        spurs = 2 * math.fsum(
            entries.spur[[problem.positions[label] for label in set(ring) - set(built.ring)]].tolist()
        )
    by_length = network.own_cost is None and built is None
    cost = rate * length if by_length else math.fsum([*network.cost(rate)[paid].tolist(), rate * spurs])

    repeats = Counter(route).items() if len(set(route)) < len(route) else ()
    faults = [f"The route passes {label!r} {times} times." for label, times in repeats if times > 1]
    if route and not ring:
        faults.append("The route serves no node; a ring needs at least 3.")
    if 0 < len(route) < 2 + closed:
        faults.append(f"A route needs at least {2 + closed} junctions, and this one has {len(route)}.")
    elif len(used) < len(ducts):
        for k in np.flatnonzero(ducts < 0).tolist():
            step = f"duct from {route[k]!r} to {route[(k + 1) % len(route)]!r}"
            is_avoided = network.drawn.ducts_between(walk[k], walk[k + 1]) >= 0
            faults.append(f"The route takes the {step}, which is avoided." if is_avoided else f"There is no {step}.")
    if not faults:
        faults += _risk_faults(network, junctions, ducts, closed)
    return length, cost + 0.0, [*faults, *_stop_faults(problem, ring, junctions.tolist(), closed)]


def _risk_faults(network: Network, junctions: np.ndarray, ducts: np.ndarray, closed: bool) -> Iterator[str]:
    def named(duct: int) -> str:
        return "from {!r} to {!r}".format(*(network.junctions[end] for end in network.ends[duct]))

    if network.risks is None:
        return
    broken = network.risks.broken_by(ducts, network.ends[ducts, 0] == junctions[: len(ducts)], closed)
    pairs = list(dict.fromkeys(map(tuple, broken.tolist())))
    for one, two in pairs[:_MOST_RISKS_NAMED]:
        if one == two:
            yield f"The route takes the duct {named(one)}, which shares a risk with itself."
        else:
            yield f"The route takes the ducts {named(one)} and {named(two)}, which share a risk."
    if more := len(pairs[_MOST_RISKS_NAMED:]):
        yield f"The route breaks {more:,} more shared risk{'s' * (more > 1)}."


def _stop_faults(problem: Problem, ring: tuple[str, ...], route: list[int], closed: bool) -> Iterator[str]:
    """A ring's route may start anywhere and run either way."""
    network, entries = problem.on_ducts
    if ring and not route:
        yield NO_ROUTE
        return
    place, stops = dict(zip(route, range(len(route)), strict=True)), []
    junctions = entries.junction.tolist()
    for label in dict.fromkeys(ring):
        if (entry := junctions[problem.positions[label]]) in place:
            stops.append(place[entry])
        else:
            yield f"The route misses {network.junctions[entry] if entry >= 0 else label!r}, the entry of {label!r}."
    steps = [after - stop for stop, after in pairwise(stops + stops[:1])]
    if not closed and stops and (stops[0], stops[-1]) != (0, len(route) - 1):
        yield "The route does not run from the entry of the chain's first node to that of its last."
    elif sum(step < 0 for step in steps) > 1 and (sum(step > 0 for step in steps) > 1 or not closed):
        yield "The route does not meet the ring's nodes in their order."
