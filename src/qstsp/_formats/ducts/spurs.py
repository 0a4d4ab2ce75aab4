"""Hang the sites that no ring can reach on spurs along the ducts."""

import heapq
from collections import Counter

import numpy as np

from qstsp._formats.ducts.entering import Entered
from qstsp._formats.ducts.plan import Plan
from qstsp._formats.network import Positions
from qstsp._kernels import cyclic_blocks


class Blocks:
    """The cycles of a plan that has no loops and no parallel ducts. A ring stays in one block."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.of_duct = np.array(cyclic_blocks(len(plan.places), plan.ends.astype(np.int32)), dtype=np.intp)

    def at(self, junctions: Positions) -> list[set[int]]:
        found: dict[int, set[int]] = {junction: set() for junction in junctions.tolist()}
        ducts, sides = np.nonzero(np.isin(self.plan.ends, junctions) & (self.of_duct >= 0)[:, None])
        for junction, block in zip(self.plan.ends[ducts, sides].tolist(), self.of_duct[ducts].tolist(), strict=True):
            found[junction].add(block)
        return [found[junction] for junction in junctions.tolist()]

    def sizes(self, junctions: Positions) -> Counter[int]:
        """How many of these entries each block has."""
        return Counter(block for own in self.at(junctions) for block in own)

    def reached(self, junctions: Positions) -> np.ndarray:
        """Whether each entry shares a block with two others."""
        sizes = self.sizes(junctions)
        return np.array([any(sizes[block] >= 3 for block in own) for own in self.at(junctions)], dtype=bool)


def hung(blocks: Blocks, entered: Entered) -> Entered:
    """The entries and spurs however long they get, so that a limit on them only leaves sites out.

    A site goes to the nearest block that can hold a ring: a loop at the end of a dead end is still a dead end. Those
    blocks are found by sending each site to the nearest cycle of any kind first.
    """
    cyclic = blocks.of_duct >= 0
    if not cyclic.any() or blocks.reached(entered.junction).all():
        return entered
    sizes = blocks.sizes(_hung_on(blocks.plan, cyclic, entered).junction)
    useful = [block for block, size in sizes.items() if size >= 3]
    if not useful:
        lengths = np.bincount(blocks.of_duct[cyclic], blocks.plan.length[cyclic])
        useful = sorted(sizes, key=lambda block: (sizes[block], lengths[block], -block))[-1:]
    return _hung_on(blocks.plan, np.isin(blocks.of_duct, useful), entered)


def _hung_on(plan: Plan, goal: np.ndarray, entered: Entered) -> Entered:
    """Each site moves to the nearest junction of the `goal` ducts, if it has a way there."""
    on_goal = np.zeros(len(plan.places), dtype=bool)
    on_goal[plan.ends[goal]] = True
    sites = np.flatnonzero(~on_goal[entered.junction])
    distance, back = _ways(plan, on_goal, set(entered.junction[sites].tolist()))
    junction, spur, bends = entered.junction.copy(), entered.spur.copy(), dict(entered.bends)
    for site in sites.tolist():
        here = int(junction[site])
        if here not in distance:
            continue
        spur[site] += distance[here]
        points = [bends[site][::-1]] if site in bends else []
        while here in back:
            duct, nearer = back[here]
            points.append(plan.places[here : here + 1])
            if duct in plan.bends:
                points.append(plan.bends[duct][:: 1 if plan.ends[duct, 0] == here else -1])
            here = nearer
        way = np.concatenate(points)[::-1]
        junction[site], bends[site] = here, way[~np.isnan(way[:, 0])]
    return Entered(junction, spur, bends)


def _ways(plan: Plan, on_goal: np.ndarray, wanted: set[int]) -> tuple[dict[int, float], dict[int, tuple[int, int]]]:
    """Dijkstra's method, from the goal. By junction: its distance, and the next duct and junction towards the goal."""
    both = np.concatenate([plan.ends, plan.ends[:, ::-1]])
    arcs = np.flatnonzero(~on_goal[both[:, 1]])
    arcs = arcs[np.argsort(both[arcs, 0], kind="stable")]
    tails = both[arcs, 0]
    firsts = np.searchsorted(tails, np.arange(len(on_goal) + 1)).tolist()
    heads, ducts = both[arcs, 1].tolist(), (arcs % len(plan.ends)).tolist()
    lengths = plan.length[ducts].tolist()
    queue = [(0.0, junction, -1, -1) for junction in np.unique(tails[on_goal[tails]]).tolist()]
    distance: dict[int, float] = {}
    back: dict[int, tuple[int, int]] = {}
    while queue and wanted:
        far, here, duct, nearer = heapq.heappop(queue)
        if here in distance:
            continue
        distance[here] = far
        if duct >= 0:
            back[here] = duct, nearer
        wanted.discard(here)
        for arc in range(firsts[here], firsts[here + 1]):
            if heads[arc] not in distance:
                heapq.heappush(queue, (far + lengths[arc], heads[arc], ducts[arc], here))
    return distance, back
