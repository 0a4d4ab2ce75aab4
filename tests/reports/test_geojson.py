import dataclasses
import math
from itertools import pairwise

import pytest

from qstsp import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.gis.geojson import feature_collection


def features(points):
    problem = Problem(coordinates=points, geographic=True)
    return feature_collection(Answer.given(problem, [0, 1, 2]))["features"]


def test_each_node_is_a_point_and_each_leg_a_line_with_longitude_first():
    found = features([[13, 52], [14, 50], [21, 52], [2, 48]])
    assert [item["geometry"]["type"] for item in found] == ["Point"] * 4 + ["LineString"] * 3
    assert [item["properties"]["on_ring"] for item in found[:4]] == [True, True, True, False]
    assert found[-1]["geometry"]["coordinates"] == [[21, 52], [13, 52]]


def test_a_leg_across_the_antimeridian_is_cut_there():
    found = features([[170, 0], [-170, 10], [200, 20]])
    assert found[2]["geometry"]["coordinates"] == [-160, 20]
    assert found[3]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]],
    }
    assert found[4]["geometry"]["type"] == "LineString"


def test_a_site_on_the_antimeridian_needs_no_cut():
    assert features([[180, 0], [-170, 10], [-180, 20]])[3]["geometry"]["coordinates"] == [[-180, 0], [-170, 10]]


def test_a_shortest_path_follows_the_ducts(spur):
    leg = feature_collection(spur)["features"][4]
    assert leg["geometry"]["coordinates"] == [[-1, 0], [0, 0], [1, 0]]
    assert (leg["properties"]["via"], leg["properties"]["shares_duct"]) == (["A"], True)


def of_kind(kind, answer, **changes):
    found = feature_collection(dataclasses.replace(answer, problem=answer.problem.replace(**changes)))["features"]
    return [
        (item["geometry"]["coordinates"], item["properties"]) for item in found if item["properties"]["kind"] == kind
    ]


def test_on_ducts_lines_follow_the_bends_and_have_a_kind(town):
    assert [line for line, _ in of_kind("leg", town)] == [
        [[0, 0], [1, -1], [3, -1], [4, 0]],
        [[4, 0], [4, 3]],
        [[4, 3], [0, 3], [0, 0]],
    ]
    assert [(line, data["to"], data["length"]) for line, data in of_kind("spur", town)] == [
        ([[4, 0], [5, 0], [5, 1]], "B", 2),
        ([[4, 3], [4, 4]], "C", 1),
    ]
    ducts = {data["from"] + data["to"]: line for line, data in of_kind("duct", town)}
    assert list(ducts) == ["ae", "ed", "df", "cg", "gh", "hc"]
    assert ducts["df"] == [[0, 3], [0, 4], [-1, 5], [-2, 5]]


def test_no_place_is_made_up_and_a_leg_says_if_it_cuts_a_corner(town):
    places = {name: place for name, place in town.problem.junctions.items() if name not in "ch"}
    assert [(line[-1], data["true_shape"]) for line, data in of_kind("leg", town, junctions=places)] == [
        ([4, 0], True),
        ([4, 4], False),
        ([0, 0], False),
    ]
    assert len(of_kind("duct", town, junctions=places)) == 3


def test_thousands_of_unused_ducts_are_joined_into_few_lines_that_hold_each_once(grid):
    lines = [line for line, _ in of_kind("duct", grid(55))]
    pieces = [frozenset(map(tuple, pair)) for line in lines for pair in pairwise(line)]
    assert len(pieces) == len(set(pieces)) == 2 * 55 * 54 - 4
    assert all(math.dist(*piece) == pytest.approx(0.01) for piece in pieces)
    assert len(lines) < 500
