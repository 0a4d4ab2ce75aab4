"""Each GIS format, its coordinate reference systems and its layers. GDAL writes the binary files."""

import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import geopandas as gpd
import pyogrio
import pytest
import shapely
from gis_files import (
    BLOCK,
    BLOCK_KM,
    LINE_MARKS,
    SITE_MARKS,
    SITES,
    SPURS_KM,
    at,
    collection,
    feature,
    kml,
    lines_json,
    placemark,
    said,
    sites_json,
    spurs,
    total,
    zipped,
)
from pyproj import Transformer

import qstsp
from qstsp._formats import limits

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

LINES = gpd.GeoDataFrame({"kind": ["duct"] * 4}, geometry=[*map(shapely.LineString, BLOCK)], crs=4326)
POINTS = gpd.GeoDataFrame({"name": list(SITES), "profit": 10}, geometry=shapely.points([*SITES.values()]), crs=4326)
KML = kml(Sites=SITE_MARKS, Streets=LINE_MARKS)
TO_UTM = Transformer.from_crs(4326, 25832, always_xy=True).transform
UTM_BLOCK = [[TO_UTM(*point) for point in line] for line in BLOCK]
UTM_TABLE = "name,x,y,profit\n" + "".join("{},{},{},10\n".format(name, *TO_UTM(*p)) for name, p in SITES.items())


def is_the_block(problem):
    assert (total(problem), list(problem.profit)) == (pytest.approx(BLOCK_KM, rel=1e-5), [10] * 4)
    assert spurs(problem) == pytest.approx(SPURS_KM, rel=2e-3)
    assert problem.geographic
    assert problem.coordinates[0] == pytest.approx(SITES["South"], abs=1e-6)
    return True


def stating(name):
    return {"crs": {"type": "name", "properties": {"name": name}}}


def refusal(source, **options):
    with pytest.raises(qstsp.InputError) as error:
        qstsp.read(source, **options)
    return str(error.value)


@pytest.fixture
def shapefile(tmp_path):
    LINES.to_crs(25832).to_file(tmp_path / "streets.shp")
    return tmp_path / "streets.shp"


@pytest.fixture
def package(tmp_path):
    POINTS.to_file(tmp_path / "town.gpkg", layer="sites")
    LINES.to_crs(3857).to_file(tmp_path / "town.gpkg", layer="streets")
    return tmp_path / "town.gpkg"


# Degrees; Web Mercator, whose units are not metres on the ground; UTM; northing first; and US survey feet.
@pytest.mark.parametrize("system", [4326, 3857, 25832, 31467, "+proj=tmerc +lon_0=9 +datum=WGS84 +units=us-ft"])
@pytest.mark.parametrize("extension", ["gpkg", "shp", "frame"])
def test_every_system_is_measured_on_the_ground(tmp_path, system, extension):
    sources = [POINTS.to_crs(system), LINES.to_crs(system)]
    if extension != "frame":
        for k, frame in enumerate(sources):
            sources[k] = tmp_path / f"{k}.{extension}"
            frame.to_file(sources[k])
    assert is_the_block(qstsp.read(sources[0], ducts=sources[1]))


@pytest.mark.parametrize("system", [4326, 3857, 31467])
def test_geojson_is_read_as_gdal_writes_it(tmp_path, points, system):
    LINES.to_crs(system).to_file(tmp_path / "d.geojson")
    assert is_the_block(qstsp.read(points, ducts=tmp_path / "d.geojson"))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"type": "MultiLineString", "coordinates": BLOCK}),
        collection([feature("MultiLineString", [[[*point, 120.5] for point in line] for line in BLOCK])]),
        json.dumps(shapely.GeometryCollection(list(LINES.geometry)).__geo_interface__),
        "".join(json.dumps(feature("LineString", line)) + "\n" for line in BLOCK),
        "".join(f"\x1e{json.dumps(feature('LineString', line))}\r\n" for line in BLOCK),
        "\ufeff" + lines_json(BLOCK, **stating("urn:ogc:def:crs:EPSG::4326")),
    ],
    ids=["bare geometry", "heights", "collection", "a feature a line", "sequence", "marked"],
)
def test_the_forms_of_geojson_are_read_alike(write, points, text):
    assert is_the_block(qstsp.read(points, ducts=write("ducts.txt", text)))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.kml", KML),
        ("a.kmz", zipped({"doc.kml": KML, "files/icon.png": b"\x89PNG"})),
        ("a.kml", kml(Everything=SITE_MARKS + LINE_MARKS)),
        ("a.kml", KML.replace(",0 ", " , 0\n\t").replace("UTF-8", "ISO-8859-1").encode("latin-1")),
        ("a.json", collection(json.loads(sites_json(SITES))["features"] + json.loads(lines_json(BLOCK))["features"])),
    ],
    ids=["kml", "kmz", "one folder", "spaced latin-1", "geojson"],
)
def test_one_file_may_hold_both_the_sites_and_the_ducts(write, name, content):
    path = write(name, content)
    assert is_the_block(qstsp.read(path, ducts=path))
    assert is_the_block(qstsp.read(path, as_ducts=True))
    assert said(qstsp.read(path), "lines", "left unused", "--as-ducts")


