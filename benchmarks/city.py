"""Solve a city of 100,000 junctions and 100 sites, and a tenth of it, with the installed command: city.py [FOLDER]

Each is given as GeoJSON and as tables. The files stay in FOLDER, if one is named. Exits with 1 over 23 s or 1 GB,
or if a clearance more than doubles the time of reading. `city.py --clearance [FOLDER]` measures only that.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

SIZES = {"city": (400, 250), "tenth": (125, 80)}  # junctions from west to east, and from south to north
SITES, TIME_LIMIT = 100, 20
MOST_SECONDS, MOST_MEGABYTES = 23, 1000
CLEARANCE_KM, MOST_FOR_CLEARANCE = 0.02, 2
REPEATS = 3  # of the short runs, whose quickest counts

CORNER, KM_A_DEGREE = np.array([10.0, 50.0]), np.array([71.7, 111.2])
BLOCK_KM = 0.1
COMMAND = Path(sys.executable).with_name("qstsp")
FORMS = {
    "GeoJSON": ["sites.geojson", "--ducts", "streets.geojson"],
    "tables": ["sites.csv", "--ducts", "ducts.csv", "--junctions", "junctions.csv"],
}


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def degrees(km):
    return (CORNER + km / KM_A_DEGREE).round(7).tolist()


def write_table(path, header, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def write_features(path, kind, shapes, names, **columns):
    features = [
        {
            "type": "Feature",
            "properties": dict(zip(["name", *columns], row, strict=True)),
            "geometry": {"type": kind, "coordinates": shape},
        }
        for shape, *row in zip(shapes, names, *columns.values(), strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def streets(rng, columns, rows):
    """A grid with shifted junctions and a bend in each street. A tenth of the streets are missing."""
    grid = np.arange(columns * rows).reshape(columns, rows)
    points = BLOCK_KM * (np.column_stack(np.divmod(grid.ravel(), rows)) + rng.uniform(-0.25, 0.25, (grid.size, 2)))
    ends = np.concatenate([np.column_stack([g[:-1].ravel(), g[1:].ravel()]) for g in (grid, grid.T)])
    ends = ends[rng.random(len(ends)) > 0.1]
    bends = points[ends].mean(axis=1) + BLOCK_KM * rng.uniform(-0.05, 0.05, (len(ends), 2))
    shapes = np.stack([points[ends[:, 0]], bends, points[ends[:, 1]]], axis=1)
    return points, ends, shapes


def write_city(folder, columns, rows):
    folder.mkdir(parents=True, exist_ok=True)
    points, ends, shapes = streets(rng := np.random.default_rng(1), columns, rows)
    lengths = np.linalg.norm(np.diff(shapes, axis=1), axis=2).sum(axis=1).round(5)
    write_features(folder / "streets.geojson", "LineString", degrees(shapes), map("Street {}".format, range(len(ends))))
    ducts = ((f"J{a}", f"J{b}", length) for (a, b), length in zip(ends.tolist(), lengths.tolist(), strict=True))
    write_table(folder / "ducts.csv", ["from", "to", "length (km)"], ducts)
    junctions = ((f"J{k}", *place) for k, place in enumerate(degrees(points)))
    write_table(folder / "junctions.csv", ["name", "lon", "lat"], junctions)

    extent = BLOCK_KM * np.array([columns - 1, rows - 1])
    sites, names = rng.uniform(0, extent, (SITES, 2)), [f"Site {k}" for k in range(SITES)]
    write_features(folder / "sites.geojson", "Point", degrees(sites), names)
    places = ((name, *place) for name, place in zip(names, degrees(sites), strict=True))
    write_table(folder / "sites.csv", ["name", "lon", "lat"], places)
    # Traffic falls with distance, and pays for a ring through some of the sites, but not all.
    size, side = rng.lognormal(0, 0.8, SITES), extent.mean()
    demands = (
        (names[a], names[b], round(side / 300 * size[a] * size[b] / (1 + 4 * np.hypot(*sites[a] - sites[b]) / side), 5))
        for a, b in combinations(range(SITES), 2)
    )
    write_table(folder / "demands.csv", ["from", "to", "demand"], demands)


def run(folder, *words):
    started = time.perf_counter()
    child = subprocess.Popen([COMMAND, *words], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"qstsp {' '.join(words)} ended with status {child.returncode} in {folder}")
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def measure(folder, form):
    """Set-up is a run that stops at its first ring, whatever that is worth."""
    given = [*FORMS[form], "--demands", "demands.csv"]
    solve = ["solve", *given, "--threads", "1", "--quiet", "-o", "result.json"]
    set_up = min(run(folder, *solve, "--min-nodes", "3", "--target=-1e30") for _ in range(REPEATS))
    whole = run(folder, *solve, "--time-limit", str(TIME_LIMIT))
    run(folder, "check", *given, "result.json")
    return set_up, whole, json.loads((folder / "result.json").read_text())


def clearance_is_too_slow(home):
    """With no room for a ring, a run ends as soon as it has read its input."""
    print("| given as | reading (s) | with a clearance (s) | ratio | ratio of CPU | peak (MB) |\n" + "|---" * 6 + "|")
    missed = False
    for form, given in FORMS.items():
        words = ["solve", *given, "--demands", "demands.csv", "--quiet", "--max-nodes", "0"]
        flags = [[], ["--clearance", str(CLEARANCE_KM)]]
        turns = [[run(home / "city", *words, *more) for more in flags] for _ in range(REPEATS)]
        plain, cleared = map(min, zip(*turns, strict=True))
        print(
            f"| {form} | {plain.wall:.2f} | {cleared.wall:.2f} | {cleared.wall / plain.wall:.2f} "
            f"| {cleared.cpu / plain.cpu:.2f} | {cleared.megabytes:.0f} |",
            flush=True,
        )
        missed |= cleared.wall > MOST_FOR_CLEARANCE * plain.wall
    return missed


def main(home, only_clearance):
    home.mkdir(parents=True, exist_ok=True)
    # A child's peak memory starts at that of its parent, so the files are written by a process of their own.
    subprocess.run([sys.executable, __file__, "--write", home], check=True)
    if only_clearance:
        return clearance_is_too_slow(home)
    write_table(home / "three.csv", ["name", "x", "y", "profit"], [["A", 0, 0, 9], ["B", 1, 0, 9], ["C", 0, 1, 9]])
    idle = min(run(home, "solve", "three.csv", "--quiet") for _ in range(REPEATS))
    print(f"With three sites and no ducts, the command takes {idle.wall:.2f} s and {idle.megabytes:.0f} MB.\n")
    print(
        "| junctions | given as | wall (s) | peak (MB) | reading (s) | reading and set-up (s) | their CPU (s) "
        "| their peak (MB) | status | ring's sites | gap |\n" + "|---" * 11 + "|"
    )
    missed, set_ups = False, {}
    for name, (columns, rows) in SIZES.items():
        for form in FORMS:
            set_up, whole, result = measure(home / name, form)
            set_ups[name, form] = np.subtract(set_up, idle)
            print(
                f"| {columns * rows:,} | {form} | {whole.wall:.1f} | {whole.megabytes:.0f} "
                f"| {whole.wall - result['seconds']:.2f} | {set_up.wall:.2f} | {set_up.cpu:.2f} "
                f"| {set_up.megabytes:.0f} | {result['status']} | {len(result['ring'])} | {result['gap']:.1%} |",
                flush=True,
            )
            missed |= whole.wall > MOST_SECONDS or whole.megabytes > MOST_MEGABYTES or not result["ring"]
    print("\nReading and set-up of the tenth, as a share of the city's, with what three sites take left out:")
    for form in FORMS:
        share = Cost(*set_ups["tenth", form] / set_ups["city", form])
        print(f"{form}: {share.wall:.0%} of the time, {share.cpu:.0%} of the CPU, {share.megabytes:.0%} of the memory")
    print()
    return clearance_is_too_slow(home) or missed


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        for name, size in SIZES.items():
            write_city(Path(sys.argv[2], name), *size)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            folders = [word for word in sys.argv[1:] if word != "--clearance"]
            sys.exit(main(Path(folders[0] if folders else scratch), "--clearance" in sys.argv))
