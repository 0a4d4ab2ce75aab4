"""What each site brings to a ring, and what each site left out would bring."""

from dataclasses import dataclass, replace

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK
from qstsp._reports.answer import Answer
from qstsp._reports.legs import legs_of
from qstsp._reports.reach import Reach

_BLOCK = 128
_NO_DETOUR = "No single detour reaches it"


@dataclass(frozen=True)
class Share:
    """A site's profit, half of its pairs' revenue and half of its two legs' cost. Shares add up to the value."""

    node: int
    profit: float
    revenue: float
    cost: float

    @property
    def value(self) -> float:
        return self.profit + self.revenue - self.cost


@dataclass(frozen=True)
class Candidate:
    """A site left out. `length` and `cost` are those of its cheapest detour between two neighbours on the ring."""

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
    """In ring order."""
    problem = answer.problem
    revenue = (earnings(problem, answer.indices) - problem.profit) / 2
    cost = np.zeros(len(problem.nodes))
    for leg in legs_of(answer):
        for end in (leg.route[0], leg.route[-1]):
            cost[end] += (leg.cost or 0.0) / 2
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
    found = [
        item
        for k in range(0, len(outside), _BLOCK)
        for item in _detours(answer, outside[k : k + _BLOCK].tolist(), earned)
    ]
    near = sorted((item for item in found if item.value is not None), key=lambda item: -(item.value or 0.0))
    far = sorted((item for item in found if item.value is None), key=lambda item: -item.earnings)
    far = far[: max(count // 3, count - len(near))]
    reach = Reach(problem, ring)
    far = [
        replace(item, reason=reach.obstacle(item.node) or _NO_DETOUR) if item.reason == _NO_DETOUR else item
        for item in far
    ]
    return near[: count - len(far)] + far


def _detours(answer: Answer, nodes: list[int], earned: Floats) -> list[Candidate]:
    problem, ring = answer.problem, np.array(answer.indices)
    assert answer.value is not None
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
    room = (
        np.inf if problem.max_length is None else problem.max_length * (1 + CHECKED_LENGTH_SLACK) - answer.value.length
    )
    fits = possible & (length <= room)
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
        return "Would not pay for its detour"
    if problem.max_nodes is not None and len(answer.ring or ()) >= problem.max_nodes:
        return "Over the site limit"
    return "Would improve this ring" if fits else "Over the length limit"
