"""What a map draws of an answer: its lines, its dots, a scale and a legend."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection

from qstsp._model.geometry import Floats
from qstsp._reports import palette
from qstsp._reports.answer import Answer
from qstsp._reports.legs import legs_of, shared_ducts
from qstsp._reports.maps.labels import LITERAL
from qstsp._reports.maps.scene import Scene, available_links
from qstsp._reports.maps.views import View
from qstsp._reports.wording import rounded, with_unit

_LEGEND_ENTRY = 83  # points
_MOST_DOTS_A_DETAIL = 1000  # more sites left out would only shade it grey, and swell a report by megabytes


class Layers:
    """`route` holds the segments of the ring."""

    def __init__(self, answer: Answer, scene: Scene) -> None:
        self._scene, legs = scene, legs_of(answer)
        self._unit = "km" if scene.geographic else answer.problem.origin.unit
        nodes = np.arange(len(scene.points))
        self._served = np.isin(nodes, answer.indices)
        self._passed = np.isin(nodes, [i for leg in legs for i in leg.route]) & ~self._served
        self._ring = scene.segments([pair for leg in legs if leg.length is not None for pair in pairwise(leg.route)])
        self._missing = scene.segments([(leg.route[0], leg.route[-1]) for leg in legs if leg.length is None])
        self._shared = scene.segments(shared_ducts(answer))
        self._links = scene.segments(available_links(answer.problem))
        self.route = np.concatenate([self._ring, self._missing])

    def radii(self, view: View) -> tuple[float, float]:
        """Of a served site's dot and of another's, in points. Dots shrink as they crowd."""
        shown, inches = view.shows(self._scene.points), view.size[0] / 72
        other = float(np.clip(inches * 6 / math.sqrt(shown.sum() + 1), 0.7, 4))
        served = np.clip(inches * 4 / math.sqrt((shown & self._served).sum() + 1), max(other * 0.8, 1.5), 4)
        return (min(float(served), 2.8) if view.details else float(served)), 0.7 * other

    def draw(self, ax: Axes, view: View) -> None:
        radius, small = self.radii(view)
        width = max(0.6 * radius, 0.6)
        lines: list[tuple[Floats, str, dict[str, Any]]] = [
            (self._ring, "Ring", {"color": palette.RING, "linewidth": width, "zorder": 2}),
            (self._shared, "Duct used twice", {"color": palette.WARNING, "linewidth": 1.6 * width, "zorder": 2.1}),
            (self._missing, "No such link", {"color": palette.WARNING, "linewidth": width, "ls": ":", "zorder": 2.1}),
            (self._links, "Available link", {"color": palette.LINK, "linewidth": min(width, 1), "zorder": 1}),
        ]
        for segments, label, style in lines:
            if view.letter:
                near = (segments.max(axis=1) >= view.frame[0]) & (segments.min(axis=1) <= view.frame[1])
                segments = segments[near.all(axis=1)]
            if len(segments):
                ax.add_collection(LineCollection(list(segments), label=label, capstyle="round", **style), autolim=False)
        left_out = ~self._served & ~self._passed
        if view.letter and (left_out & view.shows(self._scene.points)).sum() > _MOST_DOTS_A_DETAIL:
            left_out[:] = False
        hollow = {"color": "white", "edgecolors": palette.RING, "zorder": 4}
        dots: list[tuple[Any, str, float, dict[str, Any]]] = [
            (self._served, "Site served", radius, hollow | {"color": palette.RING, "edgecolors": "white"}),
            (self._passed, "Site passed", 0.7 * radius, hollow),
            (left_out, "Site left out", small, hollow | {"edgecolors": palette.MUTED, "zorder": 3}),
        ]
        for members, label, size, style in dots:
            x, y = self._scene.points[members & view.shows(self._scene.points)].T
            if len(x):
                ax.scatter(x, y, s=(2 * size) ** 2, label=label, linewidths=min(0.9, size / 3), **style)
        self._draw_scale(ax, view)

    def _draw_scale(self, ax: Axes, view: View) -> None:
        """In the bottom margin: a bar of a round length, or the caution that the positions are made up."""
        scene = self._scene
        style = {"fontsize": 8, "color": palette.MUTED, **LITERAL}
        if scene.schematic:
            ax.text(0.01, 0.01, "Schematic: not the sites' true positions", transform=ax.transAxes, **style)
            return
        across = scene.points[view.shows(scene.points, margin=8), 0]
        if scene.scale is not None and len(across) and (room := float(np.ptp(across)) * scene.scale / 4) > 0:
            power = 10.0 ** math.floor(math.log10(room))
            length = power * (5 if room >= 5 * power else 2 if room >= 2 * power else 1)
            ends, height = across.min() + np.array([0, length / scene.scale]), 7 / view.size[1]
            place = ax.get_xaxis_transform()
            ax.plot(ends, [height] * 2, color=palette.MUTED, linewidth=1, marker="|", markersize=4, transform=place)
            text = with_unit(rounded(length), self._unit)
            ax.annotate(text, (ends[1], height), (5, 0), place, "offset points", verticalalignment="center", **style)


def draw_legend(ax: Axes, width: float) -> float:
    """Below the axes. Returns its height in points."""
    if not (count := len(ax.get_legend_handles_labels()[1])):
        return 0.0
    columns = min(count, max(1, int(width / _LEGEND_ENTRY)))
    spacing = {"columnspacing": 1.2, "handletextpad": 0.4, "handlelength": 1.6, "scatteryoffsets": [0.5]}
    legend = ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False, fontsize=8.5, **spacing
    )
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):  # a crowded map's dots are too small to tell apart here
            handle.set(sizes=[36], linewidth=0.9)
    return 10 + 13 * math.ceil(count / columns)
