"""Shared trenches as a flow model, for required sites with loads on one hub, or on chains between two.

Each ring has its own arcs, and a duct is dug if any ring takes it. There may be two rings more than the load needs, so
the bound speaks of those networks. SCIP keeps a ring whole by a flow to its sites, and CP-SAT by its circuit
constraint. Where the model stays small, each site also sends two units to the hubs through the trench. That makes the
LP far tighter, but networks harder to find, so `site_flows=False` leaves it out.
"""

import math
from collections import defaultdict

import numpy as np

from peers.ducts import simplified
from peers.tables import walk

_SPARE_RINGS = 2
_MOST_SITE_FLOWS = 60_000  # variables


class TrenchModel:
    def __init__(self, problem, rules, site_flows):
        if problem.earns or not rules.require_all or len(rules.hubs) != rules.hubs_a_ring or not problem.max_load:
            raise ValueError("The flow model takes only required sites with loads, on hubs that every ring holds.")
        (network, entries), self.problem = problem.on_ducts, problem
        self.hubs, self.entry = [problem.positions[hub] for hub in rules.hubs], entries.junction.tolist()
        self.sites = [node for node in range(len(problem.nodes)) if node not in self.hubs]
        self.root, self.ground = self.entry[self.hubs[0]], len(network.junctions)
        if rules.dual_homing:
            network, self.root = network.with_core([self.entry[hub] for hub in self.hubs]), self.ground
        prices = np.column_stack([network.cost(problem.cost_per_length), network.dig(problem.dig_per_length)])
        ducts = {(a, b): (0, own, [a, b]) for (a, b), own in zip(network.ends.tolist(), prices, strict=True)}
        self.ducts = simplified(ducts, {*self.entry, self.root})
        self.arcs = [arc for a, b in self.ducts for arc in ((a, b), (b, a))]
        self.near = defaultdict(list)
        for a, b in self.arcs:
            self.near[a].append(b)
        self.site_flows = site_flows and len(self.sites) * len(self.arcs) <= _MOST_SITE_FLOWS
        self.least = math.ceil(problem.load[self.sites].sum() / problem.max_load)
        spurs = 2 * problem.cost_per_length * entries.spur
        self.each_ring = rules.ring_cost + spurs[self.hubs].sum()
        self.constant = float(spurs[self.sites].sum() + problem.spur_digs.sum())

    def build(self, binary, amount, add, total, number, circuit=None):
        """The first five make a solver's variables, rows, sums and factors. Returns the cost, without the constant."""
        rings, entry = range(self.least + _SPARE_RINGS), self.entry
        self.dug, used = {duct: binary() for duct in self.ducts}, [binary() for _ in rings]
        self.takes = [{arc: binary() for arc in self.arcs} for _ in rings]
        self.holds = [{site: binary() for site in self.sites} for _ in rings]
        for site in self.sites:
            add(total(holds[site] for holds in self.holds) == 1)
        for k, takes, holds in zip(rings, self.takes, self.holds, strict=True):
            passes = {junction: used[k] if junction == self.root else binary() for junction in self.near}
            add(used[k] == 1 if k < self.least else used[k] <= used[k - 1])
            load = total(number(self.problem.load[site]) * holds[site] for site in self.sites)
            add(load <= number(self.problem.max_load) * used[k])
            add(total(holds.values()) >= (3 - len(self.hubs)) * used[k])
            for (a, b), dug in self.dug.items():
                add(takes[a, b] + takes[b, a] <= dug)
            for site in self.sites:
                add(holds[site] <= passes[entry[site]])
            if circuit:
                for site in (site for site in self.sites if not self.problem.load[site]):
                    add(holds[site] <= used[k])
                circuit([*((a, b, own) for (a, b), own in takes.items()), *((j, j, ~own) for j, own in passes.items())])
                continue
            for junction, others in self.near.items():
                add(total(takes[junction, other] for other in others) == passes[junction])
                add(total(takes[other, junction] for other in others) == passes[junction])
            room = int(np.searchsorted(np.sort(self.problem.load[self.sites]).cumsum(), self.problem.max_load, "right"))
            flow = self._flow(amount, add, total, room, [(entry[site], holds[site]) for site in self.sites])
            for arc in self.arcs:
                add(flow[arc] <= room * takes[arc])
        add(self.holds[0][max(self.sites, key=self.problem.load.__getitem__)] == 1)
        for site in self.sites if self.site_flows else ():
            flow = self._flow(amount, add, total, 1, [(entry[site], 2)])
            for (a, b), dug in self.dug.items():
                add(flow[a, b] + flow[b, a] <= dug)
        costs = [number(self.each_ring) * own for own in used]
        for (a, b), (_, (cable, dig), _) in self.ducts.items():
            costs += [number(dig) * self.dug[a, b], *(number(cable) * (own[a, b] + own[b, a]) for own in self.takes)]
        return total(costs)

    def _flow(self, amount, add, total, most, demands):
        flow, wanted = {arc: amount(most) for arc in self.arcs}, defaultdict(list)
        for junction, demand in demands:
            wanted[junction].append(demand)
        for junction, others in self.near.items():
            if junction != self.root:
                add(total(flow[other, junction] - flow[junction, other] for other in others) == total(wanted[junction]))
        return flow

    def rings(self, is_set):
        """Each as its nodes' positions and its route."""
        chains = {pair: chain for pair, (_, _, chain) in self.ducts.items()}
        chains |= {(b, a): chain[::-1] for (a, b), chain in chains.items()}
        found = []
        for takes, holds in zip(self.takes, self.holds, strict=True):
            if sites := [site for site in self.sites if is_set(holds[site])]:
                cycle = walk([arc for arc in self.arcs if is_set(takes[arc])], self.root)
                steps = zip(cycle, cycle[1:] + cycle[:1], strict=True)
                route = [k for step in steps for k in chains[step][:-1] if k != self.ground]
                route = route if route[0] == self.entry[self.hubs[0]] else route[::-1]
                sites.sort(key=lambda site: route.index(self.entry[site]))
                names = self.problem.on_ducts[0].junctions
                found.append(([self.hubs[0], *sites, *self.hubs[1:]], [names[k] for k in route]))
        return found


def scip(problem, rules, seconds, site_flows=True):
    import pyscipopt

    own, model = TrenchModel(problem, rules, site_flows), pyscipopt.Model()
    model.hideOutput()
    variables = lambda: model.addVar(vtype="B"), lambda most: model.addVar(ub=most)
    model.setObjective(own.build(*variables, model.addCons, pyscipopt.quicksum, float))
    model.setParam("limits/time", seconds)
    model.optimize()
    rings = own.rings(lambda variable: model.getVal(variable) > 0.5) if model.getNSols() else None
    bound = None if model.isInfinity(abs(model.getDualbound())) else -model.getDualbound() - own.constant
    return model.getStatus() == "optimal", rings, bound


def cpsat(problem, rules, seconds, site_flows=True):
    from ortools.sat.python import cp_model

    from peers.cpsat import one_worker

    def whole(number):
        if number != int(number):
            raise ValueError("CP-SAT takes only whole numbers.")
        return int(number)

    own, model, solver = TrenchModel(problem, rules, site_flows), cp_model.CpModel(), one_worker(seconds)
    variables = lambda: model.new_bool_var(""), lambda most: model.new_int_var(0, most, "")
    model.minimize(own.build(*variables, model.add, sum, whole, model.add_circuit))
    status = solver.solve(model)
    rings = own.rings(solver.boolean_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return status == cp_model.OPTIMAL, rings, -solver.best_objective_bound - own.constant
