"""Solve one file with one solver in this process, and print one line of JSON: run_one.py SOLVER FILE SECONDS

A solver is `scip`, `cpsat`, or a method of qstsp with options after commas: `classic,separation=exact,star_rows=False`.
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

import numpy as np

import qstsp


def read(path):
    """Also reads k-cluster files (`n k m`, then an edge a line): revenue 1 an edge, no lengths, at most k nodes."""
    if path.suffix != ".dat":
        return qstsp.read(path)
    (count, size, _), *edges = (line.split() for line in path.read_text().splitlines() if line.strip())
    revenue = np.zeros((int(count), int(count)))
    for i, j, _ in edges:
        revenue[int(i) - 1, int(j) - 1] = 1
    return qstsp.Problem(length=np.zeros_like(revenue), revenue=revenue, max_nodes=int(size))


def peer(name):
    module = importlib.import_module(f"peers.{name}")

    def solve(problem, seconds):
        proved, answer, bound = module.solve(problem, seconds)
        ring, route = answer or (None, None)
        return {"proved": proved, "indices": ring, "route": route, "bound": bound}

    return solve


def ours(name):
    from qstsp._ring.solve import search
    from qstsp._search.options import Options

    importlib.import_module("qstsp._engines.lp.branch_and_cut")  # loaded late otherwise, and imports are not timed
    method, *pairs = name.split(",")
    given = dict(pair.split("=") for pair in pairs)
    for key, text in given.items():
        with contextlib.suppress(ValueError):
            given[key] = ast.literal_eval(text)
    known = {field.name for field in dataclasses.fields(Options)}
    options = {key: value for key, value in given.items() if key in known}
    lp_changes = {key: value for key, value in given.items() if key not in known}

    def solve(problem, seconds):
        result = search(
            problem, Options(method, time_limit=seconds, lp_changes=lp_changes, **options), time.perf_counter()
        )
        statistics = result.statistics
        return {
            "proved": result.status in ("optimal", "infeasible"),
            "indices": result.indices,
            "route": result.route,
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


def main(name, file, seconds):
    solve = peer(name) if name in ("scip", "cpsat") else ours(name)
    solve(qstsp.Problem(length=np.ones((3, 3)), profit=[2, 2, 2]), 10)  # lets each library finish loading
    problem = read(Path(file))
    started = time.perf_counter()
    row = solve(problem, float(seconds))
    row["seconds"] = time.perf_counter() - started
    ring, route = row.pop("indices"), row.pop("route")
    verdict = None if ring is None else qstsp.check(problem, [problem.nodes[node] for node in ring], route)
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
