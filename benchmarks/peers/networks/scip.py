"""SCIP on a network of rings: the routing model where it fits, else same-ring pairs, else ring indices."""

import pyscipopt

from peers.networks import scip_indexed, scip_pairs, scip_routing
from peers.networks.tables import NetworkTables


def solve(problem, rules, seconds):
    tables, model = NetworkTables(problem, rules), pyscipopt.Model()
    model.hideOutput()
    model.setMaximize()
    kind = scip_routing if tables.fits_routing else scip_pairs if tables.fits_pairs else scip_indexed
    if kind is not scip_routing:
        # With variables for pairs, SCIP's own cuts and strong branching cost more than they gain.
        model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setParam("branching/pscost/priority", 100_000)
    links = kind.build(model, tables)
    # SCIP cannot see the lazy rows when it looks for symmetry or for independent parts.
    model.setParams({"misc/usesymmetry": 0, "constraints/components/maxprerounds": 0, "limits/time": seconds})
    model.optimize()
    rings = None
    if model.getNSols():
        rings = tables.rings(link for link, variable in links if model.getVal(variable) > 0.5)
    bound = model.getDualbound()
    return model.getStatus() in ("optimal", "infeasible"), rings, None if model.isInfinity(abs(bound)) else bound
