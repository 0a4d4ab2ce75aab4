"""Recompute a ring's value and test every rule. Shares no code with the engines, and reads only the problem."""

import dataclasses
import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import compress, pairwise

import numpy as np

from qstsp._model import validation
from qstsp._model.built import BuiltRing, digging
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import Result
from qstsp._model.route_check import measure_route, route_labels
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK


@dataclass(frozen=True)
class Check:
    """A ring's value, and one sentence for each rule that it breaks. A missing link adds no length or cost."""

    feasible: bool
    objective: float
    profit: float
    revenue: float
    cost: float
    length: float
    violations: list[str]
    route: list[str] | None = None  # on ducts
    load: float = field(default=0.0, kw_only=True)
    traffic: float = field(default=0.0, kw_only=True)
    dig: float = field(default=0.0, kw_only=True)  # for one ring, a part of the cost


def check(problem: Problem, ring: Iterable[Hashable] | Result, route: Iterable[Hashable] | None = None) -> Check:
    """Value a ring, given as labels in ring order or as a result. The first label may be repeated at the end.

    On ducts, a ring without a route breaks a rule. Raises `InputError` for an unknown label.
    """
    if isinstance(ring, Result):
        if ring.ring is None:
            raise InputError(f"The result has no ring to check: its status is {ring.status}.")
        route = ring.route if route is None and problem.network is not None else route
        ring = ring.ring
    labels = validation.ring_labels(ring, "The ring", problem.positions)
    value = measure(problem, labels, route)
    violations = list(ring_faults(problem, labels, value, problem.required))
    return dataclasses.replace(value, feasible=False, violations=violations) if violations else value


def measure(
    problem: Problem,
    labels: tuple[str, ...],
    route: Iterable[Hashable] | None,
    *,
    closed: bool = True,
    hubs: Collection[str] | None = None,
    built: BuiltRing | None = None,
) -> Check:
    """The figures, and the faults of the links or the route.

    `hubs` is given for a ring of a network, which pays for no digging itself, and for nothing that `built` has.
    """
    dig = 0.0
    if problem.network is not None:
        junctions = [] if route is None else route_labels(route, problem.network, closed)
        length, cost, faults = measure_route(problem, labels, junctions, closed, built)
        if hubs is None:
            cost += (dig := digging(problem, [BuiltRing(list(labels), junctions)], closed))
    elif route is None:
        junctions, (length, cost, faults) = None, _measure_links(problem, labels, closed, built)
    else:
        raise InputError("A route is given, but the problem has no ducts; give the ducts, or leave the route out.")

    paid = set(labels).difference(hubs or ())
    members = np.array(sorted(map(problem.positions.__getitem__, paid)), dtype=np.intp)
    profit, revenue = math.fsum(problem.profit[members].tolist()), 0.0
    if (table := problem.revenue_table) is not None:
        revenue = float(np.add.reduce(table[members[:, None], members], axis=None)) / 2
        for hub in set(labels) - paid:
            revenue += float(table[problem.positions[hub], members].sum())
    load = 0.0 if problem.load_table is None else problem.carried(hubs).load(labels)
    traffic = 0.0 if problem.traffic_table is None else problem.carried(hubs).traffic(labels)
    figures = profit + revenue - cost, profit, revenue, cost, length
    return Check(not faults, *figures, faults, junctions, load=load, traffic=traffic, dig=dig)


def _measure_links(
    problem: Problem, labels: tuple[str, ...], closed: bool, built: BuiltRing | None
) -> tuple[float, float, list[str]]:
    stops = labels + labels[:1] if closed else labels
    walk = np.fromiter(map(problem.positions.__getitem__, stops), np.intp, len(stops))
    legs = problem.lengths_between(walk[:-1], walk[1:]).tolist()
    present = list(map(math.isfinite, legs))
    length = math.fsum(compress(legs, present))
    paid = present
    if built is not None:
        own = built.links(closed)
        paid = [exists and frozenset(link) not in own for exists, link in zip(present, pairwise(stops), strict=True)]
    if problem.cost is None:
        cost = (problem.cost_per_length or 0.0) * math.fsum(compress(legs, paid)) + 0.0
    else:
        cost = math.fsum(compress(problem.cost[walk[:-1], walk[1:]].tolist(), paid))
    if all(present) and problem.max_link_length is None and not problem.required_links:
        return length, cost, []
    return length, cost, list(_link_faults(problem, list(pairwise(stops)), legs))


def ring_faults(
    problem: Problem,
    labels: tuple[str, ...],
    value: Check,
    required: Iterable[str] = (),
    hubs: Collection[str] | None = None,
    fewest: int = 3,
) -> Iterator[str]:
    """Those of its nodes, then those that `measure` found, then its length."""
    visits = set(labels)
    if len(visits) < len(labels):
        repeats = Counter(labels).items()
        yield from (f"The ring visits {label!r} {times} times." for label, times in repeats if times > 1)
    if 0 < len(visits) < fewest:
        yield f"A ring needs at least {fewest} nodes, and this one has {len(visits)}."
    for rule in problem.ring_rules_for(hubs):
        yield from rule.faults(visits)
    yield from (f"The required node {label!r} is not on the ring." for label in required if label not in visits)
    yield from (f"The excluded node {label!r} is on the ring." for label in problem.excluded if label in visits)
    yield from value.violations
    if problem.max_length is not None and value.length > problem.max_length * (1 + CHECKED_LENGTH_SLACK):
        yield f"The ring's length {value.length:.12g} is over max_length {problem.max_length:.12g}."


def _link_faults(problem: Problem, links: list[tuple[str, str]], legs: list[float]) -> Iterator[str]:
    longest = problem.max_link_length
    for (a, b), leg in zip(links, legs, strict=True):
        if leg == math.inf:
            yield f"There is no link from {a!r} to {b!r}."
        elif longest is not None and leg > longest * (1 + CHECKED_LENGTH_SLACK):
            yield f"The link from {a!r} to {b!r} has length {leg:.12g}, over max_link_length {longest:.12g}."
    used = set(links)
    for a, b in problem.required_links:
        if (a, b) not in used and (b, a) not in used:
            yield f"The required link from {a!r} to {b!r} is not on the ring."
