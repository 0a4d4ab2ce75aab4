"""Place names beside their sites so that none covers another."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation
from numpy.typing import NDArray

from qstsp._model.geometry import Floats

# The sides of a site to try, the best liked first.
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_ALIGNMENTS = {-1: "right", 0: "center", 1: "left"}
_SAMPLES_A_LINE = 40
_MOST_AVOIDED_LINES = 400


class LabelPlacer(Artist):
    """Draws nothing, but runs just before the labels do, so that they are placed afresh after any resize or zoom.

    `labels` come in order of importance, and one that finds no room is hidden. No label covers another, or one of
    the `kept` points; each covers as little as it can of the `avoided` points and `lines`. `radius` is a site's.
    """

    def __init__(
        self, labels: Sequence[Annotation], kept: Floats, avoided: Floats, lines: Floats, radius: float
    ) -> None:
        super().__init__()
        lines = lines[:_MOST_AVOIDED_LINES]
        along = np.linspace(0, 1, _SAMPLES_A_LINE)[:, None, None]
        self._labels, self._kept, self._avoided, self._radius = labels, kept, avoided, radius
        self._line_points = (lines[:, 0] * (1 - along) + lines[:, 1] * along).reshape(-1, 2)
        self.set_zorder(0)
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        assert isinstance(self.axes, Axes)
        point = float(np.asarray(renderer.points_to_pixels(1.0)))

        def on_page(points: Floats) -> Floats:
            assert self.axes is not None
            return np.asarray(self.axes.transData.transform(points) / point)

        frame = np.array(self.axes.bbox.extents) / point
        taken = _squares(on_page(self._kept), self._radius)
        avoided, lines = _squares(on_page(self._avoided), 0.7 * self._radius), _squares(on_page(self._line_points), 1)
        # A name that only comes close to another site can still be taken for that site's.
        surroundings = _squares(on_page(np.vstack([self._kept, self._avoided])), self._radius + 4)
        reach = _SIDES * np.where(_SIDES.all(axis=1, keepdims=True), self._radius + 1.2, self._radius + 2.5)
        for label in self._labels:
            width = renderer.get_text_width_height_descent(label.get_text(), label.get_fontproperties(), False)[0]
            half = np.array([width / point, 1.1 * label.get_fontproperties().get_size_in_points()]) / 2
            offsets = reach + _SIDES * half
            boxes = _squares(on_page(np.array([label.xy])) + offsets, half + 1)
            inside = (boxes[:, :2] >= frame[:2]).all(axis=1) & (boxes[:, 2:] <= frame[2:]).all(axis=1)
            free = inside & (_overlaps(boxes, taken) == 0)
            label.set_visible(bool(free.any()))
            if free.any():
                clutter = 30 * _overlaps(boxes, avoided) + 6 * _overlaps(boxes, surroundings) + _overlaps(boxes, lines)
                side = int(np.where(free, clutter, np.inf).argmin())
                label.set_horizontalalignment(_ALIGNMENTS[_SIDES[side, 0]])  # type: ignore[arg-type]
                label.xyann = (reach[side, 0], offsets[side, 1])
                taken = np.vstack([taken, boxes[side]])


def _squares(centres: Floats, half: float | Floats) -> Floats:
    """Boxes as left, bottom, right and top."""
    return np.hstack([centres - half, centres + half])


def _overlaps(boxes: Floats, others: Floats) -> NDArray[np.intp]:
    """How many of `others` each box touches."""
    left, bottom, right, top = boxes.T[:, :, None]
    touching = (left < others[:, 2]) & (bottom < others[:, 3]) & (right > others[:, 0]) & (top > others[:, 1])
    return np.asarray(np.count_nonzero(touching, axis=1))
