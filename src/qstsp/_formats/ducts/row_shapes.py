"""Ducts in a table with a column of shapes. Rows that name their ends meet there; other rows are a layer of lines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.plan import DuctPlan, resolution
from qstsp._formats.gis.choice import read_layer
from qstsp._formats.gis.layer import Layer
from qstsp._formats.gis.space import Space
from qstsp._formats.sources import Opened
from qstsp._formats.tables.duct_columns import find_dig
from qstsp._formats.tables.entries import Pairs
from qstsp._formats.tables.faults import Faults
from qstsp._formats.tables.grid import Grid, is_shape
from qstsp._formats.tables.numbers import NOT_KNOWN
from qstsp._formats.tables.rival_columns import take_plain_rival
from qstsp._formats.tables.shapes import shape_layer
from qstsp._formats.tables.table import Table, header_row
from qstsp._formats.wording import distance
from qstsp._model.geometry import Floats

_SAMPLE = 200  # rows, and columns, among which a shape is sought


def shaped_table(grid: Grid, draft: Draft) -> Table | None:
    if not any(is_shape(cell) for row in grid.rows[:_SAMPLE] for cell in row[:_SAMPLE]):
        return None
    with Faults(grid.place) as faults:
        table = Table(grid, header_row(grid, "links", draft)[0], "links", draft, faults)
    take_plain_rival(table, "length")
    return table


def lines_in(grid: Grid, draft: Draft) -> Opened | None:
    """The table as a layer, unless its rows name their ends."""
    if (table := shaped_table(grid, draft)) is None:
        return None
    if all(role in table.columns and any(table.cells(table.columns[role])) for role in ("from", "to")):
        return None
    if (layer := shape_layer(table, "ducts")) is None:
        return None
    # A layer's 1.250 has a decimal point. Whether a table's has, only the table can tell.
    find_dig(table)
    take_plain_rival(table, "cost")
    with table.faults:
        table.numbers(["cost", "dig", *table.chosen & {"length"}], {"cost": NOT_KNOWN, "dig": NOT_KNOWN})
    return Opened(grid.place, layer=layer)


@dataclass(frozen=True, eq=False)
class RowShapes:
    """The lines of those rows that have any. The grid knows that their column is read."""

    grid: Grid
    layer: Layer
    space: Space

    @classmethod
    def of(cls, table: Table, draft: Draft) -> "RowShapes | None":
        if (layer := shape_layer(table, "ducts")) is None:
            return None
        source = Opened(layer.place, layer=layer.only(layer.sizes > 0))
        return cls(replace(table.grid, shapes=table.columns["shape"]), *read_layer(source, "ducts", draft))

    def laid(self, pairs: Pairs, places: Floats, space: Space) -> tuple[list[object], Floats]:
        """Each entry's line in `space`, or None; and the places, with those that the lines give to the junctions."""
        import shapely

        layer, vertices = self.layer, self.layer.vertices
        if self.space.on_earth and self.space is not space:
            vertices = space.from_degrees(self.space.degrees(vertices))
        parts = shapely.linestrings(vertices, indices=np.arange(len(layer.sizes)).repeat(layer.sizes))
        lines = shapely.line_merge(shapely.multilinestrings(parts, indices=layer.owners))
        by_row = dict(zip(layer.numbers, np.asarray(lines), strict=True))
        shapes = [by_row.get(pairs.row(k)) for k in range(len(pairs.start))]
        whole = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING)
        if len(whole):
            tips = shapely.get_coordinates(shapely.get_point(np.array(shapes)[whole, None], [0, -1]))
            junctions, found = _meeting_points(np.column_stack([pairs.start, pairs.end])[whole].ravel(), tips, space)
            places[junctions] = np.where(np.isnan(places[junctions]), found, places[junctions])
        return shapes, places


def _meeting_points(ends: np.ndarray, tips: Floats, space: Space) -> tuple[np.ndarray, Floats]:
    """Each junction is at that tip of its first line where its other lines end too, whichever way they are drawn.

    `ends` and `tips` have two entries for each line.
    """
    junctions, first, owner = np.unique(ends, return_index=True, return_inverse=True)
    near, far, opposite = tips[first], tips[first ^ 1], tips[np.arange(len(tips)) ^ 1]
    misses = [
        np.bincount(owner, np.minimum(space.between(tip[owner], tips), space.between(tip[owner], opposite)))
        for tip in (near, far)
    ]
    clear = np.abs(misses[0] - misses[1]) > space.between(near, far) / 2
    flipped = clear & (misses[1] < misses[0])
    # A dead end is at the tip that its neighbour has not taken.
    neighbour = np.where(flipped[:, None], far, near)[owner[first ^ 1]]
    flipped |= ~clear & (space.between(near, neighbour) < space.between(far, neighbour))
    return junctions, np.where(flipped[:, None], far, near)


def drawn(ducts: Pairs, shapes: Sequence[object], plan: DuctPlan, draft: Draft) -> DuctPlan:
    """The plan with its ducts along their shapes, and measured so."""
    import shapely

    from qstsp._formats.ducts.edge_shapes import edge_bends

    bends = edge_bends(shapes, plan.places[plan.ends], plan.space, lambda k: f"{ducts.at(k)},")
    plan = replace(plan, bends=bends, measured=True)
    if shaped := [k for k, shape in enumerate(shapes) if shape is not None]:
        tips = shapely.get_coordinates(shapely.get_point(np.array(shapes)[shaped, None], [0, -1]))
        gap = np.minimum(
            *(plan.space.between(tips, plan.places[end].repeat(2, 0)) for end in plan.ends[shaped].T)
        ).max()
        if gap > resolution(plan.space, plan.places):
            draft.notes.append(
                f"In {plan.place}, shapes are extended to the junctions that their rows name, by up to "
                f"{distance(gap, plan.space.unit)}."
            )
    return replace(plan, length=plan.drawn_lengths())
