"""Every output, for a network of rings."""

import csv
import io
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from matplotlib import pyplot
from matplotlib.collections import LineCollection

import qstsp
from qstsp import Problem
from qstsp._model.design import DesignRules
from qstsp._model.design_check import Drawn
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.contributions import shares
from qstsp._reports.facts.unserved import unserved_sites
from qstsp._reports.gis.geojson import feature_collection
from qstsp._reports.gis.kml import ring_kml
from qstsp._reports.maps.map import plot_answer
from qstsp._reports.pages.report import ring_report
from qstsp._reports.spreadsheet import ring_csv
from qstsp._reports.workbook import ring_workbook


def network(problem, rings, backbone=None, **rules):
    drawn = [ring if isinstance(ring, Drawn) else Drawn(list(ring)) for ring in rings]
    return Answer.given_network(problem, DesignRules.validated(problem, **rules), drawn, backbone)


@pytest.fixture
def chains(town):
    """From the hub A to the hub C, whose spur is 1: by B and by Twin, both over a-b-c, and by D over a-d-c."""
    rings = [Drawn(["A", site, "C"], list(route)) for site, route in (("B", "abc"), ("Twin", "abc"), ("D", "adc"))]
    backbone = Drawn(list("ACD"), list("abcd"))
    answer = network(town.problem, rings, backbone, hubs=["A", "C"], dual_homing=True, ring_cost=5)
    assert not answer.faults
    return answer


def test_a_chain_has_no_closing_leg_and_its_legs_bear_every_spur_twice(chains):
    rows = list(csv.DictReader(io.StringIO(ring_csv(chains).decode())))
    assert [(row["ring"], row["from"], row["to"], row["length"]) for row in rows[:2]] == [
        ("Chain 1", "A", "B", str(6 + 2)),
        ("Chain 1", "B", "C", str(2 + 3 + 2 * 1)),
    ]
    assert [row["ring"] for row in rows[2:]] == ["Chain 2"] * 2 + ["Chain 3"] * 2 + ["Backbone"] * 3


def test_the_sites_shares_add_up_to_the_networks_value(chains):
    lengths = (9 + 2 * 3) + (9 + 2 * 6) + (7 + 2 * 1)
    assert sum(share.value for share in shares(chains)) == pytest.approx(100 + 15 + 7 - 2 * lengths - 3 * 5)


def test_a_chains_hubs_share_no_revenue_with_each_other():
    problem = Problem(nodes=list("ABC"), coordinates=[[0, 0], [3, 0], [3, 4]], revenue=10 - 10 * np.eye(3))
    answer = network(problem, ["ABC"], hubs=["A", "C"], dual_homing=True)
    assert [share.revenue for share in shares(answer)] == [5, 10, 5]


def test_geojson_follows_the_bends_and_keeps_rings_in_one_duct_visible(chains):
    features = feature_collection(chains)["features"]
    legs = [item for item in features if item["properties"]["kind"] == "leg" and item["properties"]["leg"] == 1]
    bent = [item["properties"] for item in legs if item["geometry"]["coordinates"][1:3] == [[1, -1], [3, -1]]]
    assert [leg["ring"] for leg in bent] == ["Backbone", "Chain 1", "Chain 2"]
    assert bent[0]["stroke-width"] > bent[1]["stroke-width"] > bent[2]["stroke-width"]
    assert len({item["properties"]["stroke"] for item in legs}) == 4
    assert [item["properties"]["to"] for item in features if item["properties"]["kind"] == "spur"].count("C") == 1
    hub = features[0]["properties"]
    assert (hub["hub"], hub["on_backbone"], hub["ring"]) == (True, True, "Chain 1, Chain 2, Chain 3")


def test_kml_has_a_folder_for_each_ring_and_defines_each_style_once(chains):
    root = ElementTree.fromstring(ring_kml(chains).encode())
    folders = [folder.findtext("{*}name") for folder in root.iterfind(".//{*}Folder")]
    assert folders == ["Sites", "Backbone", "Chain 1", "Chain 2", "Chain 3", "Spurs", "Unused ducts"]
    styles = [f"#{style.get('id')}" for style in root.iterfind(".//{*}Style")]
    assert len(styles) == len(set(styles))
    assert "#hub" in {url.text for url in root.iterfind(".//{*}styleUrl")} <= set(styles)


def test_the_workbook_has_a_row_for_each_ring_and_a_reason_for_each_unserved_site(chains):
    book = openpyxl.load_workbook(io.BytesIO(ring_workbook(chains)))
    assert book.sheetnames == ["Summary", "Rings", "Legs", "Sites", "Route", "Materials", "Failures"]
    assert list(book["Rings"].values)[1] == ("Chain 1", 100 - 35, 100, 0, 2 * 15 + 5, 15, 3, "A - B - C")
    header, *rows = book["Sites"].values
    assert [row[0] for row in rows if row[header.index("why_unserved")]] == ["Side", "End", "Loop"]


