"""The price of digging, and the ducts that exist or are avoided, from every kind of source."""

import copy
import json
import pickle
from pathlib import Path

import geopandas
import networkx as nx
import pytest
import shapely

import qstsp

SITES = "name,x,y\nA,0,0\nB,100,0\nC,100,100\nD,0,100\n"
PLACES = {"A": (0, 0), "B": (100, 0), "C": (100, 100), "D": (0, 100)}
SIDES = ["AB", "BC", "CD", "DA", "AC"]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES)


def table(header, *cells, **options):
    rows = [f"{a},{b},100,{cell}" for (a, b), cell in zip(SIDES, cells, strict=False)]
    Path("ducts.csv").write_text("\n".join([f"from,to,length (m),{header}", *rows]))
    return qstsp.read("sites.csv", ducts="ducts.csv", **options)


def lines(*features, **options):
    """Each feature is its points and its properties."""
    drawn = [
        {"type": "Feature", "properties": own, "geometry": shapely.LineString(way).__geo_interface__}
        for way, own in features
    ]
    Path("ducts.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": drawn}))
    return qstsp.read("sites.csv", ducts="ducts.geojson", planar=True, **options)


def digs(problem):
    return [None if len(duct) < 5 else pytest.approx(duct[4]) for duct in problem.ducts]


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("dig", 7),
        ("Digging cost", 7),
        ("DIG (EUR)", 7),
        ("dig_per_m", 700),
        ("Dig (EUR/km)", 0.7),
        ("digCostPerKm", 0.7),
    ],
)
def test_a_column_of_digging_is_a_whole_price_or_a_rate_and_a_blank_goes_by_length(header, first, recwarn):
    problem = table(header, 7, 0, "", "n/a", dig_per_length=2)
    assert digs(problem) == [first, 0, None, None] and problem.duct_digs[2:].tolist() == [200, 200]
    assert all(len(duct) == 3 or duct[3] is None for duct in problem.ducts) and not recwarn


def test_a_negative_dig_names_its_row():
    with pytest.raises(qstsp.InputError, match=r"row 3, column 'dig'.*0 or more"):
        table("dig", 7, -1, 7, 7)
    with pytest.raises(qstsp.InputError, match=r"feature 1, column 'dig'.*0 or more"):
        lines(([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)], {"dig": -5}))


def test_a_column_that_only_speaks_of_digging_is_not_taken_in_silence():
    with pytest.warns(UserWarning, match="--column dig=dig_depth"):
        assert not table("dig_depth", 1, 1, 1, 1).has_digging
    assert digs(table("Tiefbau", 1, 2, 3, 4, column={"dig": "Tiefbau"})) == [1, 2, 3, 4]
    with pytest.raises(qstsp.InputError, match="Only ducts have a dig"):
        qstsp.read("sites.csv", links="ducts.csv", column={"dig": "Tiefbau"})


def test_ducts_without_a_price_for_digging_are_noted_until_they_have_one():
    problem = table("dig", 7, "", "", "")
    assert any("Digging costs nothing for 3 of 4 ducts" in note for note in problem.notes)
    assert not any("Digging costs nothing" in note for note in problem.replace(dig_per_length=1).notes)


@pytest.mark.parametrize(
    "given", ["status=built", " Status = BUILT", ["status=built"], {"status": "built"}, {"status": ["built"]}]
)
def test_existing_ducts_need_no_digging(given):
    problem = table("status", "built", "planned", "Built ", "", existing=given, dig_per_length=3)
    assert problem.duct_digs.tolist() == [0, 300, 0, 300]
    assert not any("Left unused" in note for note in problem.notes)


def test_numbers_blanks_and_lists_are_matched():
    assert table("class", "1.0", 2, 1, "", existing=["class=1", "class="]).ducts[1:] == (
        ("B", "C", 100), ("C", "D", 100, None, 0), ("D", "A", 100, None, 0),
    )  # fmt: skip
    graph = nx.Graph(
        [
            ("A", "B", {"length": 1, "highway": "['primary', 'track']"}),
            ("B", "C", {"length": 1}),
            ("C", "A", {"length": 1}),
        ]
    )
    assert qstsp.read(graph, as_ducts=True, avoid="highway=track").avoided_ducts == (("A", "B"),)


@pytest.mark.parametrize("flag", ["existing", "avoid"])
def test_what_matches_nothing_lists_what_there_is(flag):
    with pytest.raises(qstsp.InputError, match=r"names no property of ducts.csv; it has .*'status'"):
        table("status", "built", "planned", "planned", "", **{flag: "state=built"})
    with pytest.raises(qstsp.InputError, match=r"'planned' \(2\), 'built' \(1\), a blank \(1\)"):
        table("status", "built", "planned", "planned", "", **{flag: "status=dug"})
    with pytest.raises(qstsp.InputError, match="applies only to ducts"):
        qstsp.read("sites.csv", **{flag: "status=dug"})
    with pytest.raises(qstsp.InputError, match="the ducts have none"):
        qstsp.read("sites.csv", ducts=[[a, b, 1] for a, b in SIDES], **{flag: "status=dug"})


