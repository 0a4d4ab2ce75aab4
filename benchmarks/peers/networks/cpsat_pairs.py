"""Same-ring pair variables, for networks without hubs or a length limit.

Pairs have triangle clauses, size rows at each node, and a row for the most pairs that rings of the greatest size can
hold. Each ring is a route of the multiple-circuit constraint: from a dummy depot to the ring's lowest node, and back
from its last, where a closing link pays for the way to the lowest. A link's two ends are a pair.
The network of start.py is the hint.
"""

import math
from itertools import combinations, pairwise

from peers.cpsat import weighted
from peers.networks.start import first_rings
from peers.tables import at_both_ends


def build(model, tables):
    sites = tables.sites
    chosen, lowest, last = ({site: model.new_bool_var("") for site in sites} for _ in range(3))
    same = {pair: model.new_bool_var("") for pair in tables.pairs}
    there, back, closing = ({link: model.new_bool_var("") for link in tables.cost} for _ in range(3))
    point = {site: k for k, site in enumerate(sites, start=1)}
    spare = len(point) + 1  # a route of its own, since the constraint wants one even if nothing is built
    circuit = [(0, spare, True), (spare, 0, True)]
    partners = at_both_ends(same, tables.count)
    for site, k in point.items():
        circuit += [(0, k, lowest[site]), (k, 0, last[site]), (k, k, chosen[site].negated())]
        model.add(lowest[site] == sum(closing.get((site, other), 0) for other in sites))
        model.add(last[site] == sum(closing.get((other, site), 0) for other in sites))
        model.add(sum(partners[site]) <= (tables.max_nodes - 1) * chosen[site])
        model.add(sum(partners[site]) >= (tables.min_nodes - 1) * chosen[site])
    for i, j in tables.cost:
        circuit += [(point[i], point[j], there[i, j]), (point[j], point[i], back[i, j])]
        model.add(there[i, j] + back[i, j] + closing[i, j] <= same[i, j])
    model.add_multiple_circuit(circuit)

    for (i, j), variable in same.items():
        model.add_implication(variable, chosen[i])
        model.add(variable + lowest[j] <= chosen[j])
    for i, j, k in combinations(sites, 3):
        a, b, c = same[i, j], same[j, k], same[i, k]
        for one, other, third in ((a, b, c), (b, c, a), (c, a, b)):
            model.add_bool_or([one.negated(), other.negated(), third])
    full, rest = divmod(len(sites), tables.capacity)
    model.add(sum(same.values()) <= full * math.comb(tables.capacity, 2) + math.comb(rest, 2))
    model.add(sum(lowest.values()) >= tables.least_rings)
    model.add(sum(lowest.values()) <= tables.most_rings)
    for site in tables.required:
        model.add(chosen[site] == 1)

    links = [*there.items(), *back.items(), *closing.items()]
    model.maximize(
        weighted((chosen[site], tables.profit[site]) for site in sites)
        + weighted((same[pair], revenue) for pair, revenue in tables.revenue.items())
        - weighted((variable, tables.cost[link]) for link, variable in links)
        - weighted((variable, tables.ring_cost) for variable in lowest.values())
    )
    if rings := first_rings(tables):
        steps = {step for ring in rings for step in pairwise(ring)}
        for family, ones in (
            (chosen, {site for ring in rings for site in ring}),
            (lowest, {ring[0] for ring in rings}),
            (last, {ring[-1] for ring in rings}),
            (same, {pair for ring in rings for pair in combinations(sorted(ring), 2)}),
            (there, steps),
            (back, {step[::-1] for step in steps}),
            (closing, {(ring[0], ring[-1]) for ring in rings}),
        ):
            for key, variable in family.items():
                model.add_hint(variable, key in ones)
    return links
