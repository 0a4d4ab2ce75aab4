"""A problem on ducts for the peers. A modeller would first cut off the dead ends and merge chains of junctions."""

import numpy as np

from peers.tables import Tables, walk


class DuctTables(Tables):
    def _link(self, problem):
        network, entries = problem.on_ducts
        self._names = network.junctions
        figures = zip(network.length.tolist(), network.cost(problem.cost_per_length).tolist(), strict=True)
        ducts = {
            (a, b): (length, cost, [a, b])
            for (a, b), (length, cost) in zip(network.ends.tolist(), figures, strict=True)
        }
        ducts = simplified(ducts, set(entries.junction.tolist()))
        junctions = np.unique([*entries.junction, *np.ravel(list(ducts))]).astype(int).tolist()
        point = {junction: k for k, junction in enumerate(junctions)}
        self.points, self.entry = len(junctions), [point[junction] for junction in entries.junction.tolist()]
        self.spurs = (2 * entries.spur).tolist()
        self.profit = (problem.profit - problem.cost_per_length * 2 * entries.spur).tolist()
        self.length, self.cost, self._chains = {}, {}, {}
        for (a, b), (length, cost, chain) in ducts.items():
            link = min(point[a], point[b]), max(point[a], point[b])
            self.length[link], self.cost[link] = length, cost
            self._chains[point[a], point[b]], self._chains[point[b], point[a]] = chain, chain[::-1]

    def answer(self, links, served):
        """A loop that serves nobody is left out."""
        cycle = walk(links, self.entry[served[0]]) if served else []
        route = [
            self._names[k] for step in zip(cycle, cycle[1:] + cycle[:1], strict=True) for k in self._chains[step][:-1]
        ]
        return sorted(served, key=lambda node: cycle.index(self.entry[node])), route


def simplified(ducts, entries):
    """`ducts` has a length, a cost and a chain of junctions for each pair."""
    at = {}
    for pair in ducts:
        for end in pair:
            at.setdefault(end, set()).add(pair)
    stack = list(at)
    while stack:
        junction = stack.pop()
        pairs = list(at[junction])
        others = [a + b - junction for a, b in pairs]
        parallel = len(others) == 2 and not at[others[0]].isdisjoint(at[others[1]])
        if junction in entries or len(pairs) > 2 or parallel:
            continue
        parts = [ducts.pop(pair) for pair in pairs]
        for pair, other in zip(pairs, others, strict=True):
            at[junction].remove(pair)
            at[other].remove(pair)
        if len(parts) == 2:
            first, second = (chain if chain[0] == junction else chain[::-1] for _, _, chain in parts)
            ducts[tuple(others)] = parts[0][0] + parts[1][0], parts[0][1] + parts[1][1], first[::-1] + second[1:]
            for other in others:
                at[other].add(tuple(others))
        stack += others
    return ducts


def tables_of(problem):
    return Tables(problem) if problem.network is None else DuctTables(problem)
