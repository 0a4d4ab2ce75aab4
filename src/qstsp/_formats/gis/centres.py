"""One point for each feature that is a site."""

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.gis.layer import HOLE, POINT, Layer
from qstsp._formats.gis.space import Space
from qstsp._formats.wording import counted
from qstsp._model.geometry import Floats


def centres(layer: Layer, space: Space, draft: Draft) -> Floats:
    """The mean of a feature's points if it has any, and otherwise the centroid of its polygons."""
    count = len(layer.numbers)
    has_point = np.bincount(layer.owners[layer.kinds == POINT], minlength=count) > 0
    layer = layer.only((layer.kinds == POINT) == has_point[layer.owners])
    if len(layer.vertices) == count:
        return layer.vertices
    part = np.arange(len(layer.sizes)).repeat(layer.sizes)
    owner, starts = layer.owners[part], np.cumsum(layer.sizes) - layer.sizes
    origins = layer.vertices[np.searchsorted(owner, np.arange(count))]
    here = space.steps(origins[owner], layer.vertices)  # small numbers keep the areas exact
    following = np.arange(1, len(here) + 1)
    following[starts + layer.sizes - 1] = starts
    ahead = here[following]
    cross = here[:, 0] * ahead[:, 1] - here[:, 1] * ahead[:, 0]
    cross *= (np.sign(np.bincount(part, cross)) * np.where(layer.kinds == HOLE, -1, 1))[part]
    flat = (np.bincount(owner, cross) <= 1e-12 * np.bincount(owner, (here**2).sum(axis=1)))[owner]
    weights, points = np.where(flat, 1, cross), np.where(flat[:, None], here, (here + ahead) / 3)
    weights /= np.bincount(owner, weights)[owner]
    shifts = np.column_stack([np.bincount(owner, weights * points[:, axis]) for axis in (0, 1)])
    spread = int(np.count_nonzero(np.bincount(owner) > 1))
    draft.notes.append(
        f"In {layer.place}, a polygon or a group of points counts as its centre: {counted(spread, 'site')}."
    )
    return space.along(origins, origins + shifts, np.ones(count))
