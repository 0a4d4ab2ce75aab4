"""CP-SAT on a network of rings: the routing model where it fits, else same-ring pairs, else ring indices."""

from ortools.sat.python import cp_model

from peers.cpsat import one_worker
from peers.networks import cpsat_indexed, cpsat_pairs, cpsat_routing
from peers.networks.tables import NetworkTables


def solve(problem, rules, seconds):
    tables, model = NetworkTables(problem, rules), cp_model.CpModel()
    kind = cpsat_routing if tables.fits_routing else cpsat_pairs if tables.fits_pairs else cpsat_indexed
    links = kind.build(model, tables)
    solver = one_worker(seconds)
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return status == cp_model.INFEASIBLE, None, None
    rings = tables.rings(link for link, variable in links if solver.boolean_value(variable))
    return status == cp_model.OPTIMAL, rings, solver.best_objective_bound
