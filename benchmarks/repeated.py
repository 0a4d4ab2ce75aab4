"""Time 200 solves of one problem with changing profits, as in column generation: repeated.py FILE"""

import resource
import sys
import time

import numpy as np

import qstsp

problem, rng, ring = qstsp.read(sys.argv[1]), np.random.default_rng(0), None
for block in range(5):
    started = time.perf_counter()
    for _ in range(200):
        profit = problem.profit + rng.normal(0, problem.profit.std() / 2, len(problem.nodes))
        result = qstsp.solve(problem.replace(profit=profit), start=ring, threads=1)
        assert result.status == "optimal"
        ring = result.ring
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"after {200 * block + 200} solves: {5 * (time.perf_counter() - started):.1f} ms each; peak {peak:.1f} MB")