def test_the_map_draws_rings_in_one_duct_side_by_side_and_leaves_chains_open(chains):
    ax = plot_answer(chains, None)
    lines = {item.get_label(): item.get_segments()[0] for item in ax.collections if isinstance(item, LineCollection)}
    first, second = lines["Chain 1"], lines["Chain 2"]
    assert 0.005 < np.linalg.norm(first - second, axis=1).min() < 0.2
    assert first[[0, -1]] == pytest.approx(np.array([[0, 0], [4, 3]]), abs=0.2)
    assert {"Hub", "Backbone"} <= set(ax.get_legend_handles_labels()[1])
    pyplot.close(ax.figure)


def test_the_report_has_the_rings_the_backbone_the_unserved_and_the_shared_ducts(chains):
    page = ring_report(chains)
    for text in ("The chains", "The backbone", "Sites not served (3)", "Fixed cost of 3 chains", "a length of 9,"):
        assert text in page
    assert all(f"background:{course.colour}" in page for course in chains.drawn)


def test_labels_stay_text(awkward):
    problem = awkward.problem.replace(max_nodes=3, cost_per_length=0.01)
    result = qstsp.design(problem, hubs=problem.nodes[:1], backbone=True)
    answer = Answer.found(problem, result)
    for text in (ring_report(answer), result._repr_html_(), ring_kml(answer)):
        assert "alert(1)" in text
        assert "<script>" not in text
    cells = [
        cell for sheet in openpyxl.load_workbook(io.BytesIO(ring_workbook(answer))) for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_plot_and_the_notebook_take_a_design():
    problem = Problem(coordinates=[[0, 0], [3, 0], [3, 4], [40, 0], [43, 0], [43, 4]], max_nodes=3)
    result = qstsp.design(problem, require_all=True)
    ax = qstsp.plot(problem, result)
    assert ax.get_legend_handles_labels()[1][:2] == ["Ring 1", "Ring 2"]
    assert result._repr_html_().count("length 12, value -12") == 2
    pyplot.close(ax.figure)


def test_neighbours_among_forty_rings_differ_plainly():
    cells = [(x, y) for x in range(8) for y in range(5)]
    np.random.default_rng(0).shuffle(cells)
    points = [(x + dx, y + dy) for x, y in cells for dx, dy in ((0, 0), (0.9, 0), (0.9, 0.9), (0, 0.9))]
    answer = network(Problem(coordinates=points), np.arange(160).reshape(40, 4).tolist())
    colours = [np.array(list(bytes.fromhex(course.colour[1:]))) for course in answer.drawn]
    pairs = [(a, b) for a, b in combinations(range(40), 2) if np.abs(np.subtract(cells[a], cells[b])).max() == 1]
    assert min(np.linalg.norm(colours[a] - colours[b]) for a, b in pairs) > 40


@pytest.mark.parametrize(
    ("profit", "changes", "rules", "reason"),
    [
        (9, {"excluded": ["D"]}, {}, "Excluded"),
        (0, {}, {}, "Has nothing to earn, and is not required"),
        (0, {}, {"require_all": True}, "Required, but on no ring"),
        (9, {"max_link_length": 3.5}, {}, "Cannot be reached: it has only one usable link, and needs two"),
        (1, {}, {}, "Would not pay for its detour"),
        (1, {}, {"max_rings": 1}, "Would not pay for its detour; no further ring is allowed"),
        (9, {"max_nodes": 3}, {}, "Would pay, but its best ring is at the site limit"),
        (9, {"max_length": 13}, {}, "Would pay, but its best ring would be too long"),
        (9, {}, {}, "Would improve this network"),
        # The chain from A to C has no leg between them, and its cheapest detour is 5 + 3 - 4.
        (3, {}, {"hubs": ["A", "C"], "dual_homing": True}, "Would not pay for its detour"),
    ],
)
def test_an_unserved_site_has_its_reason(profit, changes, rules, reason):
    """D's detour from the triangle ABC is 3 + 4 - 5."""
    corners = [[0, 0], [3, 0], [3, 4], [0, 4]]
    problem = Problem(nodes=list("ABCD"), coordinates=corners, profit=[9, 9, 9, profit], **changes)
    assert [site.reason for site in unserved_sites(network(problem, ["ABC"], **rules))] == [reason]


def test_a_route_that_cannot_be_cut_into_legs_is_still_written_under_its_rings_name(town):
    answer = network(town.problem, [Drawn(list("ACBD"), list("abcd"))])
    assert answer.faults == ("Ring 1: The route does not meet the ring's nodes in their order.",)
    assert "<name>Route of Ring 1</name>" in ring_kml(answer)
