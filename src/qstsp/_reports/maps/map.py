"""The map: the whole network, its crowded parts enlarged, and a key where sites are numbered."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from qstsp._model.geometry import Floats
from qstsp._reports import palette
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.contributions import earnings
from qstsp._reports.facts.scene import Scene, scene_of
from qstsp._reports.facts.verdict import figures, headline
from qstsp._reports.figures.fonts import families_for
from qstsp._reports.figures.images import house_style, image
from qstsp._reports.maps.key import Key, KeyTable
from qstsp._reports.maps.labels import LITERAL, SCALE_BAR, LabelArtist, Lettering
from qstsp._reports.maps.layers import Layers, draw_legend
from qstsp._reports.maps.naming import Naming, SitesToLabel
from qstsp._reports.maps.stack import Stack
from qstsp._reports.maps.views import View, fitted, with_details
from qstsp._reports.wording import shortened

# Beyond this, the labels and the key would be a table, not a map.
MOST_LABELLED = 500
# Beyond this, leader lines and a name at every site would hide which ring goes where.
_MOST_LABELLED_IN_NETWORK = 150

_TITLE = 42  # points


def plot_answer(answer: Answer, ax: Axes | None) -> Axes:
    """Into `ax`, or a new figure of pyplot's."""
    scene = scene_of(answer.problem, answer.laid)
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="none")
        _fill(figure, answer, scene, 8, alone=True)
        return figure.sca(figure.axes[0])
    layers = Layers(answer, scene)
    view = _whole(answer, scene, np.array(ax.bbox.size) * 72 / ax.figure.dpi)
    _draw_whole(ax, layers, view, scene, Naming(_sites(answer, scene, layers)).by_name(view, layers.radii(view)[0]))
    ax.update_datalim(scene.frame)
    draw_legend(ax, view.size[0])
    _draw_title(ax, answer)
    return ax


def map_image(answer: Answer, kind: str) -> bytes:
    with house_style():
        _fill(figure := Figure(), answer, scene_of(answer.problem, answer.laid), 8, alone=True)
        return image(figure, kind)


def map_for_page(answer: Answer, scene: Scene, inches: float) -> tuple[Figure, Key | None]:
    """The page gives the title and the key."""
    figure = Figure()
    return figure, _fill(figure, answer, scene, inches, alone=False)


def _fill(figure: Figure, answer: Answer, scene: Scene, inches: float, *, alone: bool) -> Key | None:
    """The first axes hold the whole map. A figure that stands `alone` has its title and its key in it."""
    margin = 8 if alone else 2
    width = 72 * inches - 2 * margin
    tallest = 1.4 if inches <= 6 else 0.85 if len(answer.indices) <= 100 else 1.1
    size = width * np.array([1, np.clip(scene.shape, 0.4, tallest)])
    layers = Layers(answer, scene)
    winding = layers.route[: 0 if answer.problem.network is None else None].reshape(-1, 2)
    whole, *details = with_details(_whole(answer, scene, size), scene.points, winding)
    naming, stack = Naming(_sites(answer, scene, layers)), Stack(figure, width, margin)

    stack.skip(_TITLE * alone)
    ax = stack.add(*whole.size)
    _draw_whole(ax, layers, whole, scene, naming.best(whole, layers.radii(whole)[0]))
    ax.update_datalim(whole.frame)
    if alone:
        _draw_title(ax, answer)
    stack.skip(draw_legend(ax, width))
    for view in sorted(details, key=lambda view: -view.size[0]):
        _draw_detail(stack.add(*view.size), layers, view, naming.best(view, layers.radii(view)[0]))
    if (key := naming.key()) and alone:
        table = KeyTable(key, naming.family, width)
        table.draw(stack.add(width, table.height))
    stack.finish()
    return key


def names_sparingly(answer: Answer) -> bool:
    """Whether only the hubs and the backbone's sites must be named. The table of rings lists them all."""
    return answer.rules is not None and answer.site_count > _MOST_LABELLED_IN_NETWORK


def _whole(answer: Answer, scene: Scene, size: Floats) -> View:
    joined = answer.backbone.nodes if answer.backbone else []
    served = np.unique(np.array([*(joined if names_sparingly(answer) else answer.indices), *answer.hubs], np.intp))
    return View(fitted(scene.frame, scene.aspect, size), size, served[: 0 if len(served) > MOST_LABELLED else None])


def _sites(answer: Answer, scene: Scene, layers: Layers) -> SitesToLabel:
    """Sites are numbered along the rings, hubs aside. The others come in the order of what they would earn."""
    hubs = frozenset(answer.hubs)
    served = [i for i in answer.indices if i not in hubs]
    numbers = {i: stop for stop, i in reversed(list(enumerate(served, start=1)))}
    ranked = np.argsort(-earnings(answer.problem, answer.indices), kind="stable").tolist()
    others = [i for i in ranked if i not in numbers and i not in hubs]
    groups = {i: course.name for course in answer.courses if course.in_network for i in course.nodes}
    sites = SitesToLabel(
        scene.points, answer.problem.nodes, numbers, others, layers.route, hubs, groups, layers.badge_outlines
    )
    return replace(sites, sparing=names_sparingly(answer))


def _draw_whole(ax: Axes, layers: Layers, view: View, scene: Scene, lettering: Lettering) -> None:
    _draw_view(ax, layers, view, lettering)
    ax.set_aspect(scene.aspect, adjustable="datalim")
    ax.margins(0)
    ax.set_axis_off()


def _draw_detail(ax: Axes, layers: Layers, view: View, lettering: Lettering) -> None:
    _draw_view(ax, layers, view, lettering)
    ax.set(xlim=view.frame[:, 0], ylim=view.frame[:, 1], xticks=[], yticks=[])
    ax.spines[:].set(color=palette.DETAIL, linewidth=0.6)
    caption = ax.annotate(f"Detail {view.letter}", (1, 0), (-4, 4), "axes fraction", "offset points", zorder=6)
    caption.set(color=palette.DETAIL, fontsize=9, fontweight="bold", horizontalalignment="right")
    caption.set_bbox({"boxstyle": "square,pad=0.1", "facecolor": "white", "edgecolor": "none"})


def _draw_view(ax: Axes, layers: Layers, view: View, lettering: Lettering) -> None:
    layers.draw(ax, view)
    floor = view.frame[0, 1] + np.ptp(view.frame[:, 1]) * (SCALE_BAR + 1) / view.size[1]  # frames stop above the scale
    for detail in view.details:
        corner = np.maximum(detail.frame[0], (-np.inf, floor))
        (left, bottom), (width, height) = corner, detail.frame[1] - corner
        ax.add_artist(Rectangle((left, bottom), width, height, fill=False, color=palette.DETAIL, lw=0.6, zorder=4.2))
    ax.add_artist(LabelArtist(ax, lettering))


def _draw_title(ax: Axes, answer: Answer) -> None:
    name = shortened(answer.problem.name, 40)
    title = f"{name}: {headline(answer).lower()}\n{shortened(figures(answer), 80)}".strip()
    ax.set_title(title, fontsize=11, linespacing=1.5, family=families_for([title])[0], **LITERAL)
