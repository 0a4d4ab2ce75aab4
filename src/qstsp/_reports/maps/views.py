"""Which parts of a map are so crowded that they are drawn again, enlarged. All sizes are in points."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from qstsp._model.geometry import Floats

Nodes = NDArray[np.intp]

GUTTER = 10.0  # between details that share a row

# Leader lines can tell a few dots apart, but not this many within this distance of one of them.
_CROWD, _NEAR = 6, 15.0
_ROOM_A_SITE = 900.0  # square points; with less outside its crowds, a view is crowded all over
_EDGE = 14.0  # a site nearer than this to the edge of a detail has no room for its label there
_LEAST_ZOOM = 1.7
_MOST_DETAILS = 26  # one for each letter
_SMALLEST_DETAIL = 170.0


@dataclass(eq=False)
class View:
    """A map of the data in `frame`, its lower left and upper right corner. It answers for labelling the `sites`."""

    frame: Floats
    size: Floats
    sites: Nodes
    letter: str = ""
    details: list["View"] = field(default_factory=list)

    def on_page(self, points: Floats) -> Floats:
        return np.asarray((points - self.frame[0]) / (self.frame[1] - self.frame[0]) * self.size)

    def shows(self, points: Floats, margin: float = 0.0) -> NDArray[np.bool_]:
        placed = self.on_page(points)
        return np.asarray(((placed >= margin) & (placed <= self.size - margin)).all(axis=-1))


def fitted(frame: Floats, aspect: float, size: Floats) -> Floats:
    """The smallest frame around this one that fills `size` in true proportions."""
    stretch = np.array([1, aspect])
    half = size / stretch * (np.ptp(frame, axis=0) * stretch / size).max() / 2
    return np.asarray(frame.mean(axis=0) + np.array([-half, half]))


def with_details(whole: View, points: Floats, routes: Floats) -> list[View]:
    """The whole map and its details. Each detail takes its sites over, and may have details of its own.

    If the points of the `routes` fill only a small part of the map, the first detail shows them all.
    """
    views = [whole]
    around = np.vstack([routes, points[whole.sites]])
    if len(routes) and (closer := _framing(whole, whole.sites, around, whole.size[0], across=1)):
        closer.letter, whole.sites, whole.details = "A", whole.sites[:0], [closer]
        views.append(closer)
    for view in views:
        sites, placed = view.sites, view.on_page(points[view.sites])
        crowds = sorted(_crowds(placed), key=lambda crowd: -len(crowd))
        if (len(sites) - sum(map(len, crowds))) * _ROOM_A_SITE > view.size.prod():
            crowds = [np.arange(len(sites))]
        for crowd in crowds:
            # A detail may have the whole width if it has no rival for it.
            for detail in _enlarged(view, sites[crowd], points, whole.size[0], alone=len(crowds) == len(views) == 1):
                taken = view.sites[detail.shows(points[view.sites], margin=_EDGE)]
                if len(views) <= _MOST_DETAILS and np.isin(detail.sites, taken).any():
                    detail.sites, detail.letter = taken, chr(ord("A") + len(views) - 1)
                    view.sites = np.setdiff1d(view.sites, taken)
                    view.details.append(detail)
                    views.append(detail)
    return views


def _crowds(placed: Floats) -> Iterator[Nodes]:
    """The groups of crowded dots, with their neighbours. Dots at one and the same place count as one."""
    distinct, same = np.unique(placed, axis=0, return_inverse=True)
    distance = np.linalg.norm(distinct[:, None] - distinct, axis=2)
    crowded = (distance <= _NEAR).sum(axis=1) >= _CROWD
    while crowded.any():
        core = np.arange(len(distinct)) == crowded.argmax()
        while (grown := crowded & (distance[core] <= 2 * _NEAR).any(axis=0)).sum() > core.sum():
            core = grown
        crowded &= ~core
        yield np.flatnonzero((distance[core] <= _NEAR).any(axis=0)[same.ravel()])


def _enlarged(view: View, sites: Nodes, points: Floats, width: float, *, alone: bool) -> Iterator[View]:
    """A detail of these sites, or of each half of them if it would hardly enlarge them."""
    placed = view.on_page(points[sites])
    extent = np.ptp(placed, axis=0)
    if not extent.max() > 1e-6:
        return
    across = 1 if alone or len(sites) > 40 or (width - GUTTER) / 2 < _SMALLEST_DETAIL else 2
    if detail := _framing(view, sites, points[sites], width, across):
        yield detail
    else:
        along = placed[:, (extent / _detail_size(extent, width, across)).argmax()]
        first = along < (along.min() + along.max()) / 2
        for part in (sites[first], sites[~first]):
            yield from _enlarged(view, part, points, width, alone=False)


def _framing(view: View, sites: Nodes, around: Floats, width: float, across: int) -> View | None:
    """A detail that shows the points `around`, if it enlarges them enough. `across` such details share a row."""
    extent = np.ptp(view.on_page(around), axis=0)
    size = _detail_size(extent, width, across)
    filled = (extent / (size * (0.72, 0.78))).max()  # the rest is for the labels
    if not 0 < filled * _LEAST_ZOOM <= 1:
        return None
    half = (view.frame[1] - view.frame[0]) / view.size * size * filled / 2
    centre = (around.min(axis=0) + around.max(axis=0)) / 2
    return View(np.array([centre - half, centre + half]), size, sites)


def _detail_size(extent: Floats, width: float, across: int) -> Floats:
    wide = (width - GUTTER * (across - 1)) / across
    return np.array([wide, wide * np.clip(extent[1] / max(extent[0], 1e-9), 0.6, 0.85) if across == 1 else 0.85 * wide])
