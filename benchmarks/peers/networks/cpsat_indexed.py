"""Ring indices, for any rules: a circuit constraint for each ring, with no site on two of them.

Each ring has star rows, and a clause for each pair too far apart to share a ring. Rings are ordered by their lowest
sites, and the least number of them must be built.
"""

from itertools import pairwise

from peers.cpsat import weighted
from peers.tables import at_both_ends, whole


def build(model, tables):
    copies = [_ring(model, tables) for _ in range(max(1, tables.most_rings))]
    built, chosen, links, values = zip(*copies, strict=True)
    model.add(sum(built) >= tables.least_rings)
    model.add(sum(built) <= tables.most_rings)
    for site in tables.sites:
        model.add_at_most_one(ring[site] for ring in chosen)
    for node in tables.required:
        model.add_bool_or(ring[node] for ring in chosen)
    for earlier, later in pairwise(built):
        model.add_implication(later, earlier)
    for earlier, later in pairwise(chosen):
        for k, site in enumerate(tables.sites):
            model.add_bool_or([later[site].negated(), *(earlier[lower] for lower in tables.sites[:k])])
    model.maximize(sum(values))
    return [item for ring in links for item in ring]


def _ring(model, tables):
    built, chosen = model.new_bool_var(""), [model.new_bool_var("") for _ in range(tables.count)]
    circuit, links = [(node, node, variable.negated()) for node, variable in enumerate(chosen)], []
    for i, j in tables.cost:
        there, back = model.new_bool_var(""), model.new_bool_var("")
        circuit += [(i, j, there), (j, i, back)]
        links += [((i, j), there), ((i, j), back)]
        model.add_at_most_one(there, back)
    model.add_circuit(circuit)

    both = {pair: model.new_bool_var("") for pair in tables.revenue}
    for (i, j), variable in both.items():
        model.add_implication(variable, chosen[i])
        model.add_implication(variable, chosen[j])
        model.add_bool_or([chosen[i].negated(), chosen[j].negated(), variable])
    for node, partners in enumerate(at_both_ends(both, tables.count)):
        model.add_implication(chosen[node], built)
        if len(partners) >= tables.max_nodes:
            model.add(sum(partners) <= (tables.max_nodes - 1) * chosen[node])
    for i, j in tables.apart:
        model.add_at_most_one(chosen[i], chosen[j])
    for node in tables.excluded:
        model.add(chosen[node] == 0)
    model.add(sum(chosen) <= tables.max_nodes * built)
    model.add(sum(chosen) >= tables.min_nodes * built)
    if tables.max_length is not None:
        model.add(weighted((arc, tables.length[link]) for link, arc in links) <= int(tables.max_length) * built)
    model.add(sum(chosen[hub] for hub in tables.hubs) == tables.hubs_a_ring * built)
    if tables.dual_homing:
        model.add(sum(arc for link, arc in links if set(link).issubset(tables.hubs)) == built)
    value = (
        weighted(zip(chosen, tables.profit, strict=True))
        + weighted((both[pair], revenue) for pair, revenue in tables.revenue.items())
        - weighted((arc, tables.cost[link]) for link, arc in links)
        - whole(tables.ring_cost) * built
    )
    return built, chosen, links, value
