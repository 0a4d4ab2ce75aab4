"""Tables in pandas data frames."""

from numbers import Integral, Real
from typing import Any

from qstsp._formats.tables.grid import Cell, Grid, filled, label, refuse_too_many_cells


def cell(value: object) -> Cell:
    """A Python or NumPy value as a cell. None and NaN are blanks."""
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value).strip()
    if isinstance(value, Integral):
        return int(value)
    return float(value) if value == value else ""


def frame_grid(frame: Any, place: str) -> Grid:
    """Rows are numbered from 0, as by `iloc`. The index counts as columns, unless it is unnamed whole numbers."""
    refuse_too_many_cells(frame.size, place)
    header = [cell(name[-1] if isinstance(name, tuple) else name) for name in frame.columns]
    header = ["" if str(name).startswith("Unnamed: ") else name for name in header]  # pandas' word for no header
    names = [cell(name) for name in frame.index.names]
    if names == [""] and getattr(frame.index.dtype, "kind", "O") in "iu" and not _is_numbered_square(frame, header):
        names = []
    names = ["" if name in header else name for name in names]

    rows, numbers = [names + header], [-1]
    dropped_index: list[Cell] = [] if names else [""]
    blanks = frame.isna().to_numpy().tolist()
    for number, (index, *values) in enumerate(frame.itertuples(name=None)):
        row = [cell(part) for part in (index if len(names) > 1 else [index][: len(names)])]
        row += ["" if blank else cell(value) for value, blank in zip(values, blanks[number], strict=True)]
        if filled(row):
            rows.append(row)
            numbers.append(number)
            if not names:
                dropped_index.append(cell(index))
    # A GeoDataFrame has the property. In any other frame, `crs` could only be a column.
    crs = getattr(frame, "crs", None) if hasattr(type(frame), "crs") else getattr(frame, "attrs", {}).get("crs")
    return Grid(place, rows, numbers, point_is_decimal=True, crs=crs, index_width=len(names), index=dropped_index)


def _is_numbered_square(frame: Any, header: list[Cell]) -> bool:
    """Whether the columns are numbered like the rows, perhaps with one more for the sums."""
    numbers = [label(name).removesuffix(".0") for name in header]
    if all(number.removeprefix("-").isdigit() for number in numbers):
        return True
    if len(header) < 3 or len(frame.index) != len(header) - 1 or numbers[:-1] != [*map(str, frame.index)]:
        return False
    return {label(cell(value)) for value in frame.iloc[:, -1]} != set(numbers[:-1])  # or else those are the rows' sites
