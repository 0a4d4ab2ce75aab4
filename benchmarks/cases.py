"""What the benchmarks solve. A case is a path: a problem's file for one ring, or FOLDER/NAME for a network of rings.

Such a folder has a references.csv with the columns `instance` (the name), `file`, `options` (flags of `qstsp design`)
and, if any is known, `value`.
"""

import csv
import shlex
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

import qstsp
from qstsp._cli import arguments, inputs
from qstsp._model.design import DesignRules

LIST = "references.csv"
SUFFIXES = (".json", ".oplib", ".tsp", ".dat")


def networks_in(folder):
    """The rows of its list by name, or none if it lists no networks."""
    if not (folder / LIST).is_file():
        return {}
    with (folder / LIST).open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file) if {"instance", "file", "options"} <= set(row)}


def cases_in(path):
    if not path.is_dir():
        return [path]
    listed = [path / name for name in networks_in(path)]
    return listed or [file for file in sorted(path.rglob("*")) if file.suffix in SUFFIXES]


def listing(case):
    """A network's row, or None for one ring."""
    return None if case.is_file() else networks_in(case.parent).get(case.name)


def name_of(case):
    return case.name if listing(case) else case.stem


def read(case):
    """The problem, and the rules for its network, which are None for one ring."""
    if row := listing(case):
        given = arguments.parse(["design", str(case.parent / row["file"]), *shlex.split(row["options"])])
        problem = inputs.with_rules(inputs.read_problem(given), given)
        return problem, DesignRules.validated(problem, **inputs.network_rules(problem, given))
    return _k_cluster(case) if case.suffix == ".dat" else qstsp.read(case), None


def searcher(case):
    """`qstsp.solve` or `qstsp.design`, with all but the search options filled in."""
    problem, rules = read(Path(case))
    return (
        partial(qstsp.solve, problem)
        if rules is None
        else partial(qstsp.design, problem, **{key: value for key, value in asdict(rules).items() if key != "kept"})
    )


def _k_cluster(path):
    """`n k m`, then an edge a line: revenue 1 an edge, no lengths, at most k nodes."""
    (count, size, _), *edges = (line.split() for line in path.read_text().splitlines() if line.strip())
    revenue = np.zeros((int(count), int(count)))
    for i, j, _ in edges:
        revenue[int(i) - 1, int(j) - 1] = 1
    return qstsp.Problem(length=np.zeros_like(revenue), revenue=revenue, max_nodes=int(size))
