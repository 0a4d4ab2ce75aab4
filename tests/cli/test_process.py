"""What only a whole process shows: its imports, its pipes, its locale and its signals."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from processes import posix

COMMAND = [sys.executable, "-c", "import sys; from qstsp._cli.main import main; sys.exit(main())"]


def imported_by(*words):
    script = "import sys; from qstsp._cli.main import main; main(); print(*sys.modules, file=sys.stderr)"
    return set(subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True).stderr.split())


def test_help_waits_for_no_library():
    modules = imported_by("--help")
    assert "argparse" in modules
    assert not {"numpy", "rich", "matplotlib"} & modules


def test_a_plain_solve_loads_nothing_that_draws(problem_file):
    modules = imported_by("solve", "p.json", "-o", "r.json", "-o", "r.csv")
    assert "numpy" in modules
    assert not {"rich", "matplotlib", "openpyxl"} & modules


@posix
def test_a_closed_pipe_is_no_error_and_the_files_are_still_written(problem_file):
    reading, writing = os.pipe()
    os.close(reading)
    run = subprocess.run([*COMMAND, "solve", "p.json", "-o", "r.json"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (0, b"")
    assert json.loads(Path("r.json").read_text())["objective"] == 47


def test_an_ascii_terminal_gets_escapes(problem_file):
    problem_file(nodes=["東京", "B", "C", "D", "Far"])
    run = subprocess.run(
        [*COMMAND, "solve", "p.json"], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert run.returncode == 0
    assert rb"\u6771\u4eac" in run.stdout


@posix
@pytest.mark.parametrize("verb", ["solve", "design"])
def test_ctrl_c_in_a_real_search_prints_the_best_result(qstsp, verb):
    qstsp("generate uniform --nodes 150 --max-nodes 60 -o hard.json")
    with subprocess.Popen(
        [*COMMAND, verb, "hard.json", "--json", "--threads", "1", "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        assert b"bound" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    result = json.loads(out)
    assert (process.returncode, result["status"]) == (130, "interrupted")
    assert result["objective"] <= result["bound"]
    assert b"Traceback" not in err
