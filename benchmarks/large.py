"""Report time, memory and gap on large generated problems, each in a fresh process: large.py [SECONDS [MATCH]]"""

import multiprocessing
import re
import resource
import sys
import time

import numpy as np

import qstsp
from qstsp._model.generate import generate

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 10
MATCH = sys.argv[2] if len(sys.argv) > 2 else ""


def scattered(count, **keys):
    rng = np.random.default_rng(1)
    corners = ([-10, 36], [30, 60]) if keys.get("geographic") else (0, 1000)
    return qstsp.Problem(coordinates=rng.uniform(*corners, (count, 2)), profit=rng.uniform(0, 60, count), **keys)


CASES = {
    "200 gravity nodes, 50 allowed": lambda: generate("gravity", 200, 1).replace(max_nodes=50),
    "200 gravity nodes, length 4,200": lambda: generate("gravity", 200, 1).replace(max_length=4200),
    "1,000 gravity nodes, length 9,200": lambda: generate("gravity", 1000, 1).replace(max_length=9200),
    "2,000 gravity nodes, 500 allowed": lambda: generate("gravity", 2000, 1).replace(max_nodes=500),
    "2,000 gravity nodes, length 13,000": lambda: generate("gravity", 2000, 1).replace(max_length=13_000),
    "1,000 points with profits, length 6,325": lambda: scattered(1000, max_length=6325),
    "10,000 points with profits, length 20,000": lambda: scattered(10_000, max_length=20_000),
    "10,000 places on the globe with profits, no limit": lambda: scattered(10_000, geographic=True),
}


def measure(name):
    problem = CASES[name]()
    started = time.perf_counter()
    result = qstsp.solve(problem, time_limit=SECONDS, threads=1)
    seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert qstsp.check(problem, result).feasible
    return f"| {name} | {result.status} | {seconds:.2f} | {peak:.0f} | {len(result.ring)} | {result.gap:.1%} |"


if __name__ == "__main__":
    print("| problem | status | seconds | peak MB | ring's nodes | gap |\n|---|---|---|---|---|---|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for line in pool.imap(measure, [name for name in CASES if re.search(MATCH, name)]):
            print(line, flush=True)
