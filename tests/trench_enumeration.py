"""Small nasty networks with digging and kept rings, and their answers by trying every set of routes."""

import functools
import itertools
import math

import numpy as np
from duct_enumeration import any_route, nasty_ducts
from enumeration import keeps_rules, with_nasty_rules
from risk_enumeration import keeps_risks, with_nasty_risks

from qstsp._model.built import BuiltRing


def nasty_trenches(seed):
    """A problem and a mix of the flags. Mixes prices of every size, existing and avoided ducts, rules and risks."""
    rng = np.random.default_rng([seed, 19])
    problem = nasty_ducts(seed, 8, 7)
    n, rate = len(problem.nodes), float(rng.choice([0, 1, 1, 0.3, 3, 10]))
    priced, existing = rng.choice([0, 0.4, 1]) if rate else 1, rng.choice([0, 0, 0.3])

    def dig():
        return 0 if rng.random() < existing else float(rng.integers(0, 60)) if rng.random() < priced else None

    ducts = [(*(*duct, None)[:4], dig()) for duct in problem.ducts]
    changes = {"ducts": ducts, "dig_per_length": rate, "profit": problem.profit * rng.choice([1, 3, 10])}
    if rng.random() < 0.6:
        most = int(rng.integers(3, 6))
        changes |= {"max_nodes": most, "min_nodes": problem.min_nodes and min(problem.min_nodes, most)}
    changes |= {"revenue": None} if rng.random() < 0.4 else {}
    problem = problem.replace(**changes)
    problem = with_nasty_rules(problem, seed) if rng.random() < 0.3 else problem
    problem = with_nasty_risks(problem, seed) if rng.random() < 0.15 else problem
    if rng.random() < 0.2:
        problem = problem.replace(avoided_ducts=[ducts[rng.integers(len(ducts))][:2]])

    hubs = rng.choice(problem.nodes, min(rng.choice([0, 0, 1, 1, 1, 2, 2, 3]), n - 1), replace=False).tolist()
    flags = {
        "hubs": hubs,
        "dual_homing": len(hubs) > 1 and rng.random() < 0.6,
        "require_all": rng.random() < 0.4,
        "max_rings": int(rng.integers(1, 5)) if rng.random() < 0.25 else None,
        "ring_cost": float(rng.choice([0, 0, 0, 10, 37.5, -20])),
        "single_site_rings": bool(hubs) and rng.random() < 0.6,
    }
    if rng.random() < 0.15:
        flags["min_rings"] = min(int(rng.integers(1, 4)), flags["max_rings"] or 4)
    return problem, flags


def _routes(problem, ends):
    """Each cycle, or with `ends` each path between them, as its junctions and its ducts' positions."""
    avoided, near = set(map(frozenset, problem.avoided_ducts or ())), {}
    allows = keeps_risks(problem) if problem.shared_risks else any_route
    for k, (a, b, *_) in enumerate(problem.ducts):
        if frozenset((a, b)) not in avoided:
            near.setdefault(a, {})[b] = near.setdefault(b, {})[a] = k

    def extend(path, ducts):
        for onward, duct in near.get(path[-1], {}).items():
            if ends and onward == ends[1]:
                yield [*path, onward], ducts | {duct}
            elif not ends and onward == path[0] and len(path) > 2 and path[1] < path[-1]:
                yield path, ducts | {duct}
            elif onward not in path and (ends or onward > path[0]):
                yield from extend([*path, onward], ducts | {duct})

    starts = list(near) if not ends else [] if ends[0] == ends[1] else ends[:1]
    return [route for start in starts for route in extend([start], frozenset()) if allows(route[0], not ends)]


