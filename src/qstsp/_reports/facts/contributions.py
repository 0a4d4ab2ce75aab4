"""What each site brings to a ring, and what each site left out would bring."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._model.rules.rule import Rule
from qstsp._model.rules.size import RingSize
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.course import Course
from qstsp._reports.facts.duct_reach import DuctReach, distances_from_route
from qstsp._reports.facts.reach import Reach
from qstsp._reports.wording import distance

_BLOCK = 128
_EXCLUDED = "Excluded"
_LONG_SPUR = "Its spur is longer than --max-spur allows"
_NO_DETOUR = "No single detour reaches it"
_REROUTING = "Needs another route"


class Hindrance(StrEnum):
    """What keeps a site that would pay off a ring."""

    SITES = "Over the site limit"
    LENGTH = "Over the length limit"
    RULE = "Would break"  # and the rule's title
    NONE = "Would improve this ring"


@dataclass(frozen=True)
class SiteShare:
    """A site's profit, half of its pairs' revenue and half of its two legs' cost. Shares add up to the value.

    On ducts it bears its own spur alone, and shares only the legs' cost on the route. In a network, a ring's sites
    share its fixed cost equally, and a hub has one share for all its rings. Its digging is in no share.
    """

    node: int
    profit: float
    revenue: float
    cost: float

    @property
    def value(self) -> float:
        return self.profit + self.revenue - self.cost


@dataclass(frozen=True)
class LeftOutSite:
    """A site left out. `length` and `cost` are those of its cheapest detour between two neighbours on the ring.

    On ducts they are those of its spur, if the route passes its entry, and otherwise are not known.
    """

    node: int
    earnings: float
    length: float | None
    cost: float | None
    reason: str

    @property
    def value(self) -> float | None:
        return None if self.cost is None else self.earnings - self.cost


def earnings(problem: Problem, ring: list[int]) -> Floats:
    """For every node, its profit and all its revenue with the ring's nodes."""
    return np.asarray(problem.profit + _revenue_with(problem, ring))


def _revenue_with(problem: Problem, nodes: list[int]) -> Floats:
    """Row by row, since a copy of a long ring's rows may not fit in memory."""
    total = np.zeros(len(problem.nodes))
    if problem.revenue_table is not None:
        for i in sorted(set(nodes)):
            total += problem.revenue_table[i]
    return total


def shares(answer: Answer) -> list[SiteShare]:
    """In ring order. None are true of a ring on ducts whose route is faulty."""
    problem, courses, hubs = answer.problem, answer.courses, answer.hubs
    if problem.network is not None and not all(c.measured and len(set(c.nodes)) == len(c.nodes) for c in courses):
        return []
    profit, (revenue, cost) = problem.profit.copy(), np.zeros((2, len(problem.nodes)))
    profit[hubs] = 0
    for course in courses:
        nodes = sorted(set(course.nodes))
        sites, homes = [i for i in nodes if i not in hubs], [i for i in nodes if i in hubs]
        revenue[nodes] += _revenue_with(problem, sites)[nodes] / 2
        revenue[sites] += _revenue_with(problem, homes)[sites] / 2
        cost[nodes] += course.fixed_cost / max(len(nodes), 1)
        for leg in course.legs:
            for end in (leg.start, leg.end):
                cost[end] += ((leg.cost or 0.0) - leg.spur_cost) / 2
        if course.prices is not None:
            cost[nodes] += course.prices.spurs[nodes]
    return [SiteShare(i, float(profit[i]), float(revenue[i]), float(cost[i])) for i in dict.fromkeys(answer.indices)]


