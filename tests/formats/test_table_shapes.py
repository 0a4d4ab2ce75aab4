"""Tables with a column of shapes."""

import json
import random
import warnings

import numpy as np
import pandas as pd
import pytest
import shapely
from gis_files import BLOCK, BLOCK_KM, SITES, SPURS_KM, at, cycles, km, said, spurs, total
from pyproj import Transformer

import qstsp

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

LINES, POINTS = [*map(shapely.LineString, BLOCK)], [*map(shapely.Point, SITES.values())]
ENDS = {"from": [*"abcd"], "to": [*"bcda"]}


def in_utm(shape):
    project = Transformer.from_crs(4326, 25832, always_xy=True).transform
    return shapely.transform(shape, lambda points: np.column_stack(project(*points.T)))


def multi(shape):
    return shapely.MultiPoint([shape]) if shape.geom_type == "Point" else shapely.MultiLineString([shape])


SPELLINGS = {
    "wkt": lambda shape: shape.wkt,
    "tight": lambda shape: shape.wkt.lower().replace(" (", "(").replace(", ", ","),
    "pasted": lambda shape: shape.wkt.replace(" ", "\u00a0"),
    "height": lambda shape: shapely.force_3d(shape, 80).wkt,
    "multi": lambda shape: multi(shape).wkt,
    "reversed": lambda shape: (shape.reverse() if shape == LINES[1] else shape).wkt,
    "srid": lambda shape: f"SRID=25832;{in_utm(shape).wkt}",
    "wkb": lambda shape: shapely.to_wkb(shapely.set_srid(in_utm(shape), 25832), hex=True, include_srid=True),
    "geojson": lambda shape: json.dumps(shape.__geo_interface__),
}


def site_frame(spell=str, **columns):
    return pd.DataFrame({"geom": map(spell, POINTS), "name": [*SITES], **columns})


def duct_frame(spell=str, lines=LINES, **columns):
    return pd.DataFrame({"WKT": map(spell, lines), **columns})


def is_the_block(problem):
    assert total(problem) == pytest.approx(BLOCK_KM, rel=1e-5)
    assert spurs(problem) == pytest.approx(SPURS_KM, rel=2e-3)
    assert (problem.geographic, cycles(problem)) == (True, 1)
    return True


