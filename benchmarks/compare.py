"""Run solvers on problem files, each solve on one thread in a process of its own, and compare them.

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

import summary

import qstsp
from qstsp._cli.main import main as command

PEERS = ("scip", "cpsat")
SUFFIXES = (".json", ".oplib", ".tsp", ".dat")


def parse():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="*", type=Path, help="files or folders; without any, problems are generated")
    parser.add_argument("--match", default="", help="a regular expression on the file's name")
    parser.add_argument("--nodes", default="0:10000", metavar="LEAST:MOST")
    parser.add_argument(
        "--solvers", nargs="+", default=["auto", *PEERS], help="see run_one.py; the first is compared with the rest"
    )
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--others-time-limit", type=float, help="for all solvers but the first")
    parser.add_argument("--race", action="store_true", help="stop the other solvers at the first one's time")
    parser.add_argument("--values", type=Path, help="a CSV file of names and best known values")
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    parser.add_argument("-o", "--output", type=Path, default=Path("build/benchmark"))
    return parser.parse_args()


def generated(folder, seed):
    folder.mkdir(exist_ok=True)
    for family in ("gravity", "uniform"):
        for nodes in (20, 30, 40):
            for kind, options in {
                "nodes": ["--max-nodes", nodes // 2],
                "length": ["--max-length", round(400 * nodes**0.5)],
                "links": ["--max-nodes", nodes // 3, "--links", 4],
                "ducts": ["--max-nodes", nodes // 3, "--streets", nodes // 2],
            }.items():
                path = folder / f"{family}{nodes}-{kind}-seed{seed}.json"
                command(
                    [str(word) for word in ("generate", family, "--nodes", nodes, "--seed", seed, *options, "-o", path)]
                )
                yield path


def files_of(arguments):
    if not arguments.inputs:
        return list(generated(arguments.output / "problems", arguments.seed))
    found = [file for path in arguments.inputs for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    least, most = map(int, arguments.nodes.split(":"))

    def size(file):
        return int(file.read_text().split()[0]) if file.suffix == ".dat" else len(qstsp.read(file).nodes)

    return [
        file
        for file in found
        if file.suffix in SUFFIXES and re.search(arguments.match, file.name) and least <= size(file) <= most
    ]


def known_values(path):
    """From the first column, and the column `value` or `optimum`."""
    with path.open(newline="") as file:
        return {
            Path(next(iter(row.values()))).stem: float(row.get("value") or row["optimum"])
            for row in csv.DictReader(file)
        }


def run(solver, file, seconds):
    words = [sys.executable, Path(__file__).with_name("run_one.py"), solver, file, str(seconds)]
    done = subprocess.run(words, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    if done.returncode:
        raise SystemExit(f"{solver} failed on {file}:\n{done.stderr}")
    return {"problem": file.stem, "solver": solver, "time_limit": seconds, **json.loads(done.stdout.splitlines()[-1])}


def main():
    arguments = parse()
    arguments.output.mkdir(parents=True, exist_ok=True)
    first, *others = arguments.solvers

    def run_all(file):
        lead = run(first, file, arguments.time_limit)
        seconds = arguments.others_time_limit or arguments.time_limit
        return [
            lead,
            *(run(solver, file, min(seconds, lead["seconds"]) if arguments.race else seconds) for solver in others),
        ]

    problems = []
    with ThreadPoolExecutor(arguments.jobs) as pool, (arguments.output / "runs.jsonl").open("w") as log:
        for runs in pool.map(run_all, files_of(arguments)):
            problems.append(runs)
            print(*map(json.dumps, runs), sep="\n", file=log, flush=True)
            print(summary.table_row(runs), file=sys.stderr)
    if not problems:
        raise SystemExit("No problem file matches.")
    known = known_values(arguments.values) if arguments.values else {}
    faults = [fault for runs in problems for fault in summary.contradictions(runs, known.get(runs[0]["problem"]))]
    totals = "\n".join([*summary.totals(problems, known), *faults])
    (arguments.output / "table.md").write_text(f"{summary.table(problems)}\n\n{totals}\n")
    summary.plot(problems, arguments.output / "proved.png")
    print(totals)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
