"""The two-index vehicle-routing model, for sites that must all be served from one hub, or by chains between hubs.

A binary x for each link, two links at each site, and two at the hubs for each ring. Separated, for sets S of sites:

    x(E(S)) <= |S| - ceil(|S| / capacity)    rounded capacity
    x(E(S)) + x(h : S) <= |S|                with dual homing: no chain returns to its hub h
"""

import math

import numpy as np
from pyscipopt import quicksum

from peers.networks.scip_lazy import LazyRows, grown_sets, within
from peers.tables import at_both_ends


def build(model, tables):
    sites, hubs = tables.sites, tables.hubs
    used = {
        link: model.addVar(vtype="B", obj=-cost) for link, cost in tables.cost.items() if not set(link).issubset(hubs)
    }
    rings = model.addVar(vtype="I", obj=-tables.ring_cost, lb=tables.least_rings)
    model.addObjoffset(sum(tables.profit[site] for site in sites))
    model.addCons(rings <= tables.most_rings)
    at = at_both_ends(used, tables.count)
    for site in sites:
        model.addCons(quicksum(at[site]) == 2)
    model.addCons(quicksum(link for hub in hubs for link in at[hub]) == 2 * rings)
    for hub in hubs if tables.dual_homing else ():
        model.addCons(quicksum(at[hub]) <= rings)

    def capacity_row(members):
        inner, outer = np.flatnonzero(members).tolist(), [site for site in sites if not members[site]]
        needed = math.ceil(len(inner) / tables.capacity)
        if len(inner) <= len(outer) + 2:
            return within(used, inner) - len(inner) + needed
        # The same row, by the degree rows, in fewer variables.
        return within(used, sorted(outer + hubs)) - len(outer) - rings + needed

    def violated(x, least):
        found = {}
        for size, (members, inside) in enumerate(grown_sets(x, sites), start=1):
            excess = inside - size + math.ceil(size / tables.capacity)
            found |= {(members[k].tobytes(), None): excess[k] for k in np.flatnonzero(excess > least)}
        for hub in hubs if tables.dual_homing else ():
            for size, (members, inside) in enumerate(grown_sets(x, sites, x[hub] / 2), start=1):
                excess = inside + members @ x[hub] - size
                found |= {(members[k].tobytes(), hub): excess[k] for k in np.flatnonzero(excess > least)}
        for key, hub in sorted(found, key=found.get, reverse=True)[: len(sites)]:
            members = np.frombuffer(key, dtype=bool)
            inner = np.flatnonzero(members).tolist()
            yield capacity_row(members) if hub is None else within(used, sorted([*inner, hub])) - len(inner)

    LazyRows(tables.count, [used], violated).include(model)
    return used.items()
