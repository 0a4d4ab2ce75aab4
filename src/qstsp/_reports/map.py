"""The map: the ring, the sites left out, and the links to choose from."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Annotation

from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._model.result import Result
from qstsp._reports import palette
from qstsp._reports.answer import Answer
from qstsp._reports.contributions import earnings
from qstsp._reports.fonts import families_for
from qstsp._reports.images import house_style, image
from qstsp._reports.labels import LabelPlacer
from qstsp._reports.legs import legs_of, shared_ducts
from qstsp._reports.scene import Scene, available_links, scene_of
from qstsp._reports.verdict import figures, headline
from qstsp._reports.wording import rounded, shortened, with_unit

# As a map fills, it names only the best few sites left out, then none of them, and at last not even the ring's:
# among too many dots, nobody can tell which one a name belongs to.
_ALL_NAMED_UP_TO = 80
_LEFT_OUT_NAMED_UP_TO = 500
_MOST_NAMED_ON_RING = 200
_MOST_NAMED_LEFT_OUT = 12

# Names are data: a dollar sign in one must not start a formula.
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def plot(problem: Problem, result: Result | Iterable[str | int], ax: Axes | None = None) -> Axes:
    """Draw a result, or a ring given as labels, into `ax` or a new figure. Returns the axes, and shows nothing.

    Data coordinates are the problem's own (degrees, if it is geographic), so that more can be drawn on top.
    """
    answer = Answer.found(problem, result) if isinstance(result, Result) else Answer.given(problem, result)
    scene = scene_of(problem, answer.indices)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_size(scene, 8), layout="constrained").add_subplot()
    _draw(ax, answer, scene, titled=True)
    return ax


def map_image(answer: Answer, kind: str) -> bytes:
    with house_style():
        return image(map_figure(answer, scene_of(answer.problem, answer.indices), 8, titled=True), kind)


def map_figure(answer: Answer, scene: Scene, width: float, *, titled: bool) -> Figure:
    figure = Figure(figsize=_size(scene, width), layout=ConstrainedLayoutEngine(h_pad=0.12 if titled else 0.02))
    _draw(figure.add_subplot(), answer, scene, titled=titled)
    return figure


def _size(scene: Scene, width: float) -> tuple[float, float]:
    return width, width * min(max(scene.shape, 0.4), 0.85 if width > 6 else 1.4) + 0.8


def _inches(ax: Axes) -> float:
    return float(ax.bbox.width / ax.figure.dpi)


def _draw(ax: Axes, answer: Answer, scene: Scene, *, titled: bool) -> None:
    problem = answer.problem
    served = np.isin(np.arange(len(problem.nodes)), answer.indices)
    # Marks shrink as they crowd.
    radius = float(np.clip(_inches(ax) * 6 / math.sqrt(len(served) + 1), 0.7, 4))
    ring_radius = float(np.clip(_inches(ax) * 4 / math.sqrt(served.sum() + 1), radius * 0.8, 4))
    route = _draw_lines(ax, answer, scene, ring_radius)
    passed = np.isin(np.arange(len(served)), [i for leg in legs_of(answer) for i in leg.route]) & ~served
    for members, label, size, style in (
        (served, "Site served", ring_radius, {"color": palette.RING, "edgecolors": "white", "zorder": 4}),
        (passed, "Site passed", 0.7 * ring_radius, {"color": "white", "edgecolors": palette.RING, "zorder": 4}),
        (
            ~served & ~passed,
            "Site left out",
            0.7 * radius,
            {"color": "white", "edgecolors": palette.MUTED, "zorder": 3},
        ),
    ):
        if members.any():
            x, y = scene.points[members].T
            ax.scatter(x, y, s=(2 * size) ** 2, label=label, linewidths=min(0.9, size / 3), **style)  # type: ignore[arg-type]
    ax.add_artist(
        LabelPlacer(_names(ax, answer, scene), scene.points[served], scene.points[~served], route, ring_radius)
    )

    ax.set_aspect(scene.aspect, adjustable="datalim")
    ax.update_datalim(scene.frame)
    ax.margins(0)
    ax.set_axis_off()
    _draw_scale(ax, scene, "km" if scene.geographic else problem.origin.unit)
    _draw_legend(ax)
    if titled:
        title = f"{shortened(problem.name, 40)}: {headline(answer).lower()}\n{shortened(figures(answer), 80)}".strip()
        ax.set_title(title, fontsize=11, linespacing=1.5, family=families_for([title])[0], **_LITERAL)


def _draw_lines(ax: Axes, answer: Answer, scene: Scene, radius: float) -> Floats:
    """Draw the links and the ring, and return the ring's segments."""
    legs, width = legs_of(answer), max(0.6 * radius, 0.6)
    route = [pair for leg in legs if leg.length is not None for pair in pairwise(leg.route)]
    missing = [(leg.route[0], leg.route[-1]) for leg in legs if leg.length is None]
    layers: list[tuple[Any, str, dict[str, Any]]] = [
        (route, "Ring", {"color": palette.RING, "linewidth": width, "zorder": 2}),
        (shared_ducts(answer), "Duct used twice", {"color": palette.WARNING, "linewidth": 1.6 * width, "zorder": 2.1}),
        (missing, "No such link", {"color": palette.WARNING, "linewidth": width, "linestyle": ":", "zorder": 2.1}),
        (
            available_links(answer.problem),
            "Available link",
            {"color": palette.LINK, "linewidth": min(width, 1), "zorder": 1},
        ),
    ]
    for pairs, label, style in layers:
        if len(pairs):
            lines = LineCollection(list(scene.segments(pairs)), label=label, capstyle="round", **style)
            ax.add_collection(lines, autolim=False)
    return scene.segments(route + missing)


