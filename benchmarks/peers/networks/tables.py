"""A problem and its network's rules, as the lists that the models are built from."""

import math

import numpy as np

from peers.tables import Tables


class NetworkTables(Tables):
    """A site is a node that is no hub. Excluded nodes, and pairs that no ring is long enough for, are left out.

    With dual homing, a free link joins each two hubs and closes their chains, so that a chain is a ring too.
    """

    def __init__(self, problem, rules):
        if problem.network is not None:
            raise ValueError("The peers for networks of rings take tables of lengths, not ducts")
        super().__init__(problem)
        self.dual_homing, self.hubs_a_ring, self.ring_cost = rules.dual_homing, rules.hubs_a_ring, rules.ring_cost
        hubs = {problem.positions[label] for label in rules.hubs}
        self.nodes = [node for node in range(self.count) if node not in self.excluded]
        self.hubs = [node for node in self.nodes if node in hubs]
        self.sites = [node for node in self.nodes if node not in hubs]
        self.required = {problem.positions[label] for label in rules.required(problem)}
        self.profit = [0 if node in hubs else profit for node, profit in enumerate(self.profit)]

        self.length = {link: length for link, length in self.length.items() if not hubs.issuperset(link)}
        if self.dual_homing:
            core = {(a, b): 0 for a in self.hubs for b in self.hubs if a < b}
            self.length, self.cost = self.length | core, self.cost | core
        self.pairs, self.apart = self._pairs()
        self.length = {link: self.length[link] for link in self.pairs if link in self.length}
        self.cost = {link: self.cost[link] for link in self.length}
        self.revenue = {
            pair: self.revenue[pair] for pair in self.pairs if pair in self.revenue and not hubs.issuperset(pair)
        }

        self.min_nodes = max(3, self.min_nodes or 0)
        self.max_nodes = len(self.sites) + self.hubs_a_ring if self.max_nodes is None else self.max_nodes
        self.capacity = max(1, self.max_nodes - self.hubs_a_ring)  # sites on a ring
        self.least_rings = math.ceil(len(self.required - hubs) / self.capacity)
        self.most_rings = len(self.sites) // (self.min_nodes - self.hubs_a_ring)
        if rules.max_rings is not None:
            self.most_rings = min(self.most_rings, rules.max_rings)

    def _pairs(self):
        """Those that may share a ring, and those whose round trip is over the length limit."""
        pairs = [(i, j) for i in self.nodes for j in self.nodes if i < j]
        if self.max_length is None:
            return pairs, []
        way = np.full((self.count, self.count), np.inf)
        for (i, j), length in self.length.items():
            way[i, j] = way[j, i] = length
        for node in self.nodes:
            way = np.minimum(way, way[:, [node]] + way[node])
        near = 2 * way <= self.max_length
        return [pair for pair in pairs if near[pair]], [pair for pair in pairs if not near[pair]]

    @property
    def fits_pairs(self):
        return not self.hubs_a_ring and self.max_length is None

    @property
    def fits_routing(self):
        """Only cost counts, every site must be served, and the node limit is a vehicle's capacity."""
        homed = len(self.hubs) >= 2 if self.dual_homing else len(self.hubs) == 1
        plain = not self.revenue and self.max_length is None and self.min_nodes == 3 <= self.max_nodes
        return bool(homed and plain and self.sites and self.required == set(self.sites))

    @property
    def fits_one_depot(self):
        return self.fits_routing and not self.dual_homing

    def rings(self, links):
        """The rings that these links make, each from its hub. A chain ends at its other hub."""
        around = {node: [] for node in self.hubs + self.sites}
        for i, j in links:
            if i not in self.hubs or j not in self.hubs:
                around[i].append(j)
                around[j].append(i)
        rings = []
        for first, onward in around.items():
            while onward:
                ring = [first]
                while len(ring) == 1 or (ring[-1] != first and ring[-1] not in self.hubs):
                    ring.append(around[ring[-1]].pop())
                    around[ring[-1]].remove(ring[-2])
                rings.append(ring[:-1] if ring[-1] == first else ring)
        return rings
