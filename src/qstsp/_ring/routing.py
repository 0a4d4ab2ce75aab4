"""Find the best route on ducts for a ring that is given without one."""

from __future__ import annotations

import dataclasses
import itertools
import time
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from qstsp._model import validation
from qstsp._model.check import Check, check
from qstsp._model.contradictions import contradiction
from qstsp._model.duct_reach import risk_proviso
from qstsp._model.problem import Problem
from qstsp._model.route_check import NO_ROUTE
from qstsp._model.rules import RULE_KEYS
from qstsp._ring.answers import Positions
from qstsp._ring.search import aside, search_rings
from qstsp._ring.subject import RingSubject
from qstsp._search.caller import Apart, Caller
from qstsp._search.driver import Run
from qstsp._search.options import Options

# Keeping a given order is a problem of disjoint paths, and to prove that it cannot be kept can take very long.
_WORK = 20.0


class Routing(NamedTuple):
    route: list[str] | None
    doubt: str | None  # why there is none, or that a better one may exist


def routed_check(problem: Problem, ring: Iterable[Hashable]) -> tuple[Check, str | None]:
    """`check` with the best route, and a remark if that route is not proved to be the best."""
    labels = validation.ring_labels(ring, "The ring", problem.positions)

    def search(caller: Caller) -> Routing:
        return best_route(problem, labels, Run(Options(), time.perf_counter(), caller), _WORK)

    (route, doubt), interrupted = Apart(search, None).run(sigterm_interrupts=False)
    if interrupted:
        raise KeyboardInterrupt
    value = check(problem, labels, route)
    faults = [doubt if fault == NO_ROUTE and doubt else fault for fault in value.violations]
    return dataclasses.replace(value, violations=faults), doubt if route else None


def best_route(problem: Problem, ring: Sequence[str], run: Run, work: float) -> Routing:
    """The cheapest that meets the nodes in their order. It keeps the length limit if any route does."""
    if len(set(ring)) < max(len(ring), 3):
        return Routing(None, None)
    network, entries = problem.on_ducts
    stops = [stop for stop, _ in itertools.groupby(int(entries.junction[problem.positions[label]]) for label in ring)]
    stops = stops[:-1] if len(stops) > 1 and stops[0] == stops[-1] else stops
    priced = network.own_cost is not None or problem.has_digging
    alone = problem.replace(
        profit=None,
        revenue=None,
        cost_per_length=problem.cost_per_length if priced else 1,
        required=ring,
        excluded=set(problem.nodes) - set(ring),
        **dict.fromkeys((*RULE_KEYS, "max_length")),
    )
    if reason := contradiction(alone):
        return Routing(None, f"The ring has no route: {reason.replace('required ', '')}.")
    if len(set(stops)) < len(stops):
        return Routing(None, "The ring has no route: nodes that share an entry must follow each other.")

    proved = True
    for limit in dict.fromkeys([problem.max_length if priced else None, None]):
        brief = aside(run, work, heuristics=False, method="subset")
        findings = search_rings(
            RingSubject(alone.replace(max_length=limit), brief.options, order=stops, budget=run.set_up_budget()), brief
        )
        proved &= findings.proved
        for answer in findings.state.answers:
            doubt = None if proved else "The search for a route was cut short, so a better one may exist."
            route = _along(Positions.of(answer).route, stops)
            return Routing([network.junctions[k] for k in route], doubt)
    if proved:
        reason = "No route meets the ring's nodes in this order without passing a junction twice"
        return Routing(None, f"{reason}{risk_proviso(problem)}.")
    return Routing(None, "No route was found that meets the ring's nodes in this order, though one may exist.")


def _along(route: list[int], stops: list[int]) -> list[int]:
    """From the first stop, towards the second."""
    first = route.index(stops[0])
    route = route[first:] + route[:first]
    return route if len(stops) < 3 or route.index(stops[1]) < route.index(stops[2]) else route[:1] + route[:0:-1]
