"""The specialists for vehicle routing with capacities: one hub, every site served, whole lengths and loads.

VRPSolverEasy is exact, and its terms allow only research and testing: `pip install VRPSolverEasy==0.1.3`. It has no
heuristic, so it is told the best known value as a cutoff. PyVRP is a heuristic.
"""

import contextlib
import tempfile
from itertools import combinations

import numpy as np


def fits(problem, rules):
    plain = not (problem.earns or problem.network or problem.rules or problem.max_length or problem.max_nodes)
    return bool(plain and problem.max_load and rules.require_all and rules.single_site_rings and len(rules.hubs) == 1)


def _tables(problem, rules):
    """The nodes from the hub on, their lengths and loads in that order, and the most rings."""
    if not fits(problem, rules):
        raise ValueError("This peer takes only vehicle routing with capacities.")
    hub = problem.positions[rules.hubs[0]]
    nodes = [hub, *(node for node in range(len(problem.nodes)) if node != hub)]
    lengths = problem.length[np.ix_(nodes, nodes)].copy()
    np.fill_diagonal(lengths, 0)
    return nodes, lengths.astype(int), problem.load[nodes].astype(int).tolist(), rules.max_rings or len(nodes)


def pyvrp(problem, rules, seconds):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    nodes, lengths, loads, most = _tables(problem, rules)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes],
        [pyvrp.Client(k, delivery=[loads[k]]) for k in range(1, len(nodes))],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(most, [int(problem.max_load)])],
        [lengths],
        [np.zeros_like(lengths)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False).best
    rings = [[nodes[0], *(nodes[stop.idx + 1] for stop in route if stop.is_client())] for route in best.routes()]
    return False, rings if best.is_feasible() else None, None


def vrpsolver(problem, rules, seconds, known):
    from VRPSolverEasy.src import solver

    (nodes, lengths, loads, most), model = _tables(problem, rules), solver.Model()
    model.add_depot(0)
    model.add_vehicle_type(1, 0, 0, capacity=int(problem.max_load), max_number=most, var_cost_dist=1)
    for k in range(1, len(nodes)):
        model.add_customer(k, demand=loads[k])
    for i, j in combinations(range(len(nodes)), 2):
        model.add_link(i, j, distance=int(lengths[i, j]))
    model.set_parameters(time_limit=seconds, print_level=-2, **({} if known is None else {"upper_bound": 1 - known}))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # it writes a picture of its tree
        model.solve()
    rings = [[nodes[k] for k in route.point_ids[:-1]] for route in model.solution.routes]
    return model.status == 0, rings or None, -model.statistics.best_lb
