"""Say why the best plan is to build nothing. Short side searches find the figures."""

from __future__ import annotations

import dataclasses

import numpy as np

from qstsp._model.duct_reach import no_ring_at_all, risk_proviso
from qstsp._model.problem import Problem
from qstsp._model.rules.size import RingSize
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK
from qstsp._ring.big_links import without_big_links
from qstsp._ring.search import Findings, aside, search_rings
from qstsp._ring.subject import RingSubject
from qstsp._search.driver import Run

# Column generation often ends here, so looking for the best loser gets only this, and half the proof's work.
_LOSER_WORK = 0.01

# Where there may be no ring at all, the input is probably wrong, and saying how is worth more.
_DIAGNOSIS_WORK = 0.3


def why_nothing(problem: Problem, run: Run, work: float) -> str:
    """The reason, as a sentence without its stop. `work` is what the proof took."""
    if min(len(problem.nodes) - len(problem.excluded), problem.ring_sizes[1]) < 3:
        return "A ring needs 3 nodes and fewer are allowed"
    if problem.profit.max() <= 0 and (problem.revenue_table is None or problem.revenue_table.max() <= 0):
        return "There is no demand or profit to earn"
    if problem.network is not None:
        if reason := no_ring_at_all(problem):
            return reason.capitalize()
    elif _has_no_cycle(problem):
        usable = "links" if problem.max_link_length is None else "links within max_link_length"
        return f"The {usable} hold no cycle" + (" clear of the excluded nodes" if problem.excluded else "")

    best = _best_ring(problem, run, _LOSER_WORK + work / 2)
    if best.pool.best is not None:
        if round(best.pool.best / (best.pool.valuations[0].size or 1), 7) >= 0:
            return "The best ring only breaks even"
        which = "the best" if best.proved else "the best that was found"
        return f"Every ring within the limits loses money; {which} loses {_amount(-best.pool.best)}"

    plain = problem.replace(profit=None, revenue=None, cost_per_length=1, max_length=None)
    if plain.network is not None:
        plain = plain.replace(
            ducts=dataclasses.replace(plain.network, own_cost=None, own_dig=None), dig_per_length=None
        )
    shortest = _best_ring(plain, run, _DIAGNOSIS_WORK)
    if shortest.pool.best is None:
        only_sizes = all(isinstance(rule, RingSize) or not rule.named() for rule in problem.ring_rules)
        if shortest.proved and problem.network is not None and only_sizes:
            return f"No cycle of the ducts passes the entries of 3 nodes{risk_proviso(problem)}"
        if shortest.proved and (named := [name for rule in problem.ring_rules for name in rule.named()]):
            if only_sizes:
                return f"Every cycle of the links has more than {named[0]} nodes"
            return f"No ring stays within {' and '.join(named)}{risk_proviso(problem)}"
    elif (
        problem.max_length is not None and -shortest.pool.best > problem.max_length and (best.proved or shortest.proved)
    ):
        unit = f" {problem.origin.unit}" if problem.origin.unit else ""
        which = "the shortest ring" if shortest.proved else "every ring; the shortest that was found is"
        length = f"{',' if shortest.proved else ''} {_amount(-shortest.pool.best)}{unit}"
        return f"The length limit of {_amount(problem.max_length)}{unit} is below {which}{length}"
    return f"No ring within the limits earns more than it costs{risk_proviso(problem)}"


def _best_ring(problem: Problem, run: Run, work: float) -> Findings:
    brief = aside(run, work)
    subject, starts = without_big_links(
        RingSubject(problem.replace(min_nodes=3), brief.options, budget=run.set_up_budget()), brief
    )
    return search_rings(subject, brief, starts)


def _has_no_cycle(problem: Problem) -> bool:
    """Join the nodes one at a time: a cycle closes when one has two links into the same tree."""
    count = len(problem.nodes)
    longest = np.inf if problem.max_link_length is None else problem.max_link_length * (1 + CHECKED_LENGTH_SLACK)
    nodes = np.setdiff1d(np.arange(count), [problem.positions[label] for label in problem.excluded]).astype(np.intp)
    tree = np.arange(len(nodes))
    for k, node in enumerate(nodes):
        lengths = problem.lengths_between(node, nodes[:k])
        joined = tree[:k][np.isfinite(lengths) & (lengths <= longest)]
        if len(set(joined.tolist())) < len(joined):
            return False
        tree[np.isin(tree, joined)] = k
    return True


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= value < 1e15 else f"{value:,.6g}"
