"""Ducts from a table of pairs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, compress

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.junction_names import JunctionNames
from qstsp._formats.ducts.junctions import Junctions, read_junctions
from qstsp._formats.ducts.line_values import note_blank_costs
from qstsp._formats.ducts.plan import DuctPlan
from qstsp._formats.ducts.repeats import distinct_ducts
from qstsp._formats.ducts.row_shapes import RowShapes, drawn, shaped_table
from qstsp._formats.ducts.sites import Sites
from qstsp._formats.gis.space import Space
from qstsp._formats.tables.duct_columns import dig_rates
from qstsp._formats.tables.duct_marks import DuctMarks
from qstsp._formats.tables.entries import Pairs
from qstsp._formats.tables.faults import Faults
from qstsp._formats.tables.grid import Grid, label
from qstsp._formats.tables.links import describe_own_lengths, rate_times_length
from qstsp._formats.tables.names import Scheme
from qstsp._formats.tables.pairs import read_pairs
from qstsp._formats.wording import counted, named, option
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats, distances
from qstsp._model.network import refuse_too_large


def table_plan(grid: Grid, junction_grid: Grid | None, sites: Sites, draft: Draft) -> tuple[DuctPlan, Sequence[str]]:
    """The ducts, and what they call each site."""
    refuse_too_large(0, len(grid.rows) - 1, grid.place)
    if (table := shaped_table(grid, draft)) is None:
        return _plan(grid, None, junction_grid, sites, draft)
    try:
        shapes = RowShapes.of(table, draft)
        return _plan(shapes.grid if shapes else grid, shapes, junction_grid, sites, draft)
    except InputError as error:
        if "length" not in table.columns:
            raise
        found = _plan(grid, None, junction_grid, sites, draft)  # typed lengths may do without the shapes
        draft.warn(f"{error} Until then, the shapes in {grid.place} are left unused.")
        return found


def _plan(
    grid: Grid, shapes: RowShapes | None, junction_grid: Grid | None, sites: Sites, draft: Draft
) -> tuple[DuctPlan, Sequence[str]]:
    junctions = None if junction_grid is None else read_junctions(junction_grid, chain(*grid.rows), draft)
    aliases = sites.names_among(
        lambda: map(label, set(chain(*grid.rows))), bool(junctions or shapes), grid.place, draft
    )
    listed = list(dict.fromkeys(junctions.names)) if junctions else []
    if not set(aliases) <= set(listed):
        known = Scheme(listed)
        listed += [name for name in dict.fromkeys(aliases) if name and known.find(name) is None]

    names = JunctionNames(listed, draft)
    pairs = read_pairs(grid, "links", names, draft)
    # Only what the ducts name is a junction.
    used, ends = np.unique(np.concatenate([pairs.start, pairs.end]), return_inverse=True)
    labels = [names.labels[k] for k in used.tolist()]
    pairs = replace(pairs, start=ends[: len(pairs.start)], end=ends[len(pairs.start) :])
    space = junctions.space if junctions else sites.own_space()
    places, lines = _listed_places(labels, junctions), list[object]()
    if shapes:
        space = space if junctions and space.on_earth else shapes.space
        lines, places = shapes.laid(pairs, places, space)
    points = sites.points_in(space, junctions.place if junctions else grid.place)
    unplaced = {labels[k]: k for k in np.flatnonzero(np.isnan(places[:, 0])).tolist()}
    for site, name in enumerate(aliases):
        if name in unplaced:
            places[unplaced[name]] = points[site]
    if junctions and (lacking := [labels[k] for k in np.flatnonzero(np.isnan(places[:, 0])).tolist()]):
        draft.warn(f"{junctions.place} has no place for the {named('junction', lacking)}; check the names.")
    return pairs_plan(pairs, labels, places, space, draft, lines), aliases


def _listed_places(labels: list[str], junctions: Junctions | None) -> Floats:
    places = np.full((len(labels), 2), np.nan)
    if junctions:
        rows = {name: k for k, name in enumerate(junctions.names)}
        found = np.array([rows.get(name, -1) for name in labels], dtype=np.intp)
        places[found >= 0] = junctions.points[found[found >= 0]]
    return places


def pairs_plan(
    pairs: Pairs, labels: Sequence[str], places: Floats, space: Space, draft: Draft, shapes: Sequence[object] = ()
) -> DuctPlan:
    """`shapes` has a line, or None, for each entry; or it is empty."""
    kept = pairs.start != pairs.end
    kept[[k for k, shape in enumerate(shapes) if shape is not None]] = True  # a loop that is drawn may hold a ring
    ducts, blank = pairs.only(kept), np.full(np.count_nonzero(kept), np.nan)
    marks = ducts.marks or DuctMarks.blank(len(blank))
    plan = DuctPlan(pairs.place, space, labels, places, _ends(ducts), blank, blank, marks)
    if shapes:
        plan = drawn(ducts, [*compress(shapes, kept)], plan, draft)
    if measured := "length" not in ducts.values:
        straight = _measured(ducts, labels, places, space)
        ducts = replace(ducts, values=ducts.values | {"length": plan.length if shapes else straight})
        draft.unit = space.unit
        described = "great-circle lengths in km" if space.on_earth else "straight-line lengths"
        described = f"the lengths of their shapes{', in km' * space.on_earth}" if shapes else described
    else:
        described = describe_own_lengths(ducts, labels, draft)
    if ducts.values:
        draft.used.add("asymmetric")
    cost = ducts.values.get("cost")
    if cost is not None:
        with Faults(ducts.place) as faults:
            paying = np.flatnonzero(cost < 0).tolist()
            faults.add(paying, ducts.row, lambda k: f"{ducts.at(k)}, has a negative cost; give a duct 0 or more.")
        cost = rate_times_length(ducts, ducts.rate, draft) if ducts.rate else cost
    if cost is not None:
        described += ", and their own costs"
    if marks.rate:
        marks = dig_rates(marks, ducts.place, (ducts.titles or {}).get("length", ""), draft).times(
            ducts.values["length"]
        )
    ducts = replace(
        ducts, values={"length": ducts.values["length"], "cost": blank if cost is None else cost}, marks=marks
    )
    if shapes:
        from qstsp._formats.ducts.twins import kept_twins

        twin = kept_twins(replace(plan, cost=ducts.values["cost"]))
        distinct, ducts = np.flatnonzero(twin == np.arange(len(twin))), replace(ducts, marks=marks.merged(twin))
        described += "; rows of one shape are one duct" * (len(distinct) < len(blank))
        ducts, plan = ducts.only(distinct), plan.only(distinct)
    else:
        ducts = distinct_ducts(ducts, labels, draft)

    draft.notes.append(f"Read {counted(len(ducts.start), 'duct')} from {pairs.place}, with {described}.")
    if cost is not None:
        note_blank_costs(ducts.values["cost"], pairs.place, draft)
    if loops := [labels[k] for k in np.unique(pairs.start[~kept]).tolist()]:
        draft.notes.append(f"Left out ducts from a junction to itself, at the {named('junction', loops)}.")
    length, cost = ducts.values["length"], ducts.values["cost"]
    assert ducts.marks is not None
    return replace(
        plan, ends=_ends(ducts), length=length, cost=cost, marks=ducts.marks, measured=measured, unit=draft.unit
    )


def _ends(ducts: Pairs) -> np.ndarray:
    return np.column_stack([ducts.start, ducts.end]).astype(np.intp)


def _measured(ducts: Pairs, labels: Sequence[str], places: Floats, space: Space) -> Floats:
    points = space.degrees(places)
    lengths = distances(points[ducts.start], points[ducts.end], space.on_earth)
    if np.isnan(lengths).any():
        ends = np.union1d(ducts.start, ducts.end)
        lacking = [labels[k] for k in ends[np.isnan(places[ends, 0])].tolist()]
        raise InputError(
            f"{ducts.place} has no column of lengths, and there are no coordinates for the "
            f"{named('junction', lacking)}; add lengths, choose their column with "
            f"{option('column', 'length=HEADER')}, or give the places as {option('junctions')}."
        )
    return lengths
