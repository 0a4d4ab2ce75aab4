"""Any GIS or graph file gives a problem or an InputError. For a longer, unseeded run, set QSTSP_FUZZ_EXAMPLES."""

import json
import re

import geopandas as gpd
import pytest
import shapely
from fuzzing import damaged, fuzz, read_or_refuse, values
from gis_files import BLOCK, LINE_MARKS, SITE_MARKS, SITES, collection, feature, kml, lines_json, sites_json, zipped
from hypothesis import given
from hypothesis import strategies as st

import qstsp

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")

RING = [[9, 50], [9.1, 50], [9.1, 50.1], [9, 50]]
GEOJSON = collection(
    [
        feature("LineString", RING, cost=4, length=2),
        feature("MultiLineString", [RING[:2], [[9, 50], [9.2, 50.3, 7]]], cost=None),
        feature("Point", [9, 50.01], name="A", profit=3),
        feature("MultiPoint", RING[1:3], name="B"),
        feature("Polygon", [RING, RING], name="B"),
    ],
    crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4326"}},
)
POLYGON = (
    "<Placemark><MultiGeometry><Polygon><outerBoundaryIs><LinearRing><coordinates>9,50 9.1,50 9,50.1 9,50</coordinates>"
    "</LinearRing></outerBoundaryIs></Polygon><Track><coord>9 50 0</coord><coord>9 51 0</coord></Track></MultiGeometry>"
    "</Placemark>"
)
KML = kml(All=[*SITE_MARKS[:3], *LINE_MARKS, POLYGON])
GRAPHML = (
    '<graphml><key id="x" for="node" attr.name="x" attr.type="double"/><key id="y" attr.name="y"><default>50</default>'
    '</key><key id="g" for="edge" attr.name="geometry"/><key id="c" for="graph" attr.name="crs"/>'
    '<graph edgedefault="directed"><data key="c">epsg:4326</data><node id="A"><data key="x">9</data></node>'
    '<node id="B"><data key="x">9.1</data></node><node id="C"><data key="x">9</data><data key="y">51</data></node>'
    '<edge source="A" target="B"><data key="g">LINESTRING (9 50, 9.05 49.9, 9.1 50)</data></edge>'
    '<edge source="B" target="C"/><edge source="C" target="A"/><edge source="A" target="B"/></graph></graphml>'
)
GML = (
    'graph [ directed 0 node [ id 0 label "A" lon 9 lat 50 ] node [ id 1 label "B" graphics [ x 1 y 2 ] ] # remark\n'
    "node [ id 2 lon 9.5 lat 51 profit 2 ] edge [ source 0 target 1 ] edge [ source 1 target 2 key 1.5 ]\n"
    "edge [ source 2 target 0 ] edge [ source 2 target 2 ] ]"
)
TEXTS = {"geojson": GEOJSON, "kml": KML, "graphml": GRAPHML, "gml": GML}
TABLES = {
    "source": "name,lon,lat\nA,9,50\nB,9.05,49.99\nC,9.1,50.1\n",
    "ducts": "from,to,length (m),cost\nA,j,7200,1\nj,k,11200,\nk,A,13500,3\nA,j,7300,2\nk,l,900,1\n",
    "junctions": "name,lon,lat\nj,9.1,50\nk,9.1,50.09\nl,9.1,50.1\n",
}

numbers = st.sampled_from(["0", "1", "2", "9", "50", "9.1", "-1", "90", "180", "360", "1e99", "1e-320", "50.000001"])
options = st.sampled_from(
    [*[{}] * 6, {"planar": True}, {"max_spur": 3}, {"snap": 0}, {"snap": 8}, {"crs": 25832}, {"asymmetric": "min"}]
)


