"""Each ring's number on its line, so that the map can be read without colours; and the cables in a full trench."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from qstsp._model.geometry import Floats
from qstsp._reports import palette
from qstsp._reports.facts.course import Course
from qstsp._reports.maps.labels import LITERAL
from qstsp._reports.maps.views import View

_SAMPLES = 100  # places tried along each ring
_RADIUS = 6.0  # points
_MOST_BADGES = 100
_COUNTS_APART = 120  # points between two equal counts


class Badge(NamedTuple):
    text: str
    colour: str | None  # of the ring; a count of cables has none
    at: Floats


def place_badges(
    rings: Sequence[tuple[Course, Floats]], crowded: Mapping[int, Floats], sites: Floats, view: View
) -> list[Badge]:
    """For each numbered ring with its segments, the point in view that is clearest of sites, rings and badges.

    `crowded` has the segments of the trenches that hold so many cables. They get that count wherever there is room.
    """
    numbered = [(course, _along(segments, view)) for course, segments in rings if course.number is not None]
    shown = [(course, points) for course, points in numbered if len(points)]
    if not len(numbered) > 1 or len(shown) > _MOST_BADGES:
        return []
    badges, taken = [], view.on_page(sites)
    around = _RADIUS * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    for course, points in shown:
        placed = view.on_page(points)
        rivals = [own for other, own in shown if other is not course]
        clear = _clearance(placed, taken)
        apart = _clearance(placed, view.on_page(np.concatenate([np.empty((0, 2)), *rivals])))
        best = int((np.minimum(clear, 3 * _RADIUS) + np.minimum(apart, 2 * _RADIUS) + 0.02 * clear).argmax())
        if clear[best] >= 1.2 * _RADIUS:  # or it would hide a site
            badges.append(Badge(str(course.number), course.colour, points[best]))
            taken = np.vstack([taken, placed[best] + around])
    for count, segments in crowded.items():
        points = _along(segments, view)
        while len(points) and (clear := _clearance(placed := view.on_page(points), taken)).max() >= 2 * _RADIUS:
            badges.append(Badge(f"{count}\N{MULTIPLICATION SIGN}", None, points[best := int(clear.argmax())]))
            taken = np.vstack([taken, placed[best] + around])
            points = points[_clearance(placed, placed[[best]]) > _COUNTS_APART]
    return badges


def outlines(badges: Sequence[Badge], view: View) -> Floats:
    """Points that span the badges, for labels to keep clear of."""
    corners = 0.5 * _RADIUS * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) * np.ptp(view.frame, axis=0) / view.size
    return np.concatenate([np.empty((0, 2)), *(badge.at + corners for badge in badges)])


def draw_badges(ax: Axes, badges: Sequence[Badge]) -> None:
    style: dict[str, Any] = LITERAL | {"fontsize": 7, "fontweight": "bold", "ha": "center", "va": "center"}
    for text, colour, (x, y) in badges:
        ink, edge = ("white", "white") if colour else (palette.INK, palette.MUTED)
        box = {"boxstyle": "round,pad=0.22,rounding_size=0.4", "fc": colour or "white", "ec": edge, "lw": 0.6}
        ax.annotate(text, (x, y), bbox=box, color=ink, zorder=4.3, in_layout=False, **style)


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
