"""What each site brings to a ring, and what each site left out would bring."""

from dataclasses import dataclass, replace

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK
from qstsp._reports.answer import Answer
from qstsp._reports.duct_reach import DuctReach
from qstsp._reports.reach import Reach

_BLOCK = 128
_NO_DETOUR = "No single detour reaches it"
_REROUTING = "Needs another route"


@dataclass(frozen=True)
class Share:
    """A site's profit, half of its pairs' revenue and half of its two legs' cost. Shares add up to the value.

    On ducts it bears its own spur alone, and shares only the legs' cost on the route.
    """

    node: int
    profit: float
    revenue: float
    cost: float

    @property
    def value(self) -> float:
        return self.profit + self.revenue - self.cost


@dataclass(frozen=True)
class Candidate:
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
    if problem.revenue_table is None:
        return problem.profit
    return np.asarray(
        problem.profit + problem.revenue_table @ np.isin(np.arange(len(problem.nodes)), ring).astype(float)
    )


def shares(answer: Answer) -> list[Share]:
    """In ring order. None are true of a ring on ducts whose route is faulty."""
    problem, course = answer.problem, answer.course
    if problem.network is not None and not (course.measured and len(set(course.nodes)) == len(course.nodes)):
        return []
    revenue = (earnings(problem, answer.indices) - problem.profit) / 2
    cost, rate = np.zeros(len(problem.nodes)), problem.cost_per_length or 0.0
    for leg in course.legs:
        for end in (leg.start, leg.end):
            cost[end] += ((leg.cost or 0.0) - rate * leg.on_spurs) / 2 + rate * course.spurs.get(end, 0.0)
    return [
        Share(i, float(problem.profit[i]), float(revenue[i]), float(cost[i])) for i in dict.fromkeys(answer.indices)
    ]


def best_left_out(answer: Answer, count: int) -> list[Candidate]:
    """Those that one detour would reach, by what they would add; then the best earners that none would reach."""
    problem, ring = answer.problem, answer.indices
    if not ring:
        return []
    earned = earnings(problem, ring)
    outside = np.setdiff1d(np.flatnonzero(earned > 0), ring)
    if problem.network is not None:
        found = _spurs(answer, outside.tolist(), earned)
    else:
        blocks = (outside[k : k + _BLOCK].tolist() for k in range(0, len(outside), _BLOCK))
        found = [item for block in blocks for item in _detours(answer, block, earned)]
    near = sorted((item for item in found if item.value is not None), key=lambda item: -(item.value or 0.0))
    far = sorted((item for item in found if item.value is None), key=lambda item: -item.earnings)
    far = far[: max(count // 3, count - len(near))]
    reach = Reach(problem, ring)
    far = [
        replace(item, reason=reach.obstacle(item.node) or _NO_DETOUR) if item.reason == _NO_DETOUR else item
        for item in far
    ]
    return near[: count - len(far)] + far


def _spurs(answer: Answer, nodes: list[int], earned: Floats) -> list[Candidate]:
    """For a ring on ducts that has a sound route."""
    problem, entries, passed = answer.problem, answer.problem.on_ducts[1], set(answer.course.walk)
    candidates = []
    for node, obstacle in zip(nodes, DuctReach(problem).off_course(nodes, answer.course), strict=True):
        worth, length = float(earned[node]), 2 * float(entries.spur[node])
        cost = (problem.cost_per_length or 0.0) * length
        if entries.junction[node] in passed:
            reason = _reason(answer, node, worth, cost, length <= _room(answer))
            candidates.append(Candidate(node, worth, length, cost, reason))
        else:
            reason = "Excluded" if problem.nodes[node] in problem.excluded else obstacle or _REROUTING
            if reason == _REROUTING and _full(answer):
                reason = "Over the site limit, and needs another route"
            candidates.append(Candidate(node, worth, None, None, reason))
    return candidates


def _room(answer: Answer) -> float:
    """How much longer the ring may be."""
    assert answer.value is not None
    most = answer.problem.max_length
    return np.inf if most is None else most * (1 + CHECKED_LENGTH_SLACK) - answer.value.length


def _full(answer: Answer) -> bool:
    return answer.problem.max_nodes is not None and len(answer.ring or ()) >= answer.problem.max_nodes


def _detours(answer: Answer, nodes: list[int], earned: Floats) -> list[Candidate]:
    problem, ring = answer.problem, np.array(answer.indices)
    after, rows = np.roll(ring, -1), np.array(nodes)[:, None]
    spokes, legs = problem.lengths_between(rows, ring), problem.lengths_between(ring, after)
    if problem.max_link_length is not None:
        spokes = np.where(spokes <= problem.max_link_length * (1 + CHECKED_LENGTH_SLACK), spokes, np.inf)
    fixed = {frozenset(problem.positions[end] for end in link) for link in problem.required_links}
    opens = np.isfinite(legs) & [frozenset(leg) not in fixed for leg in zip(ring.tolist(), after.tolist(), strict=True)]
    with np.errstate(invalid="ignore"):  # infinity less infinity, at missing links that `possible` hides
        length = spokes + np.roll(spokes, -1, axis=1) - legs
        if problem.cost is None:
            cost = (problem.cost_per_length or 0.0) * length
        else:
            cost = problem.cost[rows, ring] + problem.cost[rows, after] - problem.cost[ring, after]
    possible = opens & np.isfinite(length)
    fits = possible & (length <= _room(answer))
    choice = np.where(fits.any(axis=1, keepdims=True), fits, possible)
    price = np.where(choice, cost, np.inf)
    cheapest = np.where(choice & (price == price.min(axis=1, keepdims=True)), length, np.inf).argmin(axis=1)

    candidates = []
    for k, (node, leg) in enumerate(zip(nodes, cheapest.tolist(), strict=True)):
        longer, dearer = (float(length[k, leg]), float(cost[k, leg])) if possible[k, leg] else (None, None)
        reason = _reason(answer, node, float(earned[node]), dearer, bool(fits[k, leg]))
        candidates.append(Candidate(node, float(earned[node]), longer, dearer, reason))
    return candidates


def _reason(answer: Answer, node: int, earned: float, cost: float | None, fits: bool) -> str:
    problem = answer.problem
    if problem.nodes[node] in problem.excluded:
        return "Excluded"
    if cost is None:
        return _NO_DETOUR
    if earned <= cost:
        return f"Would not pay for its {'detour' if problem.network is None else 'spur'}"
    if _full(answer):
        return "Over the site limit"
    return "Would improve this ring" if fits else "Over the length limit"
