"""A problem as the lists that both peer models are built from."""

import math
from itertools import combinations

import numpy as np


class Tables:
    """Links join points, and each node enters at one. Without ducts, the points are the nodes."""

    def __init__(self, problem):
        self.count = len(problem.nodes)
        self.on_ducts = problem.network is not None
        position = {label: k for k, label in enumerate(problem.nodes)}
        self._link(problem)
        pairs = combinations(range(self.count), 2)
        self.revenue = {pair: float(problem.revenue[pair]) for pair in pairs if problem.revenue[pair]}
        self.required = [position[label] for label in problem.required]
        self.excluded = [position[label] for label in problem.excluded]
        self.required_links = [tuple(sorted(position[end] for end in link)) for link in problem.required_links]
        self.max_length, self.max_nodes, self.min_nodes = problem.max_length, problem.max_nodes, problem.min_nodes

    def _link(self, problem):
        self.points, self.entry, self.spurs = self.count, list(range(self.count)), [0] * self.count
        self.profit = problem.profit.tolist()
        length, longest = problem.length, math.inf if problem.max_link_length is None else problem.max_link_length
        pairs = combinations(range(self.count), 2)
        self.length = {
            pair: float(length[pair]) for pair in pairs if np.isfinite(length[pair]) and length[pair] <= longest
        }
        self.cost = {
            link: problem.cost_per_length * value if problem.cost is None else float(problem.cost[link])
            for link, value in self.length.items()
        }

    def answer(self, links, served):
        """The ring as positions, and its route."""
        return walk(links, served[0]) if served else [], None


def whole(value):
    if value != int(value):
        raise ValueError(f"This solver needs whole numbers, and the problem has {value}")
    return int(value)


def at_both_ends(variables, count):
    """The variables of pairs or links, listed under each end."""
    lists = [[] for _ in range(count)]
    for (i, j), variable in variables.items():
        lists[i].append(variable)
        lists[j].append(variable)
    return lists


def walk(links, first):
    """The points of the cycle through the first, in order."""
    cycle, left = [first], set(links)
    while True:
        left.remove(link := next(link for link in left if cycle[-1] in link))
        if (onward := sum(link) - cycle[-1]) == first:
            return cycle
        cycle.append(onward)
