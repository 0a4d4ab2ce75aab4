"""A plain first network for the pair models, since SCIP's own heuristics cannot see the lazy rows and find none."""

import math
from functools import cache
from itertools import combinations

import numpy as np

_ROUNDS = 3


def first_rings(tables):
    """Cuts a nearest-neighbour tour of the required sites into the least number of rings, then swaps sites.

    Each ring starts at its lowest site. The list is empty if the rings break a rule.
    """
    cost, revenue = np.full((tables.count,) * 2, math.inf), np.zeros((tables.count,) * 2)
    for table, values in ((cost, tables.cost), (revenue, tables.revenue)):
        for (i, j), value in values.items():
            table[i, j] = table[j, i] = value
    cost, revenue = cost.tolist(), revenue.tolist()
    left = tables.required.intersection(tables.sites)
    if not 0 < tables.least_rings <= min(tables.most_rings, len(left) // tables.min_nodes):
        return []

    @cache
    def valued(sites):
        """Their value and their order, by cheapest insertion."""
        first, second, *others = sorted(sites)
        ring = [first, second]
        for site in others:
            extra = [cost[a][site] + cost[site][b] - cost[a][b] for a, b in legs(ring)]
            ring.insert(extra.index(min(extra)) + 1, site)
        return sum(revenue[a][b] for a, b in combinations(ring, 2)) - sum(cost[a][b] for a, b in legs(ring)), ring

    tour = [left.pop()]
    while left:
        tour.append(min(left, key=cost[tour[-1]].__getitem__))
        left.remove(tour[-1])
    groups = [frozenset(part.tolist()) for part in np.array_split(tour, tables.least_rings)]
    home = {site: k for k, group in enumerate(groups) for site in group}
    near = {site: sorted(tour, key=cost[site].__getitem__)[: 2 * tables.capacity] for site in tour}
    swaps = [(site, other) for site in tour for other in near[site]]
    for i, j in swaps * _ROUNDS:
        if (a := home[i]) != (b := home[j]):
            one, other = groups[a] ^ {i, j}, groups[b] ^ {i, j}
            if valued(one)[0] + valued(other)[0] > valued(groups[a])[0] + valued(groups[b])[0]:
                groups[a], groups[b], home[i], home[j] = one, other, b, a
    values, rings = zip(*map(valued, groups), strict=True)
    return list(rings) if math.isfinite(sum(values)) else []


def legs(ring):
    """Its links, each from the lower node to the higher."""
    return [(min(leg), max(leg)) for leg in zip(ring, ring[1:] + ring[:1], strict=True)]