@pytest.mark.skipif(pyogrio.__gdal_version__ < (3, 12), reason="GDAL 3.9 writes the profit as a description")
def test_kml_is_read_as_gdal_writes_it(tmp_path):
    POINTS.to_file(tmp_path / "s.kml", driver="KML")
    LINES.to_file(tmp_path / "d.kml", driver="KML")
    assert is_the_block(qstsp.read(tmp_path / "s.kml", ducts=tmp_path / "d.kml"))


def test_a_zipped_shapefile_is_read(write, points, shapefile):
    archive = write("a.zip", zipped({f"gis/{p.name}": p.read_bytes() for p in shapefile.parent.glob("streets.*")}))
    assert is_the_block(qstsp.read(points, ducts=archive))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
@pytest.mark.parametrize("declared", [True, False])
def test_a_shapefiles_names_keep_their_letters(tmp_path, encoding, declared):
    POINTS.to_file(tmp_path / "s.shp", encoding=encoding)
    if not declared:
        (tmp_path / "s.cpg").unlink()
    assert qstsp.read(tmp_path / "s.shp").nodes == tuple(SITES)


def test_a_polygon_counts_as_its_centre(write):
    shell, hole = [[0, 0], [9, 0], [9, 2], [4, 7], [0, 0]], [[4, 1], [6, 1], [6, 3], [4, 1]]
    shapes = [shapely.Polygon(shell, [hole]), shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(5, 5, 8, 9)])]
    path = write("s.geojson", gpd.GeoDataFrame({"name": ["A", "B"]}, geometry=shapes).to_json())
    centres = qstsp.read(path, planar=True).coordinates
    assert centres == pytest.approx(shapely.get_coordinates(shapely.centroid(shapes)))


def test_properties_are_columns_but_the_shape_gives_the_place(write):
    features = [
        feature("Point", [9, 50], Name="=A1", profit="12.5", required=True, lat=1, lon=2),
        feature("Point", [10, 51], Name="<b>B</b>", profit=3, required=False, lat=3, lon=4),
    ]
    problem = qstsp.read(write("s.geojson", collection(features)))
    assert (problem.nodes, list(problem.profit), problem.required) == (("=A1", "<b>B</b>"), [12.5, 3], ("=A1",))
    assert problem.coordinates.tolist() == [[9, 50], [10, 51]]


def test_missing_and_repeated_names_are_made_distinct_with_a_note(write):
    names = ["Fork", "Fork", None, "Fork (1)"]
    path = write("s.geojson", collection(feature("Point", at(k, k), name=name) for k, name in enumerate(names)))
    problem = qstsp.read(path)
    assert problem.nodes == ("Fork (2)", "Fork (3)", "site 3", "Fork (1)")
    assert said(problem, "repeat", "'Fork'")
    assert said(problem, "missing", "'site 3'")
    assert "'Fork'" in refusal(path, demands=write("t.csv", "from,to,demand\nFork,site 3,1\n"))


def test_sites_with_only_x_and_y_are_in_the_ducts_system(write, shapefile):
    assert is_the_block(qstsp.read(write("sites.csv", UTM_TABLE), ducts=shapefile))


def test_crs_is_for_the_file_that_needs_it_and_leaves_geojson_in_degrees(write, points, streets):
    for sites, ducts in ((write("sites.csv", UTM_TABLE), streets), (points, write("d.json", lines_json(UTM_BLOCK)))):
        assert "--crs EPSG:25832" in refusal(sites, ducts=ducts)
        assert is_the_block(qstsp.read(sites, ducts=ducts, crs="EPSG:25832"))
    assert "--crs" in refusal(points, ducts=streets, crs="EPSG:25832")


