"""The rings of an earlier result, as rings that a new network must keep."""

from __future__ import annotations

import os
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from qstsp._formats.result_file import SavedDesign, SavedResult, read_result
from qstsp._model.built import BuiltRing
from qstsp._model.check import measure
from qstsp._model.design import Design, DesignRules
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.remarks import some, warn
from qstsp._model.result import Result
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK
from qstsp._ring.stored_routes import NotFound, RouteMatcher
from qstsp._search.options import Options

_REMEDY = "change that, or leave --keep (keep= in Python) out"


def with_kept(problem: Problem, rules: DesignRules, keep: object) -> DesignRules:
    """`keep` is a result or its file. Raises `InputError` for a ring that cannot go on as it is."""
    stored, source = _stored(problem, rules, keep)
    rings: Any = [stored] if isinstance(stored, Result | SavedResult) else stored.rings
    if rings is None or any(own.ring is None for own in rings):
        raise InputError(f"There is no ring to keep in {source}; give another result, or leave --keep out.")
    setting = stored.problem if isinstance(stored, Result | Design) else stored.setting
    chains = setting.get("dual_homing", False) if setting else isinstance(stored, SavedDesign) and rules.dual_homing
    if chains != rules.dual_homing and any(own.ring for own in rings):
        found, remedy = ("chains", "add") if chains else ("rings", "leave out")
        raise InputError(f"To keep the {found} of {source}, {remedy} --dual-homing (dual_homing= in Python).")

    matcher = None if problem.network is None else RouteMatcher(problem, stored.places, False, Options())
    kept: list[BuiltRing] = []
    for number, own in enumerate(rings, start=1):
        try:
            kept += [_found(problem, rules, own, matcher, kept)] if own.ring else []
        except NotFound as fault:
            sites = some([label for label in own.ring if label not in rules.hubs] or own.ring)
            raise InputError(f"Ring {number} of {source}, through {sites}, cannot be kept: {fault}.") from None
    if rules.max_rings is not None and len(kept) > rules.max_rings:
        raise InputError(f"There are {len(kept)} rings to keep, over max_rings {rules.max_rings}; {_REMEDY}.")
    for note in dict.fromkeys(matcher.notes if matcher else ()):
        warn(note)
    return replace(rules, kept=tuple(kept))


def _stored(
    problem: Problem, rules: DesignRules, keep: object
) -> tuple[Result | Design | SavedResult | SavedDesign, str]:
    if isinstance(keep, Result | Design):
        return keep, "the earlier result"
    if not isinstance(keep, str | os.PathLike):
        raise InputError(f"keep is a {type(keep).__name__}; give a result of solve or design, or the path of its file.")
    return read_result(keep, problem.nodes, rules.hubs), os.fsdecode(keep)


def _found(
    problem: Problem, rules: DesignRules, own: Any, matcher: RouteMatcher | None, others: list[BuiltRing]
) -> BuiltRing:
    labels, closed = list(own.ring), not rules.dual_homing
    _refuse_nodes(problem, rules, labels, others)
    if closed and rules.hubs:
        first = next(k for k, label in enumerate(labels) if label in rules.hubs)
        labels = labels[first:] + labels[:first]
    if (matcher is None) != (not own.route):
        ducts = "it has a route, and the problem has no ducts" if own.route else "it has no route on the ducts"
        raise NotFound(f"{ducts}; give the files that it was found with")
    route = matcher.built(labels, own.route, closed) if matcher else None
    value = measure(problem, tuple(labels), route, closed=closed, hubs=rules.hubs)
    for fault in value.violations[:1]:
        raise NotFound(f"{fault[0].lower()}{fault[1:-1]}; {_REMEDY}")
    if problem.max_length is not None and value.length > problem.max_length * (1 + CHECKED_LENGTH_SLACK):
        raise NotFound(f"its length {value.length:.10g} is over max_length {problem.max_length:.10g}; {_REMEDY}")
    return BuiltRing(labels, route)


def _refuse_nodes(problem: Problem, rules: DesignRules, labels: list[str], others: list[BuiltRing]) -> None:
    """A ring may gain sites, so it need not meet a lower limit yet."""
    if unknown := [label for label in labels if label not in problem.positions]:
        raise NotFound(f"the problem has no site {some(unknown)}; give every kept site, under its old name")
    if len(set(labels)) < len(labels):
        raise NotFound("it names a site twice; save the result again")
    if barred := [label for label in labels if label in problem.excluded]:
        spur = dict(problem.origin.long_spurs).get(barred[0])
        raise NotFound(f"{barred[0]!r} is left out, since {spur}" if spur else f"{some(barred)} is excluded; {_REMEDY}")
    homes = [label for label in labels if label in rules.hubs]
    if len(homes) != rules.hubs_a_ring or (rules.dual_homing and homes != [labels[0], labels[-1]]):
        wanted = "a chain has a hub at each end" if rules.dual_homing else "a ring has one hub"
        raise NotFound(f"{wanted}, and this one has {some(homes) or 'none'}; name the hubs that it was built with")
    if len(homes) == len(labels):
        raise NotFound("it has no site beside its hubs; name the hubs that it was built with")
    if shared := [label for label in labels if label not in homes and any(label in own.ring for own in others)]:
        raise NotFound(f"{some(shared)} is on another kept ring too; name it as a hub with --hub (hubs= in Python)")
    if problem.max_nodes is not None and len(labels) > problem.max_nodes:
        raise NotFound(f"its {len(labels)} nodes are over max_nodes {problem.max_nodes}; {_REMEDY}")
    for rule in problem.ring_rules_for(rules.hubs):
        if clause := rule.obstacle(set(labels), set(problem.excluded)):
            raise NotFound(f"with these sites, {clause}; {_REMEDY}")


def without_kept(problem: Problem, rules: DesignRules) -> tuple[Problem, DesignRules]:
    """On links, the same networks at the same values, with the kept rings told as prices and rules.

    No other ring can use a link at a kept site, so the link can be free to all. One site of each kept ring earns its
    ring cost back. It must share its ring with its hubs and its other sites, and with no such site of another.
    """
    closed, at = not rules.dual_homing, problem.positions
    with np.errstate(invalid="ignore"):  # a missing link at no cost per length
        cost = (problem.cost_per_length or 0.0) * problem.length if problem.cost is None else problem.cost.copy()
    cost[np.isinf(problem.length)] = np.inf
    profit, more, leaders = problem.profit.copy(), list(problem.rules or ()), []
    for own in rules.kept:
        for a, b in pairwise([*own.ring, *own.ring[:closed]]):
            cost[at[a], at[b]] = cost[at[b], at[a]] = 0
        leaders.append(leader := next(label for label in own.ring if label not in rules.hubs))
        profit[at[leader]] += rules.ring_cost
        for label in (label for label in own.ring if label != leader):
            sides = {"at_most": 0} if label in rules.hubs else {"at_least": 0, "at_most": 0}
            more.append({"nodes": (leader, label), "weights": (1, -1), **sides})
    more += [{"nodes": leaders, "at_most": 1}] if len(leaders) > 1 else []
    told = problem.replace(cost=cost, profit=profit, rules=more, required=rules.required(problem))
    return told, replace(rules, kept=(), min_rings=max(rules.min_rings, len(rules.kept)))
