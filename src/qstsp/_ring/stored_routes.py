"""Find a stored result's routes on today's ducts, whose junctions may have other labels, and whose lines other shapes.

A route is matched by place: among the routes that meet its sites in their order, it is the one that strays least from
the stored line. That is a routing problem in which a duct costs its length times its distance from the line.
"""

from __future__ import annotations

import math
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qstsp._formats.gis.space import DEGREES, PLANE
from qstsp._formats.result_file import SavedDesign, SavedResult
from qstsp._model.design import Design
from qstsp._model.geometry import Floats
from qstsp._model.network import Network
from qstsp._model.places import Places
from qstsp._model.problem import Problem
from qstsp._model.result import Result
from qstsp._model.route_check import measure_route
from qstsp._ring.routing import best_route
from qstsp._search.caller import Apart
from qstsp._search.driver import Run
from qstsp._search.options import Options

MATCHED = "The junctions have changed since the result was found, so its routes are matched by place."
NEAREST = "Some ducts of the result's routes are no longer where they were, so the nearest that make a route are taken."
REDRAWN = "Some ducts of the kept rings have been drawn anew, a little off their old lines. They count as built."
ROUTED_AGAIN = (
    "The result records no places, and its junctions' labels do not fit these ducts. Its sites keep their order, and "
    "are routed again."
)

Stored = TypeVar("Stored", bound=Result | Design | SavedResult | SavedDesign)

_WORK = 20.0
# As shares of a stored line's extent: farther off, all ducts are equally far; and nearer, a duct is on the line.
_FAR, _ON = 0.05, 1e-6
# So is one within a metre, since a new junction may have been snapped to it.
_ON_KM = 0.001
# Among ducts that are equally near, this much for their length makes the shorter way win.
_TIE = 1e-4
# A built route has only been drawn anew if it stays this near its line: in km, or else as a share of the extent.
_REDRAWN_KM, _REDRAWN = 0.025, 0.005
_MADE_UP = re.compile(r"J+\d+")


class NotFound(Exception):
    """A clause on why a built ring is not there, with the remedy."""


def _lies_on(line: Floats, network: Network, route: list[str], closed: bool) -> bool:
    """Whether these labels still give the very same points."""
    today = None if (places := Places.of(network, [route])) is None else places.line(route, closed)
    return today is not None and today.shape == line.shape and np.allclose(today, line, rtol=1e-12, atol=0)


