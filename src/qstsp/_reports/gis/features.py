"""What the GIS files hold: points and lines in degrees, each with its properties. No place in them is made up."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.course import Course, undirected
from qstsp._reports.facts.ground import Ground, known, unused_ducts
from qstsp._reports.facts.records import Cell, legs_with_capacity, site_table
from qstsp._reports.facts.risks import spurs_of
from qstsp._reports.gis.trails import trails

Position = list[float]
Kind = Literal["site", "leg", "route", "spur", "duct"]

_MOST_SINGLE_DUCTS = 5000
_WIDENING, _MOST_WIDENING = 3, 15  # pixels
# A centimetre, where a projection leaves 17 digits. Every point is rounded alike, so lines that meet still do.
_DECIMALS_ON_DUCTS = 7


class Feature(NamedTuple):
    kind: Kind
    parts: list[list[Position]]  # a site has one of one position; a line has several if it crosses the antimeridian
    properties: dict[str, Cell]


def why_not_on_earth(problem: Problem) -> str | None:
    """A clause, if the problem has no features."""
    placed = known(Ground.of(problem).sites)
    if not problem.geographic or (len(placed) and not placed.any()):
        return "this problem has none"
    return None if placed.all() else f"the site {problem.nodes[int(placed.argmin())]!r} has none"


class Features:
    def __init__(self, answer: Answer) -> None:
        self._answer, self._problem, self._ground = answer, answer.problem, Ground.of(answer.problem)

    def sites(self) -> Iterator[Feature]:
        records = site_table(self._answer).records()
        for place, record in zip(self._positions(self._ground.sites), records, strict=True):
            yield Feature("site", [[place]], record)

    def legs(self, course: Course) -> Iterator[Feature]:
        """From entry to entry. A faulty route that cannot be cut into legs follows them, whole."""
        sites = self._ground.sites
        *lines, whole = self._ground.lines([*(leg.way for leg in course.legs), course.walk])
        records = legs_with_capacity(self._answer, course).records()
        for leg, line, record in zip(course.legs, lines, records, strict=True):
            points = line.copy() if len(line) > 1 else line[[0, 0]] if len(line) else np.full((2, 2), np.nan)
            if self._problem.network is not None:
                record["true_shape"] = bool(known(points).all()) and leg.length is not None
            points[[0, -1]] = np.where(known(points[[0, -1]])[:, None], points[[0, -1]], sites[[leg.start, leg.end]])
            yield self._line("leg", points, _owner(course) | record)
        if not any(leg.way for leg in course.legs) and known(whole).sum() > 1:
            yield self._line("route", whole, _owner(course))

    def spurs(self) -> Iterator[Feature]:
        for node, length in spurs_of(self._answer.laid).items():
            network, entries = self._problem.on_ducts
            points = self._ground.spur(node, entry := int(entries.junction[node]))
            if entry >= 0 and known(points).all() and (points != points[0]).any():
                ends: dict[str, Cell] = {"from": network.junctions[entry], "to": self._problem.nodes[node]}
                yield self._line(
                    "spur", points, ends | {"length": length} | ({"hub": True} if node in self._answer.hubs else {})
                )

    def unused_ducts(self) -> Iterator[Feature]:
        """Those whose ends have places. Thousands are joined into longer lines, without properties."""
        if (network := self._ground.network) is None:
            return
        ducts = unused_ducts(network, self._answer.laid)
        ducts = ducts[known(self._ground.stations[network.ends[ducts]]).all(axis=1)]
        if len(ducts) > _MOST_SINGLE_DUCTS:
            for points in self._ground.lines(trails(network.ends[ducts].astype(np.intp))):
                yield self._line("duct", points, {})
            return
        names, ends = network.junctions, network.ends[ducts].tolist()
        avoided = set(self._problem.on_ducts[0].avoided.tolist())
        for (a, b), duct, points in zip(ends, ducts.tolist(), self._ground.lines(ends), strict=True):
            own: dict[str, Cell] = {"from": names[a], "to": names[b], "length": float(network.length[duct])}
            yield self._line("duct", points, own | ({"avoided": True} if duct in avoided else {}))

    def _line(self, kind: Kind, points: Floats, properties: dict[str, Cell]) -> Feature:
        return Feature(kind, _cut_at_antimeridian(self._positions(points[known(points)])), properties)

    def _positions(self, points: Floats) -> list[Position]:
        if self._problem.network is not None:
            points = points.round(_DECIMALS_ON_DUCTS)
        return [[x if abs(x) <= 180 else x - math.copysign(360, x), y] for x, y in points.tolist()]


def nested(courses: Sequence[Course]) -> list[tuple[Course, int]]:
    """In the order of drawing, each with how much wider it must be to show beside the later ones that cover it.

    A map moves such lines apart, but a GIS file keeps them where they are.
    """
    depth: dict[tuple[int, int], int] = {}
    found = []
    for course in sorted(courses, key=lambda course: (course.backbone, -(course.number or 0))):
        steps = list(map(undirected, course.steps))
        level = max((depth.get(step, 0) for step in steps), default=0)
        depth |= dict.fromkeys(steps, level + 1)
        found.append((course, min(_WIDENING * level, _MOST_WIDENING)))
    return found[::-1]


def _owner(course: Course) -> dict[str, Cell]:
    return {"ring": course.name} if course.in_network else {}


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    """RFC 7946, 3.1.9: a line that crosses longitude 180 is cut in two there, or it is drawn around the world."""
    parts = [[line[0]]]
    for (x0, y0), (x1, y1) in pairwise(line):
        if abs(x1 - x0) > 180:
            edge = math.copysign(180.0, x0)
            span = x1 + 2 * edge - x0
            latitude = y0 + (y1 - y0) * (edge - x0) / span if span else y0
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append([x1, y1])
    # A site on the antimeridian itself leaves a part of no length.
    return [part for part in parts if any(place != part[0] for place in part)] or parts[:1]
