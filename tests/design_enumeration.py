"""Small nasty networks of rings, and their answers by trying every way to share the nodes out."""

import functools
import itertools
import math
import time

import numpy as np
from duct_enumeration import all_cycles, any_route, nasty_ducts
from enumeration import close, keeps_rules, nasty_problem

from qstsp._design.design import search_designs
from qstsp._model.design import DesignRules
from qstsp._search.options import Options


def nasty_design(seed, on_ducts=False):
    """A problem and a mix of the flags. Most have small rings, so that several are built and the LP is fractional."""
    rng = np.random.default_rng([seed, 10])
    problem = nasty_ducts(seed, 10, 9) if on_ducts else nasty_problem(seed, 12)
    n, changes = len(problem.nodes), {} if on_ducts else {"required_links": None}
    if n > 8 or rng.random() < 0.5:
        most = int(rng.integers(3, 7))
        changes |= {"max_nodes": most, "min_nodes": problem.min_nodes and min(problem.min_nodes, most)}
    if not on_ducts and rng.random() < 0.2:
        changes["revenue"] = None
    hubs = rng.choice(problem.nodes, min(rng.choice([0, 0, 0, 1, 1, 2, 2, 3, 4]), n - 1), replace=False).tolist()
    flags = {
        "hubs": hubs,
        "dual_homing": len(hubs) > 1 and rng.random() < 0.6,
        "require_all": rng.random() < 0.5,
        "max_rings": int(rng.integers(0, 5)) if rng.random() < 0.3 else None,
        "ring_cost": float(rng.choice([0, 0, 0, 10, 37.5, -20])),
    }
    more = np.random.default_rng([seed, 13])
    if hubs and more.random() < 0.35:
        flags["single_site_rings"] = True
        changes |= {"max_nodes": 2, "min_nodes": None} if more.random() < 0.15 else {}
    if more.random() < 0.2:
        flags["min_rings"] = min(int(more.integers(1, 4)), 4 if flags["max_rings"] is None else flags["max_rings"])
    return problem.replace(**changes), flags


def design_with(problem, flags, **options):
    """Like `qstsp.design`, on one thread, with the private options too."""
    return search_designs(problem, DesignRules.validated(problem, **flags), Options(**options), time.perf_counter())


@functools.cache
def _orders(size):
    return np.array(list(itertools.permutations(range(size))), dtype=int).reshape(math.factorial(size), size)


class Joins:
    """The least cost of joining some nodes, within the problem's limits on length."""

    def __init__(self, problem, allows=any_route):
        self.problem, self.allows = problem, allows
        self.limit = math.inf if problem.max_length is None else problem.max_length * (1 + 1e-13)
        if problem.ducts is None:
            longest = math.inf if problem.max_link_length is None else problem.max_link_length
            usable = np.isfinite(problem.length) & (problem.length <= longest)
            self.length = np.where(usable, problem.length, np.inf)
            rate, table = (problem.cost_per_length, problem.length) if problem.cost is None else (1, problem.cost)
            self.cost = rate * np.where(usable, table, 0)
        else:
            self.cycles = [(set(cycle), length, cost) for cycle, length, cost in all_cycles(problem, allows)]
            self.paths = functools.cache(self._paths)

    def cheapest(self, first, others, last=None):
        """A ring, or with `last` a chain. Infinite if there is none."""
        problem = self.problem
        if problem.ducts is None:
            inner = np.array(others)[_orders(len(others))]
            ways = np.pad(inner, ((0, 0), (1, 1)), constant_values=((0, 0), (first, first if last is None else last)))
            lengths, costs = (table[ways[:, :-1], ways[:, 1:]].sum(axis=1) for table in (self.length, self.cost))
            return float(costs[np.isfinite(lengths) & (lengths <= self.limit)].min(initial=math.inf))
        entries = [problem.entries[problem.nodes[node]] for node in (first, *others, *([] if last is None else [last]))]
        junctions, spurs = {junction for junction, _ in entries}, 2 * sum(spur for _, spur in entries)
        routes = self.cycles if last is None else self.paths(entries[0][0], entries[-1][0])
        costs = [cost for passed, length, cost in routes if junctions <= passed and length + spurs <= self.limit]
        return min(costs, default=math.inf) + problem.cost_per_length * spurs

    def _paths(self, start, end):
        near = {}
        for a, b, length, *cost in self.problem.ducts:
            figures = length, cost[0] if cost else self.problem.cost_per_length * length
            near.setdefault(a, {})[b] = near.setdefault(b, {})[a] = figures

        def extend(path, length, cost):
            if path[-1] == end:
                if self.allows(path, False):
                    yield set(path), length, cost
                return
            for onward, (step, price) in near[path[-1]].items():
                if onward not in path:
                    yield from extend([*path, onward], length + step, cost + price)

        return [] if start == end else list(extend([start], 0, 0))  # a path has a duct


