"""A colour for each ring of a network, such that rings that lie close together look different."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._reports import palette
from qstsp._reports.facts.course import Course
from qstsp._reports.facts.ground import known
from qstsp._reports.facts.scene import Scene, scene_of

_SIMILAR_HUES = 60  # a distance in red, green and blue
_SAMPLES = 24  # points along each ring
# All the rings at a hub touch, so the distance between two also counts how closely they follow each other.
_WEIGHT_OF_FOLLOWING = 0.3


def coloured(problem: Problem, courses: Sequence[Course]) -> list[Course]:
    """Once each hue is in use, a ring takes the one whose nearest bearer is farthest, in a shade of its own."""
    count = len(palette.RINGS)
    hues = list(range(min(len(courses), count)))
    if len(courses) > count:
        scene = scene_of(problem, courses)
        hues = _spread(_distances(np.array([_samples(scene, course) for course in courses])))
    return [
        replace(course, colour=_shade(palette.RINGS[hue], hues[:k].count(hue)))
        for k, (course, hue) in enumerate(zip(courses, hues, strict=True))
    ]


def _spread(distance: Floats) -> list[int]:
    """Greedily, and then each ring once more, when all its neighbours have their hues."""
    hues, count = np.full(len(distance), -1), len(palette.RINGS)
    parts = np.array([list(bytes.fromhex(colour[1:])) for colour in palette.RINGS])
    # A ring of a similar hue counts as if it had the same one and lay farther off.
    tolerance = 1 + (np.linalg.norm(parts[:, None] - parts, axis=2) / _SIMILAR_HUES) ** 4
    for ring in [*range(len(distance))] * 2:
        hues[ring], nearest = -1, np.full(count + 1, np.inf)
        np.minimum.at(nearest, hues, distance[ring])
        hues[ring] = np.lexsort([nearest[:count], (nearest[:count] * tolerance).min(axis=1)])[-1]
    return [int(hue) for hue in hues]


def _samples(scene: Scene, course: Course) -> Floats:
    """Evenly spaced, as complex numbers in true proportions."""
    line = scene.placed(scene.ground.stations[course.walk])
    points = np.vstack([line[known(line)], *([] if known(line).any() else [scene.extent[0]])]) @ [1, 1j * scene.aspect]
    along = np.append(0, np.abs(np.diff(points)).cumsum())
    return np.asarray(np.interp(np.linspace(0, along[-1], _SAMPLES), along, points))


def _distances(samples: Floats) -> Floats:
    rows = []
    for own in samples:
        nearest = np.abs(samples[:, :, None] - own).min(axis=1)
        rows.append(nearest.min(axis=1) + _WEIGHT_OF_FOLLOWING * nearest.mean(axis=1))
    return np.asarray(np.minimum(rows, np.transpose(rows)))


def _shade(colour: str, use: int) -> str:
    """Lighter and darker by turns, and never so much that it passes for another hue."""
    step = 0.07 * ((use + 1) // 2 % 4)
    goal = 255 * (use % 2)
    return "#" + "".join(f"{round(part + step * (goal - part)):02x}" for part in bytes.fromhex(colour[1:]))
