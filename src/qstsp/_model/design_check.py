"""Recompute a network's value and test every rule. Like the ring's checker, it shares no code with the engines."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from qstsp._model import validation
from qstsp._model.built import BuiltRing, after_digging, digging
from qstsp._model.check import Check, measure, ring_faults
from qstsp._model.design import DesignRing, DesignRules
from qstsp._model.problem import Problem
from qstsp._model.remarks import some
from qstsp._model.rules import RULE_KEYS


class Drawn(NamedTuple):
    """A ring as someone gives it."""

    ring: Sequence[Hashable]
    route: Iterable[Hashable] | None = None


@dataclass(frozen=True)
class DesignCheck(Check):
    """The figures are sums over the rings, without the backbone. `dig` is in no cost, but is in the objective."""

    rings: list[DesignRing] = field(default_factory=list)
    unserved: list[str] = field(default_factory=list)
    backbone: DesignRing | None = None


def check_design(problem: Problem, rules: DesignRules, drawn: Sequence[Drawn], backbone: Drawn | None) -> DesignCheck:
    """Raises `InputError` for an unknown label."""
    rings, faults = [], []
    for number, given in enumerate(drawn, start=1):
        ring, own_faults = check_member(problem, rules, given)
        rings.append(ring)
        faults += [f"Ring {number}: {fault}" for fault in own_faults]
    faults += _sharing_faults(problem, rules, rings)
    joining = None
    if backbone is not None:
        joining, own_faults = check_backbone(problem, rules, rings, backbone)
        faults += [f"The backbone: {fault}" for fault in own_faults]
    served = {*rules.hubs, *(label for ring in rings for label in ring.ring)}
    totals = (math.fsum(ring[key] for ring in rings) for key in ("objective", "profit", "revenue", "cost", "length"))
    objective, profit, revenue, cost, length = totals
    unserved = [label for label in problem.nodes if label not in served]
    load, traffic = (math.fsum(ring[key] for ring in rings) for key in ("load", "traffic"))
    closed = not rules.dual_homing
    dig = digging(after_digging(problem, rules.kept, closed), as_built(rings), closed)
    figures = objective - dig, profit, revenue, cost, length
    return DesignCheck(
        not faults, *figures, faults, None, rings, unserved, joining, load=load, traffic=traffic, dig=dig
    )


def as_built(rings: Iterable[DesignRing]) -> list[BuiltRing]:
    return [BuiltRing(ring.ring, ring.route) for ring in rings]


def check_member(problem: Problem, rules: DesignRules, given: Drawn) -> tuple[DesignRing, list[str]]:
    """One ring or chain, and the rules that it breaks by itself."""
    read = validation.known_labels if rules.dual_homing else validation.ring_labels
    labels = read(given.ring, "The ring", problem.positions)
    built = next(iter(rules.kept_on(labels)), None)
    value = measure(problem, labels, given.route, closed=not rules.dual_homing, hubs=rules.hubs, built=built)
    faults = list(ring_faults(problem, labels, value, hubs=rules.hubs, fewest=rules.fewest_nodes))
    if not labels:
        faults.append("It has no nodes.")
    homes = [label for label in labels if label in rules.hubs]
    if rules.dual_homing and homes != [*labels[:1], *labels[-1:]]:
        faults.append(f"A chain has a hub at each end and no other, and this one has {some(homes) or 'none'}.")
    elif rules.hubs and not rules.dual_homing and homes != list(labels[:1]):
        faults.append(f"A ring has one hub, which comes first, and this one has {some(homes) or 'none'}.")
    cost = value.cost + (rules.ring_cost if built is None else 0)
    return _member(problem, labels, value, value.profit, value.revenue, cost), faults


def check_backbone(
    problem: Problem, rules: DesignRules, rings: list[DesignRing], given: Drawn
) -> tuple[DesignRing, list[str]]:
    """It earns nothing, and no limit applies to it."""
    free = backbone_problem(problem, rules, rings)
    labels = validation.ring_labels(given.ring, "The backbone", problem.positions)
    value = measure(free, labels, given.route)
    faults = list(ring_faults(free, labels, value))
    for group in backbone_groups(rules, rings):
        if set(group).isdisjoint(labels):
            faults.append(f"It misses the hub {group[0]!r}." if rules.hubs else f"It misses the ring of {some(group)}.")
        elif len(met := set(group).intersection(labels)) < rules.gateways:
            faults.append(f"It meets the ring of {some(group)} only at {met.pop()!r}, and needs two gateways.")
    joining = _member(problem, labels, value, 0.0, 0.0, value.cost)
    return replace(joining, traffic=problem.carried().between(ring.ring for ring in rings)), faults


def backbone_groups(rules: DesignRules, rings: Sequence[DesignRing]) -> list[list[str]]:
    """A backbone holds `rules.gateways` nodes of each."""
    used = {label for ring in rings for label in ring.ring}
    return [[hub] for hub in rules.hubs if hub in used] if rules.hubs else [ring.ring for ring in rings]


def backbone_problem(problem: Problem, rules: DesignRules, rings: Iterable[DesignRing]) -> Problem:
    """With no limits and no earnings, and with digging only where no ring has dug."""
    keys = (*RULE_KEYS, "max_length", "max_link_length", "required", "profit", "revenue", "load", "traffic")
    free = problem.replace(**dict.fromkeys(keys))
    return after_digging(free, [*rules.kept, *as_built(rings)], not rules.dual_homing)


def _member(
    problem: Problem, labels: Sequence[str], value: Check, profit: float, revenue: float, cost: float
) -> DesignRing:
    indices = [problem.positions[label] for label in labels]
    money = profit + revenue - cost, profit, revenue, cost
    return DesignRing(list(labels), indices, value.route, *money, value.length, value.load, value.traffic)


def _sharing_faults(problem: Problem, rules: DesignRules, rings: list[DesignRing]) -> Iterator[str]:
    numbers = defaultdict(list)
    for number, ring in enumerate(rings, start=1):
        for label in dict.fromkeys(ring.ring):
            numbers[label].append(str(number))
    for label, own in numbers.items():
        if len(own) > 1 and label not in rules.hubs:
            yield f"The node {label!r} is on rings {' and '.join(own)}; only a hub may be on several."
    yield from _keeping_faults(rules, rings)
    if rules.max_rings is not None and len(rings) > rules.max_rings:
        yield f"There are {len(rings)} rings, over max_rings {rules.max_rings}."
    if len(rings) < rules.min_rings:
        yield f"The number of rings is {len(rings)}, under min_rings {rules.min_rings}."
    yield from (
        f"The required node {label!r} is on no ring." for label in rules.required(problem) if label not in numbers
    )


def _keeping_faults(rules: DesignRules, rings: list[DesignRing]) -> Iterator[str]:
    for number, ring in enumerate(rings, start=1):
        kept = rules.kept_on(ring.ring)
        if len(kept) > 1:
            yield f"Ring {number} has sites of {len(kept)} kept rings; each goes on as a ring of its own."
        elif kept and (lost := [label for label in kept[0].ring if label not in ring.ring]):
            yield f"Ring {number} goes on from a kept ring, but without its {some(lost)}."
