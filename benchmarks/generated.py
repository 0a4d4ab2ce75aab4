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
        rows += _access_rows(folder, nodes, seed)
    _write_list(folder, rows)


def on_hubs(folder, seed):
    _write_list(folder, _access_rows(folder, 100, seed))


def vehicle_routes(folder, seed):
    """After the recipe of Uchoa and others: sites at random or in clusters, and short or long rings."""
    rng, rows = np.random.default_rng(seed), []
    for count in (100, 300, 1000):
        for kind, centres, hub, sites_a_ring in (("random", 0, (500, 500), 6), ("clustered", 6, (0, 0), 16)):
            points = rng.integers(0, 1001, (count, 2))
            if centres:
                spread = rng.normal(0, 60, (count, 2)).round().astype(int)
                points = (points[rng.integers(0, centres, count)] + spread).clip(0, 1000)
            loads = rng.integers(1, 101, count)
            lines = [f"NAME : {kind}{count}", "TYPE : CVRP", f"DIMENSION : {count + 1}", "EDGE_WEIGHT_TYPE : EUC_2D"]
            lines += [f"CAPACITY : {(room := int(sites_a_ring * loads.mean()))}", "NODE_COORD_SECTION"]
            lines += [f"{k} {x} {y}" for k, (x, y) in enumerate([hub, *points], start=1)]
            lines += ["DEMAND_SECTION", *(f"{k} {load}" for k, load in enumerate([0, *loads], start=1))]
            file = folder / f"{kind}{count}-seed{seed}.vrp"
            file.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""]))
            rows.append(("vrp", file.name, f"--hub 1 --require-all --single-site-rings --max-load {room}"))
    _write_list(folder, rows)


def on_sparse_links(folder, seed):
    for family, nodes in (("uniform", 100), ("gravity", 200)):
        file = folder / f"{family}{nodes}-links-nodes30-seed{seed}.json"
        _generate(file, family, nodes, seed, "--links", 4, "--max-nodes", 3 * nodes // 10)


def _access_rows(folder, nodes, seed):
    _write_access(folder / (file := f"access{nodes}-seed{seed}.json"), nodes, seed)
    first, second, third = (f"--hub n{k}" for k in range(len(_HUBS)))
    return [
        ("hub", file, f"--require-all --max-nodes 9 {first}"),
        ("dual", file, f"--require-all --max-nodes 10 {first} {second} {third} --dual-homing --ring-cost 200"),
    ]


def _write_list(folder, rows):
    with (folder / cases.LIST).open("w", newline="") as table:
        named = [(f"{kind}-{file.rpartition('.')[0]}", file, options) for kind, file, options in rows]
        csv.writer(table).writerows([("instance", "file", "options"), *named])


def _generate(path, family, nodes, seed, *options):
    command([str(word) for word in ("generate", family, "--nodes", nodes, "--seed", seed, *options, "-o", path)])


def _write_access(path, nodes, seed):
    points = np.vstack([_HUBS, np.random.default_rng(seed).integers(0, 1000, (nodes - len(_HUBS), 2), endpoint=True)])
    length = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    names = [f"n{k}" for k in range(nodes)]
    path.write_text(problem_to_text(qstsp.Problem(name=path.stem, nodes=names, coordinates=points, length=length)))