def _names(ax: Axes, answer: Answer, scene: Scene) -> list[Annotation]:
    """The labels, most important first: the ring's sites, then the others, each by what they earn."""
    nodes, served = answer.problem.nodes, set(answer.indices)
    ranked = np.argsort(-earnings(answer.problem, answer.indices), kind="stable").tolist()
    named = [i for i in ranked if i in served] if len(served) <= _MOST_NAMED_ON_RING else []
    roomy = len(nodes) <= min(_ALL_NAMED_UP_TO, 12 * _inches(ax))
    if len(nodes) <= _LEFT_OUT_NAMED_UP_TO and len(served) <= _MOST_NAMED_ON_RING:
        named += [i for i in ranked if i not in served][: None if roomy else _MOST_NAMED_LEFT_OUT]
    texts = [shortened(nodes[i], 32) for i in named]
    family, crowded = families_for(texts)[0], len(served) > _inches(ax) ** 2
    size = 7.5 if crowded else 8.5
    return [
        ax.annotate(
            text,
            (scene.points[i, 0], scene.points[i, 1]),
            xytext=(6, 0),
            textcoords="offset points",
            verticalalignment="center",
            family=family,
            fontweight="bold" if i in served and not crowded else "normal",
            fontsize=size if i in served else size - 0.5,
            color=palette.INK if i in served else palette.MUTED,
            bbox={"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.7},
            zorder=5,
            in_layout=False,
            **_LITERAL,
        )
        for i, text in zip(named, texts, strict=True)
    ]


def _draw_scale(ax: Axes, scene: Scene, unit: str | None) -> None:
    """In the bottom margin: a bar of a round length, or the caution that the positions are made up."""
    style = {"fontsize": 8, "color": palette.MUTED, **_LITERAL}
    if scene.schematic:
        ax.text(0.01, 0.01, "Schematic: not the sites' true positions", transform=ax.transAxes, **style)
    elif scene.scale is not None and (room := float(np.ptp(scene.points[:, 0])) * scene.scale / 4) > 0:
        power = 10.0 ** math.floor(math.log10(room))
        length = power * (5 if room >= 5 * power else 2 if room >= 2 * power else 1)
        ends = scene.points[:, 0].min() + np.array([0, length / scene.scale])
        place = ax.get_xaxis_transform()
        ax.plot(ends, [0.015, 0.015], color=palette.MUTED, linewidth=1, marker="|", markersize=4, transform=place)
        text = with_unit(rounded(length), unit)
        ax.annotate(text, (ends[1], 0.015), (5, 0), place, "offset points", verticalalignment="center", **style)


def _draw_legend(ax: Axes) -> None:
    if count := len(ax.get_legend_handles_labels()[1]):
        columns = min(count, max(1, int(_inches(ax) / 1.15)))
        spacing = {"columnspacing": 1.2, "handletextpad": 0.4, "handlelength": 1.6, "scatteryoffsets": [0.5]}
        legend = ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False, fontsize=8.5, **spacing
        )
        for handle in legend.legend_handles:
            if isinstance(handle, PathCollection):  # a crowded map's dots are too small to tell apart here
                handle.set(sizes=[36], linewidth=0.9)
