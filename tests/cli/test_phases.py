"""The town, priced with shared trenches and built in two phases; and what a planner hands on."""

import json
import re
import shlex
import sqlite3
from contextlib import closing
from importlib import resources
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import openpyxl
import pytest
import shapely

import qstsp as library

TOWN = resources.files("qstsp") / "examples" / "town"
READING = ["--ducts", "streets.geojson", "--max-spur", 1, "--existing", "duct=existing"]
PRICES = "--cost-per-length 4000 --dig-per-length 60000 --ring-cost 500"
PLAN = f"--hub Exchange --require-all --max-load 96 {PRICES} --gap 0.02 --threads 1"
LATER = ("Stadium", "Foundry", "Marina", "Dairy")


def rewrite(name, change, target=None):
    data = json.loads((TOWN / name).read_text(encoding="utf-8"))
    data["features"] = [own for feature in data["features"] if (own := change(feature))]
    Path(target or name).write_text(json.dumps(data))


@pytest.fixture
def design(qstsp):
    rewrite("streets.geojson", lambda street: street)
    rewrite("sites.geojson", lambda site: site)
    rewrite("sites.geojson", lambda site: site["properties"]["name"] not in LATER and site, "first.geojson")
    return lambda sites, *words: qstsp(f"design {sites} {PLAN} --json", *READING, *words)


def sheet(name, book="n.xlsx"):
    header, *rows = openpyxl.load_workbook(book)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_readme_prices_the_town(qstsp):
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8").replace("\\\n", "")
    words = [word.replace("$T", str(TOWN)) for word in shlex.split(re.search(r"qstsp (design \$T/.*)", readme)[1])]
    network = qstsp("", *words, "--gap", 0.03, "--json").json
    assert network["dig"] > 0 and network["unserved"] == [] and network["gap"] <= 0.03
    page = Path("network.html").read_text(encoding="utf-8")
    assert all(
        text in page
        for text in ("<h2>Materials", "<h2>Failures", "The worst single cut", "New trench", "Existing duct")
    )


def test_a_second_phase_keeps_the_first_though_sites_are_added_and_streets_redrawn(design, qstsp):
    first = design("first.geojson", "-o", "first.json").json

    def redrawn(street):
        line = street["geometry"]["coordinates"]
        line[1:-1] = [[x, y + 2e-8] for x, y in line[1:-1]]
        return street

    rewrite("streets.geojson", redrawn)
    second = design("sites.geojson", "--keep", "first.json", "-o", "second.json", "-o", "n.xlsx").json
    for old in first["rings"]:
        (new,) = [ring for ring in second["rings"] if set(old["ring"]) <= set(ring["ring"])]
        assert new["cost"] == 0 or new["ring"] != old["ring"]
    assert 0 < second["dig"] < first["dig"] / 2 and second["unserved"] == []
    assert qstsp("check sites.geojson second.json", *READING).status == 0
    assert sheet("Materials")[0]["total"] == pytest.approx(-second["objective"])

    again = design("first.geojson", "--keep", "first.json").json
    assert (again["status"], again["objective"], again["dig"]) == ("optimal", 0, 0)


def test_a_kept_ring_that_cannot_go_on_is_named_with_its_place(design):
    design("first.geojson", "-o", "first.json")
    keeping = "sites.geojson", "--keep", "first.json"
    assert design(*keeping, "--max-load", 48).refused("Ring ", "cannot be kept", "48")
    assert design(*keeping, "--exclude", "Hospital").refused("'Hospital' is excluded")
    assert design(*keeping, "--avoid", "name=Town Bridge").refused(
        "cannot be kept", "no duct that is not avoided at 1.99"
    )
    assert design(*keeping, "-o", "first.json").refused("an input")
    rewrite("streets.geojson", lambda street: street["properties"]["name"] != "Town Bridge" and street)
    assert design(*keeping).refused("cannot be kept", "it has no duct at 1.99")


def test_a_false_dig_fails_the_check(design, qstsp):
    network = design("first.geojson").json
    Path("false.json").write_text(json.dumps(network | {"dig": network["dig"] - 1000}))
    run = qstsp("check first.geojson false.json", *READING)
    assert run.status == 1 and "digging costs" in run.out


def test_on_links_a_kept_ring_pays_only_for_its_new_links():
    points = [[0, 0], [4, 0], [4, 3], [0, 3], [2, 4.5], [30, 0], [34, 0], [34, 3]]
    problem = library.Problem(coordinates=points)
    first = library.solve(problem.replace(required=["0", "1", "2", "3"]))
    second = library.design(problem, require_all=True, ring_cost=2, keep=first)
    assert [(sorted(ring.indices), ring.cost) for ring in second.rings] == [([0, 1, 2, 3, 4], 5), ([5, 6, 7], 14)]
    assert second.status == "optimal" and library.check(problem, second).objective == -19


