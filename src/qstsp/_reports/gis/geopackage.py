"""A GeoPackage in the input's coordinate reference system, with the layers sites, rings, spurs and ducts."""

import json
import sqlite3
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from qstsp._formats.gis.extra import library
from qstsp._formats.gis.space import offline
from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.ground import Ground, known
from qstsp._reports.facts.records import RecordTable, ring_table, site_table
from qstsp._reports.facts.risks import spurs_of
from qstsp._reports.facts.trenches import as_priced, stretches
from qstsp._reports.gis.qml import layer_styles

_KEY, _SHAPE = "fid", "geom"
_STYLES = """CREATE TABLE layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT,
    f_table_schema TEXT, f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME)"""


class GpkgLayer(NamedTuple):
    shapes: Sequence[Floats]  # a site's is one point
    columns: Mapping[str, Sequence[Any]]


def why_no_geopackage(problem: Problem) -> str | None:
    """A clause. Raises `InputError` without the extra."""
    library("pyogrio", "The output is a GeoPackage")
    placed = known(Ground.of(problem).sites)
    if len(placed) and not placed.any():
        return "this problem has none"
    return None if placed.all() else f"the site {problem.nodes[int(placed.argmin())]!r} has none"


def geopackage(answer: Answer) -> bytes:
    ground = Ground.of(answer.problem)
    makers = {"sites": _sites, "rings": _rings, "spurs": _spurs, "ducts": _ducts}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.gpkg")
        for name, make in makers.items():
            _write(path, name, make(answer, ground), answer.problem)
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(_STYLES)
            database.executemany(
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
                "styleName, styleQML, useAsDefault) VALUES ('', '', ?, ?, 'qstsp', ?, 1)",
                [(name, _SHAPE, style) for name, style in layer_styles(answer).items()],
            )
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier) "
                "VALUES ('layer_styles', 'attributes', 'layer_styles')"
            )
        return path.read_bytes()


def _columns(table: RecordTable) -> dict[str, Sequence[Any]]:
    cells = [[" - ".join(cell) if isinstance(cell, list) else cell for cell in row] for row in table.rows]
    return {title: [row[k] for row in cells] for k, title in enumerate(table.header)}


def _sites(answer: Answer, ground: Ground) -> GpkgLayer:
    groups = {i: course.name for course in answer.courses for i in course.nodes} | dict.fromkeys(answer.hubs, "Hub")
    styled = {"group": [groups.get(i, "Not served") for i in range(len(ground.sites))]}
    return GpkgLayer(list(ground.sites), _columns(site_table(answer)) | styled)


def _rings(answer: Answer, ground: Ground) -> GpkgLayer:
    return GpkgLayer(ground.lines([course.walk for course in answer.laid]), _columns(ring_table(answer)))


def _spurs(answer: Answer, ground: Ground) -> GpkgLayer:
    problem, spurs = answer.problem, spurs_of(answer.laid)
    digs = as_priced(answer).spur_digs[list(spurs)] if spurs else np.zeros(0)
    entries = [int(problem.on_ducts[1].junction[node]) for node in spurs]
    columns: dict[str, Sequence[Any]] = {
        "site": [problem.nodes[node] for node in spurs],
        "entry": [problem.on_ducts[0].junctions[entry] if entry >= 0 else None for entry in entries],
        "length": [*spurs.values()],
        "new": (digs > 0).tolist(),
        "dig_cost": digs.tolist(),
    }
    return GpkgLayer([*map(ground.spur, spurs, entries)], columns)


def _ducts(answer: Answer, ground: Ground) -> GpkgLayer:
    problem = answer.problem
    owners = {duct: stretch for stretch in stretches(answer) for duct in stretch.ducts}
    ducts = np.array(sorted(owners), dtype=np.intp)
    columns: dict[str, Sequence[Any]] = {
        "rings": [", ".join(course.name for course in owners[duct].courses) for duct in ducts.tolist()],
        "new": [owners[duct].new for duct in ducts.tolist()],
        "cables": [len(owners[duct].courses) for duct in ducts.tolist()],
    }
    if (network := problem.network) is None:
        return GpkgLayer([], columns)
    columns |= {"duct_length": network.length[ducts].tolist(), "dig_cost": as_priced(answer).duct_digs[ducts].tolist()}
    for title, ends in zip(("from_junction", "to_junction"), network.ends[ducts].T.tolist(), strict=True):
        columns[title] = [network.junctions[end] for end in ends]
    if (source := problem.origin.duct_sources) is not None:
        columns[f"source_{source.noun}"] = source.of(network.in_drawn[ducts])
        for title in source.columns:
            columns[_free_name(title, [*columns, _SHAPE])] = source.of(network.in_drawn[ducts], title)
    return GpkgLayer(ground.lines(network.ends[ducts].tolist()), columns)


def _free_name(title: str, taken: list[str], prefix: str = "source_") -> str:
    """SQLite knows no case in names."""
    title = _storable(title)
    while not title or title.casefold() in map(str.casefold, taken):
        title = prefix + title
    return title


def _write(path: Path, name: str, layer: GpkgLayer, problem: Problem) -> None:
    """A line with a place that is not known has no shape: nothing is made up."""
    pyogrio, crs = library("pyogrio", "The output is a GeoPackage"), problem.origin.crs if problem.geographic else None
    shapes = np.full(len(layer.shapes), None)
    for k, points in enumerate(layer.shapes):
        if name == "sites":
            shapes[k] = shapely.Point(points)
        elif len(points) > 1 and known(points).all():
            shapes[k] = shapely.LineString(points)
    if crs is not None:
        with offline():
            way = library("pyproj", "The output is a GeoPackage").Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
            shapes = shapely.transform(
                shapes, lambda p: np.column_stack(way.transform(*p.T.tolist(), direction="INVERSE"))
            )
    fields, blanks = zip(*map(_field, layer.columns.values()), strict=True)
    with warnings.catch_warnings(action="ignore"):  # of points of a plane, which have no system
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapes),
            fields,
            list(layer.columns),
            field_mask=blanks,
            layer=name,
            driver="GPKG",
            geometry_type="Point" if name == "sites" else "LineString",
            crs=crs or ("EPSG:4326" if problem.geographic else None),
            dataset_options={"VERSION": "1.2"},  # older versions of QGIS warn of later ones
            layer_options={"FID": _free_name(_KEY, list(layer.columns), "ogc_"), "GEOMETRY_NAME": _SHAPE},
        )


def _field(values: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
    """As the narrowest type that holds them all, and which of them are blank."""
    blank = np.array([value is None or (isinstance(value, float) and value != value) for value in values], dtype=bool)
    given = [value for value, is_blank in zip(values, blank.tolist(), strict=True) if not is_blank]
    kind: type = object
    if given and all(isinstance(value, bool) for value in given):
        kind = np.bool_
    elif given and all(isinstance(value, Integral) for value in given):
        kind = np.int64 if max(map(abs, given)) < 2**63 else object
    elif given and all(isinstance(value, int | float) and abs(value) < 1e300 for value in given):
        kind = np.float64
    field: np.ndarray = np.full(len(values), None) if kind is object else np.zeros(len(values), dtype=kind)
    field[~blank] = [*map(_as_text, given)] if kind is object else given
    return field, blank


def _as_text(value: object) -> str:
    return _storable(
        json.dumps(value, default=str, ensure_ascii=False) if isinstance(value, list | dict) else str(value)
    )


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\x00")
