"""Design a network of 500 sites on 100,000 junctions, and a tenth of it, with shared trenches: dug_city.py [FOLDER]

It uses the installed command. The files stay in FOLDER, if one is named. Exits with 1 over 123 s or 2 GB.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from city import BLOCK_KM, REPEATS, SIZES, Cost, degrees, run, streets, write_features, write_table

SITES = {"city": 500, "tenth": 50}
TIME_LIMIT, MOST_SECONDS, MOST_MEGABYTES = 120, 123, 2000
GIVEN = ["sites.geojson", "--ducts", "streets.geojson", "--existing", "duct=yes", "--max-spur", "0.3"]
RULES = ["--hub", "Hub", "--require-all", "--max-load", "32", "--cost-per-length", "1000", "--dig-per-length", "12000"]


def write_city(folder, columns, rows, count):
    """Every twelfth street has a duct along its whole length. The hub is in the middle."""
    folder.mkdir(parents=True, exist_ok=True)
    _, ends, shapes = streets(rng := np.random.default_rng(1), columns, rows)
    column, row = np.divmod(ends, rows)
    is_northward = column[:, 0] == column[:, 1]
    line = np.where(is_northward, column[:, 0], row[:, 0])
    names = [f"{'Avenue' if north else 'Street'} {k}" for north, k in zip(is_northward, line.tolist(), strict=True)]
    ducts = np.where(line % 12 == 0, "yes", "no").tolist()
    write_features(folder / "streets.geojson", "LineString", degrees(shapes), names, duct=ducts)
    extent = BLOCK_KM * np.array([columns - 1, rows - 1])
    places = np.vstack([extent / 2, rng.uniform(0.02, 0.98, (count, 2)) * extent])
    names, loads = (
        ["Hub", *(f"Site {k}" for k in range(1, count + 1))],
        [0, *rng.choice([1, 1, 1, 2, 2, 4, 10], count).tolist()],
    )
    write_features(folder / "sites.geojson", "Point", degrees(places), names, load=loads)


def main(home):
    """Set-up is a run that stops at its first network, whatever that is worth."""
    subprocess.run([sys.executable, __file__, "--write", home], check=True)  # or its memory would count
    write_table(home / "three.csv", ["name", "x", "y", "profit"], [["A", 0, 0, 9], ["B", 1, 0, 9], ["C", 0, 1, 9]])
    idle = min(run(home, "solve", "three.csv", "--quiet") for _ in range(REPEATS))
    print(
        "| junctions | sites | wall (s) | peak (MB) | to the first network (s) | rings | cost | gap |\n"
        + "|---" * 8
        + "|"
    )
    design, missed, set_ups = ["design", *GIVEN, *RULES, "--threads", "1", "--quiet", "-o", "result.json"], False, {}
    for name, (columns, rows) in SIZES.items():
        set_up = min(run(home / name, *design, "--gap", "0.99") for _ in range(REPEATS))
        whole = run(home / name, *design, "--time-limit", str(TIME_LIMIT))
        run(home / name, "check", *GIVEN, "result.json")
        result, set_ups[name] = json.loads((home / name / "result.json").read_text()), np.subtract(set_up, idle)
        print(
            f"| {columns * rows:,} | {SITES[name]} | {whole.wall:.1f} | {whole.megabytes:.0f} | {set_up.wall:.2f} "
            f"| {len(result['rings'])} | {-result['objective']:,.0f} | {result['gap']:.1%} |",
            flush=True,
        )
        missed |= whole.wall > MOST_SECONDS or whole.megabytes > MOST_MEGABYTES
    share = Cost(*set_ups["tenth"] / set_ups["city"])
    print(
        f"\nTo its first network, the tenth takes {share.wall:.0%} of the time and {share.megabytes:.0%} of the memory."
    )
    return missed


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        for name, size in SIZES.items():
            write_city(Path(sys.argv[2], name), *size, SITES[name])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
