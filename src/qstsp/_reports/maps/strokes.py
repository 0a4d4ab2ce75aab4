"""Draw segments as a few long paths: one path each would make a city's map slow, and its file huge."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from qstsp._model.geometry import Floats
from qstsp._reports.maps.views import View

_MOST_SEGMENTS_A_PATH = 2000  # Agg refuses a path that covers too many pixels


def draw_segments(ax: Axes, segments: Floats, **style: Any) -> None:
    if len(segments):
        paths = [_path(segments[k : k + _MOST_SEGMENTS_A_PATH]) for k in range(0, len(segments), _MOST_SEGMENTS_A_PATH)]
        ax.add_collection(LineCollection(paths, capstyle="round", joinstyle="round", **style), autolim=False)


def _path(segments: Floats) -> Floats:
    """NaN lifts the pen, where a segment does not start at the end of the one before."""
    lifted = np.append(True, (segments[1:, 0] != segments[:-1, 1]).any(axis=1))
    points = np.concatenate([np.full((len(segments), 1, 2), np.nan), segments], axis=1)
    return np.asarray(points[np.column_stack([lifted, lifted, np.ones_like(lifted)])][1:])


def near_view(view: View, segments: Floats) -> Floats:
    """The whole map keeps all, since its axes may be zoomed out."""
    if not view.letter:
        return segments
    return np.asarray(
        segments[((segments.max(axis=1) >= view.frame[0]) & (segments.min(axis=1) <= view.frame[1])).all(axis=1)]
    )
