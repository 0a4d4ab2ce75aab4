"""Kill a search at 20 random moments, resume it each time, and compare with an unbroken one: killed.py FILE"""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

KILLS = 20
COMMAND = ["qstsp", "solve", sys.argv[1], "--threads", "1", "--json", "--quiet"]


def finish(*options):
    return json.loads(subprocess.run([*COMMAND, *options], capture_output=True, check=True).stdout)


whole = finish()
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "search.checkpoint")
    options = ["--checkpoint", str(path), "--checkpoint-every", "0.1"]
    rng, killed = random.Random(0), 0
    for _ in range(KILLS):
        before = path.exists() and path.stat().st_mtime_ns
        process = subprocess.Popen([*COMMAND, *options], stdout=subprocess.DEVNULL)
        while process.poll() is None and (path.exists() and path.stat().st_mtime_ns) == before:
            time.sleep(0.01)
        time.sleep(rng.uniform(0, whole["seconds"] / KILLS))
        killed += process.poll() is None
        process.kill()
        process.wait()
    broken = finish(*options)

counts = [result["statistics"]["subproblems"] for result in (whole, broken)]
print(f"unbroken: {whole['status']} {whole['objective']}, {counts[0]} subproblems in {whole['seconds']:.1f} s")
print(
    f"killed {killed} times: {broken['status']} {broken['objective']}, "
    f"{counts[1]} subproblems kept, {counts[1] / counts[0]:.2f} times as many"
)
sys.exit(broken["objective"] != whole["objective"])