@pytest.mark.parametrize("ends", [{}, ENDS], ids=["lines", "named ends"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_shapes_place_the_sites_and_measure_the_ducts(write, spelling, ends):
    sites, ducts = site_frame(SPELLINGS[spelling]), duct_frame(SPELLINGS[spelling], **ends)
    assert is_the_block(qstsp.read(sites, ducts=ducts))
    files = write("s.csv", sites.to_csv(index=False)), write("d.csv", ducts.to_csv(index=False, sep=";"))
    assert is_the_block(qstsp.read(files[0], ducts=files[1]))


@pytest.mark.parametrize("ends", [{}, ENDS], ids=["lines", "named ends"])
def test_a_workbook_may_hold_shapes(workbook, ends):
    frames = {"Sites": site_frame(), "Links": duct_frame(**ends)}
    path = workbook(**{name: [[*frame.columns], *frame.to_numpy().tolist()] for name, frame in frames.items()})
    assert is_the_block(qstsp.read(path, ducts=f"{path}:Links"))
    assert is_the_block(qstsp.read(path, as_ducts=True))


@pytest.mark.parametrize("ends", [{}, ENDS], ids=["lines", "named ends"])
def test_projected_shapes_need_their_system(points, ends):
    ducts = duct_frame(in_utm, **ends)
    with pytest.raises(qstsp.InputError, match="--crs"):
        qstsp.read(points, ducts=ducts)
    assert is_the_block(qstsp.read(points, ducts=ducts, crs=25832))
    assert is_the_block(qstsp.read(site_frame(), ducts=ducts, crs=25832))
    assert is_the_block(qstsp.read(site_frame(in_utm), ducts=ducts.assign(epsg=25832)))


def test_rows_between_the_same_junctions_are_told_apart_by_their_shapes():
    north, south = ([at(0, 0), at(200, side), at(400, 0)] for side in (100, -100))
    lines = map(shapely.LineString, (north, south, north[::-1]))
    ducts = duct_frame(str, lines, **{"from": [*"AAB"], "to": [*"BBA"]})
    problem = qstsp.read(pd.DataFrame({"name": [*"AB"]}), ducts=ducts)
    assert (total(problem), cycles(problem)) == (pytest.approx(km(*north) + km(*south), rel=1e-5), 1)
    assert problem.coordinates.tolist() == [at(0, 0), at(400, 0)]


def test_junctions_are_found_whichever_way_their_lines_are_drawn():
    places = dict(zip("abcde", [at(0, 0), at(400, 0), at(400, 300), at(0, 300), at(-200, 500)], strict=True))
    pairs, chance = ["ed", "ab", "bc", "cd", "da"], random.Random(1)
    for _ in range(12):
        lines = [shapely.LineString([places[end] for end in pair[:: chance.choice([1, -1])]]) for pair in pairs]
        ducts = duct_frame(str, lines, **{"from": [a for a, _ in pairs], "to": [b for _, b in pairs]})
        assert qstsp.read(pd.DataFrame({"name": [*places]}), ducts=ducts).coordinates.tolist() == [*places.values()]


def test_lengths_that_are_typed_beside_named_ends_stay(points):
    problem = qstsp.read(points, ducts=duct_frame(**ENDS, **{"length (m)": [410, 310, 510, 310]}))
    assert total(problem) == pytest.approx(1540)
    assert spurs(problem)["South"] == pytest.approx(20, rel=2e-3)


def test_typed_lengths_do_without_shapes_that_cannot_be_used():
    sites = pd.DataFrame({"name": [*"abcd"], "lon": [9, 9.1, 9.1, 9], "lat": [50, 50, 50.1, 50.1]})
    with pytest.warns(UserWarning, match="--crs.*shapes in the ducts frame are left unused"):
        assert total(qstsp.read(sites, ducts=duct_frame(in_utm, **ENDS, km=[7, 11, 7, 11]))) == 36


def test_the_ids_of_sites_are_not_taken_for_numbered_junctions():
    ducts = duct_frame(source=[1, 2, 3, 4], target=[2, 3, 4, 1])
    assert is_the_block(qstsp.read(site_frame(id=[3, 4, 1, 2]), ducts=ducts))


def test_shapes_beside_sites_of_a_plane_are_a_plane_with_a_warning():
    sites = pd.DataFrame({"name": ["A"], "x": [0], "y": [0]})
    with pytest.warns(UserWarning, match="taken as a plane"):
        assert total(qstsp.read(sites, ducts=pd.DataFrame({"WKT": ["LINESTRING (0 0, 3 0, 3 4, 0 0)"]}))) == 12


def test_junctions_may_be_placed_by_shapes(points):
    junctions = pd.DataFrame({"name": [*"abcd"], "WKT": [shapely.Point(line[0]) for line in BLOCK]})
    problem = qstsp.read(points, ducts=pd.DataFrame(ENDS), junctions=junctions)
    assert total(problem) == pytest.approx(1.4, rel=5e-3)


def test_the_tables_of_the_open_fibre_data_standard_are_read():
    corners = [shapely.Point(line[0]) for line in BLOCK]
    nodes = pd.DataFrame({"id": "net", "nodes/0/id": [*"abcd"], "nodes/0/name": [*SITES], "nodes/0/location": corners})
    spans = pd.DataFrame(
        {"id": "net", "spans/0/start": ENDS["from"], "spans/0/end": ENDS["to"], "spans/0/route": LINES}
    )
    problem = qstsp.read(nodes, ducts=spans)
    assert problem.nodes == tuple(SITES)
    assert qstsp.solve(problem.replace(min_nodes=4)).length == pytest.approx(BLOCK_KM, rel=1e-5)


def test_the_costs_of_lines_are_read_as_a_tables_numbers(write, points):
    path = write("d.csv", duct_frame(cost="1.250").to_csv(index=False, sep=";"))
    with pytest.raises(qstsp.InputError, match=r"may be 1\.25 or 1250"):
        qstsp.read(points, ducts=path)
    problem = qstsp.read(points, ducts=path, decimal=",", cost_per_length=3000)
    assert sum(duct[3] for duct in problem.ducts) == pytest.approx(5000)


def test_a_line_may_have_more_vertices_than_a_usual_cell_holds(write, points):
    ducts = duct_frame(lambda line: line.segmentize(1e-6).wkt, name="Street")
    assert is_the_block(qstsp.read(points, ducts=write("d.csv", ducts.to_csv(index=False))))


def test_shapes_in_a_table_of_links_get_a_warning():
    links = duct_frame(**{"from": [*SITES], "to": ["East", "Nørre", "West", "South"]})
    with pytest.warns(UserWarning, match="shapes in column 'WKT' are left unused.*--ducts"):
        qstsp.read(site_frame(), links=links)


def test_columns_of_coordinates_come_before_shapes():
    assert said(qstsp.read(site_frame(x=[0, 1, 2, 3], y=0)), "Left unused", "'geom'")


@pytest.mark.parametrize("cell", ["LINESTRING (9 50, 9.1", "CIRCULARSTRING (9 50, 9.1 50.1, 9.2 50)", "see map", ""])
def test_a_row_without_a_usable_shape_is_named(write, points, cell):
    ducts = pd.DataFrame({"WKT": [LINES[0], cell, *LINES[2:]], "name": "Street"})
    with pytest.raises(qstsp.InputError, match=r"d\.csv, row 3"):
        qstsp.read(points, ducts=write("d.csv", ducts.to_csv(index=False)))


@pytest.mark.parametrize(
    ("start", "middle", "end"),
    [("GEOMETRYCOLLECTION (", "POINT (1 1)", ")"), ("010400000001000000", "0101000000" + "0" * 32, "")],
    ids=["wkt", "wkb"],
)
def test_shapes_nested_without_end_are_refused(points, start, middle, end):
    with pytest.raises(qstsp.InputError, match="row 0"):
        qstsp.read(points, ducts=pd.DataFrame({"WKT": [start * 200_000 + middle + end * 200_000]}))


def test_long_lines_in_wkb_are_read(points):
    def spell(line):
        return shapely.to_wkb(shapely.set_srid(multi(line.segmentize(5e-7)), 4326), hex=True, include_srid=True)

    assert is_the_block(qstsp.read(points, ducts=duct_frame(spell)))


def test_one_table_may_hold_the_sites_and_the_lines():
    both = pd.concat([site_frame().rename(columns={"geom": "WKT"}), duct_frame()], ignore_index=True)
    assert is_the_block(qstsp.read(both, ducts=both))


def test_a_column_of_shapes_may_start_with_a_gap_or_a_slip(points):
    assert is_the_block(qstsp.read(points, ducts=duct_frame(str, ["NULL", *LINES[1:]], **ENDS)))
    with pytest.raises(qstsp.InputError, match="row 0, column 'WKT', is 'see map'"):
        qstsp.read(points, ducts=duct_frame(str, ["see map", *LINES[1:]], **ENDS))


def test_a_table_of_shapes_without_a_header_is_refused(write, points):
    with pytest.raises(qstsp.InputError, match="add a header"):
        qstsp.read(points, ducts=write("d.csv", duct_frame().to_csv(index=False, header=False)))


def test_damaged_shapes_are_read_or_refused():
    chance, outcomes = random.Random(0), set()
    pieces = ["", "(", ")", ",", " ", "nan", "1e999", "9", "-", "EMPTY", "POINT (9 50)", "00", "GEOMETRYCOLLECTION ("]
    for _ in range(300):
        spell = chance.choice([*SPELLINGS.values()])
        frames = site_frame(spell), duct_frame(spell, **chance.choice([{}, ENDS, ENDS | {"km": 1}]))
        frame, row = chance.choice(frames), chance.randrange(4)
        text = frame.iloc[row, 0]
        first = chance.randrange(len(text))
        frame.iloc[row, 0] = text[:first] + chance.choice(pieces) + text[first + chance.choice([0, 1, 9, 999]) :]
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                outcomes.add(type(qstsp.read(frames[0], ducts=frames[1])))
            except qstsp.InputError as error:
                outcomes.add(type(error))
    assert outcomes == {qstsp.Problem, qstsp.InputError}
