"""Run the command in this process, in an empty folder that holds one small problem."""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from qstsp._cli.main import main

# A 3 by 4 rectangle and a far site. Each pair of corners earns 10, so any three corners are worth 30 - 12 = 18 and
# all four 60 - 14 = 46. D's profit of 1 adds to both. The far site earns nothing.
RECTANGLE = {
    "format": "qstsp/1",
    "nodes": ["A", "B", "C", "D", "Far"],
    "coordinates": [[0, 0], [3, 0], [3, 4], [0, 4], [100, 0]],
    "profit": [0, 0, 0, 1, 0],
    "revenue": [[10 * (i != j and i < 4 and j < 4) for j in range(5)] for i in range(5)],
}


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refused(self, *words):
        """Exit status 2, nothing on standard output, and one line that holds all the words."""
        assert (self.status, self.out, len(self.err.splitlines())) == (2, "", 1), self
        assert all(word in self.err for word in words), self.err
        return True


@pytest.fixture
def problem_file(tmp_path, monkeypatch):
    """Write `p.json`: the rectangle, with some keys changed."""
    monkeypatch.chdir(tmp_path)

    def write(**changes):
        Path("p.json").write_text(json.dumps(RECTANGLE | changes))

    write()
    return write


@pytest.fixture
def qstsp(problem_file, capsys):
    def run(line, *words):
        status = main([*line.split(), *map(str, words)])
        return Run(status, *capsys.readouterr())

    return run
