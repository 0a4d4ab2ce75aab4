"""Layers from Shapely's geometries, as GDAL and a GeoDataFrame give them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely

from qstsp._formats.gis.layer import HOLE, LINE, POINT, SHELL, Columns, Layer, refuse_too_many

_POINT, _POLYGON = 0, 3  # Shapely's type ids; lines lie between them, and collections above


def layer_of(geometries: Any, place: str, crs: object, columns: Columns, numbers: Sequence[int]) -> Layer:
    parts, owners = np.asarray(geometries, dtype=object), np.arange(len(geometries))
    refuse_too_many(len(parts), int(shapely.get_num_coordinates(parts).sum()), place)
    while (shapely.get_type_id(parts) > _POLYGON).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owners = owners[index]
    types = shapely.get_type_id(parts)
    kinds = np.where(types == _POINT, POINT, LINE)
    if (polygons := types == _POLYGON).any():
        rings, index = shapely.get_rings(parts[polygons], return_index=True)
        positions = np.concatenate([np.flatnonzero(~polygons), np.flatnonzero(polygons)[index]])
        order = np.argsort(positions, kind="stable")
        kinds = np.concatenate([kinds[~polygons], np.where(np.diff(index, prepend=-1), SHELL, HOLE)])[order]
        parts, owners = np.concatenate([parts[~polygons], rings])[order], owners[positions[order]]
    sizes = shapely.get_num_coordinates(parts).astype(np.intp)
    filled = sizes > 0
    vertices = shapely.get_coordinates(parts)
    return Layer(place, crs, vertices, sizes[filled], kinds[filled].astype(np.int8), owners[filled], numbers, columns)


def frame_layer(frame: Any, place: str) -> Layer:
    """Features are numbered from 0, as by `iloc`."""

    def column(k: int) -> list[Any]:
        series = frame.iloc[:, k]
        return [None if blank else value for value, blank in zip(series.tolist(), series.isna().tolist(), strict=True)]

    columns = {str(title): partial(column, k) for k, title in enumerate(frame.columns) if title != frame.geometry.name}
    return layer_of(frame.geometry.to_numpy(), place, frame.crs, columns, range(len(frame)))
