import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from qstsp import InputError


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr("qstsp._cli.solve.solve", lambda *_, **__: pytest.fail("The search started."))


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("-o ring.pdf", ".html"),
        ("-o nowhere/r.json", "no folder"),
        ("-o p.json/r.json", "no folder"),
        ("-o folder.json", "is a folder"),
        (f"-o {'x' * 300}.json", "too long"),
        ("-o ring.geojson", "longitudes"),
        ("-o ring.kml", "KML needs longitudes"),
        ("-o p.json", "overwrite an input"),
        ("-o folder.json/../p.json", "overwrite an input"),
        ("-o symbolic.json", "overwrite an input"),
        ("-o hard.json", "overwrite an input"),
        ("--start s.json -o s.json", "overwrite an input"),
        ("--checkpoint p.json", "overwrite an input"),
        ("--checkpoint c.json -o ./c.json", "overwrite the checkpoint"),
    ],
    ids=lambda text: text[:30],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_search(qstsp, no_search, flags, word):
    Path("folder.json").mkdir()
    Path("s.json").write_text('{"format": "qstsp-result/1", "ring": []}')
    os.symlink("p.json", "symbolic.json")
    os.link("p.json", "hard.json")
    before = Path("p.json").read_bytes()
    assert qstsp(f"solve p.json {flags}").refused(word)
    assert Path("p.json").read_bytes() == before


@pytest.mark.parametrize("command", ["solve", "check --ring A,B,C", "sweep --max-nodes 3:4"])
def test_no_command_overwrites_a_table(qstsp, command):
    Path("sites.csv").write_text("name,x,y\nA,0,0\nB,1,0\nC,0,1\n")
    Path("demands.csv").write_text("from,to,demand\nA,B,5\n")
    assert qstsp(f"{command} sites.csv --demands demands.csv -o demands.csv").refused("overwrite an input")


def test_check_and_convert_keep_their_inputs(qstsp):
    qstsp("solve p.json -o r.json")
    assert qstsp("check p.json r.json -o r.json").refused("overwrite an input")
    assert qstsp("convert p.json -o p.json").refused("overwrite an input")


