"""Small GIS files, and measures of what was read from them that do not use the readers."""

import io
import json
import zipfile
from xml.sax.saxutils import escape

import networkx as nx
from pyproj import Geod

ELLIPSOID = Geod(ellps="WGS84")


def km(*points):
    """Along longitudes and latitudes, by PROJ."""
    return ELLIPSOID.line_length(*zip(*points, strict=True)) / 1000


def at(east, north):
    """Degrees of a place that is about so many metres from 9 E, 50 N."""
    return [9 + east / 71_696, 50 + north / 111_229]


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": list(features)})


def lines_json(lines, **members):
    return collection((feature("LineString", line) for line in lines), **members)


def sites_json(sites, **members):
    return collection((feature("Point", place, name=name, profit=10) for name, place in sites.items()), **members)


def placemark(name, kind, points, **data):
    coordinates = " ".join(f"{x!r},{y!r},0" for x, y in points)
    fields = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in data.items())
    return (
        f"<Placemark><name>{escape(name)}</name><ExtendedData>{fields}</ExtendedData>"
        f"<{kind}><coordinates>{coordinates}</coordinates></{kind}></Placemark>\n"
    )


def kml(**folders):
    body = "".join(f"<Folder><name>{name}</name>\n{''.join(marks)}</Folder>\n" for name, marks in folders.items())
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document>\n{body}</Document></kml>\n"
    )


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


# A block of 400 m by 300 m with a bend in its north side, and a site outside each side.
BLOCK = [
    [at(0, 0), at(400, 0)],
    [at(400, 0), at(400, 300)],
    [at(400, 300), at(200, 450), at(0, 300)],
    [at(0, 300), at(0, 0)],
]
SITES = {"South": at(100, -20), "East": at(430, 100), "Nørre": at(200, 460), "West": at(-40, 200)}
BLOCK_KM = sum(km(*line) for line in BLOCK)
SPURS_KM = {"South": 0.02, "East": 0.03, "Nørre": 0.01, "West": 0.04}
LINE_MARKS = [placemark(f"Street {k}", "LineString", line) for k, line in enumerate(BLOCK)]
SITE_MARKS = [placemark(name, "Point", [place], profit=10) for name, place in SITES.items()]


def total(problem):
    return sum(duct[2] for duct in problem.ducts)


def spurs(problem):
    return {site: spur for site, (_, spur) in problem.entries.items()}


def graph_of(problem):
    return nx.Graph((a, b, {"length": length}) for a, b, length, *_ in problem.ducts)


def cycles(problem):
    return len(nx.cycle_basis(graph_of(problem)))


def block(problem):
    """The most sites whose entries are in one 2-connected part of the ducts."""
    parts = [part for part in nx.biconnected_components(graph_of(problem)) if len(part) > 2]
    return max((sum(entry in part for entry, _ in problem.entries.values()) for part in parts), default=0)


def said(problem, *words):
    """Whether one note holds all the words."""
    assert any(all(word in note for word in words) for note in problem.notes), problem.notes
    return True