def test_degrees_in_a_file_that_states_a_projection_get_a_warning(write):
    with pytest.warns(UserWarning, match="look like degrees"):
        qstsp.read(write("s.geojson", sites_json(SITES, **stating("EPSG:25832"))))


@pytest.mark.parametrize("name", ["EPSG:999999", "British National Grid", "EPSG:4978"])
def test_an_unknown_system_is_refused_until_one_is_named(write, points, name):
    ducts = write("d.geojson", lines_json(UTM_BLOCK, **stating(name)))
    assert all(word in refusal(points, ducts=ducts) for word in ("d.geojson", name, "no known system", "--crs"))
    assert is_the_block(qstsp.read(points, ducts=ducts, crs=25832))


@pytest.mark.parametrize("name", ["d.gpkg", "d.shp", None])
def test_a_missing_system_is_refused_until_one_is_named(tmp_path, points, name):
    ducts = gpd.GeoDataFrame(geometry=[*map(shapely.LineString, UTM_BLOCK)])
    if name:
        with pytest.warns(UserWarning, match="'crs' was not provided"):
            ducts.to_file(tmp_path / name)
        ducts = tmp_path / name
    assert all(word in refusal(points, ducts=ducts) for word in (name or "frame", "(CRS)", "--crs"))
    assert is_the_block(qstsp.read(points, ducts=ducts, crs="EPSG:25832"))


def test_swapped_axes_are_refused(write, points, streets):
    sites = write("a.geojson", sites_json({name: place[::-1] for name, place in SITES.items()}))
    ducts = write("b.geojson", lines_json([[point[::-1] for point in line] for line in BLOCK]))
    tokyo = write("c.geojson", sites_json({"A": [35.6, 139.7]}))
    assert "swap the axes" in refusal(sites, ducts=streets)
    assert "swap the axes" in refusal(points, ducts=ducts)
    assert all(word in refusal(tokyo) for word in ("c.geojson, feature 1", "swapped", "longitude first"))


def test_sites_far_from_the_ducts_get_a_warning(write, streets):
    with pytest.warns(UserWarning, match="belong together"):
        qstsp.read(write("s.geojson", sites_json({k: [x + 5, y] for k, (x, y) in SITES.items()})), ducts=streets)


def test_the_only_layer_that_could_serve_is_taken(package):
    assert is_the_block(qstsp.read(package, ducts=package))


def test_of_several_layers_that_could_serve_one_must_be_chosen(write, package):
    LINES.iloc[:2].to_file(package, layer="rivers")
    folders = write("a.kml", kml(Sites=SITE_MARKS, rivers=LINE_MARKS[:2], streets=LINE_MARKS))
    for path in (package, folders):
        assert all(
            word in refusal(path, ducts=path) for word in ("several layers", "'streets'", "'rivers'", f"{path}:")
        )
        assert is_the_block(qstsp.read(path, ducts=f"{path}:streets"))
        assert "no layer 'roads'; choose from" in refusal(path, ducts=f"{path}:roads")
        assert "has no lines; choose from" in refusal(path, ducts=f"{path}:sites")


@pytest.mark.parametrize("choice", ["Old,New", "*"])
def test_several_layers_may_be_chosen_together(write, choice):
    path = write("a.kml", kml(Sites=SITE_MARKS, Old=LINE_MARKS[:2], New=LINE_MARKS[2:]))
    assert is_the_block(qstsp.read(path, ducts=f"{path}:{choice}"))


@pytest.mark.parametrize("extension", [".shx", ".dbf", ".prj"])
def test_a_shapefile_without_a_companion_is_refused(points, shapefile, extension):
    shapefile.with_suffix(extension).unlink()
    assert f"without streets{extension}" in refusal(points, ducts=shapefile)


@pytest.mark.parametrize("extension", [".shp", ".shx", ".dbf"])
def test_a_shapefile_with_a_part_cut_off_is_refused(points, shapefile, extension):
    part = shapefile.with_suffix(extension)
    part.write_bytes(part.read_bytes()[:-9])
    assert f"streets{extension} is cut off" in refusal(points, ducts=shapefile)