def test_one_ring_pays_for_digging_in_its_cost_and_its_legs(design, qstsp):
    words = (
        "solve first.geojson --require Station --require Hospital --min-nodes 4 --json -o n.xlsx --dig-per-length 10"
    )
    ring = qstsp(words, *READING).json
    assert 0 < ring["dig"] == pytest.approx(ring["cost"] - ring["length"])
    assert sum(leg["cost"] for leg in sheet("Legs")) == pytest.approx(ring["cost"]) == sheet("Materials")[0]["total"]


def test_the_bill_adds_up_by_ring_and_by_street_and_leaves_the_backbone_out(design):
    network = design("sites.geojson", "--hub", "Station", "--hub", "College", "--backbone", "-o", "n.xlsx").json
    whole, *rows = sheet("Materials")
    assert (whole["total"], whole["dig"]) == pytest.approx((-network["objective"], network["dig"]))
    assert whole["cable"] == pytest.approx(sum(ring["length"] for ring in network["rings"]))
    assert whole["ports"] == 2 * sum(len(ring["ring"]) for ring in network["rings"])
    assert whole["dig"] == pytest.approx(60000 * (whole["new_trench"] + whole["spurs"]))
    for by in ("ring", "street"):
        for key in list(whole)[2:]:
            assert sum(row[key] for row in rows if row["by"] == by) == pytest.approx(whole[key]), (by, key)
    assert rows[-1]["total"] == pytest.approx(network["backbone"]["cost"])
    assert all(row["trench_cost"] == 0 for row in rows if row["name"] in ("High Street", "Town Bridge"))


def test_the_failures_are_those_that_taking_each_part_away_shows(qstsp, problem_file):
    ducts = [[a, b, 1] for a, b in ["ha", "ab", "bh", "bc", "ch", "cd", "de", "df"]]
    entries = {"H": ["h", 2], "A": ["a", 0], "B": ["b", 1], "C": ["c", 0], "E": ["e", 0], "F": ["f", 0]}
    keys = {"format": "qstsp/1", "ducts": ducts, "entries": entries, "load": [0, 1, 2, 4, 8, 16], "dig_per_length": 5}
    Path("p.json").write_text(json.dumps(keys))
    qstsp("design p.json --hub H --require-all --max-spur 3 --max-load 28 -o n.xlsx")
    rows = sheet("Failures")
    found = {(row["kind"], row["name"]): (row["sites_cut_off"], row["load_cut_off"]) for row in rows if row["which"]}
    assert found == {
        ("hub", "H"): (5, 31), ("spur", "To H"): (5, 31), ("junction", "h"): (5, 31), ("junction", "c"): (3, 28),
        ("dead end", "From c to d"): (2, 24), ("spur", "To F"): (1, 16), ("spur", "To E"): (1, 8),
        ("spur", "To B"): (1, 2), ("junction", "b"): (1, 2), ("junction", "a"): (1, 1),
    }  # fmt: skip
    worst = next(row for row in rows if row["kind"] == "duct")
    assert (worst["rings_hit"], worst["load_unprotected"]) == ("Ring 1, Ring 2", 31)


def test_the_geopackage_is_in_the_input_s_system_with_the_source_s_properties_and_styles(design, qstsp):
    streets = geopandas.read_file("streets.geojson").to_crs("EPSG:32631")
    streets.assign(ID=[f"{k:03}" for k in streets.index], new="old", lanes=2).to_file("streets.gpkg")
    network = design("sites.geojson", "--ducts", "streets.gpkg", "-o", "n.gpkg").json
    sites, rings, spurs, ducts = (
        geopandas.read_file("n.gpkg", layer=name) for name in ("sites", "rings", "spurs", "ducts")
    )
    assert {layer.crs.to_epsg() for layer in (sites, rings, spurs, ducts)} == {32631} and len(sites) == len(spurs) == 20
    assert ducts.dig_cost.sum() + spurs.dig_cost.sum() == pytest.approx(network["dig"])
    assert (ducts.new == (ducts.duct == "none")).all() and set(ducts.source_new) == {"old"} and set(ducts.lanes) == {2}
    for duct in ducts.itertuples():
        assert (
            streets.geometry[int(duct.ID)].buffer(0.05).contains(duct.geometry)
            and streets.name[int(duct.ID)] == duct.name
        )
    for ring in rings.itertuples():
        own = shapely.union_all(ducts.geometry[ducts.rings.str.contains(ring.ring)])
        assert ring.geometry.is_ring and ring.geometry.hausdorff_distance(own) < 1e-6
    with closing(sqlite3.connect("n.gpkg")) as database:
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    assert [own.get("value") for own in ElementTree.fromstring(styles["rings"]).iter("category")] == [*rings.ring]
    assert len(styles) == 4


def test_a_geopackage_needs_only_coordinates(qstsp, problem_file):
    assert qstsp("solve p.json -o ring.gpkg").status == 0
    assert geopandas.read_file("ring.gpkg", layer="rings").length.tolist() == [14]
    problem_file(coordinates=None, length=[[int(i != j) for j in range(5)] for i in range(5)])
    assert qstsp("solve p.json -o ring.gpkg").refused("a GeoPackage needs coordinates")
