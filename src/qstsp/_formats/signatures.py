"""Recognise GIS and graph files by their content. The extension only chooses whose message a damaged file gets."""

import io
import re
import zipfile

GEOPACKAGE_START = b"SQLite format 3\0"
SHAPEFILE_START = b"\0\0\x27\x0a"

_GEOJSON = re.compile(
    r'"type"\s*:\s*"(?:Feature(?:Collection)?|(?:Multi)?(?:Point|LineString|Polygon)|GeometryCollection|Topology)"'
    r'|"features"\s*:\s*\[\s*\{'
)
# Atomic groups stand for possessive ones, which Python before 3.11.5 matches wrongly.
_XML_ROOT = re.compile(
    r"(?>(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>)*)<(?:[\w.-]+:)?(\w+)", re.DOTALL
)
_GML = re.compile(r'(?>(?:\s|#.*|\w+[ \t]+(?:"[^"]*"|[-+.\w]+))*)graph\s*\[')
_GEOGRAPHY_MARKUP = "the Geography Markup Language (not the Graph Modelling Language)"
_BY_ROOT = {"kml": "kml", "graphml": "graphml"}
_UNREAD = {"FeatureCollection": _GEOGRAPHY_MARKUP, "osm": "OpenStreetMap's XML", "gpx": "GPX", "LandXML": "LandXML"}
# Other map formats that are not read, by how they start.
_UNREAD_STARTS = {
    "OpenStreetMap's binary format": rb"(?s).{6}OSMHeader|\xff\xe0\x04o5[mc]2",
    "FlatGeobuf": rb"fgb[\0-\x08]fgb",
    "MapInfo's format": rb"(?is)\s*!table\s+!version|\s*version +\d+\s+(charset|delimiter) |.{256}\xb2\x57\x87\x02",
    "a CAD format": rb"(?>(\s*999\r?\n.*\n)*)\s*0\r?\nSECTION\s|AutoCAD Binary DXF|AC10\d\d\0|[\x08\xc8]\x09\xfe\x02",
    "one of Esri's own formats": rb"(?s)EXP +[01] +\S+\.[Ee]00|.{4}Standard Jet DB",
}
_BY_EXTENSION = {".geojson": "geojson", ".kml": "kml", ".graphml": "graphml", ".gml": "gml"}


def unread_format(data: bytes) -> str | None:
    return next((name for name, start in _UNREAD_STARTS.items() if re.match(start, data[:2000])), None)


def binary_kind(data: bytes, extension: str) -> str | None:
    """One of geopackage, shapefile and archive, or None for anything else, a workbook included."""
    if data.startswith(GEOPACKAGE_START):
        return "geopackage"
    if data.startswith(SHAPEFILE_START):
        return "shapefile"
    if not data.startswith(b"PK\x03\x04"):
        return {".gpkg": "geopackage", ".shp": "shapefile"}.get(extension) if b"\0" in data[:100] else None
    try:
        names = [name.lower() for name in zipfile.ZipFile(io.BytesIO(data)).namelist()]
    except Exception:
        return "archive" if extension in (".kmz", ".zip") else None
    mapped = any(name.endswith((".kml", ".shp")) for name in names) or extension in (".kmz", ".zip")
    return "archive" if mapped and "[content_types].xml" not in names else None


def text_kind(text: str, extension: str) -> str | None:
    """One of geojson, kml, graphml and gml; the name of a map format that is not read; or None for anything else."""
    head = text[:20_000].lstrip()
    if head.startswith(("{", "[")):
        if re.search(r'"format"\s*:\s*"qstsp', head):
            return None
        return "geojson" if _GEOJSON.search(head) or extension == ".geojson" else None
    if extension == ".geojson" and _GEOJSON.search(head):  # after a comment, say
        return "geojson"
    if root := _XML_ROOT.match(head):
        if root[1] == "network":
            return None
        by_extension = _GEOGRAPHY_MARKUP if extension == ".gml" else _BY_EXTENSION.get(extension)
        return (_BY_ROOT | _UNREAD).get(root[1], by_extension)
    if _GML.match(head):
        return "gml"
    return _BY_EXTENSION.get(extension) if head.startswith(("<", "graph")) else None
