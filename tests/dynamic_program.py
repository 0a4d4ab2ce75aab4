"""The best node sets of up to 17 nodes, after Bellman, and Held and Karp. Shares only `Problem` with the solver.

One table has the shortest path through each set, and one the cheapest. Where the cheapest ring of a set may be too
long, a search finishes the job, with both tables as its bounds.
"""

import math

import numpy as np


class _Tables:
    def __init__(self, problem):
        n = self.n = len(problem.nodes)
        position = {label: k for k, label in enumerate(problem.nodes)}
        self.partners = [0] * n
        for a, b in ([position[end] for end in link] for link in problem.required_links):
            self.partners[a] |= 1 << b
            self.partners[b] |= 1 << a
        longest = math.inf if problem.max_link_length is None else problem.max_link_length
        usable = np.isfinite(problem.length) & (problem.length <= longest)
        length = np.where(usable, problem.length, 0)
        self.cost = np.where(usable, problem.cost_per_length * length if problem.cost is None else problem.cost, np.inf)
        self.length = np.where(usable, length, np.inf)
        self.limit = math.inf if problem.max_length is None else problem.max_length * (1 + 1e-13)

        sets = self.sets = np.arange(1 << n)
        holds = (sets[:, None] >> np.arange(n) & 1).astype(float)
        self.size, self.first = holds.sum(axis=1), holds.argmax(axis=1)
        self.earnings = holds @ problem.profit + (holds @ problem.revenue * holds).sum(axis=1) / 2
        required = sum(1 << k for k in range(n) if problem.nodes[k] in problem.required or self.partners[k])
        excluded = sum(1 << position[label] for label in problem.excluded)
        self.allowed = (sets & required == required) & (sets & excluded == 0)
        self.allowed &= (self.size >= max(3, problem.min_nodes or 0)) & (self.size <= (problem.max_nodes or n))

    def may_step(self, visited, first, here, there):
        """A required link is walked when its later end is reached. One at the first node may close the ring."""
        others = visited & ~(1 << first) & ~(1 << here)
        closes_early = (self.partners[here] >> first & 1 == 1) & (others != 0)
        return (others & self.partners[there] == 0) & (closes_early ^ True)

    def paths(self, weight):
        """For each node and set, the lightest path from the set's first node through all of it to that one."""
        table = np.full((self.n, 1 << self.n), np.inf)
        table[range(self.n), 1 << np.arange(self.n)] = 0
        for size in range(1, self.n):
            layer = self.sets[self.size == size]
            for there in range(1, self.n):
                visited = layer[(layer >> there & 1 == 0) & (self.first[layer] < there)]
                steps = table[:, visited] + weight[:, there, None]
                for here in range(self.n) if any(self.partners) else ():
                    steps[here, ~self.may_step(visited, self.first[visited], here, there)] = np.inf
                table[there, visited | 1 << there] = steps.min(axis=0)
        return table

    def rings(self, paths, weight):
        return (paths + weight[:, self.first]).min(axis=0)


def best_set_values(problem, count):
    """The best values of `count` node sets, with 0 for building nothing if that is allowed; best first."""
    tables = _Tables(problem)
    cheapest = tables.paths(tables.cost)
    values = np.where(tables.allowed, tables.earnings - tables.rings(cheapest, tables.cost), -np.inf)
    if problem.max_length is not None:
        shortest = tables.paths(tables.length)
        values[tables.rings(shortest, tables.length) > tables.limit] = -np.inf
    settled = problem.max_length is None or (problem.cost is None and problem.cost_per_length >= 0)
    found = [] if problem.required or problem.required_links or problem.min_nodes else [0.0]
    for nodes in np.argsort(-values).tolist():
        bar = found[count - 1] if len(found) >= count else -math.inf
        if values[nodes] <= bar:
            break
        earnings = tables.earnings[nodes]
        value = values[nodes] if settled else earnings - _least_cost(tables, shortest, cheapest, nodes, earnings - bar)
        if value > bar:
            found = sorted([*found, float(value)], reverse=True)
    return found[:count]


def _least_cost(tables, shortest, cheapest, nodes, dearest):
    """Of a ring through these nodes within the length limit, or infinity if none costs less than `dearest`.

    Paths grow a node at a time. One that another with the same nodes and end beats in both measures is dropped.
    """
    first, members = int(tables.first[nodes]), [k for k in range(tables.n) if nodes >> k & 1]
    visited, end, length, cost = np.array([1 << first]), np.array([first]), np.zeros(1), np.zeros(1)
    for _ in members[1:]:
        grown = []
        for there in members[1:]:
            rest = nodes & ~visited | 1 << first
            longer, dearer = length + tables.length[end, there], cost + tables.cost[end, there]
            fine = (visited >> there & 1 == 0) & (longer + shortest[there, rest] <= tables.limit)
            fine &= dearer + cheapest[there, rest] < dearest
            for here in members if any(tables.partners) else ():
                fine &= (end != here) | tables.may_step(visited, first, here, there)
            grown.append((visited[fine] | 1 << there, np.full(fine.sum(), there), longer[fine], dearer[fine]))
        visited, end, length, cost = _undominated(*map(np.concatenate, zip(*grown, strict=True)))
    return (cost + tables.cost[end, first]).min(initial=math.inf)


def _undominated(visited, end, length, cost):
    order = np.lexsort((cost, length, end, visited))
    visited, end, length, cost = visited[order], end[order], length[order], cost[order]
    # Ranks that fall from one group to the next let one running minimum serve them all.
    group = np.cumsum((np.diff(visited, prepend=0) != 0) | (np.diff(end, prepend=0) != 0))
    rank = np.unique(cost, return_inverse=True)[1] - group * (len(cost) + 1)
    keep = np.diff(np.minimum.accumulate(rank), prepend=1) < 0
    return visited[keep], end[keep], length[keep], cost[keep]