def test_a_line_shares_its_dig_among_its_pieces_and_one_drawn_over_it_may_make_a_piece_free():
    ring = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)], {"dig": 800, "kind": "street"}
    problem = lines(ring, ([(0, 0), (100, 0)], {"kind": "duct"}), existing="kind=duct")
    assert sorted(problem.duct_digs.tolist()) == pytest.approx([0, 200, 200, 200])
    assert len(lines(ring, ([(100, 0), (0, 0)], {"kind": "private"}), avoid="kind=private").avoided_ducts) == 1


def test_a_pair_that_is_listed_twice_has_the_lower_dig_and_is_avoided_if_either_is():
    Path("ducts.csv").write_text(
        "from,to,length,dig,way\nA,B,1,9,\nB,A,1,4,\nB,C,1,9,\nB,C,1,9,shut\nC,A,1,9,\nC,D,1,9,\nD,B,1,9,\n"
    )
    problem = qstsp.read("sites.csv", ducts="ducts.csv", avoid="way=shut")
    assert digs(problem)[0] == 4 and problem.avoided_ducts == (("B", "C"),)


def test_polygons_avoid_the_ducts_that_they_meet_and_junctions_keep_their_labels():
    features = [([PLACES[a], PLACES[b]], {}) for a, b in SIDES]
    hole = shapely.box(-10, -10, 110, 110).exterior
    areas = [shapely.box(45, 45, 55, 55), shapely.Polygon(shapely.box(-20, -20, 120, 120).exterior, [hole])]
    Path("areas.geojson").write_text(json.dumps(shapely.MultiPolygon(areas).__geo_interface__))
    Path("areas.csv").write_text(f'name,WKT\npond,"{areas[0].wkt}"\n')
    plain = lines(*features)
    for given in ("areas.geojson", Path("areas.csv"), areas[0], geopandas.GeoSeries(areas)):
        problem = lines(*features, avoid=given)
        ((start, end),) = problem.avoided_ducts
        assert {problem.junctions[start], problem.junctions[end]} == {(0, 0), (100, 100)}
        assert (problem.ducts, problem.entries) == (plain.ducts, plain.entries)
    with pytest.warns(UserWarning, match="No duct meets the polygons"):
        lines(*features, avoid=areas[1])
    with pytest.raises(qstsp.InputError, match="has no polygons"):
        lines(*features, avoid="ducts.geojson")


def test_polygons_may_be_in_another_system_than_the_ducts():
    town = Path(qstsp.__path__[0], "examples", "town")
    streets = geopandas.read_file(town / "streets.geojson").to_crs("EPSG:32631")
    streets[streets["name"] == "Town Bridge"].centroid.buffer(40).to_file("river.gpkg")
    by_area, by_name = (
        qstsp.read(town / "sites.geojson", ducts=town / "streets.geojson", avoid=given)
        for given in ("river.gpkg", "name=Town Bridge")
    )
    assert by_area.avoided_ducts == by_name.avoided_ducts and by_area.fingerprint == by_name.fingerprint


def test_a_required_site_that_is_cut_off_is_named():
    problem = table("way", "", "", "shut", "", "", avoid="way=shut")
    for found in (qstsp.solve(problem.replace(required=["D"])), qstsp.design(problem, hubs=["A"], require_all=True)):
        assert found.status == "infeasible" and "'D'" in found.message and "not avoided" in found.message


def test_digging_and_avoiding_survive_a_problem_file_a_clearance_and_copies(tmp_path):
    from qstsp._cli.main import main

    features = [([PLACES[a], PLACES[b]], {"dig": k, "side": a + b}) for k, (a, b) in enumerate([*SIDES, "BD"])]
    problem = lines(*features, avoid="side=AC", clearance=1, dig_per_length=2)
    words = (
        "convert sites.csv --ducts ducts.geojson --planar --avoid side=AC --clearance 1 --dig-per-length 2 -o p.json"
    )
    assert main(words.split()) == 0
    for other in (qstsp.read("p.json"), pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert (other.fingerprint, other.ducts, other.dig_per_length) == (problem.fingerprint, problem.ducts, 2)
        assert other.avoided_ducts == problem.avoided_ducts and other.shared_risks == problem.shared_risks
    assert len(problem.replace(avoided_ducts=None).network.risks.pairs) > len(problem.network.risks.pairs)
