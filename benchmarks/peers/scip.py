"""SCIP, with subtour rows separated by minimum cuts, and branching on nodes first."""

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT, quicksum
from scipy import sparse
from scipy.sparse import csgraph

from peers.ducts import tables_of
from peers.tables import at_both_ends

_FLOW_UNIT = 1_000_000  # SciPy's flows are whole numbers


class SubtourRows(pyscipopt.Conshdlr):
    def __init__(self, tables, chosen, used):
        self.tables, self.chosen, self.used = tables, chosen, used
        self.ends = np.array(list(used), dtype=int).reshape(-1, 2)

    def include(self, model, name):
        priorities = {"sepapriority": 1, "enfopriority": -10, "chckpriority": -3_000_000}
        model.includeConshdlr(self, name, "one ring", sepafreq=1, needscons=False, **priorities)

    def violated_sets(self, solution, least):
        """Yields a set of points, its likeliest node, and the likeliest node of all, which is outside it."""
        value, count = self.model.getSolVal, self.tables.points
        y = np.array([value(solution, variable) for variable in self.chosen])
        x = np.rint(np.array([value(solution, variable) for variable in self.used.values()]) * _FLOW_UNIT).astype(
            np.int32
        )
        support = sparse.coo_matrix((x[x > 0], self.ends[x > 0].T), shape=(count, count))
        graph = (support + support.T).tocsr()
        component = csgraph.connected_components(graph, directed=False)[1]
        root, *others = np.argsort(-y, kind="stable").tolist()
        cut_off = np.zeros(count, dtype=bool)
        for node in others:
            wanted = 2 * (y[root] + y[node] - 1) - least
            if wanted <= 0:
                return
            here, there = self.tables.entry[node], self.tables.entry[root]
            if cut_off[here] or here == there:
                continue
            side, other_side = (np.flatnonzero(component == component[end]) for end in (here, there))
            if component[here] == component[there]:
                flow = csgraph.maximum_flow(graph, here, there)
                if flow.flow_value >= wanted * _FLOW_UNIT:
                    continue
                side = csgraph.breadth_first_order((graph - flow.flow) > 0, here, return_predecessors=False)
                other_side = csgraph.breadth_first_order((graph + flow.flow) > 0, there, return_predecessors=False)
            cut_off[side] = True
            yield sorted(side.tolist()), node, root
            if self.tables.on_ducts:  # many cuts lie between two entries, and these two are the farthest apart
                yield sorted(other_side.tolist()), root, node

    def add_rows(self, least, otherwise):
        found = list(self.violated_sets(None, least))
        variables = list(self.used.values())
        for side, node, root in found:
            if self.tables.on_ducts:
                leaving = quicksum(variables[k] for k in np.flatnonzero(np.isin(self.ends, side).sum(axis=1) == 1))
                self.model.addCons(leaving >= 2 * (self.chosen[node] + self.chosen[root] - 1), removable=True)
                continue
            links = [self.used[i, j] for i in side for j in side if (i, j) in self.used]
            rest = [self.chosen[other] for other in side if other != node]
            self.model.addCons(quicksum(links) - quicksum(rest) + self.chosen[root] <= 1, removable=True)
        return {"result": SCIP_RESULT.CONSADDED if found else otherwise}

    def conssepalp(self, constraints, useful):
        return self.add_rows(0.05, SCIP_RESULT.DIDNOTFIND)

    def consenfolp(self, constraints, useful, infeasible):
        return self.add_rows(1e-3, SCIP_RESULT.FEASIBLE)

    def consenfops(self, constraints, useful, infeasible, hopeless):
        return self.consenfolp(constraints, useful, infeasible)

    def conscheck(self, constraints, solution, *flags):
        clean = next(self.violated_sets(solution, 1e-3), None) is None
        return {"result": SCIP_RESULT.FEASIBLE if clean else SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint, kind, up, down):
        for variable in (*self.chosen, *self.used.values()):
            self.model.addVarLocksType(self.model.getTransformedVar(variable), kind, up + down, up + down)


def solve(problem, seconds):
    """Returns whether the ring is proved, the ring as positions with its route (None without one), and the bound."""
    tables, model = tables_of(problem), pyscipopt.Model()
    model.hideOutput()
    model.setMaximize()
    chosen = [
        model.addVar(vtype="B", obj=profit, lb=int(node in tables.required), ub=int(node not in tables.excluded))
        for node, profit in enumerate(tables.profit)
    ]
    used = {
        link: model.addVar(vtype="B", obj=-cost, lb=int(link in tables.required_links))
        for link, cost in tables.cost.items()
    }
    both = {pair: model.addVar(ub=1, obj=revenue) for pair, revenue in tables.revenue.items()}

    passed = chosen
    if tables.on_ducts:
        passed = [model.addVar(vtype="B") for _ in range(tables.points)]
        for variable, entry in zip(chosen, tables.entry, strict=True):
            model.addCons(variable <= passed[entry])
        model.addCons(quicksum(chosen) >= 3)  # building nothing is not modelled
    for variable, links in zip(passed, at_both_ends(used, tables.points), strict=True):
        model.addCons(quicksum(links) == 2 * variable)
    for node, partners in enumerate(at_both_ends(both, tables.count)):
        model.chgVarBranchPriority(chosen[node], 1)
        if tables.max_nodes is not None:
            model.addCons(quicksum(partners) <= (tables.max_nodes - 1) * chosen[node])
    for pair, variable in both.items():
        if tables.revenue[pair] < 0:
            model.addCons(chosen[pair[0]] + chosen[pair[1]] - variable <= 1)
        for end in pair if tables.revenue[pair] > 0 else ():
            model.addCons(variable <= chosen[end])
    for link, variable in used.items():
        for end in link:
            model.addCons(variable <= passed[end], initial=False, removable=True)
    if tables.max_nodes is not None:
        model.addCons(quicksum(chosen) <= tables.max_nodes)
    if tables.min_nodes:
        model.addCons(quicksum(chosen) >= tables.min_nodes)
    if tables.max_length is not None:
        spurs = quicksum(spur * variable for spur, variable in zip(tables.spurs, chosen, strict=True) if spur)
        model.addCons(
            quicksum(length * used[link] for link, length in tables.length.items()) + spurs <= tables.max_length
        )
    SubtourRows(tables, chosen, used).include(model, "subtours")
    # SCIP cannot see the subtour rows when it looks for symmetry.
    model.setParams({"misc/usesymmetry": 0, "limits/time": seconds})
    model.optimize()
    ring = None
    if model.getNSols():
        links = [link for link, variable in used.items() if model.getVal(variable) > 0.5]
        ring = tables.answer(links, [node for node, variable in enumerate(chosen) if model.getVal(variable) > 0.5])
    return model.getStatus() in ("optimal", "infeasible"), ring, model.getDualbound()