def best_left_out(answer: Answer, count: int) -> list[LeftOutSite]:
    """Those that one detour would reach, by what they would add; then the best earners that none would reach."""
    problem, ring = answer.problem, answer.indices
    if not ring:
        return []
    outside = np.setdiff1d(np.flatnonzero(earnings(problem, ring) > 0), ring).tolist()
    found = additions(answer, answer.course, outside)
    if problem.network is not None:
        barred = (_EXCLUDED, _LONG_SPUR)
        obstacles = DuctReach(problem).off_course(outside, answer.course)
        found = [
            replace(item, reason=obstacle) if obstacle and item.cost is None and item.reason not in barred else item
            for item, obstacle in zip(found, obstacles, strict=True)
        ]
    near = sorted((item for item in found if item.value is not None), key=lambda item: -(item.value or 0.0))
    far = sorted((item for item in found if item.value is None), key=lambda item: -item.earnings)
    far = far[: max(count // 3, count - len(near))]
    reach = Reach(problem, ring)
    far = [
        replace(item, reason=reach.obstacle(item.node) or _NO_DETOUR) if item.reason == _NO_DETOUR else item
        for item in far
    ]
    if off_route := [item.node for item in far if item.reason == _REROUTING]:
        apart = distances_from_route(problem, answer.course, off_route)
        for k, item in enumerate(far):
            if item.node in apart:
                way = distance(apart[item.node], problem.origin.unit)
                far[k] = replace(item, reason=f"{_REROUTING}: it is {way} of duct away from this one")
    return near[: count - len(far)] + far


def exclusions(problem: Problem) -> dict[str, str]:
    """By label, why each excluded site is so."""
    long_spurs = dict(problem.origin.long_spurs)
    return {label: _LONG_SPUR if label in long_spurs else _EXCLUDED for label in problem.excluded}


def additions(answer: Answer, course: Course, nodes: list[int]) -> list[LeftOutSite]:
    """What each of these nodes would bring if it alone joined the course. On ducts, the route must be sound."""
    problem, earned = answer.problem, earnings(answer.problem, course.nodes)
    if problem.network is not None:
        found = list(_spurs(problem, course, nodes, earned))
    else:
        blocks = (nodes[k : k + _BLOCK] for k in range(0, len(nodes), _BLOCK))
        found = [item for block in blocks for item in _detours(problem, course, block, earned)]
    held, hubs = {problem.nodes[node] for node in course.nodes}, None if answer.rules is None else answer.rules.hubs
    rules = [rule for rule in problem.ring_rules_for(hubs) if not isinstance(rule, RingSize)]
    for k, item in enumerate(found if rules else ()):
        if item.reason in (Hindrance.NONE, _REROUTING) and (title := _broken(rules, held, problem.nodes[item.node])):
            found[k] = replace(item, reason=f"{Hindrance.RULE} {title}")
    return found


def _broken(rules: list[Rule], held: set[str], label: str) -> str | None:
    """The title of a rule that the ring keeps, and would not keep with that node."""
    parts = (part for rule in rules if any(rule.faults(held | {label})) for part in rule.parts())
    return next(
        (part.title() for part in parts if any(part.faults(held | {label})) and not any(part.faults(held))), None
    )


def _spurs(problem: Problem, course: Course, nodes: list[int], earned: Floats) -> Iterator[LeftOutSite]:
    entries, passed, barred = problem.on_ducts[1], set(course.walk), exclusions(problem)
    digs = problem.spur_digs
    for node in nodes:
        worth, length = float(earned[node]), 2 * float(entries.spur[node])
        cost = (problem.cost_per_length or 0.0) * length + float(digs[node])
        if entries.junction[node] in passed:
            reason = _reason(problem, course, node, worth - cost, length <= _room(problem, course))
            yield LeftOutSite(node, worth, length, cost, barred.get(problem.nodes[node], reason))
        else:
            reason = "Over the site limit, and needs another route" if is_full(problem, course) else _REROUTING
            yield LeftOutSite(node, worth, None, None, barred.get(problem.nodes[node], reason))


def _room(problem: Problem, course: Course) -> float:
    """How much longer the ring may be."""
    most = problem.max_length
    return np.inf if most is None else most * (1 + CHECKED_LENGTH_SLACK) - course.length


def is_full(problem: Problem, course: Course) -> bool:
    return problem.max_nodes is not None and len(course.nodes) >= problem.max_nodes


def _detours(problem: Problem, course: Course, nodes: list[int], earned: Floats) -> list[LeftOutSite]:
    ring = np.array(course.nodes)
    after, rows = np.roll(ring, -1), np.array(nodes)[:, None]
    spokes, legs = problem.lengths_between(rows, ring), problem.lengths_between(ring, after)
    if problem.max_link_length is not None:
        spokes = np.where(spokes <= problem.max_link_length * (1 + CHECKED_LENGTH_SLACK), spokes, np.inf)
    fixed = {frozenset(problem.positions[end] for end in link) for link in problem.required_links}
    opens = np.isfinite(legs) & [frozenset(leg) not in fixed for leg in zip(ring.tolist(), after.tolist(), strict=True)]
    opens[-1] &= course.closed
    with np.errstate(invalid="ignore"):  # infinity less infinity, at missing links that `possible` hides
        length = spokes + np.roll(spokes, -1, axis=1) - legs
        if problem.cost is None:
            cost = (problem.cost_per_length or 0.0) * length
        else:
            cost = problem.cost[rows, ring] + problem.cost[rows, after] - problem.cost[ring, after]
    possible = opens & np.isfinite(length)
    fits = possible & (length <= _room(problem, course))
    choice = np.where(fits.any(axis=1, keepdims=True), fits, possible)
    price = np.where(choice, cost, np.inf)
    cheapest = np.where(choice & (price == price.min(axis=1, keepdims=True)), length, np.inf).argmin(axis=1)

    candidates = []
    for k, (node, leg) in enumerate(zip(nodes, cheapest.tolist(), strict=True)):
        longer, dearer = (float(length[k, leg]), float(cost[k, leg])) if possible[k, leg] else (None, None)
        gain = None if dearer is None else float(earned[node]) - dearer
        reason = _reason(problem, course, node, gain, bool(fits[k, leg]))
        candidates.append(LeftOutSite(node, float(earned[node]), longer, dearer, reason))
    return candidates


def _reason(problem: Problem, course: Course, node: int, gain: float | None, fits: bool) -> str:
    if problem.nodes[node] in problem.excluded:
        return _EXCLUDED
    if gain is None:
        return _NO_DETOUR
    if gain <= 0:
        return f"Would not pay for its {'detour' if problem.network is None else 'spur'}"
    if is_full(problem, course):
        return Hindrance.SITES
    return Hindrance.NONE if fits else Hindrance.LENGTH
