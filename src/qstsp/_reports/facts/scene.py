"""Where things lie on a map, before anything is drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qstsp._model.geometry import EARTH_RADIUS_KM, Floats
from qstsp._model.problem import Problem
from qstsp._reports.facts import duct_layout, layout
from qstsp._reports.facts.course import Course
from qstsp._reports.facts.ground import Ground, known

# More links than this a node would only shade the map grey.
_MOST_LINKS_A_NODE = 12
# One scale fits a whole map only while the Earth is nearly flat across it.
_WIDEST_SCALED_DEGREES = 45
# A map takes in all the ducts if that shrinks the sites and the rings by no more than this.
_MOST_SHRINKING = 1.35
_SCHEMATIC = "Schematic: not the sites' true positions"
_SCHEMATIC_SPUR = 0.025  # of the map's width


@dataclass(frozen=True)
class Scene:
    ground: Ground
    extent: Floats  # the lower left and the upper right corner of what must be shown
    aspect: float = 1.0  # how much longer a unit of y is than a unit of x
    west: float | None = None  # for degrees: longitudes are shifted by whole turns to lie east of this
    caution: str | None = None  # which positions are made up
    scale: float | None = None  # the length of a unit of x, where one scale is true

    @property
    def geographic(self) -> bool:
        return self.west is not None

    @property
    def points(self) -> Floats:
        """The sites."""
        return self.placed(self.ground.sites)

    def placed(self, points: Floats) -> Floats:
        """The ground's points in the map's coordinates."""
        return _east_of(points, self.west)

    def lines(self, segments: Floats) -> Floats:
        """The same for segments. One that leaves a world map at one side comes back at the other."""
        lines = self.placed(segments[known(segments).all(axis=1)])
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
        """The extent with a margin for names, and for the scale at the bottom."""
        stretch = np.array([1, self.aspect])
        margin = ((np.ptp(self.extent, axis=0) * stretch).max() or 1.0) / stretch
        return np.asarray(self.extent + margin * np.array([(-0.08, -0.07), (0.08, 0.04)]))

    @property
    def shape(self) -> float:
        """Height over width."""
        width, height = np.ptp(self.frame, axis=0)
        return float(height * self.aspect / width)


def scene_of(problem: Problem, courses: Sequence[Course]) -> Scene:
    ground, caution = _completed(problem, Ground.of(problem))
    if not known(ground.sites).all() or not np.ptp(_corners(np.vstack([ground.sites, ground.stations])), axis=0).any():
        ground = _schematic(problem, courses)
        return Scene(ground, _extent(ground, courses, None), caution=_SCHEMATIC)
    if not problem.geographic:
        return Scene(ground, _extent(ground, courses, None), caution=caution, scale=_planar_scale(problem, ground))
    west = _west(np.vstack([ground.sites, ground.stations]))
    extent = _extent(ground, courses, west)
    shrink = max(math.cos(math.radians(extent[:, 1].mean())), 0.05)
    flat = np.ptp(extent, axis=0).max() <= _WIDEST_SCALED_DEGREES
    return Scene(ground, extent, 1 / shrink, west, caution, math.radians(EARTH_RADIUS_KM) * shrink if flat else None)


def _completed(problem: Problem, ground: Ground) -> tuple[Ground, str | None]:
    """With a place for each junction that the ducts join to a known one, and a caution if any is made up."""
    if problem.network is None:
        return ground, None
    network, entries = problem.on_ducts
    if known(ground.stations[network.drawn.ends]).all():
        at_entries = problem.coordinates is None and entries.spur.any()
        return ground, "Sites are drawn at their entries, without spurs" if at_entries else None
    stations = ground.stations.copy()
    lent = (entries.junction >= 0) & ~known(stations[entries.junction])
    stations[entries.junction[lent]] = ground.sites[lent]
    if len(np.unique(stations[known(stations)], axis=0)) < 3 and problem.coordinates is None:
        return replace(ground, sites=np.full_like(ground.sites, np.nan)), None  # all would fall on one line
    west = _west(stations) if problem.geographic else None
    stations = duct_layout.completed(network.drawn, _east_of(stations, west))
    sites = np.where((known(ground.sites) | (entries.junction < 0))[:, None], ground.sites, stations[entries.junction])
    return replace(ground, sites=sites, stations=stations), "Not all junctions are at their true positions"


def _schematic(problem: Problem, courses: Sequence[Course]) -> Ground:
    if problem.network is None:
        length = problem.length_table if problem.routes is None else problem.routes.network
        points = None if length is None else layout.from_lengths(length)
        if points is None:
            points = layout.on_circles(len(problem.nodes), [i for course in courses for i in course.nodes])
        return Ground(points, points)
    network, entries = problem.on_ducts
    stations = duct_layout.from_duct_lengths(network.drawn)
    if stations is None:
        stations = layout.on_circles(len(network.junctions), [k for course in courses for k in course.walk])
    corners, turns = _corners(stations), 2.4 * np.arange(len(problem.nodes))
    aside = _SCHEMATIC_SPUR * np.ptp(corners, axis=0).max() * np.column_stack([np.cos(turns), np.sin(turns)])
    apart = (entries.spur > 0) | (entries.junction < 0)
    # Sites on no duct, whose entry is -1, gather in a corner.
    return Ground(np.vstack([stations, corners[1]])[entries.junction] + aside * apart[:, None], stations)


def _extent(ground: Ground, courses: Sequence[Course], west: float | None) -> Floats:
    spurs = [ground.spur_bends[i] for course in courses for i in course.spurs if i in ground.spur_bends]
    needed = _corners(_east_of(np.vstack([ground.sites, *ground.lines([c.walk for c in courses]), *spurs]), west))
    rest = np.vstack([ground.stations, *([] if ground.network is None else [ground.bends])])
    everything = _corners(np.vstack([needed, _east_of(rest, west)]))
    least = np.ptp(needed, axis=0).max()
    return everything if not least or np.ptp(everything, axis=0).max() <= _MOST_SHRINKING * least else needed


def _corners(points: Floats) -> Floats:
    points = points[known(points)]
    return np.array([points.min(axis=0), points.max(axis=0)]) if len(points) else np.zeros((2, 2))


def _planar_scale(problem: Problem, ground: Ground) -> float | None:
    """Lengths that are given need not follow the coordinates. Ducts have a scale if nearly all of theirs do."""
    if (network := problem.network) is None:
        return 1.0 if problem.length_table is None else None
    sample = slice(None, None, len(network.ends) // 200 + 1)
    drawn = np.array([np.hypot(*np.diff(line, axis=0).T).sum() for line in ground.lines(network.ends[sample].tolist())])
    ratios = network.length[sample][drawn > 0] / drawn[drawn > 0]
    if not len(ratios) or not (usual := float(np.median(ratios))):
        return None
    return usual if (np.abs(ratios / usual - 1) < 0.05).mean() >= 0.8 else None


def _west(points: Floats) -> float:
    """Cut the globe amid the widest stretch without a point, so that Fiji lies beside Samoa."""
    ordered = np.sort(_east_of(points[known(points)], -180.0)[:, 0])
    if not len(ordered):
        return -180.0
    stretches = np.diff(ordered, prepend=ordered[-1] - 360)
    return float(ordered[stretches.argmax()] - stretches.max() / 2)


def _east_of(points: Floats, west: float | None) -> Floats:
    if west is None:
        return points
    shifted = points.copy()
    shifted[..., 0] -= 360 * np.floor((points[..., 0] - west) / 360)
    return shifted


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