def test_a_shapefile_with_the_table_of_another_is_refused(tmp_path, points, shapefile):
    LINES.iloc[:3].to_file(tmp_path / "other.shp")
    (tmp_path / "other.dbf").replace(shapefile.with_suffix(".dbf"))
    assert "4 shapes, but streets.dbf has 3 rows" in refusal(points, ducts=shapefile)


@pytest.mark.parametrize("share", [0.3, 0.6, 0.97])
def test_a_file_that_is_cut_off_is_refused(write, points, package, share):
    contents = {"geojson": lines_json(BLOCK).encode(), "kml": KML.encode(), "kmz": zipped({"doc.kml": KML})}
    for extension, data in (contents | {"gpkg": package.read_bytes()}).items():
        message = refusal(points, ducts=write(f"cut.{extension}", data[: int(share * len(data))]))
        assert f"cut.{extension}" in message
        assert "cut off" in message


@pytest.mark.parametrize(
    ("geometry", "fault"),
    [
        (None, "an empty geometry"),
        ({"type": "LineString", "coordinates": []}, "an empty geometry"),
        ({"type": "LineString", "coordinates": [[9, 50]]}, "only one point"),
        ({"type": "LineString", "coordinates": [[9, 50], ["9", 51]]}, "give two finite numbers"),
        ({"type": "LineString", "coordinates": [[9, 50], [float("nan"), 51]]}, "give two finite numbers"),
        ({"type": "Curve", "coordinates": []}, "give points, lines or polygons"),
    ],
)
def test_a_feature_without_a_usable_shape_is_named(write, points, geometry, fault):
    features = [feature("LineString", line) for line in BLOCK]
    features[2]["geometry"] = geometry
    message = refusal(points, ducts=write("d.geojson", collection(features)))
    assert "d.geojson, feature 3" in message
    assert fault in message


@pytest.mark.parametrize("name", ["d.gpkg", "d.shp", "d.kml"])
def test_an_empty_geometry_is_named_in_every_format(tmp_path, write, points, name):
    if name == "d.kml":
        write(name, kml(Streets=[LINE_MARKS[0], placemark("Gone", "LineString", [])]))
    else:
        LINES.set_geometry([LINES.geometry[0], None, *LINES.geometry[2:]], crs=4326).to_file(tmp_path / name)
    assert all(word in refusal(points, ducts=tmp_path / name) for word in (f"{name}, feature 2", "empty geometry"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.geojson", sites_json(SITES), "has no lines"),
        ("a.geojson", collection([]), "has no lines; export it again"),
        ("a.json", '{"type": "Topology", "arcs": []}', "export it as GeoJSON"),
        ("a.kml", KML.replace("9.0,50.0", "9,0,50,0"), "'Street 0', has the coordinates"),
        ("a.geojson", "// streets\n" + lines_json(BLOCK), "line 1, column 1, is not valid JSON"),
        ("a.osm", '<osm version="0.6"></osm>', "OpenStreetMap's XML, which is not read"),
        ("a.gml", '<ogr:FeatureCollection xmlns:ogr="x"/>', "Geography Markup Language"),
        ("a.zip", zipped({"a.geojson": lines_json(BLOCK)}), "unpack it"),
    ],
    ids=["points", "no features", "topojson", "decimal commas", "comment", "osm", "geography markup", "zip"],
)
def test_other_content_is_refused_with_a_remedy(write, points, name, content, message):
    assert message in refusal(points, ducts=write(name, content))


def test_a_link_to_a_system_is_not_followed(write, points, shapefile):
    link = {"type": "link", "properties": {"href": str(shapefile.with_suffix(".prj")), "type": "esriwkt"}}
    assert "no known system" in refusal(points, ducts=write("d.geojson", lines_json(UTM_BLOCK, crs=link)))


@pytest.mark.parametrize("text", ["+init={}:1", "+proj=utm +zone=32 +ellps=GRS80 +nadgrids={}"])
def test_a_system_that_names_a_file_is_refused(write, points, text):
    other = write("other", "<1> +proj=utm +zone=32 +ellps=GRS80 <>")
    ducts = write("d.geojson", lines_json(UTM_BLOCK, **stating(text.format(other))))
    assert "refers to another file" in refusal(points, ducts=ducts)


