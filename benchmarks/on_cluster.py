"""Prove problems on a local Dask cluster of one and of two workers, and size its traffic: on_cluster.py FILE..."""

import importlib
import pickle
import sys
import time
from statistics import geometric_mean, mean

from distributed import Client, LocalCluster

import qstsp
from qstsp._search.cluster.cluster import Cluster


def watch(slices):
    """Records each slice's own time, its time there and back, and its bytes both ways."""
    submit, collect, sent = Cluster.submit, Cluster.collect, {}

    def timed_submit(self, task):
        sent[task] = time.perf_counter()
        submit(self, task)

    def timed_collect(self, timeout):
        answers = collect(self, timeout)
        for task, report in answers:
            trip = time.perf_counter() - sent.pop(task)
            if report is not None:
                slices.append(
                    (report.tally.seconds[task.job], trip, len(pickle.dumps(task)), len(pickle.dumps(report)))
                )
        return answers

    Cluster.submit, Cluster.collect = timed_submit, timed_collect


def prove(problem, workers, slices):
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=workers, **settings) as cluster, Client(cluster) as client:
        client.run(importlib.import_module, "qstsp._engines.lp.branch_and_cut")  # imports are not timed
        slices.clear()
        before = time.process_time()
        result = qstsp.solve(problem, client=client)
        work, trip, out, back = (mean(column) for column in zip(*slices, strict=True))
        print(
            f"{problem.name}, {workers} workers: {result.status} {result.objective:.10g} by {result.statistics.method} "
            f"in {result.seconds:.1f} s; {result.statistics.subproblems} subproblems; {len(slices)} slices of "
            f"{work:.3f} s, each with {1000 * (trip - work):.0f} ms of waiting, {out:.0f} bytes out, {back:.0f} back, "
            f"and {1000 * (time.process_time() - before) / len(slices):.0f} ms of driver and scheduler",
            flush=True,
        )
    return result.seconds


def main(files):
    watch(slices := [])
    speed_ups = [prove(problem, 1, slices) / prove(problem, 2, slices) for problem in map(qstsp.read, files)]
    print(*(f"{ratio:.2f}" for ratio in speed_ups), f"times faster; {geometric_mean(speed_ups):.2f} in geometric mean")


if __name__ == "__main__":
    main(sys.argv[1:])