class RouteMatcher:
    def __init__(self, problem: Problem, places: Places | None, checking: bool, options: Options) -> None:
        self._problem, self._network, self._places = problem, problem.on_ducts[0], places
        self._checking, self._options, self._started = checking, options, time.perf_counter()
        self.notes: list[str] = []

    def moved(self, item: Any, closed: bool = True) -> Any:
        """`item` has a ring and a route. One that names an unknown site is left for the caller to refuse."""
        if not item.ring or not item.route or not self._problem.positions.keys() >= set(item.ring):
            return item
        return replace(item, route=self._route(item.ring, item.route, closed))

    def built(self, ring: list[str], route: list[str], closed: bool) -> list[str]:
        """The route of a ring that is in the ground, so that no other way may stand in for it."""
        network, places = self._network, self._places
        line = None if places is None or network.places is None else places.line(route, closed)
        if network.positions.keys() >= set(route):
            is_whole = len(network.drawn.ducts_along(route, closed)) == len(route) - (not closed)
            is_named = not any(map(_MADE_UP.fullmatch, route))
            if line is None or (is_whole and is_named):
                return route
            if (
                _lies_on(line, network.drawn, route, closed)
                and not measure_route(self._problem, (*ring,), route, closed)[2]
            ):
                return route
        if line is None:
            lost = next(label for label in route if label not in network.positions)
            raise NotFound(f"the ducts have no junction {lost!r}; give the ducts that it was found on")
        found, on_line = self._matched(ring, line, closed)
        self._refuse_strays(line, found, closed)
        assert found
        self.notes += [] if on_line else [REDRAWN]
        return found

    def _refuse_strays(self, line: Floats, found: list[str] | None, closed: bool) -> None:
        """Names where the line is farthest from all ducts, or else from the route that was found for it."""
        from qstsp._formats.ducts.nearness import Segments
        from qstsp._formats.ducts.plan import drawn_plan

        space, network = DEGREES if self._problem.geographic else PLANE, self._network
        stored = Segments(space, line[:-1], line[1:])
        most = _REDRAWN_KM if space.on_earth else _REDRAWN * stored.extent

        def stray(way: Floats, segments: Segments) -> str | None:
            points = np.concatenate([way, space.along(way[:-1], way[1:], np.full(len(way) - 1, 0.5))])
            near = segments.nearest(points)
            x, y = points[near.point[near.distance.argmax()]]
            return f"{x:.9g}, {y:.9g}" if near.distance.max() > most else None

        places = None if found is None else Places.of(network, [found])
        today = None if places is None or found is None else places.line(found, closed)
        place = None if today is None else stray(line, Segments(space, today[:-1], today[1:]))
        if today is None or place:
            start, end, _ = drawn_plan(self._problem, ()).segments()
            if (known := np.isfinite(start + end).all(axis=1)).any():
                place = stray(line, Segments(space, start[known], end[known])) or place
        if place:
            avoided = " that is not avoided" * (network.whole is not None)
            raise NotFound(f"it has no duct{avoided} at {place}; give the ducts that it lies in, joined as they were")
        if today is None:
            x, y = line[0]
            raise NotFound(
                f"the ducts along its line from {x:.9g}, {y:.9g} no longer make a route through its sites; check that "
                "they are joined, and that no site has moved"
            )
        if place := stray(today, stored):
            raise NotFound(f"its route would have to leave its line, at {place}; check that no site or duct has moved")

    def _route(self, ring: list[str], route: list[str], closed: bool) -> list[str] | None:
        network, places = self._network, self._places
        line = None if places is None or network.places is None else places.line(route, closed)
        if network.positions.keys() >= set(route):
            if self._checking and not any(map(_MADE_UP.fullmatch, network.junctions)):
                return route
            unmoved = line is None or _lies_on(line, network, route, closed)
            if unmoved and not measure_route(self._problem, tuple(ring), route, closed)[2]:
                return route
        if line is None:
            self.notes.append(ROUTED_AGAIN)
            return self._routed(self._problem, ring, closed)
        found, on_line = self._matched(ring, line, closed)
        if found != route:
            self.notes += [MATCHED] if on_line or not found else [MATCHED, NEAREST]
        return found

    def _matched(self, ring: list[str], line: Floats, closed: bool) -> tuple[list[str] | None, bool]:
        """Also whether the route lies on the line throughout. The near ducts are tried first, since they are few."""
        network = self._network
        offsets, far, on = self._offsets(line)
        cost = network.length * (offsets.mean(axis=0) / far + _TIE)
        near = np.flatnonzero(offsets.max(axis=0) < far)
        for ducts in (near, np.arange(len(cost)))[: 1 + (len(near) < len(cost))]:
            some = Network(network.junctions, network.ends[ducts], network.length[ducts], cost[ducts], None, {})
            priced = self._problem.replace(ducts=some, max_length=None, dig_per_length=None)
            if len(ducts) and (route := self._routed(priced, ring, closed)):
                walk = np.array([network.positions[label] for label in route])
                taken = network.ducts_between(walk, np.roll(walk, -1))[: None if closed else -1]
                return route, bool(offsets[:, taken].max() <= on)
        return None, False

    def _offsets(self, line: Floats) -> tuple[Floats, float, float]:
        """How far the ends and the middle of each duct are from the line; and what counts as far, and as on it."""
        from qstsp._formats.ducts.nearness import Segments

        space, points = DEGREES if self._problem.geographic else PLANE, self._samples
        segments = Segments(space, line[:-1], line[1:])
        on = max(_ON * segments.extent, _ON_KM * space.on_earth, 1e-100)
        far = max(_FAR * segments.extent, 10 * on)
        offsets, known = np.full(len(points), far), np.flatnonzero(~np.isnan(points[:, 0]))
        for near in segments.within(points[known], far):
            np.minimum.at(offsets, known[near.point], near.distance)
        count = len(self._network.junctions)
        return np.vstack([offsets[self._network.ends.T], offsets[count:]]), far, on

    @cached_property
    def _samples(self) -> Floats:
        """The junctions, and then a point inside each duct."""
        network, space = self._network, DEGREES if self._problem.geographic else PLANE
        assert network.places is not None
        start, end = network.places[network.ends.T]
        middles = space.along(start, end, np.full(len(start), 0.5))
        for duct, points in network.bends.items():
            middles[duct] = points[len(points) // 2]
        return np.concatenate([network.places, middles])

    def _routed(self, problem: Problem, ring: Sequence[str], closed: bool) -> list[str] | None:
        """A chain is routed as a ring whose last hub enters at the core."""
        if not closed:
            network, entries = problem.on_ducts
            first, last = (problem.positions[ring[end]] for end in (0, -1))
            hubs, junction = entries.junction[[first, last]].tolist(), entries.junction.copy()
            if min(hubs) < 0 or hubs[0] == hubs[1]:
                return None
            junction[last] = len(network.junctions)
            problem = problem.replace(ducts=network.with_core(hubs), entries=replace(entries, junction=junction))
        work = Apart(lambda caller: best_route(problem, ring, Run(self._options, self._started, caller), _WORK), None)
        (route, _), interrupted = work.run(sigterm_interrupts=False)
        if interrupted:
            raise KeyboardInterrupt
        if closed or not route:
            return route
        return route[:-1] if route[-1] == "" else route[:1] + route[:1:-1]


def relocated(
    problem: Problem, stored: Stored, *, checking: bool = False, time_limit: float | None = None
) -> tuple[Stored, list[str]]:
    """The result with routes in the problem's own labels, or with none where none fits; and notes on what was done.

    When `checking` on junctions that all have names of their own, a route stays, so that its faults are named.
    """
    setting = stored.problem if isinstance(stored, Result | Design) else stored.setting
    if problem.network is None or (setting.fingerprint == problem.fingerprint if setting else stored.places is None):
        return stored, []
    options = Options(time_limit=math.inf if time_limit is None else time_limit)
    matcher = RouteMatcher(problem, stored.places, checking, options)
    if isinstance(stored, Result | SavedResult):
        found: Any = replace(matcher.moved(stored), alternatives=[*map(matcher.moved, stored.alternatives)])
    else:
        closed = not (setting and setting["dual_homing"])
        rings: Any = stored.rings and [matcher.moved(ring, closed) for ring in stored.rings]
        backbone: Any = stored.backbone and matcher.moved(stored.backbone)
        found = replace(stored, rings=rings, backbone=backbone)
        if checking and setting and setting["kept"]:
            setting = replace(setting, kept=[matcher.moved(ring, closed) for ring in setting["kept"]])  # type: ignore[call-arg]
            found = replace(found, **{"problem" if isinstance(stored, Design) else "setting": setting})
    return found, list(dict.fromkeys(matcher.notes))
