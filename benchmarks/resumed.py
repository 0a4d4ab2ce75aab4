"""Compare a proof that is stopped three times and resumed with an unbroken one: resumed.py CASE[:METHOD]...

A case is one ring or a network of rings: see cases.py.
"""

import sys
import tempfile
from pathlib import Path

import cases

SHARES = (0.2, 0.15, 0.25)  # of the unbroken time, for the runs that are stopped
TARGET = 1.2


def compare(case, method="auto"):
    search, options = cases.searcher(case), {"threads": 1, "method": method}
    whole = search(**options)
    with tempfile.TemporaryDirectory() as folder:
        options["checkpoint"] = Path(folder, "search.checkpoint")
        parts = [search(time_limit=share * whole.seconds, **options) for share in SHARES]
        megabytes = options["checkpoint"].stat().st_size / 1e6
        parts.append(last := search(**options))
    if (last.status, round(last.objective, 6)) != (whole.status, round(whole.objective, 6)):
        raise SystemExit(f"{case}: resumed to {last.status} {last.objective}, not {whole.status} {whole.objective}")
    seconds = sum(part.seconds for part in parts)
    print(
        f"| `{cases.name_of(Path(case))}` | `{method}` | {last.statistics.method} | {whole.seconds:.1f} "
        f"| {seconds:.1f} | {seconds / whole.seconds:.2f} | {megabytes:.1f} |",
        flush=True,
    )
    return seconds / whole.seconds


if __name__ == "__main__":
    print(
        "| problem | method | engine | unbroken (s) | in four runs (s) | ratio | checkpoint (MB) |\n" + "|---" * 7 + "|"
    )
    sys.exit(max(compare(*word.split(":")) for word in sys.argv[1:]) > TARGET)