def ring_values(problem, hubs=(), dual_homing=False, ring_cost=0, allows=any_route, single_site_rings=False):
    """For each set of nodes that a ring or chain can hold, its best value."""
    joins, homes = Joins(problem, allows), {problem.nodes.index(hub) for hub in hubs}
    allowed = [k for k, label in enumerate(problem.nodes) if label not in problem.excluded]
    fewest = 2 if single_site_rings and not dual_homing else 3
    values, wanted = {}, 2 if dual_homing else min(len(homes), 1)
    for size in range(max(fewest, problem.min_nodes or 0), (problem.max_nodes or len(allowed)) + 1):
        for nodes in itertools.combinations(allowed, size):
            own, sites = [k for k in nodes if k in homes], [k for k in nodes if k not in homes]
            if len(own) == wanted and keeps_rules(problem, nodes, homes):
                cost = joins.cheapest(own[0], sites, *own[1:]) if own else joins.cheapest(sites[0], sites[1:])
                pairs = [pair for pair in itertools.combinations(nodes, 2) if not homes.issuperset(pair)]
                if cost < math.inf:
                    earnings = sum(problem.profit[sites]) + sum(problem.revenue[pair] for pair in pairs)
                    values[frozenset(nodes)] = float(earnings - cost - ring_cost)
    return values


def best_design(
    problem,
    hubs=(),
    dual_homing=False,
    require_all=False,
    max_rings=None,
    ring_cost=0,
    allows=any_route,
    min_rings=0,
    single_site_rings=False,
):
    """The best value, or None if there is no network."""
    homes = frozenset(problem.nodes.index(hub) for hub in hubs)
    sites = frozenset(range(len(problem.nodes))) - homes
    required = {problem.nodes.index(label) for label in problem.required}
    required |= {node for node in sites if require_all and problem.nodes[node] not in problem.excluded}
    by_first = {}
    for nodes, value in ring_values(problem, hubs, dual_homing, ring_cost, allows, single_site_rings).items():
        by_first.setdefault(min(nodes - homes), []).append((nodes, nodes - homes, value))

    @functools.cache
    def best(left, owed_hubs, room, owed_rings):
        if not left:
            return -math.inf if owed_hubs or owed_rings else 0.0
        first = min(left)
        options = [-math.inf if first in required else best(left - {first}, owed_hubs, room, owed_rings)]
        for nodes, own, value in by_first.get(first, ()) if room else ():
            if own <= left:
                options.append(value + best(left - own, owed_hubs - nodes, room - 1, max(owed_rings - 1, 0)))
        return max(options)

    value = best(sites, homes & required, math.inf if max_rings is None else max_rings, min_rings)
    return None if value == -math.inf else value


def cheapest_backbone(problem, groups, allows=any_route, gateways=1):
    """The least cost of a ring with a node of each group, or None."""
    joins = Joins(problem.replace(max_length=None, max_link_length=None, rules=None), allows)
    allowed = [k for k, label in enumerate(problem.nodes) if label not in problem.excluded]
    costs = [
        joins.cheapest(nodes[0], nodes[1:])
        for size in range(3, len(allowed) + 1)
        for nodes in itertools.combinations(allowed, size)
        if all(len(set(group) & set(nodes)) >= gateways for group in groups)
    ]
    return min((cost for cost in costs if cost < math.inf), default=None)


def assert_stops_have_valid_bounds(cases):
    """`cases` has a problem, its flags and its optimum for each seed."""
    for seed, (problem, flags, best) in cases.items():
        for work in (1e-6, 1e-5, 1e-4, 1e-3) if best is not None else ():
            network = design_with(problem, flags, work_limit=work, heuristics=seed % 4 == 0)
            assert network.bound >= best or close(network.bound, best), seed


def assert_heuristic_is_sound(cases):
    found = possible = 0
    for seed, (problem, flags, best) in cases.items():
        network = design_with(problem, flags, method="heuristic")
        if best is None:
            assert network.rings is None, seed
        else:
            assert network.bound >= best - 1e-6, seed
            possible += 1
            found += network.objective is not None and close(network.objective, best)
    assert found >= 0.9 * possible
