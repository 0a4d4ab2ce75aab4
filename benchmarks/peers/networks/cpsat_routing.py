"""The multiple-circuit constraint with loads, for sites that must all be served from one hub, or between two.

The hubs together are the depot. A site's load is its place on its route, from which CP-SAT derives capacity cuts.
With dual homing, a chain runs from its lower hub to its higher, and each site carries the hub that it came from.
"""

from peers.cpsat import weighted
from peers.tables import whole


def build(model, tables):
    hubs, point = tables.hubs, {site: k for k, site in enumerate(tables.sites, start=1)}
    starts, ends = (hubs[:-1], hubs[1:]) if tables.dual_homing else (hubs, hubs)
    arcs = {
        (i, j): model.new_bool_var("")
        for link in tables.cost
        for i, j in (link, link[::-1])
        if (i in point and (j in point or j in ends)) or (i in starts and j in point)
    }
    load = {site: model.new_int_var(1, tables.capacity, "") for site in point}
    first, last = ({site: model.new_bool_var("") for site in point} for _ in range(2))
    circuit = []
    for site, k in point.items():
        model.add(first[site] == sum(arcs.get((hub, site), 0) for hub in hubs))
        model.add(last[site] == sum(arcs.get((site, hub), 0) for hub in hubs))
        circuit += [(0, k, first[site]), (k, 0, last[site])]
        if not tables.dual_homing:
            model.add_at_most_one(first[site], last[site])  # no ring of two nodes
    for (i, j), arc in arcs.items():
        if i in point and j in point:
            circuit.append((point[i], point[j], arc))
            model.add(load[j] >= load[i] + 1).only_enforce_if(arc)
    model.add_multiple_circuit(circuit)
    if tables.dual_homing and len(hubs) > 2:
        _keep_hubs_apart(model, tables, arcs)
    rings = sum(first.values())
    model.add(rings >= tables.least_rings)
    model.add(rings <= tables.most_rings)
    links = [((min(arc), max(arc)), variable) for arc, variable in arcs.items()]
    model.maximize(
        whole(sum(tables.profit[site] for site in point))
        - weighted((variable, tables.cost[link]) for link, variable in links)
        - whole(tables.ring_cost) * rings
    )
    return links


def _keep_hubs_apart(model, tables, arcs):
    """A chain that leaves a hub, or one above it, ends above that hub."""
    for hub in tables.hubs[1:-1]:
        late = {site: model.new_bool_var("") for site in tables.sites}
        for (i, j), arc in arcs.items():
            if i in late and j in late:
                model.add_bool_or([arc.negated(), late[i].negated(), late[j]])
            elif j in late and i >= hub:
                model.add_implication(arc, late[j])
            elif i in late and j <= hub:
                model.add_implication(arc, late[i].negated())
