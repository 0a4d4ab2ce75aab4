"""Ducts while they are being read. Unlike a `Network`, they may be loops or parallel, and junctions may lack labels."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qstsp._formats.gis.space import DEGREES, PLANE, Space
from qstsp._formats.network import Positions
from qstsp._formats.tables.duct_marks import DuctMarks
from qstsp._formats.wording import named, option
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem

# On Earth, points within a centimetre are one: files round their coordinates, and so does a change of projection.
_SAME_PLACE_KM, _SAME_PLACE_SHARE = 1e-5, 1e-9
# Two lines that leave a junction get five times the distance each, which lets them part at an angle of 11.5 degrees.
_PARTING = 10
# With a distance of 0, lines are near only where they touch but for rounding, which is this share of the resolution.
_TOUCHING = 1e-3


@dataclass(frozen=True, eq=False)
class DuctPlan:
    place: str
    space: Space
    labels: Sequence[str]  # of the first junctions; the others are named at the end
    places: Floats  # of all the junctions, in the space's own coordinates; NaN where unknown
    ends: Positions  # two junctions a duct
    length: Floats
    cost: Floats  # NaN where a duct costs by its length
    marks: DuctMarks
    bends: Mapping[int, Floats] = field(default_factory=dict)  # by duct, from its first end to its second
    measured: bool = False  # whether the lengths are those of the geometry, rather than typed
    unit: str | None = None  # of the lengths

    def only(self, ducts: Positions) -> "DuctPlan":
        bends = (
            {k: self.bends[duct] for k, duct in enumerate(ducts.tolist()) if duct in self.bends} if self.bends else {}
        )
        return replace(
            self,
            ends=self.ends[ducts],
            length=self.length[ducts],
            cost=self.cost[ducts],
            marks=self.marks.only(ducts),
            bends=bends,
        )

    def pair_keys(self) -> Positions:
        return pair_keys(self.ends, len(self.places))

    def courses(self, ducts: Positions | None = None) -> tuple[Floats, Positions]:
        """The points of these ducts in turn, ends included, and for each the position of its duct among them."""
        ends = self.ends if ducts is None else self.ends[ducts]
        sizes = np.full(len(ends), 2)
        if not self.bends:
            return self.places[ends.ravel()], np.arange(len(ends)).repeat(2)
        chosen = range(len(ends)) if ducts is None else ducts.tolist()
        bent = {k: self.bends[duct] for k, duct in enumerate(chosen) if duct in self.bends}
        sizes[list(bent)] += np.fromiter(map(len, bent.values()), np.intp, len(bent))
        lasts = np.cumsum(sizes) - 1
        outer = np.column_stack([lasts - sizes + 1, lasts]).ravel()
        points, inner = np.empty((sizes.sum(), 2)), np.ones(sizes.sum(), dtype=bool)
        points[outer], inner[outer] = self.places[ends.ravel()], False
        points[inner] = np.concatenate([np.empty((0, 2)), *bent.values()])
        return points, np.arange(len(ends)).repeat(sizes)

    def segments(self, ducts: Positions | None = None) -> tuple[Floats, Floats, Positions]:
        """The start and the end of each straight piece, and the position of its duct."""
        points, owners = self.courses(ducts)
        within = owners[1:] == owners[:-1]
        return points[:-1][within], points[1:][within], owners[1:][within]

    def drawn_lengths(self, ducts: Positions | None = None) -> Floats:
        start, end, owners = self.segments(ducts)
        return np.bincount(owners, self.space.between(start, end)).astype(float)


def drawn_plan(problem: Problem, guessed: Iterable[str]) -> DuctPlan:
    """The ducts as the problem draws them. A place that is not known, or was guessed, is NaN."""
    network, entries = problem.on_ducts
    places = np.full((len(network.junctions), 2), np.nan) if network.places is None else network.places.copy()
    made_up = set(guessed)
    if problem.coordinates is not None:
        known = np.array([label not in made_up for label in problem.nodes], dtype=bool)
        sited = np.flatnonzero((entries.spur == 0) & (entries.junction >= 0) & known)
        sited = sited[np.isnan(places[entries.junction[sited], 0])]
        places[entries.junction[sited]] = problem.coordinates[sited]
    places[[network.positions[label] for label in made_up if label in network.positions]] = np.nan
    space, ends = DEGREES if problem.geographic else PLANE, network.ends.astype(np.intp)
    length, marks = network.length, DuctMarks.blank(len(ends))
    return DuctPlan(problem.name, space, network.junctions, places, ends, length, length, marks, network.bends)


def refuse_unplaced(plan: DuctPlan, needed_by: str) -> None:
    if unplaced := np.unique(plan.ends[np.isnan(plan.places[plan.ends, 0])]).tolist():
        raise InputError(
            f"{option(needed_by)} needs to know where the ducts lie, and there are no coordinates for the "
            f"{named('junction', [plan.labels[k] for k in unplaced])}; give them, as {option('junctions')} does for a "
            "table of ducts, or leave it out."
        )


def pair_keys(ends: Positions, count: int) -> Positions:
    """A number for each pair, the same in both directions."""
    return np.asarray(np.minimum(ends[:, 0], ends[:, 1]) * count + np.maximum(ends[:, 0], ends[:, 1]))


def leads(*ordered: np.ndarray) -> np.ndarray:
    """Whether each entry of some sorted keys is the first of its kind."""
    first = np.ones(len(ordered[0]), dtype=bool)
    first[1:] = np.logical_or.reduce([keys[1:] != keys[:-1] for keys in ordered])
    return first


def resolution(space: Space, points: Floats) -> float:
    """The distance below which two points are one."""
    if space.on_earth or not len(known := points[~np.isnan(points[:, 0])]):
        return _SAME_PLACE_KM
    (west, south), (east, north) = known.min(axis=0).tolist(), known.max(axis=0).tolist()
    return max(_SAME_PLACE_SHARE * max(east - west, north - south), 1e-14 * max(-west, -south, east, north), 1e-300)


def near_and_parting(distance: float, space: Space, points: Floats) -> tuple[float, float]:
    """Points within the first of each other are unsafe if they are more than the second apart along a route."""
    least = resolution(space, points)
    return max(distance, _TOUCHING * least), _PARTING * max(distance, least)