def test_a_network_link_is_not_followed(write, points):
    other = write("other.kml", kml(More=[placemark("More", "LineString", [at(0, 0), at(400, 300)])]))
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    with pytest.warns(UserWarning, match="1 network link, and none is followed"):
        assert is_the_block(qstsp.read(points, ducts=write("a.kml", kml(Streets=[*LINE_MARKS, link]))))


def test_xml_entities_are_not_expanded(write):
    declaration = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{write("other.txt", "North")}">]>\n<kml '
    assert "entities" in refusal(write("a.kml", KML.replace("<kml ", declaration).replace("South", "&e;")))


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.vrt"])
def test_gdal_gets_nothing_that_only_has_the_name_of_its_formats(write, points, streets, monkeypatch, name):
    calls = []
    for function in ("list_layers", "read_info"):
        monkeypatch.setattr(pyogrio, function, lambda *given, **_: calls.append(given))
    layer = f'<OGRVRTLayer name="streets"><SrcDataSource>{streets}</SrcDataSource></OGRVRTLayer>'
    assert name in refusal(points, ducts=write(name, f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"))
    assert not calls


def test_a_geopackage_with_a_table_in_another_file_is_refused(package, streets):
    statement = f"CREATE VIRTUAL TABLE more USING VirtualOGR('{streets}')"
    with closing(sqlite3.connect(package)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'more', 'more', 0, ?)", [statement])
    assert "virtual table 'more'" in refusal(package)


@pytest.mark.parametrize(("limit", "most"), [("FEATURES", 3), ("VERTICES", 8)])
def test_a_layer_over_a_limit_is_refused(write, streets, shapefile, package, monkeypatch, limit, most):
    sites = write("sites.csv", UTM_TABLE)
    monkeypatch.setattr(limits, limit, most)
    for ducts in (streets, write("a.kml", KML), shapefile, package, LINES):
        assert f"over the limit of {most} {limit.lower()}; clip it" in refusal(sites, ducts=ducts)


@pytest.mark.parametrize("name", ["long.shp", "long.gpkg"])
@pytest.mark.parametrize("height", [(), (5,)], ids=["flat", "with heights"])
def test_too_many_vertices_are_refused_before_they_are_loaded(write, tmp_path, monkeypatch, name, height):
    sites, corners = write("sites.csv", UTM_TABLE), [line[0] for line in UTM_BLOCK]
    flat = shapely.LineString(corners + corners[:1]).segmentize(2)
    loop = shapely.LineString([(*point, *height) for point in flat.coords])
    gpd.GeoDataFrame(geometry=[loop], crs=25832).to_file(tmp_path / name)
    monkeypatch.setattr(limits, "VERTICES", len(loop.coords))
    assert total(qstsp.read(sites, ducts=tmp_path / name, crs="EPSG:25832")) == pytest.approx(
        loop.length / 1e3, rel=1e-2
    )
    monkeypatch.setattr(limits, "VERTICES", len(loop.coords) * 2 // 3)
    monkeypatch.setattr(pyogrio.raw, "read", lambda *_, **__: pytest.fail("The shapes were loaded."))
    assert "vertices; clip it" in refusal(sites, ducts=tmp_path / name)


def test_an_archive_that_unpacks_to_too_much_is_refused(write):
    with zipfile.ZipFile(path := write("a.kmz", zipped({"doc.kml": KML})), "a") as archive:
        archive.writestr("big.png", "")
        archive.getinfo("big.png").file_size = limits.FILE_BYTES
    assert "unpacks to more than the limit" in refusal(path)


def test_without_the_extra_the_error_gives_the_command(write, points, shapefile, package, monkeypatch):
    projected = write("d.geojson", lines_json(UTM_BLOCK, **stating("EPSG:25832")))
    for library in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, library, None)
    for ducts in (shapefile, package, projected):
        assert all(word in refusal(points, ducts=ducts) for word in (ducts.name, 'pip install ".[gis]"', "git+"))


def test_geojson_and_kml_in_degrees_need_no_extra(write, points):
    script = "import sys, qstsp; qstsp.read(sys.argv[1], ducts=sys.argv[2]); print(*sys.modules)"
    child = subprocess.run([sys.executable, "-c", script, points, write("a.kml", KML)], capture_output=True, text=True)
    assert {"shapely", "pyproj", "pyogrio", "pandas"}.intersection(child.stdout.split()) == {"shapely"}, child.stderr
