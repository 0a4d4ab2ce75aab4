"""Prove cases (see cases.py) on a local Dask cluster of two workers, and size its traffic.

The speed-up is that of two workers, or with --threads of two threads, over one thread without a cluster.
"""

import argparse
import importlib
import pickle
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean

import cases
from distributed import Client, LocalCluster

from qstsp._search.cluster.cluster import Cluster

_LOADED_LATE = ("qstsp._engines.lp.branch_and_cut", "qstsp._design.design")  # imports are not timed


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


def outcome(result):
    return (
        f"{result.status} {result.objective:.10g} by {result.statistics.method} in {result.seconds:.1f} s; "
        f"{result.statistics.subproblems} subproblems"
    )


def on_threads(case, threads):
    result = cases.searcher(case)(threads=threads)
    print(f"{cases.name_of(case)}, {threads} threads: {outcome(result)}", flush=True)
    return result.seconds


def on_workers(slices, case, workers):
    search = cases.searcher(case)
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=workers, **settings) as cluster, Client(cluster) as client:
        for module in _LOADED_LATE:
            client.run(importlib.import_module, module)
        slices.clear()
        before = time.process_time()
        result = search(client=client)
        work, trip, out, back = (mean(column) for column in zip(*slices, strict=True))
        print(
            f"{cases.name_of(case)}, {workers} workers: {outcome(result)}; {len(slices)} slices of "
            f"{work:.3f} s, each with {1000 * (trip - work):.0f} ms of waiting, {out:.0f} bytes out, {back:.0f} back, "
            f"and {1000 * (time.process_time() - before) / len(slices):.0f} ms of driver and scheduler",
            flush=True,
        )
    return result.seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--threads", action="store_true")
    arguments = parser.parse_args()
    for module in _LOADED_LATE:
        importlib.import_module(module)
    watch(slices := [])
    prove = on_threads if arguments.threads else partial(on_workers, slices)
    speed_ups = [on_threads(case, 1) / prove(case, 2) for case in arguments.cases]
    print(*(f"{ratio:.2f}" for ratio in speed_ups), f"times faster; {geometric_mean(speed_ups):.2f} in geometric mean")


if __name__ == "__main__":
    main()
