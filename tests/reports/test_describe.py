"""`describe`, `contents`, results from their files, and the options that a map's clicks become."""

import json
from pathlib import Path

import openpyxl
import pytest
import shapely

import qstsp
from qstsp._cli.main import main

EXAMPLES = Path(qstsp.__file__).parent / "examples"
PLACES = {"A": (0, 0), "B": (4, 0), "C": (4, 3), "D": (0, 3)}


@pytest.fixture
def square(tmp_path):
    """A rectangle with one diagonal."""
    ducts = [["A", "B", 4], ["B", "C", 3], ["C", "D", 4], ["D", "A", 3], ["A", "C", 5]]
    keys = {"format": "qstsp/1", "nodes": [*PLACES], "coordinates": [*PLACES.values()], "ducts": ducts}
    (path := tmp_path / "square.json").write_text(json.dumps(keys | {"dig_per_length": 10, "load": [0, 1, 2, 3]}))
    return path


def test_a_duct_exists_only_if_it_lies_wholly_in_the_polygons(square):
    halves = shapely.MultiPolygon([shapely.box(-1, -1, 5, 1), shapely.box(3, 2, 5, 4)])
    problem = qstsp.read(square, existing=halves, avoid=shapely.Point(2, 1.5).buffer(0.1))
    ground = qstsp.describe(problem)
    assert [ground["lines"][k] for k in ground["existing"] + ground["avoided"]] == [[0, 0, 4, 0], [0, 0, 4, 3]]
    assert qstsp.design(problem, require_all=True).dig == 100
    with pytest.warns(UserWarning, match="No duct lies wholly in"):
        assert qstsp.read(square, existing=shapely.box(1, -1, 3, 1)).fingerprint == qstsp.read(square).fingerprint


def test_a_network_is_described_with_what_each_cut_hits(square):
    problem = qstsp.read(square, max_load=6)
    picture = qstsp.describe(problem, qstsp.design(problem, hubs=["A"], require_all=True))
    (ring,) = picture["rings"]
    assert (picture["figures"]["Cost"], ring["figures"]["Load"], len(ring["line"])) == ("154", "6 of 6", 10)
    assert [cut["effect"] for cut in picture["cuts"]] == [
        "A cut here hits 1 ring (1), and leaves 3 sites with a load of 6 served but unprotected."
    ]
    assert json.loads(json.dumps(picture)) == picture


@pytest.mark.parametrize(
    "search",
    [
        lambda problem: qstsp.solve(problem.replace(min_nodes=3), top=2),
        lambda problem: qstsp.solve(problem),
        lambda problem: qstsp.solve(problem.replace(min_nodes=3, max_length=1)),
        lambda problem: qstsp.design(problem, hubs=["A", "C"], dual_homing=True, require_all=True, backbone=True),
        lambda problem: qstsp.design(problem.replace(max_load=1), require_all=True),
    ],
    ids=["rings", "nothing", "no ring", "chains", "no network"],
)
def test_a_results_file_stands_for_the_result(square, tmp_path, search):
    result = search(problem := qstsp.read(square))
    qstsp.write(problem, result, first := tmp_path / "first.json")
    qstsp.write(problem, first, second := tmp_path / "second.json")
    assert json.loads(second.read_text()) == json.loads(first.read_text())
    assert qstsp.describe(problem, first) == qstsp.describe(problem, result)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"objective": 0}, "fails the check"), ({"statistics": {}}, "lacks the key"), ({"problem": None}, "does not say")],
)
def test_a_file_that_is_not_true_is_not_reported(square, tmp_path, change, complaint):
    problem = qstsp.read(square)
    (path := tmp_path / "a.json").write_text(json.dumps(qstsp.design(problem, require_all=True).to_dict() | change))
    with pytest.raises(qstsp.InputError, match=complaint):
        qstsp.write(problem, path, tmp_path / "report.html")


def test_a_problem_without_places_is_drawn_with_a_caution():
    problem = qstsp.Problem(length=[[0, 3, 4], [3, 0, 5], [4, 5, 0]], profit=[9, 9, 9])
    assert qstsp.describe(problem)["caution"].startswith("Schematic")
    assert (
        qstsp.describe(problem, qstsp.solve(problem))["rings"][0]["line"][:2]
        == qstsp.describe(problem)["sites"][0]["place"]
    )


def test_a_load_may_be_given_on_the_command_line(square, capsys):
    words = ["design", str(square), "--require-all", "--max-load", "9", "--json", "--load"]
    assert main([*words, "B=2.5"]) == 0
    assert json.loads(capsys.readouterr().out)["rings"][0]["load"] == 7.5
    for text, complaint in [
        ("B", "give a site and a number"),
        ("E=1", "'E'"),
        ("B=-1", "--load for 'B'"),
        ("B=nan", "nan"),
    ]:
        assert main([*words, text]) == 2
        assert complaint in capsys.readouterr().err


def test_the_contents_of_a_file_are_listed(square, tmp_path):
    def holds(path):
        return {layer["name"]: layer["holds"][0] for layer in qstsp.contents(path)}

    for name in ("sites", "demands", "links"):
        assert holds(EXAMPLES / "europe" / f"{name}.csv") == {"": name}
    (streets,) = qstsp.contents(EXAMPLES / "town" / "streets.geojson")
    assert streets["holds"] == ["ducts"] and streets["columns"] == {"name": [], "duct": ["existing", "none"]}
    assert holds(square) == {"": "sites"}

    book = openpyxl.Workbook()
    for title, rows in {
        "Places": [["name", "x", "y"], ["A", 0, 0]],
        "Traffic": [["", "A", "B"], ["A", 0, 1], ["B", 1, 0]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert holds(path) == {"Places": "sites", "Traffic": "demands"}
    with pytest.raises(qstsp.InputError, match=r"none\.csv"):
        qstsp.contents(tmp_path / "none.csv")
