"""Hand a problem to the kernels."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qstsp._engines.subproblem import IN, OUT, Link
from qstsp._kernels import Budget, Ducts, Instance, OwningInstance, RingRules, StopFlag, Subproblem
from qstsp._model.contradictions import may_build_nothing, required_nodes
from qstsp._model.design import DesignRules
from qstsp._model.errors import InputError
from qstsp._model.geometry import EARTH_RADIUS_KM, Floats
from qstsp._model.problem import Problem
from qstsp._model.rules.rule import Row, Rule

# Lengths from coordinates are tabulated up to here. Past it, working one out is quicker than fetching it from memory.
_TABLE_CELLS = 1_000_000


class Dropped(NamedTuple):
    """The links that the kernels are not shown: those of at least this length, or of at least this cost."""

    length: float
    cost: float

    def covers(self, problem: Problem, i: int, j: int) -> bool:
        length = float(problem.lengths_between(i, j))
        cost = (problem.cost_per_length or 0.0) * length if problem.cost is None else problem.cost[i, j]
        return bool(length >= self.length or cost >= self.cost)

    def lengths(self, problem: Problem) -> Floats:
        with np.errstate(invalid="ignore"):  # a missing link at no cost per length
            cost = (problem.cost_per_length or 0.0) * problem.length if problem.cost is None else problem.cost
        return np.where((problem.length >= self.length) | (cost >= self.cost), np.inf, problem.length)


def compile_problem(
    problem: Problem,
    dropped: Dropped | None = None,
    rows: Iterable[Row] = (),
    *,
    network: DesignRules | None = None,
    chain_hubs: Sequence[int] = (),
    budget: Budget | None = None,
    by_hops: bool = False,
    **duct_limits: Any,
) -> Instance:
    """The problem must have passed `contradiction`. The ring must keep `rows` as well as its rules.

    `network` is given for one of its rings. Any two of `chain_hubs` are joined for nothing, and earn nothing together.
    Once `budget` is interrupted, the set-up on ducts makes do with cruder bounds.
    `by_hops`, for links without a length limit, gives the same rings and values with the node limit as a length: each
    link is 1 long, and keeps its cost.
    """
    count = len(problem.nodes)
    links = tuple(_positions(problem, link) for link in problem.required_links)
    states = bytearray(count)
    for label in problem.excluded:
        states[problem.positions[label]] = OUT
    for label in required_nodes(problem):
        states[problem.positions[label]] = IN
    hubs, fewest = (None, 3) if network is None else (network.hubs, network.fewest_nodes)
    rules = compile_rules(problem, problem.ring_rules_for(hubs), rows, fewest)
    root = _root(rules, bytes(states), links)
    lengths = points = ducts = None
    if problem.network is not None:
        ducts, root = _compile_ducts(problem, rules, root, network is None, chain_hubs, budget, duct_limits)
    elif dropped is not None or problem.length_table is not None or count * count <= _TABLE_CELLS:
        lengths = dropped.lengths(problem) if dropped else problem.length
    else:
        points = _points(problem)
    costs, max_length, max_link_length = problem.cost, problem.max_length, problem.max_link_length
    if by_hops:
        assert max_length is None and ducts is None
        lengths, costs = _in_hops(problem, problem.length if lengths is None else lengths)
        points, max_length, max_link_length = None, rules.sizes[1], None
    instance = OwningInstance(
        lengths=_joined(lengths, chain_hubs),
        points=points,
        joined=chain_hubs,
        sphere_diameter=2 * EARTH_RADIUS_KM if problem.geographic else 0.0,
        costs=_joined(costs, chain_hubs),
        cost_per_length=problem.cost_per_length or 0.0,
        profit=problem.profit.tolist(),
        revenues=_joined(problem.revenue_table, chain_hubs),
        max_length=math.inf if max_length is None else max_length,
        max_link_length=math.inf if max_link_length is None else max_link_length,
        may_build_nothing=may_build_nothing(problem),
        rules=rules,
        root=root,
        ducts=ducts,
    )
    if not instance.is_symmetric():
        raise InputError("A table of the problem was changed in place; make changes with problem.replace.")
    return instance


def _in_hops(problem: Problem, lengths: Floats) -> tuple[Floats, Floats]:
    """The lengths and the costs."""
    usable = np.isfinite(lengths) & (
        lengths <= (math.inf if problem.max_link_length is None else problem.max_link_length)
    )
    costs = (problem.cost_per_length or 0.0) * np.where(usable, lengths, 0) if problem.cost is None else problem.cost
    hops = np.where(usable, 1.0, np.inf)
    np.fill_diagonal(hops, 0)
    return hops, costs


def _joined(table: Floats | None, hubs: Sequence[int]) -> Floats | None:
    if table is None or not hubs:
        return table
    table = table.copy()
    table[np.ix_(hubs, hubs)] = 0
    return table


def compile_rules(problem: Problem, rules: Sequence[Rule], more: Iterable[Row] = (), fewest: int = 3) -> RingRules:
    rows = [
        ([problem.positions[label] for label in weights], list(weights.values()), at_least, at_most)
        for weights, at_least, at_most in [*(row for rule in rules for row in rule.rows()), *more]
    ]
    pair_rows = [(own.weights.tolist(), own.pairs, own.at_most) for rule in rules for own in rule.pair_limits()]
    return RingRules(len(problem.nodes), problem.sizes_under(rules, fewest), rows, pair_rows)


def _root(rules: RingRules, states: bytes, links: Sequence[Link] = (), possible: bool = True) -> Subproblem:
    """With what the rules decide. Its range of sizes is empty if it plainly holds no ring."""
    decided = rules.propagate(states) if possible else None
    return Subproblem(math.inf, decided or states, links, (), rules.sizes if decided else (rules.sizes[0], 0))


def _compile_ducts(
    problem: Problem,
    rules: RingRules,
    root: Subproblem,
    is_alone: bool,
    chain_hubs: Sequence[int],
    budget: Budget | None,
    limits: dict[str, Any],
) -> tuple[Ducts, Subproblem]:
    """Also returns the root without the nodes that no ring can reach. A lone ring pays for digging as for its cable."""
    (network, entries), rate = problem.on_ducts, problem.cost_per_length or 0.0
    costs = None if network.own_cost is None else network.cost(rate)
    spur_costs = rate * 2 * entries.spur
    if is_alone and problem.has_digging:
        costs, spur_costs = network.cost(rate) + problem.duct_digs, spur_costs + problem.spur_digs
    spurs = entries.junction.tolist(), entries.spur.tolist(), spur_costs.tolist()
    graph = len(network.junctions), network.ends, network.length
    budget = budget or Budget(math.inf, math.inf, StopFlag())
    own = network.risks
    risks = (own.pairs, own.shares, own.spans, own.parting) if own is not None and len(own.pairs) else None
    ducts = Ducts(*graph, costs, rate, *spurs, root, chain_hubs, budget, risks, **limits)
    states = bytes(OUT if entry < 0 else state for entry, state in zip(ducts.entry, root.nodes, strict=True))
    possible = states.count(IN) == root.nodes.count(IN) and len(states) - states.count(OUT) >= rules.sizes[0]
    return ducts, _root(rules, states, possible=possible)


def _positions(problem: Problem, link: tuple[str, str]) -> tuple[int, int]:
    first, second = sorted(problem.positions[end] for end in link)
    return first, second


def _points(problem: Problem) -> Floats:
    """Points in space: in the plane z = 0, or on a sphere of diameter 1."""
    assert problem.coordinates is not None
    if not problem.geographic:
        return np.column_stack([problem.coordinates, np.zeros(len(problem.nodes))])
    east, north = np.radians(problem.coordinates).T
    return np.column_stack([np.cos(north) * np.cos(east) / 2, np.cos(north) * np.sin(east) / 2, np.sin(north) / 2])
