"""The features of a GIS layer as a table, with a column for each property."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from qstsp._formats.draft import Draft
from qstsp._formats.gis.layer import Columns
from qstsp._formats.sources import Opened
from qstsp._formats.tables import headers
from qstsp._formats.tables.frame import cell, frame_grid
from qstsp._formats.tables.grid import Cell, Grid, refuse_too_many_cells
from qstsp._formats.wording import option, quoted
from qstsp._model import validation
from qstsp._model.errors import InputError


def has_shapes(source: Opened) -> bool:
    """Whether it is a GIS file, or a GeoDataFrame."""
    return source.gis is not None or (hasattr(type(source.frame), "crs") and hasattr(source.frame, "geometry"))


def is_coordinate(title: Cell) -> bool:
    return any(headers.rank(title, role) is not None for role in ("lon", "lat", "x", "y"))


def property_grid(columns: Columns, numbers: Sequence[int], noun: str, place: str, wanted: Collection[str]) -> Grid:
    """Every title is in the header, but only those that are `wanted` have cells. `noun` is what a row is called."""
    titles = sorted(columns, key=lambda title: title not in wanted)
    refuse_too_many_cells(len(wanted) * len(numbers), place)
    rows = [*map(list, zip(*(map(cell, columns[title]()) for title in titles[: len(wanted)]), strict=True))]
    return Grid(
        place, [[*titles], *rows], [-1, *numbers[: len(rows)]], point_is_decimal=True, exact=True, row_noun=noun
    )


def feature_grid(source: Opened, content: str, draft: Draft) -> Grid:
    """Sites or junctions. Their shapes give their coordinates, whatever properties may be called `lat` or `x`."""
    from qstsp._formats.gis.centres import centres
    from qstsp._formats.gis.choice import read_layer

    if content not in ("sites", "junctions"):
        raise InputError(f"{source.place} is a GIS file, not a table of {content}; give lines as {option('ducts')}.")
    layer, space = read_layer(source, "sites", draft)
    if content == "sites":
        validation.refuse_too_many_nodes(len(layer.numbers), layer.place)
    points = space.degrees(centres(layer, space, draft))
    if space.transformer:
        draft.notes.append(f"The coordinates in {layer.place} are in {space.name}, and are converted to degrees.")
    axes = dict(zip(("lon", "lat") if space.on_earth else ("x", "y"), points.T, strict=True))

    def retitled(title: Any) -> Any:
        return f"property {title}" if is_coordinate(str(title)) or title == "" else title

    if source.frame is not None:  # its index may name the sites
        frame = source.frame.iloc[list(layer.numbers)].drop(columns=source.frame.geometry.name)
        grid = frame_grid(frame.rename(columns=retitled).assign(**axes), layer.place)
        return replace(grid, crs=None, exact=True, mends_names=True)
    columns = {retitled(title): column for title, column in layer.columns.items()}
    columns |= {title: values.tolist for title, values in axes.items()}
    return replace(property_grid(columns, layer.numbers, "feature", layer.place, columns), mends_names=True)


def junction_grid(places: Mapping[Any, Any]) -> Grid:
    """From `{label: [x, y]}`, as the key of a problem has them."""
    rows: list[list[Cell]] = [["name", "x", "y"]]
    for name, given in places.items():
        point = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
        if len(point) != 2:
            raise InputError(f"junctions[{name!r}] is {quoted(given)}; give [x, y].")
        rows.append([cell(name), *map(cell, point)])
    return Grid("the junctions", rows, list(range(-1, len(rows))), point_is_decimal=True, exact=True)
