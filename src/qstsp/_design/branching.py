"""Choose how to split a subproblem: by the number of rings, then by a node, by the visits to a set, or by a pair."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import combinations

from qstsp._design.subproblem import DesignSubproblem, on_count, on_node, on_pair, on_visits
from qstsp._engines.subproblem import IN, OPEN, Link
from qstsp._kernels import Column

Split = list[DesignSubproblem]  # a stack: the likelier part is last
Solution = list[tuple[Column, float]]
Visits = list[tuple[list[int], float]]

_INTEGRAL = 1e-5


def _is_fraction(value: float) -> bool:
    return abs(value - round(value)) > _INTEGRAL


def candidates(
    subproblem: DesignSubproblem, solution: Solution, visits: Visits, hubs: Collection[int], most: int
) -> list[Split]:
    """Splits that rule the solution out on both sides, the most even first. An integral solution has none.

    `visits` is as `Master.visits`, where links have duals. Labelling needs no change for such a split.
    """
    count = sum(share for _, share in solution)
    if _is_fraction(count) and subproblem.min_rings < count < subproblem.max_rings:
        return [on_count(subproblem, math.floor(count))]
    served: defaultdict[int, float] = defaultdict(float)
    together: defaultdict[Link, float] = defaultdict(float)
    for column, share in solution:
        if _is_fraction(share) or column.repeats:
            members = column.members
            for node in members:
                served[node] += share
            for pair in () if visits else combinations(dict.fromkeys(members), 2):
                together[pair] += share

    nodes = [node for node, share in served.items() if _is_fraction(share) and node not in hubs]
    nodes = sorted((node for node in nodes if subproblem.nodes[node] == OPEN), key=lambda node: abs(served[node] - 0.5))
    if nodes:
        return [on_node(subproblem, node)[:: 1 if served[node] >= 0.5 else -1] for node in nodes[:most]]

    if visits:
        return [
            on_visits(subproblem, sites, math.floor(count))[:: 1 if count % 1 <= 0.5 else -1]
            for sites, count in sorted(visits, key=lambda item: abs(item[1] % 1 - 0.5))[:most]
        ]

    decided = {*subproblem.apart, *subproblem.follows}
    splits: list[Split] = []
    used: set[int] = set()
    for (a, b), share in sorted(together.items(), key=lambda item: abs(item[1] - 0.5)):
        site, other = (b, a) if a in hubs else (a, b)
        if len(splits) == most or not _is_fraction(share) or site in hubs or (site, other) in decided:
            continue
        if site not in used and other not in used:  # two pairs with a node in common often split alike
            splits.append(on_pair(subproblem, site, other, other in hubs)[:: 1 if share >= 0.4 else -1])
            used |= {site} if other in hubs else {site, other}
    return splits


def strongest(splits: list[Split], fall: Callable[[DesignSubproblem], float], tiny: float) -> Split:
    """Strong branching: `fall` guesses by how much a part's bound is lower."""
    return (
        splits[0] if len(splits) == 1 else max(splits, key=lambda split: math.prod(fall(part) + tiny for part in split))
    )


def blind_split(subproblem: DesignSubproblem, hubs: Collection[int]) -> tuple[Split, list[list[int]]]:
    """A split that needs no LP. Such splits always end: with none left, the nodes of each ring are known, and given."""
    if subproblem.min_rings == 0 < subproblem.max_rings:  # a bound is seldom exact enough to show that nothing is best
        return on_count(subproblem, 0), []
    sites = [node for node, state in enumerate(subproblem.nodes) if state in (OPEN, IN) and node not in hubs]
    for node in sites:
        if subproblem.nodes[node] == OPEN:
            return on_node(subproblem, node), []
    apart, follows = {frozenset(pair) for pair in subproblem.apart}, set(subproblem.follows)
    rings: list[list[int]] = []
    for node in sites:
        for ring in rings:
            if (ring[0], node) in follows:
                ring.append(node)
                break
            if frozenset((ring[0], node)) not in apart:
                return on_pair(subproblem, ring[0], node, other_is_hub=False), []
        else:
            rings.append([node])
    for ring in rings:
        for hub in hubs:
            if (ring[0], hub) in follows:
                ring.append(hub)
            elif frozenset((ring[0], hub)) not in apart:
                return on_pair(subproblem, ring[0], hub, other_is_hub=True), []
    return [], rings
