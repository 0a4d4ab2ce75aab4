"""Each ring's number on its line, so that the map can be read with the table of rings, and without colours."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from qstsp._model.geometry import Floats
from qstsp._reports.facts.course import Course
from qstsp._reports.maps.labels import LITERAL
from qstsp._reports.maps.views import View

_SAMPLES = 100  # places tried along each ring
_RADIUS = 6.0  # points
_MOST_BADGES = 100


class Badge(NamedTuple):
    course: Course
    at: Floats


def place_badges(rings: Sequence[tuple[Course, Floats]], sites: Floats, view: View) -> list[Badge]:
    """For each numbered ring with its segments, the point in view that is clearest of sites, rings and badges."""
    numbered = [(course, _along(segments, view)) for course, segments in rings if course.number is not None]
    shown = [(course, points) for course, points in numbered if len(points)]
    if not len(numbered) > 1 or len(shown) > _MOST_BADGES:
        return []
    badges, taken = [], view.on_page(sites)
    for course, points in shown:
        placed = view.on_page(points)
        rivals = [own for other, own in shown if other is not course]
        clear = _clearance(placed, taken)
        apart = _clearance(placed, view.on_page(np.concatenate([np.empty((0, 2)), *rivals])))
        best = int((np.minimum(clear, 3 * _RADIUS) + np.minimum(apart, 2 * _RADIUS) + 0.02 * clear).argmax())
        if clear[best] >= 1.2 * _RADIUS:  # or it would hide a site
            badges.append(Badge(course, points[best]))
            taken = np.vstack([taken, placed[best] + _RADIUS * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])])
    return badges


def outlines(badges: Sequence[Badge], view: View) -> Floats:
    """Points that span the badges, for labels to keep clear of."""
    corners = 0.5 * _RADIUS * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) * np.ptp(view.frame, axis=0) / view.size
    return np.concatenate([np.empty((0, 2)), *(badge.at + corners for badge in badges)])


def draw_badges(ax: Axes, badges: Sequence[Badge]) -> None:
    style: dict[str, Any] = LITERAL | {
        "color": "white",
        "fontsize": 7,
        "fontweight": "bold",
        "ha": "center",
        "va": "center",
    }
    for course, (x, y) in badges:
        box = {"boxstyle": "round,pad=0.22,rounding_size=0.4", "fc": course.colour, "ec": "white", "lw": 0.6}
        ax.annotate(str(course.number), (x, y), bbox=box, zorder=4.3, in_layout=False, **style)


def _along(segments: Floats, view: View) -> Floats:
    """Evenly spaced points, of those well inside the view."""
    if not len(segments):
        return np.empty((0, 2))
    lengths = np.linalg.norm(np.diff(view.on_page(segments), axis=1)[:, 0], axis=1)
    ends = lengths.cumsum()
    wanted = (np.arange(_SAMPLES) + 0.5) / _SAMPLES * ends[-1]
    k = np.minimum(np.searchsorted(ends, wanted), len(ends) - 1)
    share = (ends[k] - wanted) / np.maximum(lengths[k], 1e-12)
    points = segments[k, 1] + share[:, None] * (segments[k, 0] - segments[k, 1])
    return np.asarray(points[view.shows(points, margin=2.5 * _RADIUS)])


def _clearance(points: Floats, others: Floats) -> Floats:
    return np.asarray(np.abs((points @ [1, 1j])[:, None] - others @ [1, 1j]).min(axis=1, initial=1e9))