def every_ring(problem, hubs, dual_homing, single_site_rings):
    """Each as a `BuiltRing`, with its ducts' positions."""
    routes, homes = functools.cache(functools.partial(_routes, problem)), {problem.nodes.index(hub) for hub in hubs}
    allowed = [label for label in problem.nodes if label not in problem.excluded]
    limit = math.inf if problem.max_length is None else problem.max_length * (1 + 1e-13)
    fewest, entry = 2 if single_site_rings and not dual_homing else 3, lambda label: problem.entries[label][0]
    for size in range(max(fewest, problem.min_nodes or 0), (problem.max_nodes or len(allowed)) + 1):
        for labels in itertools.combinations(allowed, size):
            own, sites = [x for x in labels if x in hubs], [x for x in labels if x not in hubs]
            if len(own) != min(len(hubs), 1 + dual_homing):
                continue
            if not keeps_rules(problem, [*map(problem.nodes.index, labels)], homes):
                continue
            spurs = 2 * sum(problem.entries[label][1] for label in labels)
            for route, ducts in routes(tuple(map(entry, own)) if dual_homing else ()):
                if {*map(entry, labels)} <= {*route} and spurs + sum(problem.ducts[k][2] for k in ducts) <= limit:
                    first = route.index(entry(own[0])) if own else 0
                    route = route[first:] + route[:first]
                    order = sorted(sites, key=lambda label: route.index(entry(label)))
                    yield BuiltRing([*own[:1], *order, *own[1:]], route), ducts


def some_kept(problem, flags, seed):
    """Rings that share no site, chosen at random. They may be poor ones."""
    rng, kept = np.random.default_rng([seed, 20]), []
    rings = [ring for ring, _ in every_ring(problem, flags["hubs"], flags["dual_homing"], flags["single_site_rings"])]
    for _ in range(min(rng.choice([1, 1, 2, 3]), flags["max_rings"] or 3)):
        taken = {label for ring in kept for label in ring.ring} - set(flags["hubs"])
        if free := [ring for ring in rings if taken.isdisjoint(ring.ring)]:
            kept.append(min((free[k] for k in rng.integers(len(free), size=3)), key=lambda ring: len(ring.ring)))
    return kept


def best_with_trenches(
    problem, hubs, dual_homing, require_all, max_rings, ring_cost, single_site_rings, min_rings=0, kept=()
):
    """The best value, or None if there is no network."""
    at, cable, rate = problem.nodes.index, problem.cost_per_length, problem.dig_per_length
    rows = [(*duct, None, None)[:5] for duct in problem.ducts]
    costs = [cable * length if cost is None else cost for _, _, length, cost, _ in rows]
    digs = {k: rate * row[2] if row[4] is None else row[4] for k, row in enumerate(rows)}
    digs |= {label: rate * spur for label, (_, spur) in problem.entries.items()}
    number = {frozenset(row[:2]): k for k, row in enumerate(rows)}
    owned = [
        {*own.ring, *(number[frozenset(step)] for step in itertools.pairwise(own.route + own.route[: not dual_homing]))}
        for own in kept
    ]

    by_first = {}
    for ring, ducts in every_ring(problem, hubs, dual_homing, single_site_rings):
        sites = frozenset(ring.ring) - set(hubs)
        earlier = [k for k, own in enumerate(kept) if not sites.isdisjoint(own.ring)]
        if len(earlier) > 1 or (earlier and not {*kept[earlier[0]].ring} <= {*ring.ring}):
            continue
        has = owned[earlier[0]] if earlier else set()
        pairs = [pair for pair in itertools.combinations(ring.ring, 2) if sites.intersection(pair)]
        value = sum(problem.profit[at(x)] for x in sites) + sum(problem.revenue[at(a), at(b)] for a, b in pairs)
        value -= sum(costs[k] for k in ducts - has) + (not earlier) * ring_cost
        value -= 2 * cable * sum(problem.entries[label][1] for label in set(ring.ring) - has)
        by_first.setdefault(min(sites), []).append((sites, ducts | set(ring.ring), float(value)))

    required = {*problem.required, *(label for own in kept for label in own.ring)}
    required |= {x for x in problem.nodes if require_all and x not in problem.excluded and x not in hubs}
    paid = frozenset().union(*owned)

    @functools.cache
    def best(left, used, rings):
        if not left:
            is_whole = rings >= min_rings and required.intersection(hubs) <= used
            return -sum(digs[item] for item in used - paid) if is_whole else -math.inf
        first = min(left)
        options = [-math.inf if first in required else best(left - {first}, used, rings)]
        for sites, uses, value in by_first.get(first, ()) if rings != max_rings else ():
            if sites <= left:
                options.append(value + best(left - sites, used | uses, rings + 1))
        return max(options)

    value = best(frozenset(problem.nodes) - set(hubs), frozenset(), 0)
    return None if value == -math.inf else value
