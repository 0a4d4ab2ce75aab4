"""Run solvers on cases (see cases.py), each solve on one thread in a process of its own, and compare them.

Writes runs.jsonl, table.md and proved.png. Exits 1 if any two answers contradict each other or a known value.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cases
import generated
import summary
from peers.networks import vehicles
from peers.networks.tables import NetworkTables

PEERS = ("scip", "cpsat")


def parse():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="*", type=Path, help="cases or folders; without any, cases are generated")
    parser.set_defaults(generate=generated.single_rings)
    for flag, kind, what in (
        ("--networks", generated.networks, "networks of rings, not single rings"),
        ("--hubs", generated.on_hubs, "networks of 100 nodes on hubs"),
        ("--vehicles", generated.vehicle_routes, "vehicle routing for 100, 300 and 1,000 sites"),
        ("--sparse", generated.on_sparse_links, "single rings on sparse links, among 100 and 200 nodes"),
    ):
        parser.add_argument(flag, dest="generate", action="store_const", const=kind, help=f"generate {what}")
    parser.add_argument("--match", default="", help="a regular expression on the case's name")
    parser.add_argument("--nodes", default="0:10000", metavar="LEAST:MOST")
    parser.add_argument(
        "--solvers", nargs="+", default=["auto", *PEERS], help="see run_one.py; the first is compared with the rest"
    )
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--others-time-limit", type=float, help="for all solvers but the first")
    parser.add_argument("--race", action="store_true", help="stop the other solvers at the first one's time")
    parser.add_argument(
        "--values", type=Path, help="a CSV file of names and best known values; networks have theirs in their list"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    parser.add_argument("-o", "--output", type=Path, default=Path("build/benchmark"))
    return parser.parse_args()


def chosen_cases(arguments):
    """With a specialist among the solvers, only the cases that it can take."""
    inputs = arguments.inputs
    if not inputs:
        folder = arguments.output / arguments.generate.__name__ / f"seed{arguments.seed}"
        folder.mkdir(parents=True, exist_ok=True)
        arguments.generate(folder, arguments.seed)
        inputs = [folder]
    least, most = map(int, arguments.nodes.split(":"))

    def wanted(case):
        problem, rules = cases.read(case)
        if not least <= len(problem.nodes) <= most:
            return False
        if rules is not None and vehicles.fits(problem, rules):
            return True
        return "vrpsolver" not in arguments.solvers and (
            "pyvrp" not in arguments.solvers
            or (rules is not None and problem.network is None and NetworkTables(problem, rules).fits_one_depot)
        )

    found = (case for path in inputs for case in cases.cases_in(path))
    return [case for case in found if re.search(arguments.match, case.name) and wanted(case)]


def known_values(path):
    """From the first column, and the column `value` or `optimum`."""
    with path.open(newline="") as file:
        return {
            Path(next(iter(row.values()))).stem: float(row.get("value") or row["optimum"])
            for row in csv.DictReader(file)
        }


def run(solver, case, seconds):
    words = [sys.executable, Path(__file__).with_name("run_one.py"), solver, case, str(seconds)]
    done = subprocess.run(words, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    if done.returncode:
        raise SystemExit(f"{solver} failed on {case}:\n{done.stderr}")
    row = json.loads(done.stdout.splitlines()[-1])
    return {"problem": cases.name_of(case), "solver": solver, "time_limit": seconds, **row}


def main():
    arguments = parse()
    arguments.output.mkdir(parents=True, exist_ok=True)
    first, *others = arguments.solvers

    def run_all(case):
        lead = run(first, case, arguments.time_limit)
        seconds = arguments.others_time_limit or arguments.time_limit
        return [
            lead,
            *(run(solver, case, min(seconds, lead["seconds"]) if arguments.race else seconds) for solver in others),
        ]

    problems, chosen = [], chosen_cases(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool, (arguments.output / "runs.jsonl").open("w") as log:
        for runs in pool.map(run_all, chosen):
            problems.append(runs)
            print(*map(json.dumps, runs), sep="\n", file=log, flush=True)
            print(summary.table_row(runs), file=sys.stderr)
    if not problems:
        raise SystemExit("No case matches.")
    known = {row["instance"]: float(row["value"]) for row in map(cases.listing, chosen) if row and row.get("value")}
    known |= known_values(arguments.values) if arguments.values else {}
    faults = [fault for runs in problems for fault in summary.contradictions(runs, known.get(runs[0]["problem"]))]
    totals = "\n".join([*summary.totals(problems, known), *faults])
    (arguments.output / "table.md").write_text(f"{summary.table(problems)}\n\n{totals}\n")
    summary.plot(problems, arguments.output / "proved.png")
    print(totals)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
