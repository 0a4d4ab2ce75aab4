"""Same-ring pair variables, for networks without hubs or a length limit. No two solutions are the same network.

Binaries y for nodes, x for links and z for pairs on one ring, with x <= z, degree rows, size rows at each node, and
a row for the most pairs that rings of the greatest size can hold. A ring is counted at its lowest node. Separated:

    z_ij + z_jk - z_ik <= y_j                  triangles
    x(links leaving S) >= 2 z_ij               subtours, for i in S and j outside it, by growing S from i

Branching is on pairs first, and the search starts from the network of start.py.
"""

import math
from itertools import combinations

import numpy as np
from pyscipopt import quicksum

from peers.networks.scip_lazy import LazyRows, grown_sets, within
from peers.networks.start import first_rings, legs
from peers.tables import at_both_ends


def build(model, tables):
    sites = tables.sites
    chosen = {site: model.addVar(vtype="B", obj=tables.profit[site], lb=int(site in tables.required)) for site in sites}
    used = {link: model.addVar(vtype="B", obj=-cost) for link, cost in tables.cost.items()}
    same = {pair: model.addVar(vtype="B", obj=tables.revenue.get(pair, 0)) for pair in tables.pairs}
    links, partners = at_both_ends(used, tables.count), at_both_ends(same, tables.count)
    for site, variable in chosen.items():
        model.addCons(quicksum(links[site]) == 2 * variable)
        model.addCons(quicksum(partners[site]) <= (tables.max_nodes - 1) * variable)
        model.addCons(quicksum(partners[site]) >= (tables.min_nodes - 1) * variable)
    for link, variable in used.items():
        model.addCons(variable <= same[link])
    for pair, variable in same.items():
        model.chgVarBranchPriority(variable, 1)
        for end in set(pair) - tables.required:
            model.addCons(variable <= chosen[end])
    full, rest = divmod(len(sites), tables.capacity)
    model.addCons(quicksum(same.values()) <= full * math.comb(tables.capacity, 2) + math.comb(rest, 2))
    lowest = _count_rings(model, tables, chosen, same)

    def z_of(i, j):
        return same[min(i, j), max(i, j)]

    def triangles(z, y, least):
        for j in sites:
            excess = np.triu(z[j][:, None] + z[j] - z - y[j], 1)
            for flat in np.argsort(-excess, axis=None)[:3]:
                i, k = divmod(int(flat), tables.count)
                if excess[i, k] > least and (i, k) in same and j not in (i, k):
                    yield z_of(i, j) + z_of(j, k) - same[i, k] - chosen[j]

    def subtours(x, z, y, least):
        worst, found = np.full(len(sites), least), {}
        for members, inside in grown_sets(x, sites):
            outside = np.where(members, 0, z[sites])
            excess = inside - members @ y + outside.max(axis=1)
            for k in np.flatnonzero(excess > worst + 1e-9):
                worst[k], found[sites[k]] = excess[k], (np.flatnonzero(members[k]).tolist(), int(outside[k].argmax()))
        for i, (inner, j) in found.items():
            if j in chosen and j not in inner:
                yield within(used, inner) - quicksum(chosen[site] for site in inner) + z_of(i, j)

    def violated(x, z, least):
        y = x.sum(axis=1) / 2
        yield from triangles(z, y, least)
        yield from subtours(x, z, y, least)

    LazyRows(tables.count, [used, same], violated).include(model)
    if rings := first_rings(tables):
        start = model.createSol()
        for ring in rings:
            model.setSolVal(start, lowest[ring[0]], 1)
            for family, keys in ((chosen, ring), (used, legs(ring)), (same, combinations(sorted(ring), 2))):
                for key in keys:
                    model.setSolVal(start, family[key], 1)
        model.addSol(start)
    return used.items()


def _count_rings(model, tables, chosen, same):
    lowest = {site: model.addVar(vtype="B", obj=-tables.ring_cost) for site in chosen}
    for site, variable in lowest.items():
        lower = [same[other, site] for other in chosen if other < site]
        model.addCons(variable + quicksum(lower) >= chosen[site])
        model.addCons(variable <= chosen[site])
        for pair in lower:
            model.addCons(variable + pair <= chosen[site], initial=False, removable=True)
    model.addCons(quicksum(lowest.values()) >= tables.least_rings)
    model.addCons(quicksum(lowest.values()) <= tables.most_rings)
    return lowest
