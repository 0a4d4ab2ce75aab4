"""Ring indices, for any rules: a copy of the single ring's model for each ring, with no site on two of them.

Each copy has star rows, subtour rows separated by minimum cuts, and a row for each pair too far apart to share a ring.
Rings are ordered by their lowest sites, the least number of them must be built, and branching is on nodes first.
"""

from itertools import pairwise

from pyscipopt import quicksum

from peers.scip import SubtourRows
from peers.tables import at_both_ends


def build(model, tables):
    copies = [_ring(model, tables, number) for number in range(max(1, tables.most_rings))]
    built, chosen, used = zip(*copies, strict=True)
    model.addCons(quicksum(built) >= tables.least_rings)
    model.addCons(quicksum(built) <= tables.most_rings)
    for site in tables.sites:
        model.addCons(quicksum(ring[site] for ring in chosen) <= 1)
    for node in tables.required:
        model.addCons(quicksum(ring[node] for ring in chosen) >= 1)
    for earlier, later in pairwise(built):
        model.addCons(later <= earlier)
    for earlier, later in pairwise(chosen):
        for k, site in enumerate(tables.sites):
            model.addCons(later[site] <= quicksum(earlier[lower] for lower in tables.sites[:k]))
    return [item for ring in used for item in ring.items()]


def _ring(model, tables, number):
    built = model.addVar(vtype="B", obj=-tables.ring_cost)
    chosen = [
        model.addVar(vtype="B", obj=profit, ub=int(node not in tables.excluded))
        for node, profit in enumerate(tables.profit)
    ]
    used = {link: model.addVar(vtype="B", obj=-cost) for link, cost in tables.cost.items()}
    both = {pair: model.addVar(ub=1, obj=revenue) for pair, revenue in tables.revenue.items()}

    links, partners = at_both_ends(used, tables.count), at_both_ends(both, tables.count)
    for node, variable in enumerate(chosen):
        model.chgVarBranchPriority(variable, 1)
        model.addCons(variable <= built)
        model.addCons(quicksum(links[node]) == 2 * variable)
        if len(partners[node]) >= tables.max_nodes:
            model.addCons(quicksum(partners[node]) <= (tables.max_nodes - 1) * variable)
    for (i, j), variable in both.items():
        if tables.revenue[i, j] < 0:
            model.addCons(chosen[i] + chosen[j] - variable <= built)
        for end in (i, j) if tables.revenue[i, j] > 0 else ():
            model.addCons(variable <= chosen[end])
    for link, variable in used.items():
        for end in link:
            model.addCons(variable <= chosen[end], initial=False, removable=True)
    for i, j in tables.apart:
        model.addCons(chosen[i] + chosen[j] <= built)
    model.addCons(quicksum(chosen) <= tables.max_nodes * built)
    model.addCons(quicksum(chosen) >= tables.min_nodes * built)
    if tables.max_length is not None:
        model.addCons(quicksum(tables.length[link] * used[link] for link in used) <= tables.max_length * built)
    model.addCons(quicksum(chosen[hub] for hub in tables.hubs) == tables.hubs_a_ring * built)
    if tables.dual_homing:
        model.addCons(quicksum(used[link] for link in used if set(link).issubset(tables.hubs)) == built)
    SubtourRows(tables, chosen, used).include(model, f"subtours{number}")
    return built, chosen, used