def test_a_failed_write_keeps_the_older_file_and_the_other_outputs(qstsp, monkeypatch):
    def replace(draft, target, replace=os.replace):
        if target.endswith(".json"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(draft, target)

    Path("r.json").write_text("older")
    monkeypatch.setattr(os, "replace", replace)
    run = qstsp("solve p.json -o r.json -o r.csv")
    assert run.status == 2
    assert "Cannot write r.json: no space left" in run.err
    assert "Best ring" in run.out
    assert Path("r.json").read_text() == "older"
    assert sorted(os.listdir()) == ["p.json", "r.csv", "r.json"]


@pytest.mark.parametrize("command", ["solve", "check --ring A,B,C", "sweep --max-nodes 3:4"])
def test_a_drawing_that_fails_costs_no_other_output(qstsp, monkeypatch, command):
    def savefig(figure, file, format, **_):
        if format == "png":
            raise RuntimeError("no renderer")
        file.write(b"<svg/>")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", savefig)
    run = qstsp(f"{command} p.json -o r.png -o r.svg -o r.csv")
    assert run.status == 2
    assert "Cannot write r.png" in run.err and "no renderer" in run.err
    assert sorted(os.listdir()) == ["p.json", "r.csv", "r.svg"]


def test_a_failure_to_announce_a_file_costs_no_other(qstsp, monkeypatch):
    def show(*lines):
        raise InputError("Cannot write to standard output.")

    monkeypatch.setattr("qstsp._cli.terminal.show", show)
    assert qstsp("solve p.json -o r.json -o r.csv").refused("standard output")
    assert sorted(os.listdir()) == ["p.json", "r.csv", "r.json"]


@pytest.mark.parametrize(("backend", "then"), [("no such backend", ""), ("pdf", "assert get_backend() == 'pdf'")])
def test_the_command_needs_no_backend_and_leaves_the_caller_s_alone(problem_file, backend, then):
    program = f"""
import os
from qstsp._cli.main import main
assert main("check p.json --ring A,B,C -o r.png -o r.csv".split()) == 0
assert os.environ["MPLBACKEND"] == {backend!r}
from matplotlib import get_backend
{then}
"""
    subprocess.run([sys.executable, "-c", program], env=os.environ | {"MPLBACKEND": backend}, check=True)
    assert sorted(os.listdir()) == ["p.json", "r.csv", "r.png"]


def test_the_extension_picks_the_format(qstsp, problem_file):
    problem_file(geographic=True, cost_per_length=0.001)
    openings = {
        "r.json": b'{\n  "format"',
        "r.csv": b"leg,from,to",
        "r.geojson": b'{"type": "FeatureCollection"',
        "r.kml": b"<?xml",
        "r.xlsx": b"PK",
        "r.PNG": b"\x89PNG",
        "r.svg": b"<?xml",
        "r.html": b"<!DOCTYPE html>",
    }
    run = qstsp("solve p.json", *(f"--output={name}" for name in openings))
    assert (run.status, run.err) == (0, "")
    assert {name: Path(name).read_bytes()[: len(start)] for name, start in openings.items()} == openings


def test_a_duct_used_twice_is_warned_of_and_plain_links_never_do_that(qstsp):
    Path("sites.csv").write_text("name,x,y,profit\nA,0,0,9\nB,1,0,9\nC,0,1,9\nSpur,-1,0,9\n")
    Path("links.csv").write_text("from,to,length\nA,B,1\nB,C,1\nC,A,1\nA,Spur,1\n")
    run = qstsp("solve sites.csv --links links.csv --shortest-paths")
    assert "31 = profit 36" in run.out
    assert "(A)" in run.out
    assert "1 duct twice (A to Spur)" in run.err
    run = qstsp("solve sites.csv --links links.csv")
    assert "24 = profit 27" in run.out
    assert run.err == ""


def test_a_site_passed_twice_is_warned_of_though_no_link_is_used_twice(qstsp):
    Path("sites.csv").write_text("name,x,y,profit\nA,-1,1,9\nB,-1,-1,9\nHub,0,0,9\nC,1,1,9\nD,1,-1,9\n")
    Path("links.csv").write_text("from,to,length\nA,B,1\nB,Hub,1\nHub,A,1\nC,D,1\nD,Hub,1\nHub,C,1\n")
    run = qstsp("solve sites.csv --links links.csv --shortest-paths")
    assert all("passes 1 site twice (Hub)" in text and "--as-ducts" in text for text in (run.out, run.err))
    assert "--as-ducts" in qstsp("sweep sites.csv --links links.csv --shortest-paths --max-nodes 5").err


DUCTS = {
    "geographic": True,
    "ducts": [[*ends, 1] for ends in ("AB", "BC", "CD", "DA")],
    "entries": {"Far": ["A", 50]},
}


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("solve p.json --top 2", 0),
        ("solve p.json --max-length 1", 0),
        ("solve p.json --max-length 1 --require A", 1),
        ("check p.json --ring A,C,B,D", 1),
        ("check p.json faulty.json", 1),
    ],
)
def test_every_output_is_written_on_ducts_whatever_the_answer(qstsp, problem_file, command, status):
    problem_file(**DUCTS)
    Path("faulty.json").write_text('{"format": "qstsp-result/1", "ring": ["A", "B", "C"], "route": ["A", "B", "D"]}')
    run = qstsp(command, *(f"--output=r.{kind}" for kind in ("json", "csv", "xlsx", "geojson", "kml", "html")))
    assert (run.status, run.err, run.out.count("Wrote")) == (status, "", 6)


def test_on_ducts_without_places_all_but_gis_files_are_written(qstsp, problem_file):
    problem_file(**DUCTS, coordinates=None, junctions={"A": [0, 0], "B": [1, 0]})
    assert qstsp("solve p.json -o r.kml").refused("the site 'C' has none")
    assert qstsp("convert p.json -o q.json").status == 0
    run = qstsp("sweep q.json --max-nodes 2,4 -o r.xlsx -o r.html")
    assert (run.status, run.err) == (0, "")


def test_each_of_a_table_s_faults_has_a_line_of_its_own(qstsp):
    Path("sites.csv").write_text("name,x,y\nA,0,0\nB,east,0\nC,0,north\n")
    lines = qstsp("solve sites.csv").err.splitlines()
    assert [("'east'" in line, "'north'" in line) for line in lines[1:]] == [(True, False), (False, True)]
