"""Prove problems on a local Dask cluster of one and of two workers, and size its traffic: on_cluster.py FILE..."""

import pickle
import sys
import time
from statistics import mean

from distributed import Client, LocalCluster

import qstsp
from qstsp._search.cluster import Cluster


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


def main(files):
    slices = []
    watch(slices)
    for workers in (1, 2):
        settings = {
            "n_workers": workers,
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
        }
        with LocalCluster(**settings) as cluster, Client(cluster) as client:
            for file in files:
                problem = qstsp.read(file)
                slices.clear()
                before = time.process_time()
                result = qstsp.solve(problem, client=client)
                work, trip, out, back = (mean(column) for column in zip(*slices, strict=True))
                print(
                    f"{problem.name}, {workers} workers: {result.status} {result.objective:.10g} "
                    f"in {result.seconds:.1f} s; {len(slices)} slices of {work:.3f} s, each with "
                    f"{1000 * (trip - work):.0f} ms of waiting, {out:.0f} bytes out, {back:.0f} back, and "
                    f"{1000 * (time.process_time() - before) / len(slices):.0f} ms of driver and scheduler",
                    flush=True,
                )


if __name__ == "__main__":
    main(sys.argv[1:])
