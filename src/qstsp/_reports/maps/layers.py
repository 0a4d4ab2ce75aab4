"""What a map draws of its rings: its lines, its dots, a scale and a legend."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from qstsp._model.geometry import Floats
from qstsp._model.network import Entries
from qstsp._reports import palette
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.ground import unused_ducts
from qstsp._reports.facts.scene import Scene, available_links
from qstsp._reports.facts.trenches import as_priced
from qstsp._reports.maps.badges import Badge, draw_badges, outlines, place_badges
from qstsp._reports.maps.labels import LITERAL
from qstsp._reports.maps.lanes import Lanes
from qstsp._reports.maps.strokes import draw_segments, near_view
from qstsp._reports.maps.trench_bands import TrenchBands
from qstsp._reports.maps.views import View
from qstsp._reports.wording import distance

_LEGEND_ENTRY, _LEGEND_LETTER = 83, 4.6  # points
_MOST_VECTOR_SEGMENTS = 6000  # more unused ducts are a picture within an SVG, or it would take megabytes
_MOST_RINGS_IN_LEGEND = 11
_LANE = 1.7  # points, at least
_SHORTEST_SPUR = 4.0  # points beyond its site's dot; less does not show between the dot and the ring
_SHORTEST_TIE = 0.005  # of the map's width
_MOST_DOTS_A_DETAIL = 1000  # more sites left out would only shade it grey, and swell a report by megabytes


class Layers:
    """`route` holds the segments of the rings and their spurs."""

    def __init__(self, answer: Answer, scene: Scene) -> None:
        problem, courses, hubs = answer.problem, answer.drawn, answer.hubs
        self._trenches, self._marked = TrenchBands(answer, scene), list[tuple[Floats, str, dict[str, Any]]]()
        self._scene, self._points, self._on_ducts = scene, scene.points, problem.network is not None
        self._unit = "km" if scene.geographic else problem.origin.unit
        ground, nodes = scene.ground, np.arange(len(problem.nodes))
        walked = [station for course in courses for station in course.walk]
        self._colours = {i: course.colour for course in courses if not course.backbone for i in course.nodes}
        self._served, self._hubs = np.isin(nodes, list(self._colours)), np.isin(nodes, hubs)
        self._on_backbone = np.isin(nodes, [i for course in courses if course.backbone for i in course.nodes])
        self._courses, self._lanes = courses, Lanes(courses, scene)
        self._network = any(course.in_network for course in courses)
        self._badges: dict[View, list[Badge]] = {}
        gaps = ground.segments([step for course in courses for step in sorted(course.gaps)])
        unrouted = [(leg.start, leg.end) for course in courses if not course.walk for leg in course.legs]
        self._missing = scene.lines(np.concatenate([gaps, ground.sites[np.array(unrouted, np.intp).reshape(-1, 2)]]))
        self._missing_name = "No route" if unrouted else "No such duct" if self._on_ducts else "No such link"
        repeating = courses if self._on_ducts or problem.routes is not None else []
        self._shared = scene.lines(ground.segments([step for course in repeating for step in course.repeated_steps]))
        self._twice = scene.placed(ground.stations[[k for course in repeating for k in course.repeated_stations]])
        self._spurs = self._ties = np.empty((0, 2, 2))
        self._spur_starts = np.full_like(self._points, np.nan)
        guessed = set(problem.origin.guessed)
        self._guessed = np.array([label in guessed for label in problem.nodes], dtype=bool)
        if problem.network is None:
            passed, links = np.isin(nodes, walked), available_links(problem)
        else:
            network, entries = problem.on_ducts
            passed = np.isin(entries.junction, walked) & (entries.spur == 0)
            unused = unused_ducts(network, courses)
            is_open = (as_priced(answer).duct_digs[unused] == 0) & (network.length[unused] > 0) & problem.has_digging
            links = network.ends[unused[~is_open]].astype(np.intp)
            for ends, label, style in (
                (network.ends[unused[is_open]], "Existing, unused", {"color": palette.EXISTING_DUCT, "linewidth": 1.3}),
                (network.drawn.ends[network.avoided], "Avoided", {"color": palette.AVOIDED, "linewidth": 1, "ls": ":"}),
            ):
                many = len(ends) > _MOST_VECTOR_SEGMENTS
                self._marked.append(
                    (scene.lines(ground.segments(ends)), label, style | {"zorder": 1.1, "rasterized": many})
                )
            hanging = (self._served | self._on_backbone) & (entries.spur > 0) & (entries.junction >= 0)
            self._spurs = _spurs(scene, entries, hanging)
            self._spur_starts[hanging] = scene.placed(ground.stations[entries.junction[hanging]])
            # A site that lies apart from its entry would seem to be off the ring, even if its spur counts as 0.
            ties = _spurs(scene, entries, (self._served | self._on_backbone) & (entries.spur == 0))
            self._ties = ties[np.ptp(ties, axis=1).max(axis=1) > _SHORTEST_TIE * np.ptp(scene.extent, axis=0).max()]
        self._passed, self._links = passed & ~self._served, scene.lines(ground.segments(links))
        self.route = np.concatenate([*self._lanes.segments, self._missing, self._spurs])

    def radii(self, view: View) -> tuple[float, float]:
        """Of a served site's dot and of another's, in points. Dots shrink as they crowd."""
        shown, inches = view.shows(self._points), view.size[0] / 72
        other = float(np.clip(inches * 6 / math.sqrt(shown.sum() + 1), 0.7, 4))
        served = np.clip(inches * 4 / math.sqrt((shown & self._served).sum() + 1), max(other * 0.8, 1.5), 4)
        return (min(float(served), 2.8) if view.details else float(served)), 0.7 * other

    def draw(self, ax: Axes, view: View) -> None:
        radius, small = self.radii(view)
        width = max(0.6 * radius, 0.6)
        self._draw_lines(ax, view, width)
        left_out = ~self._served & ~self._passed & ~self._hubs
        if view.letter and (left_out & view.shows(self._points)).sum() > _MOST_DOTS_A_DETAIL:
            left_out[:] = False
        hollow = {"color": "white", "edgecolors": palette.INK if self._network else palette.RING, "zorder": 4}
        served = self._served & ~self._hubs & view.shows(self._points)
        colours = [self._colours[i] for i in np.flatnonzero(served).tolist()] if self._network else palette.RING
        joint = {"color": "none", "edgecolors": palette.BACKBONE, "marker": "D", "zorder": 4.1}
        hub = {"color": palette.BACKBONE, "edgecolors": "white", "marker": "s", "zorder": 4.1}
        spurs = np.linalg.norm(view.on_page(self._points) - view.on_page(self._spur_starts), axis=1)
        rim = {"color": "none", "edgecolors": palette.SPUR, "linewidths": 0.35 * radius, "zorder": 4.05}
        doubt = {"color": "none", "edgecolors": palette.WARNING, "linewidths": 1.1, "linestyle": ":", "zorder": 4.1}
        dots: list[tuple[Any, str, float, dict[str, Any]]] = [
            (self._hubs, "Hub", max(1.15 * radius, 4), hub),
            (served, "Site served", radius, hollow | {"color": colours, "edgecolors": "white"}),
            (self._on_backbone & ~self._hubs, "On the backbone", radius + 0.8, joint),
            (self._passed & ~self._hubs, "Site passed", 0.7 * radius, hollow),
            (left_out, "Site left out", small, hollow | {"edgecolors": palette.MUTED, "zorder": 3}),
            (spurs < radius + _SHORTEST_SPUR, "On a short spur", radius, rim),
            (self._guessed, "Place guessed", radius + 2.2, doubt),
        ]
        for members, label, size, style in dots:
            x, y = self._points[members & view.shows(self._points)].T
            if len(x):
                style = {"linewidths": min(0.9, size / 3), **style}
                ax.scatter(x, y, s=(2 * size) ** 2, label=label, **style)
        if len(twice := self._twice[view.shows(self._twice)]):
            style = {"color": "none", "edgecolors": palette.WARNING, "linewidths": 1.5, "zorder": 4.1}
            ax.scatter(twice[:, 0], twice[:, 1], s=(2 * radius + 5) ** 2, label="Passed twice", **style)
        draw_badges(ax, self._badges_in(view))
        self._draw_scale(ax, view)

    def badge_outlines(self, view: View) -> Floats:
        return outlines(self._badges_in(view), view)

    def _badges_in(self, view: View) -> list[Badge]:
        if view not in self._badges:
            rings = [(course, self._lanes.in_view(k, view, _LANE)) for k, course in enumerate(self._courses)]
            self._badges[view] = place_badges(
                rings, self._trenches.crowded, self._points[self._served | self._hubs], view
            )
        return self._badges[view]

    def _draw_rings(self, ax: Axes, view: View, width: float) -> None:
        """The legend names the rings only while they are few."""
        for k, course in enumerate(self._courses):
            style = {"label": course.name, "color": course.colour, "linewidth": width, "zorder": 2}
            if course.backbone:
                style |= {"linewidth": 1.1 * width, "linestyle": (0, (2.2, 2)), "zorder": 2.05}
            elif len(self._courses) > _MOST_RINGS_IN_LEGEND:
                del style["label"]
            draw_segments(ax, near_view(view, self._lanes.in_view(k, view, max(1.1 * width, _LANE))), **style)

    def _draw_lines(self, ax: Axes, view: View, width: float) -> None:
        width = max(width, 1.5) if self._on_ducts else width  # a route must stand out from the streets around it
        self._draw_rings(ax, view, max(width, 1.3) if self._network else width)
        self._trenches.draw(ax, view, max(1.1 * width, _LANE))
        lines: list[tuple[Floats, str, dict[str, Any]]] = [
            (self._spurs, "Spur (unprotected)", {"color": palette.SPUR, "linewidth": 0.8 * width, "zorder": 1.9}),
            (self._ties, "Spur of length 0", {"color": palette.MUTED, "linewidth": 0.8, "ls": ":", "zorder": 1.9}),
            (self._shared, "Duct used twice", {"color": palette.WARNING, "linewidth": 1.6 * width, "zorder": 2.1}),
            (self._missing, self._missing_name, {"color": palette.WARNING, "lw": width, "ls": ":", "zorder": 2.1}),
        ]
        for segments, label, style in lines + self._marked:
            draw_segments(ax, near_view(view, segments), label=label, **style)
        links, label, thin = near_view(view, self._links), "Available link", min(width, 1)
        if self._on_ducts:
            # Ducts cover no more than a set share of the page, however many they are.
            ink = np.linalg.norm(np.diff(view.on_page(links[view.shows(links[:, 0])]), axis=1), axis=2).sum()
            label, thin = "Unused duct", float(np.clip(0.2 * view.size.prod() / (ink + 1), 0.15, 0.8))
        many = self._on_ducts and len(links) > _MOST_VECTOR_SEGMENTS
        draw_segments(ax, links, label=label, color=palette.LINK, linewidth=thin, zorder=1, rasterized=many)

    def _draw_scale(self, ax: Axes, view: View) -> None:
        """In the bottom margin: a bar of a round length, or the caution that the positions are made up."""
        scene = self._scene
        style = {"fontsize": 8, "color": palette.MUTED, **LITERAL}
        if self._on_ducts:
            style["bbox"] = {"boxstyle": "square,pad=0.1", "facecolor": "white", "edgecolor": "none"}
        if scene.caution:
            ax.text(0.01, 0.01, scene.caution, transform=ax.transAxes, **style)
            return
        marks = np.vstack([self._points, self.route[:, 0]]) if self._on_ducts else self._points
        across = marks[view.shows(marks, margin=8), 0]
        if scene.scale is not None and len(across) and (room := float(np.ptp(across)) * scene.scale / 4) > 0:
            power = 10.0 ** math.floor(math.log10(room))
            length = power * (5 if room >= 5 * power else 2 if room >= 2 * power else 1)
            ends, height = across.min() + np.array([0, length / scene.scale]), 7 / view.size[1]
            place = ax.get_xaxis_transform()
            ax.plot(ends, [height] * 2, color=palette.MUTED, linewidth=1, marker="|", markersize=4, transform=place)
            text = distance(length, self._unit)
            ax.annotate(text, (ends[1], height), (5, 0), place, "offset points", verticalalignment="center", **style)


def _spurs(scene: Scene, entries: Entries, members: NDArray[np.bool_]) -> Floats:
    lines = (scene.ground.spur(i, entries.junction[i]) for i in np.flatnonzero(members).tolist())
    segments = [np.stack([line[:-1], line[1:]], axis=1) for line in lines if (line != line[0]).any()]
    return scene.lines(np.concatenate([np.empty((0, 2, 2)), *segments]))


def draw_legend(ax: Axes, width: float) -> float:
    """Below the axes. Returns its height in points."""
    if not (count := len(labels := ax.get_legend_handles_labels()[1])):
        return 0.0
    entry = max(_LEGEND_ENTRY, 28 + _LEGEND_LETTER * sum(map(len, labels)) / count)
    columns = min(count, max(1, int(width / entry)))
    spacing = {"columnspacing": 1.2, "handletextpad": 0.4, "handlelength": 1.6, "scatteryoffsets": [0.5]}
    legend = ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False, fontsize=8.5, **spacing
    )
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):  # a crowded map's dots are too small to tell apart here
            handle.set(sizes=[36], linewidth=0.9)
            if len(np.unique(handle.get_facecolor(), axis=0)) > 1:  # the sites of several rings
                handle.set_facecolor(palette.MUTED)
        elif isinstance(handle, Line2D):
            handle.set_linewidth(min(max(handle.get_linewidth(), 1), 5))
    return 10 + 13 * math.ceil(count / columns)
