"""Give large generated problems ten seconds each, in a fresh process, and report time, memory and gap."""

import multiprocessing
import resource
import time

import numpy as np

import qstsp
from qstsp._model.generate import generate


def scattered(**keys):
    rng = np.random.default_rng(1)
    corners = ([-10, 36], [30, 60]) if keys.get("geographic") else (0, 1000)
    return qstsp.Problem(coordinates=rng.uniform(*corners, (10_000, 2)), profit=rng.uniform(0, 60, 10_000), **keys)


CASES = {
    "200 gravity nodes, 50 allowed": lambda: generate("gravity", 200, 1).replace(max_nodes=50),
    "200 gravity nodes, length 4,200": lambda: generate("gravity", 200, 1).replace(max_length=4200),
    "2,000 gravity nodes, 500 allowed": lambda: generate("gravity", 2000, 1).replace(max_nodes=500),
    "2,000 gravity nodes, length 13,000": lambda: generate("gravity", 2000, 1).replace(max_length=13_000),
    "10,000 points with profits, length 20,000": lambda: scattered(max_length=20_000),
    "10,000 places on the globe with profits, no limit": lambda: scattered(geographic=True),
}


def measure(name):
    problem = CASES[name]()
    started = time.perf_counter()
    result = qstsp.solve(problem, time_limit=10, threads=1)
    seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert qstsp.check(problem, result).feasible
    return f"| {name} | {result.status} | {seconds:.2f} | {peak:.0f} | {len(result.ring)} | {result.gap:.1%} |"


if __name__ == "__main__":
    print("| problem | status | seconds | peak MB | ring's nodes | gap |\n|---|---|---|---|---|---|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for line in pool.imap(measure, CASES):
            print(line, flush=True)
