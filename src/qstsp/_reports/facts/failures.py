"""What the loss of one duct, junction, hub or gateway would do to rings on ducts."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.course import Course
from qstsp._reports.facts.ground import Ground, known
from qstsp._reports.facts.records import Cell, RecordTable
from qstsp._reports.facts.risks import spurs_of
from qstsp._reports.facts.trenches import Stretch, stretches
from qstsp._reports.wording import counted, listed

_CUTS = ("duct", "spur", "dead end")  # the kinds that a digger can hit


@dataclass(frozen=True)
class Failure:
    """A site is cut off if it loses its ring, or its ring loses every hub, or every gateway to the backbone."""

    kind: str
    name: str
    station: int  # where it is, roughly
    hit: list[Course]
    cut_off: list[int]
    unprotected: list[int]  # the other sites of the rings that are hit, which have one way left
    load: float  # of those that are cut off
    unprotected_load: float
    stretch: Stretch | None = None  # of a duct
    node: int | None = None  # of a spur


def failures(answer: Answer) -> list[Failure]:
    """The worst first. Junctions are listed only if they cut sites off, and ducts stretch by stretch."""
    problem, hubs = answer.problem, set(answer.hubs)
    network, entries = problem.on_ducts
    anchors = hubs or set(answer.backbone.nodes if answer.backbone else ())
    holding, passing = defaultdict[int, list[Course]](list), defaultdict[int, list[Course]](list)
    for course in answer.laid:
        for members, keys in ((holding, course.nodes), (passing, course.stations)):
            for key in keys:
                members[key].append(course)

    def failure(kind: str, name: str, station: int, lost: set[int], hit: Iterable[Course] = ()) -> Failure:
        rings = {course.name: course for course in (*hit, *(own for node in sorted(lost) for own in holding[node]))}
        cut_off, unprotected = list[int](), list[int]()
        for course in (course for course in rings.values() if not course.backbone):
            is_adrift = bool(own := anchors.intersection(course.nodes)) and own <= lost
            for node in (node for node in course.nodes if node not in hubs):
                (cut_off if is_adrift or node in lost else unprotected).append(node)
        load, spared = (math.fsum(problem.load[nodes].tolist()) for nodes in (cut_off, unprotected))
        return Failure(kind, name, station, list(rings.values()), cut_off, unprotected, load, spared)

    entering, entry = defaultdict[int, set[int]](set), entries.junction.tolist()
    for node in (served := list(holding)):
        entering[entry[node]].add(node)
    found = [failure("hub" if hubs else "gateway", problem.nodes[i], entry[i], {i}) for i in served if i in anchors]
    found += [
        replace(failure("spur", f"To {problem.nodes[i]}", entry[i], {i}), node=i) for i in spurs_of(answer.courses)
    ]
    found += [failure("dead end", name, at, lost) for name, at, lost in _shared_dead_ends(problem, served)]
    at_junctions = (failure("junction", network.junctions[k], k, lost, passing[k]) for k, lost in entering.items())
    found += [own for own in at_junctions if own.cut_off]
    for stretch in stretches(answer):
        middle = stretch.steps[len(stretch.steps) // 2][0]
        found.append(replace(failure("duct", stretch.name, middle, set(), stretch.courses), stretch=stretch))
    return sorted(
        found, key=lambda f: (-f.load, -len(f.cut_off), -len(f.hit), -f.unprotected_load, -len(f.unprotected))
    )


def _shared_dead_ends(problem: Problem, served: list[int]) -> Iterator[tuple[str, int, set[int]]]:
    """The first duct of each stretch of a dead end that holds the spurs of several nodes."""
    (network, entries), moved = problem.on_ducts, (problem.spur_limit or {}).get("entries", {})
    if len(hung := [node for node in served if problem.nodes[node] in moved]) < 2:
        return
    order = np.argsort(network.ends.ravel(), kind="stable")
    firsts = np.searchsorted(network.ends.ravel()[order], np.arange(len(network.junctions) + 1))
    behind = defaultdict[tuple[int, int], set[int]](set)
    for node in hung:
        start, goal = network.positions[moved[problem.nodes[node]][0]], int(entries.junction[node])
        before, frontier = dict[int, int](), [(0.0, start, start)]
        while frontier and goal not in before:
            paid, here, last = heapq.heappop(frontier)
            if here not in before:
                before[here] = last
                for duct, side in (divmod(k, 2) for k in order[firsts[here] : firsts[here + 1]].tolist()):
                    heapq.heappush(frontier, (paid + network.length[duct], int(network.ends[duct, 1 - side]), here))
        while goal in before and goal != start:
            behind[goal, before[goal]].add(node)
            goal = before[goal]
    for lost, (near, far) in {frozenset(own): step for step, own in reversed(behind.items()) if len(own) > 1}.items():
        yield f"From {network.junctions[near]} to {network.junctions[far]}", far, set(lost)


def effect_of(answer: Answer, own: Failure, number: Callable[[float], str]) -> str:
    """What it does, as a clause."""
    problem, noun = answer.problem, answer.member_noun

    def sites(nodes: list[int], load: float) -> str:
        return counted(len(nodes), "site") + f" with a load of {number(load)}" * (problem.load_table is not None)

    if own.cut_off:
        return f"cuts off {sites(own.cut_off, own.load)}: {listed([problem.nodes[i] for i in own.cut_off], 4)}"
    rings = [course for course in own.hit if not course.backbone]
    named = (
        f"{counted(len(rings), noun)} ({listed([str(c.number) for c in rings], 12)})" if answer.rules else "the ring"
    )
    hit = [named] * bool(rings) + ["the backbone"] * (len(rings) < len(own.hit))
    return f"hits {listed(hit)}, and leaves {sites(own.unprotected, own.unprotected_load)} served but unprotected"


def worst_cuts(answer: Answer, found: list[Failure], number: Callable[[float], str]) -> list[str]:
    """Sentences on the worst cut of all, and on the worst of a duct if that is another."""

    def effect(own: Failure) -> str:
        return effect_of(answer, own, number)

    def place(own: Failure) -> str:
        return (
            own.name
            if own.kind == "duct" and ", from " in own.name
            else f"the {own.kind} {own.name[0].lower()}{own.name[1:]}"
        )

    cuts = [own for own in found if own.kind in _CUTS]
    sentences = [f"The worst single cut is in {place(own)}. It {effect(own)}." for own in cuts[:1]]
    if cuts and cuts[0].kind != "duct" and answer.rules is not None:
        ducts = [own for own in cuts if own.kind == "duct"]
        sentences += [f"The worst cut of a route is in {place(own)}. It {effect(own)}." for own in ducts[:1]]
    return sentences


def failure_table(answer: Answer) -> RecordTable:
    problem, stations = answer.problem, Ground.of(answer.problem).stations
    header = [
        "kind",
        "name",
        "sites_cut_off",
        "load_cut_off",
        "which",
        "rings_hit",
        "sites_unprotected",
        "load_unprotected",
    ]
    table = RecordTable([*header, *(["lon", "lat"] if problem.geographic else ["x", "y"])], [])
    for own in failures(answer):
        which, hit = ", ".join(problem.nodes[i] for i in own.cut_off), ", ".join(course.name for course in own.hit)
        row: list[Cell] = [own.kind, own.name, len(own.cut_off), own.load, which or None, hit]
        place = stations[own.station].tolist() if known(stations[own.station]) else [None, None]
        table.rows.append([*row, len(own.unprotected), own.unprotected_load, *place])
    return table
