"""The cheapest ring that joins the rings of a network."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qstsp._model.contradictions import contradiction
from qstsp._model.design import DesignRing, DesignRules
from qstsp._model.design_check import Drawn, backbone_groups, backbone_problem
from qstsp._model.duct_reach import risk_proviso
from qstsp._model.problem import Problem
from qstsp._model.remarks import some
from qstsp._model.result import Status
from qstsp._model.rules.rule import Row
from qstsp._ring.answers import Positions
from qstsp._ring.search import aside, search_rings
from qstsp._ring.subject import RingSubject
from qstsp._search.driver import Run
from qstsp._search.options import Options
from qstsp._search.task import Answer

_FIRST_WORK = 0.02


class Backbone(NamedTuple):
    ring: Drawn | None
    sentence: str  # what the planner should know of it; may be empty


def find_backbone(problem: Problem, rules: DesignRules, rings: Sequence[DesignRing], run: Run) -> Backbone:
    """It may pass any node that is not excluded. Searches until the run's time limit or its gap."""
    groups = backbone_groups(rules, rings)
    if not groups:
        return Backbone(None, "There is no backbone, since there are no rings to join.")
    required = [group[0] for group in groups if len(group) == 1]
    free = backbone_problem(problem, rules, rings).replace(min_nodes=3, required=required)
    if free.cost_per_length == 0 and not free.has_digging and (free.network is None or free.network.own_cost is None):
        free = free.replace(cost_per_length=1)  # all are free, so take the shortest
    if reason := contradiction(free):
        return Backbone(None, f"There is no backbone: {reason.replace('required node', 'hub')}.")

    options = Options(
        time_limit=run.options.time_limit, gap=run.options.gap, threads=run.options.threads, seed=run.options.seed
    )
    rows = [Row(dict.fromkeys(group, 1), at_least=rules.gateways) for group in groups if len(group) > 1]
    subject = RingSubject(free, options, rows=rows, budget=run.set_up_budget())
    starts = _first_guess(
        subject, [[free.positions[label] for label in group] for group in groups], rules.gateways, run
    )
    findings = search_rings(subject, Run(options, run.started, run.caller, shows_progress=False), starts)

    what = (
        f"the hub{'s' * (len(groups) > 1)} {some([hub for (hub,) in groups])}"
        if rules.hubs
        else "two nodes of " * (rules.gateways > 1) + "every ring"
    )
    if not findings.state.answers:
        links = "links" if problem.network is None else "ducts"
        if findings.proved:
            return Backbone(
                None, f"There is no backbone: no ring on the {links} passes through {what}{risk_proviso(problem)}."
            )
        return Backbone(None, "The search stopped before it found a backbone, though one may exist.")
    found = _trimmed(free, groups, rules.gateways, Positions.of(findings.state.answers[0]))
    if findings.ending.status is Status.GAP_LIMIT:
        return Backbone(found, "The backbone is within the gap limit of the cheapest.")
    if not findings.proved:
        return Backbone(found, "The search stopped before it proved that the backbone is the cheapest.")
    alone = f"The backbone has only one {'hub' if rules.hubs else 'ring'} to join, so it may not be worth building."
    return Backbone(found, alone if len(groups) == 1 else "")


def _trimmed(free: Problem, groups: list[list[str]], gateways: int, found: Positions) -> Drawn:
    """A site that the route passes anyway is served for nothing. The backbone lists it only if it must."""
    ring, route = found
    if route:
        spurs, needed = free.on_ducts[1].spur, [{free.positions[label] for label in group} for group in groups]
        for node in found.ring:
            rest = [other for other in ring if other != node]
            if (
                spurs[node] == 0
                and len(rest) >= 3
                and all(len(group.intersection(rest)) >= gateways for group in needed)
            ):
                ring = rest
    return Drawn(*Positions(ring, route).tidied(free).labels(free))


def _first_guess(subject: RingSubject, groups: list[list[int]], gateways: int, run: Run) -> list[Answer]:
    """A ring through the nodes of each group that are nearest to the other groups.

    Its search is brief, and goes on past the time limit, since there would otherwise be no backbone at all.
    """
    free, budget, lengths = subject.problem, run.set_up_budget(), np.empty(len(subject.problem.nodes))
    members, firsts = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])

    def remoteness(node: int, own: int) -> float:
        subject.instance.lengths_from(node, lengths)
        ways = np.delete(np.minimum.reduceat(lengths[members], firsts), own)
        return float(np.minimum(np.sort(ways)[:3], 1e300).sum())

    chosen = []
    for own, group in enumerate(groups):
        hurried = len(group) == 1 or budget.interrupted
        chosen += (group if hurried else sorted(group, key=lambda node: remoteness(node, own)))[:gateways]
    through = free.replace(required=[free.nodes[node] for node in chosen])
    if (
        len(chosen) >= 3 and free.network is None and free.length_table is None
    ):  # no other node makes a straight line shorter
        through = through.replace(excluded=set(free.nodes) - set(through.required))
    if contradiction(through):
        return []
    brief = aside(run, _FIRST_WORK)
    brief = dataclasses.replace(brief, options=dataclasses.replace(brief.options, time_limit=math.inf))
    return search_rings(RingSubject(through, brief.options, budget=budget), brief).state.answers