@st.composite
def renumbered(draw, text):
    """The text, with a few of its numbers replaced. Most other damage gets no further than the parser."""
    parts = re.split(r"(?<=[ ,>\[(])([0-9][0-9.]*)", text)
    for _ in range(draw(st.integers(1, 3))):
        parts[2 * draw(st.integers(0, len(parts) // 2 - 1)) + 1] = draw(numbers)
    return "".join(parts)


@st.composite
def flipped(draw, data):
    """The bytes, with a few changed, and perhaps cut off."""
    data = bytearray(data)
    for _ in range(draw(st.integers(0, 3))):
        data[draw(st.integers(0, len(data) - 1))] = draw(st.sampled_from([0, 1, 3, 0x7F, 0xFF]) | st.integers(0, 255))
    return bytes(data[: draw(st.just(len(data)) | st.just(len(data)) | st.integers(0, len(data)))])


@st.composite
def with_a_value_replaced(draw, content):
    if isinstance(content, dict | list) and content and draw(st.integers(0, 5)):
        key = draw(st.sampled_from(list(content) if isinstance(content, dict) else range(len(content))))
        content = content.copy()
        content[key] = draw(with_a_value_replaced(content[key]))
        return content
    return draw(values)


@pytest.fixture(scope="module")
def written_by_gdal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gdal")
    lines = gpd.GeoDataFrame({"cost": [1.5] * 4, "name": "Ø"}, geometry=[*map(shapely.LineString, BLOCK)], crs=4326)
    for name in ("a.shp", "a.gpkg"):
        lines.to_file(folder / name)
    return {path.suffix: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("kind", TEXTS)
def test_the_undamaged_text_is_read(save, kind):
    assert len(qstsp.read(save(f"a.{kind}", TEXTS[kind]), as_ducts=True).ducts) >= 3


@pytest.mark.parametrize("kind", TEXTS)
@fuzz
@given(data=st.data(), options=options, role=st.sampled_from(["both", "both", "sites", "ducts"]))
def test_a_damaged_text_is_read_or_refused(save, kind, data, options, role):
    path = save(f"a.{kind}", data.draw(damaged([TEXTS[kind]]) | renumbered(TEXTS[kind])))
    if role == "ducts":
        read_or_refuse(save, save("sites.json", sites_json(SITES)), ducts=path, **options)
    else:
        read_or_refuse(save, path, as_ducts=role == "both", **options)


@fuzz
@given(with_a_value_replaced(json.loads(GEOJSON)), options)
def test_any_value_in_geojson_is_read_or_refused(save, content, options):
    read_or_refuse(save, save("a.geojson", json.dumps(content)), as_ducts=True, **options)


@fuzz
@given(st.data(), st.sampled_from([1, 1e-5, 45]), options)
def test_any_tangle_of_lines_is_read_or_refused(save, data, scale, options):
    points = st.tuples(*[st.sampled_from([k * scale for k in (-2, -1, 0, 0.001, 1, 2)])] * 2)
    lines = data.draw(st.lists(st.lists(points, min_size=2, max_size=5), min_size=1, max_size=6))
    lines += [[(0, 0), (scale, 0), (0, scale), (0, 0)]] * data.draw(st.integers(0, 2))
    sites = dict(zip("ABCD", data.draw(st.lists(points, min_size=1, max_size=4)), strict=False))
    read_or_refuse(save, save("s.json", sites_json(sites)), ducts=save("d.json", lines_json(lines)), **options)


@pytest.mark.parametrize("role", TABLES)
@fuzz
@given(data=st.data(), options=options)
def test_damaged_tables_of_ducts_are_read_or_refused(save, role, data, options):
    texts = TABLES | {role: data.draw(damaged([TABLES[role]]) | renumbered(TABLES[role]))}
    read_or_refuse(save, **{key: save(f"{key}.csv", text) for key, text in texts.items()}, **options)


@fuzz
@given(flipped(zipped({"doc.kml": KML})))
def test_a_damaged_kmz_is_read_or_refused(save, data):
    read_or_refuse(save, save("a.kmz", data), as_ducts=True)


@fuzz
@given(st.data(), st.sampled_from([".shp", ".shp", ".shx", ".dbf", ".dbf", ".prj", ".cpg", ".gpkg"]))
def test_a_damaged_shapefile_or_geopackage_is_read_or_refused(save, written_by_gdal, data, part):
    parts = written_by_gdal | {part: data.draw(flipped(written_by_gdal[part]))}
    paths = {extension: save(f"a{extension}", content) for extension, content in parts.items()}
    read_or_refuse(save, save("s.json", sites_json(SITES)), ducts=paths[".gpkg" if part == ".gpkg" else ".shp"])
