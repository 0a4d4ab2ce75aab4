from qstsp import Problem
from qstsp._reports.answer import Answer
from qstsp._reports.geojson import feature_collection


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
