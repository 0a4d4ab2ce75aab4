"""Lay axes of known sizes out down a figure, which grows to hold them. All measures are in points."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qstsp._reports.maps.views import GUTTER


class Stack:
    """Axes share a row while they fit the `width`."""

    def __init__(self, figure: Figure, width: float, margin: float) -> None:
        self._figure, self._width, self._margin = figure, width, margin
        self._places: list[tuple[Axes, float, float, float, float]] = []
        self._left, self._top, self._bottom = 0.0, 0.0, 0.0

    def skip(self, height: float) -> None:
        self._left, self._top, self._bottom = 0.0, self._bottom + height, self._bottom + height

    def add(self, width: float, height: float) -> Axes:
        if self._left + width > self._width + 0.01:
            self.skip(GUTTER)
        ax = self._figure.add_axes((0, 0, 1, 1))
        self._places.append((ax, self._left, self._top, width, height))
        self._left, self._bottom = self._left + width + GUTTER, max(self._bottom, self._top + height)
        return ax

    def finish(self) -> None:
        margin = self._margin
        wide, tall = self._width + 2 * margin, self._bottom + 2 * margin
        self._figure.set_size_inches(wide / 72, tall / 72)
        for ax, left, top, width, height in self._places:
            ax.set_position(((margin + left) / wide, 1 - (margin + top + height) / tall, width / wide, height / tall))
