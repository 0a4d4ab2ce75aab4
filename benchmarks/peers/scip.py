"""SCIP, with subtour rows separated by minimum cuts, and branching on nodes first."""

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT, quicksum
from scipy import sparse
from scipy.sparse import csgraph

from peers.tables import Tables, walk

_FLOW_UNIT = 1_000_000  # SciPy's flows are whole numbers


class SubtourRows(pyscipopt.Conshdlr):
    def __init__(self, chosen, used):
        self.chosen, self.used = chosen, used
        self.ends = np.array(list(used), dtype=int).reshape(-1, 2)

    def violated_sets(self, solution, least):
        """Yields a set, its likeliest node, and the likeliest node of all, which is outside it."""
        value, count = self.model.getSolVal, len(self.chosen)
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
            if cut_off[node]:
                continue
            side = np.flatnonzero(component == component[node])
            if component[node] == component[root]:
                flow = csgraph.maximum_flow(graph, node, root)
                if flow.flow_value >= wanted * _FLOW_UNIT:
                    continue
                side = csgraph.breadth_first_order((graph - flow.flow) > 0, node, return_predecessors=False)
            cut_off[side] = True
            yield sorted(side.tolist()), node, root

    def add_rows(self, least, otherwise):
        found = list(self.violated_sets(None, least))
        for side, node, root in found:
            links = [self.used[i, j] for i in side for j in side if (i, j) in self.used]
            rest = [self.chosen[other] for other in side if other != node]
            self.model.addCons(quicksum(links) - quicksum(rest) + self.chosen[root] <= 1, removable=True)
        return {"result": SCIP_RESULT.CONSADDED if found else otherwise}

    def conssepalp(self, constraints, useful):
        return self.add_rows(0.05, SCIP_RESULT.DIDNOTFIND)

    def consenfolp(self, constraints, useful, infeasible):
        return self.add_rows(1e-3, SCIP_RESULT.FEASIBLE)

    def conscheck(self, constraints, solution, *flags):
        clean = next(self.violated_sets(solution, 1e-3), None) is None
        return {"result": SCIP_RESULT.FEASIBLE if clean else SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint, kind, up, down):
        for variable in (*self.chosen, *self.used.values()):
            self.model.addVarLocksType(self.model.getTransformedVar(variable), kind, up + down, up + down)


def solve(problem, seconds):
    """Returns whether the ring is proved, the ring as positions (None without one), and the bound."""
    tables, model = Tables(problem), pyscipopt.Model()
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

    for node, (links, partners) in enumerate(zip(tables.at_each_node(used), tables.at_each_node(both), strict=True)):
        model.chgVarBranchPriority(chosen[node], 1)
        model.addCons(quicksum(links) == 2 * chosen[node])
        if tables.max_nodes is not None:
            model.addCons(quicksum(partners) <= (tables.max_nodes - 1) * chosen[node])
    for pair, variable in both.items():
        if tables.revenue[pair] < 0:
            model.addCons(chosen[pair[0]] + chosen[pair[1]] - variable <= 1)
        for end in pair if tables.revenue[pair] > 0 else ():
            model.addCons(variable <= chosen[end])
    for link, variable in used.items():
        for end in link:
            model.addCons(variable <= chosen[end], initial=False, removable=True)
    if tables.max_nodes is not None:
        model.addCons(quicksum(chosen) <= tables.max_nodes)
    if tables.min_nodes:
        model.addCons(quicksum(chosen) >= tables.min_nodes)
    if tables.max_length is not None:
        model.addCons(quicksum(length * used[link] for link, length in tables.length.items()) <= tables.max_length)
    model.includeConshdlr(
        SubtourRows(chosen, used),
        "subtours",
        "one ring",
        sepapriority=1,
        sepafreq=1,
        enfopriority=-10,
        chckpriority=-3_000_000,
        needscons=False,
    )
    # SCIP cannot see the subtour rows when it looks for symmetry.
    model.setParams({"misc/usesymmetry": 0, "limits/time": seconds})
    model.optimize()
    ring = walk(link for link, variable in used.items() if model.getVal(variable) > 0.5) if model.getNSols() else None
    return model.getStatus() in ("optimal", "infeasible"), ring, model.getDualbound()
