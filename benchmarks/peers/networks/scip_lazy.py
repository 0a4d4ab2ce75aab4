"""Rows that SCIP gets only once they are violated, and the search for node sets that they share."""

from itertools import combinations, islice

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

_ROWS_A_ROUND = 200


class LazyRows(pyscipopt.Conshdlr):
    """`violated(*tables, least)` yields expressions that must not be positive, and are above `least`.

    It gets a symmetric table of values for each of `families`, which are variables by pair of nodes. On whole numbers
    it must miss no fault.
    """

    def __init__(self, count, families, violated):
        self.count, self.families, self.violated = count, families, violated
        self.ends = [np.array(list(family), dtype=int).reshape(-1, 2).T for family in families]

    def include(self, model):
        priorities = {"sepapriority": 1, "enfopriority": -10, "chckpriority": -3_000_000}
        model.includeConshdlr(self, "lazy", "lazy rows", sepafreq=1, needscons=False, **priorities)

    def rows(self, solution, least):
        tables = np.zeros((len(self.families), self.count, self.count))
        for table, family, (i, j) in zip(tables, self.families, self.ends, strict=True):
            table[i, j] = table[j, i] = [self.model.getSolVal(solution, variable) for variable in family.values()]
        return self.violated(*tables, least)

    def conssepalp(self, constraints, useful):
        """As cuts, which SCIP selects among, and keeps in its pool."""
        model, result = self.model, SCIP_RESULT.DIDNOTFIND
        for excess in islice(self.rows(None, 0.02), _ROWS_A_ROUND):
            constant = sum(factor for term, factor in excess.terms.items() if not len(term))
            row = model.createEmptyRowUnspec(lhs=None, rhs=-constant, local=False)
            model.cacheRowExtensions(row)
            for term, factor in excess.terms.items():
                if len(term):
                    model.addVarToRow(row, model.getTransformedVar(term[0]), factor)
            model.flushRowExtensions(row)
            infeasible = model.addCut(row)
            model.addPoolCut(row)
            model.releaseRow(row)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def consenfolp(self, constraints, useful, infeasible):
        found = list(islice(self.rows(None, 1e-3), _ROWS_A_ROUND))
        for excess in found:
            self.model.addCons(excess <= 0, removable=True)
        return {"result": SCIP_RESULT.CONSADDED if found else SCIP_RESULT.FEASIBLE}

    def consenfops(self, constraints, useful, infeasible, hopeless):
        return self.consenfolp(constraints, useful, infeasible)

    def conscheck(self, constraints, solution, *flags):
        clean = next(self.rows(solution, 1e-3), None) is None
        return {"result": SCIP_RESULT.FEASIBLE if clean else SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint, kind, up, down):
        for family in self.families:
            for variable in family.values():
                self.model.addVarLocksType(self.model.getTransformedVar(variable), kind, up + down, up + down)


def grown_sets(x, nodes, bonus=0):
    """Grows a set from each of `nodes`, always by the one most strongly linked to it, counting each node's `bonus`.

    Yields for each size the members, a row for each seed, and x(E(S)). On whole numbers, each component is among them.
    """
    seeds = np.arange(len(nodes))
    members, pull = np.zeros((len(nodes), len(x)), dtype=bool), np.full((len(nodes), len(x)), -np.inf)
    pull[:, nodes] = 0
    newest, inside = np.array(nodes, dtype=int), np.zeros(len(nodes))
    for _ in nodes:
        inside = inside + pull[seeds, newest]
        members[seeds, newest], pull[seeds, newest] = True, -np.inf
        pull += x[newest]
        yield members.copy(), inside
        newest = (pull + bonus).argmax(axis=1)


def within(variables, nodes):
    """x(E(S)), for S in rising order."""
    return pyscipopt.quicksum(variables[pair] for pair in combinations(nodes, 2) if pair in variables)
