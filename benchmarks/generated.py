"""Generated cases, for users who have no files of their own. Each function writes into a folder."""

import csv

import cases
import numpy as np

import qstsp
from qstsp._cli.main import main as command
from qstsp._formats.problem_file import problem_to_text

_HUBS = [[350, 400], [650, 400], [500, 650]]  # well inside the square of 1,000


def single_rings(folder, seed):
    for family in ("gravity", "uniform"):
        for nodes in (20, 30, 40):
            for kind, options in {
                "nodes": ["--max-nodes", nodes // 2],
                "length": ["--max-length", round(400 * nodes**0.5)],
                "links": ["--max-nodes", nodes // 3, "--links", 4],
                "ducts": ["--max-nodes", nodes // 3, "--streets", nodes // 2],
            }.items():
                _generate(folder / f"{family}{nodes}-{kind}-seed{seed}.json", family, nodes, seed, *options)


def networks(folder, seed):
    """`metro` puts every node on a ring, and `best3` picks three rings. `hub` and `dual` have no revenue."""
    rows = []
    for nodes in (16, 24, 32):
        for family in ("gravity", "uniform"):
            _generate(folder / (file := f"{family}{nodes}-seed{seed}.json"), family, nodes, seed)
            rows += [
                ("metro", file, "--require-all --max-nodes 8"),
                ("best3", file, f"--max-rings 3 --max-length {round(250 * nodes**0.5)}"),
            ]
        _write_access(folder / (file := f"access{nodes}-seed{seed}.json"), nodes, seed)
        first, second, third = (f"--hub n{k}" for k in range(len(_HUBS)))
        rows += [
            ("hub", file, f"--require-all --max-nodes 9 {first}"),
            ("dual", file, f"--require-all --max-nodes 10 {first} {second} {third} --dual-homing --ring-cost 200"),
        ]
    with (folder / cases.LIST).open("w", newline="") as table:
        named = [(f"{kind}-{file.removesuffix('.json')}", file, options) for kind, file, options in rows]
        csv.writer(table).writerows([("instance", "file", "options"), *named])


def _generate(path, family, nodes, seed, *options):
    command([str(word) for word in ("generate", family, "--nodes", nodes, "--seed", seed, *options, "-o", path)])


def _write_access(path, nodes, seed):
    points = np.vstack([_HUBS, np.random.default_rng(seed).integers(0, 1000, (nodes - len(_HUBS), 2), endpoint=True)])
    length = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    names = [f"n{k}" for k in range(nodes)]
    path.write_text(problem_to_text(qstsp.Problem(name=path.stem, nodes=names, coordinates=points, length=length)))
