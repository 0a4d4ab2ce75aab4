"""`qstsp.write` gives the files of `-o`."""

import json
import os
from pathlib import Path

import pytest

import qstsp
from qstsp._cli.main import main

EUROPE = Path(qstsp.__file__).parent / "examples" / "europe"
WORDS = [str(EUROPE / "sites.csv"), "--demands", str(EUROPE / "demands.csv"), "--threads", "1", "--quiet"]


@pytest.fixture(scope="module")
def europe():
    return qstsp.read(EUROPE / "sites.csv", demands=EUROPE / "demands.csv")


@pytest.mark.parametrize(
    ("words", "search", "kinds"),
    [
        (["solve", "--max-nodes", "5"], lambda p: qstsp.solve(p.replace(max_nodes=5), threads=1), "csv geojson kml"),
        (
            ["design", "--max-nodes", "5", "--max-rings", "2"],
            lambda p: qstsp.design(p.replace(max_nodes=5), max_rings=2, threads=1),
            "csv geojson kml",
        ),
        (["sweep", "--max-nodes", "4:5"], lambda p: list(qstsp.sweep(p, max_nodes=[4, 5], threads=1)), "svg"),
    ],
    ids=["solve", "design", "sweep"],
)
def test_a_file_is_the_commands(europe, tmp_path, words, search, kinds):
    result = search(europe)
    for kind in kinds.split():
        assert main([*words, *WORDS, "-o", str(theirs := tmp_path / f"command.{kind}")]) == 0
        qstsp.write(europe, result, ours := tmp_path / f"python.{kind}")
        assert ours.read_bytes() == theirs.read_bytes(), kind


@pytest.mark.parametrize(
    ("kind", "start"), [("json", b"{"), ("xlsx", b"PK"), ("gpkg", b"SQLite"), ("png", b"\x89PNG"), ("HTML", b"<!")]
)
def test_the_ending_chooses_the_format(europe, tmp_path, kind, start):
    qstsp.write(europe, qstsp.solve(europe.replace(max_nodes=4)), path := tmp_path / f"ring.{kind}")
    assert path.read_bytes().startswith(start)


def test_a_sweep_names_its_limit(europe, tmp_path):
    qstsp.write(europe, qstsp.sweep(europe.replace(max_length=9000), max_nodes=[4, 5]), path := tmp_path / "a.json")
    assert [row["max_nodes"] for row in json.loads(path.read_text())] == [4, 5]


def test_what_cannot_be_written_is_refused_and_nothing_is_lost(europe, tmp_path):
    result = qstsp.solve(europe.replace(max_nodes=4))
    (old := tmp_path / "old.json").write_text("old")
    for given, complaint in [
        ((europe.replace(revenue=2 * europe.revenue), result, old), "found for other data"),
        ((europe, ["Berlin"], old), "give what solve or design returns"),
        ((result, europe, old), "takes a Problem, not a Result"),
        ((europe, result, None), "give a file's name"),
        ((europe, result, tmp_path / "ring.pdf"), "end its name in .json"),
        ((europe, result, tmp_path / "none" / "ring.csv"), "there is no folder"),
    ]:
        with pytest.raises(qstsp.InputError, match=complaint):
            qstsp.write(*given)
    assert old.read_text() == "old" and [*tmp_path.iterdir()] == [old]


def test_an_input_is_not_overwritten(tmp_path):
    (sites := tmp_path / "sites.csv").write_text(text := "name,x,y,profit\nA,0,0,9\nB,0,1,9\nC,1,0,9\n")
    problem = qstsp.read(sites, cost_per_length=1)
    with pytest.raises(qstsp.InputError, match="would overwrite an input"):
        qstsp.write(problem, qstsp.solve(problem), sites)
    assert sites.read_text() == text


def test_a_file_that_windows_finds_open_is_named_with_the_remedy(europe, tmp_path, monkeypatch):
    def refuse(*_):
        (error := PermissionError(13, "Access is denied")).winerror = 5
        raise error

    result = qstsp.solve(europe.replace(max_nodes=4))
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(qstsp.InputError, match="such as Excel, may have it open"):
        qstsp.write(europe, result, tmp_path / "ring.csv")
    assert not [*tmp_path.iterdir()]
