"""Coordinates that are degrees, missing or astray."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qstsp
from qstsp._formats.strays import stray_notes

pytestmark = pytest.mark.filterwarnings("error")

KM_A_DEGREE = 6371.0088 * np.pi / 180
TOWNS = np.array([[9.2, 52.1], [9.4, 52.2], [9.7, 52.2], [9.7, 52.0], [9.5, 51.9], [9.2, 51.9]])
CAPITALS = np.array([[-9.1, 38.7], [2.4, 48.9], [12.5, 41.9], [13.4, 52.5], [21, 52.2], [-0.1, 51.5], [18.1, 59.3]])
RING = "from,to,km\nA,B,1\nB,C,1\nC,D,2\nD,A,5\nD,E,1\n"


def notes(problem):
    return "\n".join(problem.notes)


def two_nodes(crs, y=1):
    graph = nx.Graph([("A", "B")], crs=crs)
    nx.set_node_attributes(graph, {"A": (0, 0), "B": (0, y)}, "pos")
    return graph


@pytest.mark.parametrize(
    "crs",
    [
        "epsg:4326",
        "EPSG:4258",
        4326,
        {"init": "epsg:4326"},
        "WGS 84",
        "urn:ogc:def:crs:OGC:1.3:CRS84",
        "urn:ogc:def:crs:EPSG::4326",
        "+proj=longlat +datum=WGS84",
        'GEOGCS["WGS 84",DATUM["WGS_1984"]]',
        SimpleNamespace(is_geographic=True),
    ],
)
def test_a_crs_of_degrees_makes_x_and_y_degrees(crs):
    assert qstsp.Problem.from_networkx(two_nodes(crs)).length[0, 1] == pytest.approx(KM_A_DEGREE)
    assert qstsp.Problem.from_networkx(two_nodes(crs), planar=True).length[0, 1] == 1


@pytest.mark.parametrize(
    "crs",
    [None, "EPSG:32632", "+proj=utm +datum=WGS84", 'PROJCS["UTM",GEOGCS["WGS 84",AUTHORITY["EPSG","4326"]]]'],
)
def test_any_other_crs_is_a_plane(crs):
    assert qstsp.Problem.from_networkx(two_nodes(crs)).length[0, 1] == 1


def test_a_crs_that_the_numbers_contradict_is_warned_of():
    with pytest.warns(UserWarning, match="cannot be a longitude and a latitude"):
        assert qstsp.Problem.from_networkx(two_nodes(4326, y=500)).length[0, 1] == 500


def test_a_table_may_state_that_x_and_y_are_degrees():
    plain = pd.DataFrame({"name": ["A", "B"], "x": [0, 0], "y": [0, 1]})
    stated = plain.copy()
    stated.attrs["crs"] = "EPSG:4326"
    for sites in (stated, plain.assign(srid=4326), plain.set_axis(["name", "x (deg)", "y (deg)"], axis=1)):
        assert qstsp.read(sites).length[0, 1] == pytest.approx(KM_A_DEGREE)


def test_plain_x_and_y_are_preferred_to_a_qualified_latitude(write):
    assert qstsp.read(write("s.csv", "name,x,y,city_lat,city_lon\nA,0,0,5,5\nB,0,1,5,5\n")).length[0, 1] == 1


@pytest.mark.parametrize("gap", [",", "7,", "NULL,NULL", "#N/A,#N/A"])
def test_sites_without_a_place_lie_among_their_neighbours(write, gap):
    sites = write("s.csv", f"name,x,y\nA,0,0\nB,{gap}\nC,{gap}\nD,40,80\nE,{gap}\nF,{gap}\n")
    problem = qstsp.read(sites, links=write("l.csv", RING))
    assert problem.coordinates[:4].ravel().tolist() == pytest.approx([0, 0, 10, 20, 20, 40, 40, 80])
    assert 0 < np.hypot(*(problem.coordinates[4] - [40, 80])) < 5  # a dead end does not hide its neighbour
    assert qstsp.check(problem, ["A", "B", "C", "D"]).length == 9
    assert "'B', 'C', 'E' and 'F'" in notes(problem)


@pytest.mark.parametrize(
    "text",
    ["name,city_lat,city_lon\nA,1,2\nB,north,2\n", "name,site_lat,site_lon,city_lat,city_lon\nA,1,2,3,4\nB,1,2,3,4\n"],
)
def test_doubtful_coordinates_that_no_length_needs_are_left_unused(write, text):
    problem = qstsp.read(write("s.csv", text), links=write("l.csv", "from,to,km\nA,B,1\n"))
    assert problem.coordinates is None
    assert "'city_lat' and 'city_lon'" in notes(problem)


def test_a_site_is_placed_across_the_date_line():
    graph = nx.Graph([("A", "B", {"km": 1}), ("B", "C", {"km": 1})])
    graph.add_nodes_from([("A", {"lon": 179, "lat": -17}), ("C", {"lon": -177, "lat": -17})])
    assert qstsp.Problem.from_networkx(graph).coordinates[1].tolist() == pytest.approx([-179, -17])


@pytest.mark.parametrize(("links", "changes"), [("from,to\nA,B\n", {}), ("from,to,km\nA,B,1\n", {"length": None})])
def test_a_missing_place_is_refused_where_a_length_would_come_from_it(write, links, changes):
    with pytest.raises(qstsp.InputError, match="row 3, column 'x', is blank"):
        qstsp.read(write("s.csv", "name,x,y\nA,0,0\nB,,\n"), links=write("l.csv", links), **changes)


@pytest.mark.parametrize(
    ("points", "geographic", "slip", "cause"),
    [
        (TOWNS, True, [51.9, 9.5], "swapped"),
        (TOWNS, True, [0, 0], "open sea"),
        (TOWNS, True, [-9.5, 51.9], "longitude may have the wrong sign"),
        (TOWNS, True, [9.5, 5.19], "check its coordinates"),
        (CAPITALS, True, [48.2, 16.4], "swapped"),
        (CAPITALS, True, [0, 0], "open sea"),
        (TOWNS * [5e4, 1e5], False, [52e5, 4.7e5], "swapped"),
        (TOWNS * [5e4, 1e5], False, [0, 0], "unknown place"),
    ],
)
def test_a_stray_site_is_named_with_the_likely_cause(points, geographic, slip, cause):
    [note] = stray_notes(["Stray", *"ABCDEFG"], np.vstack([slip, points]), geographic)
    assert "'Stray'" in note and cause in note


@pytest.mark.parametrize(
    ("points", "geographic"),
    [
        (CAPITALS, True),
        (np.vstack([TOWNS, [10.5, 52.3]]), True),
        (np.vstack([TOWNS, TOWNS, TOWNS[:4] + 20]), True),
        (np.vstack([[0, 0], TOWNS - TOWNS.min(axis=0)]), True),
        ((TOWNS + np.array([170.5, 0]) + 180) % 360 - 180, True),
        (np.vstack([[0, 0], np.random.default_rng(0).uniform(0, 100, (20, 2))]), False),
    ],
    ids=["a continent", "an outpost", "two regions", "a grid from the origin", "the date line", "a plane"],
)
def test_ordinary_layouts_have_no_strays(points, geographic):
    assert stray_notes([str(k) for k in range(len(points))], points, geographic) == []


def test_the_notes_name_every_stray_site():
    sites = pd.DataFrame([*TOWNS, [0, 0], [52, 9.3]], columns=["lon", "lat"], index=[*"ABCDEF", "Zero", "Swap"])
    assert "'Zero'" in notes(qstsp.read(sites)) and "'Swap'" in notes(qstsp.read(sites))
