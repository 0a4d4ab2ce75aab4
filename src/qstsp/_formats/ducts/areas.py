"""Polygons that mark ducts as avoided, or as existing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.plan import drawn_plan, refuse_unplaced
from qstsp._formats.ducts.row_shapes import shaped_table
from qstsp._formats.gis.choice import read_layer
from qstsp._formats.gis.geometries import layer_of
from qstsp._formats.gis.layer import HOLE, SHELL, Layer
from qstsp._formats.gis.space import DEGREES, PLANE, Space
from qstsp._formats.sources import Opened, open_source
from qstsp._formats.tables.features import has_shapes
from qstsp._formats.tables.problem import grid_of
from qstsp._formats.tables.shapes import shape_layer
from qstsp._formats.wording import counted, option
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem


def with_areas(problem: Problem, draft: Draft) -> Problem:
    """Each way errs on the safe side: a duct that only meets a polygon is avoided, but is not free to dig."""
    network = problem.on_ducts[0]
    plan = drawn_plan(problem.replace(ducts=network.drawn), draft.guessed)
    refuse_unplaced(plan, "avoid" if draft.options.areas_of("avoid") else "existing")
    start, end, owners = plan.segments()
    end, avoided, digs = start + plan.space.steps(start, end), [network.avoided], network.drawn.own_dig
    # What the options say of the tables' columns is not meant for these files.
    own = replace(draft, options=replace(draft.options, column={}), keys={"geographic": problem.geographic})

    def layers(name: str) -> Iterator[tuple[Layer, shapely.STRtree]]:
        for given in draft.options.areas_of(name):
            layer, space = _read(given, name, problem.geographic, own)
            if space.on_earth != problem.geographic:
                ours, theirs = ("on Earth", "in a plane")[:: 1 if problem.geographic else -1]
                raise InputError(
                    f"The ducts lie {ours}, and the polygons of {layer.place} {theirs}; name the coordinate reference "
                    f"system, as in {option('crs', 'EPSG:25832')}, or give {option('planar')} for both."
                )
            pieces = shapely.linestrings(np.stack([space.from_degrees(start), space.from_degrees(end)], axis=1))
            yield layer, shapely.STRtree(pieces)

    def note(ducts: np.ndarray, layer: Layer, some: str, none: str) -> None:
        if len(ducts):
            draft.notes.append(f"{some} the polygons of {layer.place}: {counted(len(ducts), 'duct')}.")
        else:
            draft.warn(f"No duct {none} the polygons of {layer.place}; check their place, and their coordinate system.")

    for layer, pieces in layers("avoid"):
        avoided.append(np.unique(owners[pieces.query(_polygons(layer), predicate="intersects")[1]]))
        note(avoided[-1], layer, "Avoided, as they meet", "meets")
    for layer, pieces in layers("existing"):
        covered = pieces.query(shapely.union_all(_polygons(layer)), predicate="covers")
        within = np.setdiff1d(owners, np.delete(owners, covered))
        digs = np.full(len(plan.ends), np.nan) if digs is None else digs.copy()
        digs[within] = 0
        note(within, layer, "Needing no digging, as they lie wholly in", "lies wholly in")
    drawn = replace(network.drawn, own_dig=None if digs is None or np.isnan(digs).all() else digs)
    return problem.replace(ducts=drawn.avoiding(np.concatenate(avoided)))


def _read(given: object, name: str, geographic: bool, draft: Draft) -> tuple[Layer, Space]:
    if isinstance(given, shapely.Geometry):  # it is where the problem's own places are
        layer = replace(layer_of([given], "the area", None, {}, [1]), assumed=DEGREES if geographic else PLANE)
        source, draft = Opened(layer.place, layer=layer), replace(draft, options=replace(draft.options, crs=None))
    elif not has_shapes(source := open_source(given, "areas", draft)):
        table = shaped_table(grid_of(source, "links", draft), draft)
        if table is None or (found := shape_layer(table, "sites")) is None:
            raise InputError(f"{source.place} has no polygons; give {option(name)} a GIS file of them, or NAME=VALUE.")
        source = Opened(source.place, layer=found.only(found.sizes > 0))
    return read_layer(source, "areas", draft)


def _polygons(layer: Layer) -> np.ndarray:
    """An outline that crosses itself covers all that it winds round."""
    polygons: list[tuple[np.ndarray, list[np.ndarray]]] = []
    for points, kind, feature in zip(
        np.split(layer.vertices, np.cumsum(layer.sizes)[:-1]), layer.kinds, layer.owners, strict=True
    ):
        if len(np.unique(points, axis=0)) < 3:
            raise InputError(f"{layer.at(feature)} has an outline of fewer than 3 points; draw it again, or delete it.")
        if kind == SHELL:
            polygons.append((points, []))
        elif kind == HOLE and polygons:
            polygons[-1][1].append(points)
    return np.asarray(shapely.make_valid([shapely.Polygon(shell, holes) for shell, holes in polygons]))
