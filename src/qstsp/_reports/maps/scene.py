"""Where things lie on a map, before anything is drawn."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstsp._model.geometry import EARTH_RADIUS_KM, Floats
from qstsp._model.problem import Problem
from qstsp._reports.maps import layout

# More links than this a node would only shade the map grey.
_MOST_LINKS_A_NODE = 12
# One scale fits a whole map only while the Earth is nearly flat across it.
_WIDEST_SCALED_DEGREES = 45


@dataclass(frozen=True)
class Scene:
    points: Floats  # x and y, or degrees with longitudes shifted by whole turns so that neighbours stay together
    aspect: float = 1.0  # how much longer a unit of y is than a unit of x
    geographic: bool = False
    schematic: bool = False  # the positions are made up
    scale: float | None = None  # the length of a unit of x, where one scale is true

    def segments(self, pairs: ArrayLike) -> Floats:
        """Straight lines between pairs of nodes. One that leaves a world map at one side comes back at the other."""
        lines: Floats = self.points[np.asarray(pairs, dtype=np.intp).reshape(-1, 2)]
        across = lines[:, 1, 0] - lines[:, 0, 0]
        if not self.geographic or not (wraps := np.abs(across) > 180).any():
            return lines
        turn = 360 * np.sign(across[wraps])
        returning = lines[wraps]
        returning[:, 0, 0] += turn
        lines[wraps, 1, 0] -= turn
        return np.concatenate([lines, returning])

    @property
    def frame(self) -> Floats:
        """The lower left and the upper right corner, with a margin for names, and for the scale at the bottom."""
        points = self.points if len(self.points) else np.zeros((1, 2))
        stretch = np.array([1, self.aspect])
        margin = ((np.ptp(points, axis=0) * stretch).max() or 1.0) / stretch
        return np.array([points.min(axis=0) - margin * (0.08, 0.07), points.max(axis=0) + margin * (0.08, 0.04)])

    @property
    def shape(self) -> float:
        """Height over width."""
        width, height = np.ptp(self.frame, axis=0)
        return float(height * self.aspect / width)


def scene_of(problem: Problem, ring: list[int]) -> Scene:
    points = problem.coordinates
    if points is None or not len(points) or (points == points[0]).all():
        length = problem.length_table if problem.routes is None else problem.routes.network
        points = None if length is None else layout.from_lengths(length)
        return Scene(layout.on_circles(len(problem.nodes), ring) if points is None else points, schematic=True)
    if not problem.geographic:
        return Scene(points, scale=1.0 if problem.length_table is None else None)
    points = np.column_stack([_gathered(points[:, 0]), points[:, 1]])
    shrink = max(math.cos(math.radians((points[:, 1].min() + points[:, 1].max()) / 2)), 0.05)
    flat = np.ptp(points, axis=0).max() <= _WIDEST_SCALED_DEGREES
    return Scene(points, 1 / shrink, geographic=True, scale=math.radians(EARTH_RADIUS_KM) * shrink if flat else None)


def _gathered(longitudes: Floats) -> Floats:
    """Cut the globe at the widest stretch without a site, so that Fiji lies beside Samoa."""
    longitudes = np.where(np.abs(longitudes) > 180, longitudes - 360 * np.sign(longitudes), longitudes)
    ordered = np.sort(longitudes)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return np.where(longitudes < west, longitudes + 360, longitudes)


def available_links(problem: Problem) -> NDArray[np.intp]:
    """The pairs that are linked; none where nearly any pair may be, as drawing those would say nothing."""
    length = problem.length_table if problem.routes is None else problem.routes.network
    count, found = len(problem.nodes), []
    if length is not None:
        most, total = min(_MOST_LINKS_A_NODE * count, count * (count - 1) // 2 - 1), 0
        for i, row in enumerate(length):
            ends = i + 1 + np.flatnonzero(np.isfinite(row[i + 1 :]))
            found.append(np.column_stack([np.full_like(ends, i), ends]))
            if (total := total + len(ends)) > most:
                found.clear()
                break
    return np.concatenate([np.empty((0, 2), dtype=np.intp), *found])
