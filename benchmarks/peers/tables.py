"""A problem as the lists that both peer models are built from."""

import math
from itertools import combinations

import numpy as np


class Tables:
    def __init__(self, problem):
        self.count = len(problem.nodes)
        position = {label: k for k, label in enumerate(problem.nodes)}
        length, longest = problem.length, math.inf if problem.max_link_length is None else problem.max_link_length
        pairs = list(combinations(range(self.count), 2))
        self.length = {
            pair: float(length[pair]) for pair in pairs if np.isfinite(length[pair]) and length[pair] <= longest
        }
        self.cost = {
            link: problem.cost_per_length * value if problem.cost is None else float(problem.cost[link])
            for link, value in self.length.items()
        }
        self.revenue = {pair: float(problem.revenue[pair]) for pair in pairs if problem.revenue[pair]}
        self.profit = problem.profit.tolist()
        self.required = [position[label] for label in problem.required]
        self.excluded = [position[label] for label in problem.excluded]
        self.required_links = [tuple(sorted(position[end] for end in link)) for link in problem.required_links]
        self.max_length, self.max_nodes, self.min_nodes = problem.max_length, problem.max_nodes, problem.min_nodes

    def at_each_node(self, variables):
        """The variables of pairs or links, listed under both ends."""
        lists = [[] for _ in range(self.count)]
        for (i, j), variable in variables.items():
            lists[i].append(variable)
            lists[j].append(variable)
        return lists


def walk(links):
    """The nodes of a ring, in order, from its links."""
    ring, left = [], set(links)
    while left:
        link = next(link for link in left if not ring or ring[-1] in link)
        left.remove(link)
        ring.append(link[0] if ring and link[1] == ring[-1] else link[1])
    return ring
