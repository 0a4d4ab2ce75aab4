"""Solve one case with one solver in this process, and print one line of JSON: run_one.py SOLVER CASE SECONDS

A solver is `scip`, `cpsat`, or a method of qstsp with options after commas: `classic,separation=exact,star_rows=False`.
For a network of rings with one hub and no revenue, it may also be `pyvrp`, and under a load limit `vrpsolver`. With
digging, the peers take the option `site_flows=False`.
"""

import ast
import contextlib
import dataclasses
import importlib
import json
import resource
import sys
import time
from pathlib import Path

import cases
import numpy as np
from peers import NAMES

import qstsp
from qstsp._model.design import DesignRules
from qstsp._model.design_check import Drawn, check_design


def ring_peer(name):
    module = importlib.import_module(f"peers.{name}")

    def solve(problem, _, seconds):
        proved, answer, bound = module.solve(problem, seconds)
        return {"proved": proved, "rings": answer and [answer], "bound": bound}

    return solve


def network_peer(name, known, **options):
    from peers.networks import trenches, vehicles

    module = None if name == "vrpsolver" else importlib.import_module(f"peers.networks.{name}")

    def solve(problem, rules, seconds):
        if problem.has_digging:
            proved, rings, bound = getattr(trenches, name)(problem, rules, seconds, **options)
            return {"proved": proved, "rings": rings, "bound": bound}
        if module is None:
            proved, rings, bound = vehicles.vrpsolver(problem, rules, seconds, known)
        elif name == "pyvrp" and vehicles.fits(problem, rules):
            proved, rings, bound = vehicles.pyvrp(problem, rules, seconds)
        else:
            proved, rings, bound = module.solve(problem, rules, seconds)
        return {"proved": proved, "rings": rings and [(ring, None) for ring in rings], "bound": bound}

    return solve


def ours(method, **given):
    from qstsp._design.design import search_designs
    from qstsp._ring.solve import search
    from qstsp._search.options import Options

    importlib.import_module("qstsp._engines.lp.branch_and_cut")  # loaded late otherwise, and imports are not timed
    known = {field.name for field in dataclasses.fields(Options)}
    options = {key: value for key, value in given.items() if key in known}
    lp_changes = {key: value for key, value in given.items() if key not in known}

    def solve(problem, rules, seconds):
        chosen = Options(method, time_limit=seconds, lp_changes=lp_changes, **options)
        if rules is None:
            result = search(problem, chosen, time.perf_counter())
            rings = None if result.indices is None else [result]
        else:
            result = search_designs(problem, rules, chosen, time.perf_counter())
            rings = result.rings
        statistics = result.statistics
        return {
            "proved": result.status in ("optimal", "infeasible"),
            "rings": rings and [(ring.indices, ring.route) for ring in rings],
            "bound": result.bound,
            "found_at": next(
                (point.seconds for point in statistics.trace if point.objective == result.objective), None
            ),
            "subproblems": statistics.subproblems,
            "lp_solves": statistics.lp_solves,
            "root_bound": statistics.root_bound,
            "separation_seconds": sum(
                seconds for key, seconds in statistics.seconds.items() if key.startswith("subtour")
            ),
        }

    return solve


def checked(problem, rules, rings):
    """`rings` has each ring's positions and route."""
    drawn = [Drawn([problem.nodes[node] for node in ring], route) for ring, route in rings]
    if rules is None:
        return qstsp.check(problem, *drawn[0])
    return check_design(problem, rules, drawn, None)


def parsed(solver):
    """Its name and its options."""
    name, *pairs = solver.split(",")
    given = dict(pair.split("=") for pair in pairs)
    for key, text in given.items():
        with contextlib.suppress(ValueError):
            given[key] = ast.literal_eval(text)
    return name, given


def main(solver, case, seconds):
    name, options = parsed(solver)
    problem, rules = cases.read(Path(case))
    if rules is not None:
        rules = dataclasses.replace(rules, backbone=False)  # it is outside the objective, and the peers find none
    if name in NAMES and rules is not None:
        known = cases.listing(Path(case)).get("value")
        solve = network_peer(name, float(known) if known else None, **options)
    else:
        solve = (ring_peer if name in NAMES else ours)(name, **options)
    # This lets each library finish loading.
    tiny = qstsp.Problem(length=np.ones((3, 3)), profit=[2, 2, 2])
    if name == "vrpsolver":
        importlib.import_module("VRPSolverEasy.src.solver")
    else:
        solve(tiny, rules and DesignRules(require_all=True, hubs=tiny.nodes[:1]), 1)
    started = time.perf_counter()
    row = solve(problem, rules, float(seconds))
    row["seconds"] = time.perf_counter() - started
    rings = row.pop("rings")
    verdict = None if rings is None else checked(problem, rules, rings)
    row |= {
        "nodes": len(problem.nodes),
        "value": verdict and verdict.objective,
        "feasible": not verdict or verdict.feasible,
    }
    row["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    print(json.dumps(row))


if __name__ == "__main__":
    main(*sys.argv[1:])
