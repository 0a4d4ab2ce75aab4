"""Rings that share a link or a duct are drawn side by side there, like the lines on a map of trams."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._reports.facts.course import Course, Step, undirected
from qstsp._reports.facts.scene import Scene
from qstsp._reports.maps.views import View

WIDEST_BUNDLE = 5  # lanes; more rings than this overlap


class Lanes:
    """`segments` holds each course's, on their true lines."""

    def __init__(self, courses: Sequence[Course], scene: Scene) -> None:
        takers: dict[Step, list[tuple[int, Step]]] = defaultdict(list)
        for k, course in enumerate(courses):
            for key, step in {undirected(step): step for step in course.steps}.items():
                takers[key].append((k, step))
        self.segments: list[Floats] = []
        self._lanes: list[Floats] = []
        for k, course in enumerate(courses):
            lanes = np.array([_lane(k, step, takers[undirected(step)]) for step in course.steps])
            # Each run of steps in one lane is laid at once.
            starts = np.flatnonzero(np.diff(lanes, prepend=np.nan) != 0)
            runs = np.split(np.reshape(course.steps, (-1, 2)), starts[1:])
            parts = [scene.lines(scene.ground.segments(run)) for run in runs]
            self.segments.append(np.concatenate(parts))
            self._lanes.append(np.repeat(lanes[starts], [len(part) for part in parts[: len(starts)]]))

    def in_view(self, k: int, view: View, width: float) -> Floats:
        """The segments of course `k`, moved aside by lanes of this width in points."""
        segments, lanes = self.segments[k], self._lanes[k]
        if not lanes.any():
            return segments
        point = np.ptp(view.frame, axis=0) / view.size  # in the data's units
        along = (segments[:, 1] - segments[:, 0]) / point
        left = along[:, ::-1] * [-1, 1] / np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-12)
        shift = np.repeat((left * lanes[:, None] * width * point)[:, None], 2, axis=1)
        # Segments that meet must still meet: where both are in lanes halfway, and otherwise in the one's lane.
        joined = np.flatnonzero((segments[1:, 0] == segments[:-1, 1]).all(axis=1))
        moved = np.maximum((lanes[joined] != 0).astype(int) + (lanes[joined + 1] != 0), 1)
        shift[joined, 1] = shift[joined + 1, 0] = (shift[joined, 1] + shift[joined + 1, 0]) / moved[:, None]
        return np.asarray(segments + shift)


def _lane(course: int, step: Step, takers: list[tuple[int, Step]]) -> float:
    """How many lanes to the left of its own direction. The first taker's direction orders them, so they do not swap."""
    rank = [k for k, _ in takers].index(course)
    lane = (rank - (len(takers) - 1) / 2) * min(1, WIDEST_BUNDLE / len(takers))
    return lane if step == takers[0][1] else -lane
