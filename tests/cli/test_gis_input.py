"""The reading flags for ducts, and outputs that read back as input."""

from pathlib import Path

import networkx as nx
import pytest
from gis_files import BLOCK, BLOCK_KM, LINE_MARKS, SITES, SPURS_KM, at, kml, lines_json, sites_json

RING_KM = BLOCK_KM + 2 * sum(SPURS_KM.values())


@pytest.fixture(autouse=True)
def files(problem_file):
    Path("s.geojson").write_text(sites_json(SITES))
    Path("d.geojson").write_text(lines_json(BLOCK))


def test_snap_and_max_spur_reach_the_reader(qstsp):
    Path("gap.geojson").write_text(lines_json([*BLOCK[:3], [at(0, 300), at(0, 4.5)]]))
    assert qstsp("solve s.geojson --ducts gap.geojson").refused("gap.geojson", "no cycle", "--snap 0.00")
    result = qstsp("solve s.geojson --ducts gap.geojson --snap 0.005 --max-spur 0.035 --json").json
    assert set(result["ring"]) == {"South", "East", "Nørre"}


def test_tables_of_ducts_and_junctions_give_a_ring(qstsp):
    Path("s.csv").write_text("name,x,y,profit\nA,1,-1,9\nB,3,2,9\nc,3,4,9\n")
    Path("d.csv").write_text("from,to,length\na0,b0,3\nb0,c,4\nc,a0,5\n")
    Path("j.csv").write_text("name,x,y\na0,0,0\nb0,3,0\nc,3,4\n")
    assert qstsp("solve s.csv --ducts d.csv --junctions j.csv --json").json["objective"] == pytest.approx(27 - 12 - 2)


@pytest.mark.parametrize("output", ["ring.kml", "ring.geojson"])
def test_an_output_reads_back_as_the_same_sites_and_ducts(qstsp, output):
    Path("s.geojson").write_text(sites_json(dict(zip(["=1+1", "<b>B</b>", "a & b", "Ø"], SITES.values(), strict=True))))
    Path("d.geojson").write_text(lines_json([*BLOCK, [at(0, 0), at(-300, -300), at(400, 0)]]))
    first = qstsp("solve s.geojson --ducts d.geojson --json -o", output).json
    again = qstsp("solve --as-ducts --json", output).json
    assert set(first["ring"]) == set(again["ring"]) == {"=1+1", "<b>B</b>", "a & b", "Ø"}
    assert (first["length"], again["length"]) == pytest.approx((RING_KM, RING_KM), rel=1e-4)


def test_a_converted_problem_checks_the_result_of_its_files(qstsp):
    assert qstsp("solve s.geojson --ducts d.geojson -o result.json").status == 0
    assert qstsp("convert s.geojson --ducts d.geojson -o town.json").status == 0
    assert qstsp("check town.json result.json").status == 0


def test_the_ducts_are_not_overwritten_by_an_output(qstsp):
    Path("d.kml").write_text(kml(Streets=LINE_MARKS))
    assert qstsp("solve s.geojson --ducts d.kml:Streets -o d.kml").refused("d.kml")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.geojson", lines_json([[p[::-1] for p in line] for line in BLOCK]), ["swap the axes"]),
        ("a.geojson", lines_json(BLOCK, crs="EPSG:1"), ["EPSG:1", "--crs"]),
        ("a.geojson", lines_json([[[5e5, 55e5], [6e5, 55e5]]]), ["feature 1", "--crs"]),
        ("a.geojson", lines_json([*BLOCK, []]), ["feature 5", "empty geometry", "delete it"]),
        ("a.geojson", lines_json(BLOCK)[:-40], ["line 1", "cut off"]),
        ("a.kml", kml(Old=LINE_MARKS, New=LINE_MARKS), ["'Old' and 'New'", "a.kml:Old"]),
        ("a.shp", "\0\0\x27\n" + "\0" * 28 + "\3" + "\0" * 67, ["a.shx and a.dbf", "together"]),
    ],
    ids=["swapped", "unknown system", "no system", "empty", "cut off", "layers", "companions"],
)
def test_bad_ducts_get_one_message_and_status_2(qstsp, name, text, words):
    Path(name).write_bytes(text.encode())
    assert qstsp("solve s.geojson --ducts", name).refused(name, *words)


@pytest.mark.parametrize("flags", ["", "--as-ducts"])
def test_the_report_says_that_a_ring_s_length_rests_on_a_guessed_place(qstsp, flags):
    graph = nx.cycle_graph(["A", "B", "C", "Lost"])
    nx.set_node_attributes(graph, {"A": {"x": 0, "y": 0}, "B": {"x": 4, "y": 0}, "C": {"x": 4, "y": 3}})
    nx.write_graphml(graph, "g.graphml")
    assert qstsp(f"solve g.graphml --min-nodes 4 -o r.html {flags}").status == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert all(
        words in page for words in ("no place for Lost, on the ring", "so is the length of this ring", "Place guessed")
    )
