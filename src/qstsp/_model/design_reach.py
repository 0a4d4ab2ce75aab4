"""Reasons, plain enough to tell a planner, why a node can be on no ring of a network, or why no network exists."""

from __future__ import annotations

import math

import numpy as np

from qstsp._model import dead_ends
from qstsp._model.contradictions import required_but_excluded, usable_lengths, with_slack
from qstsp._model.design import DesignRules
from qstsp._model.dijkstra import Adjacency, distances_from, distances_over_rows
from qstsp._model.duct_reach import node_blocks, open_ducts, out_of_reach
from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem

# Looking at every link of more nodes than this would not be quick.
_MOST_NODES = 3000


def unservable(problem: Problem, rules: DesignRules) -> dict[str, str]:
    """Some nodes that no ring can serve, each with a clause that says why. Hubs and excluded nodes are left out."""
    found: dict[str, str] = {}
    if len(problem.nodes) <= _MOST_NODES:
        found |= _by_hubs(problem, rules) if rules.hubs else {}
        if problem.network is None:
            found |= _by_own_links(problem, set(rules.hubs if rules.fewest_nodes == 2 else ()))
        else:
            found = (
                _off_every_chain(problem, rules) | found if rules.dual_homing else found | _by_blocks(problem, rules)
            )
        found |= ruled_out(problem, rules)
    spared = {*rules.hubs, *problem.excluded}
    return {label: found[label] for label in problem.nodes if label in found and label not in spared}


def design_contradiction(problem: Problem, rules: DesignRules) -> str | None:
    """A reason that is quick to find. None does not mean that a network exists."""
    required = rules.required(problem)
    if not required and not rules.min_rings:
        return None
    if reason := _by_counting(problem, rules, required):
        return reason
    lost = unservable(problem, rules)
    if named := [label for label in required if label in lost]:
        more = f"; {len(named) - 1} more cannot be served either" if len(named) > 1 else ""
        return f"{named[0]!r} must be on a ring, but {lost[named[0]]}{more}"
    if rules.max_rings is not None:
        overflows = (rule.overflow(frozenset(required), rules.max_rings) for rule in problem.ring_rules_for(rules.hubs))
        return next(filter(None, overflows), None)
    return None


def ruled_out(problem: Problem, rules: DesignRules) -> dict[str, str]:
    """Those of the `unservable` sites that the rules on a ring's nodes keep off every ring."""
    excluded, own = frozenset(problem.excluded), problem.ring_rules_for(rules.hubs)
    on_every_ring = usable if len(usable := frozenset(rules.hubs) - excluded) == rules.hubs_a_ring else frozenset()
    found = {}
    for rule in (rule for rule in own if rule.can_bind(len(problem.nodes))):
        for label in set(problem.nodes) - excluded - set(rules.hubs) if len(problem.nodes) <= _MOST_NODES else ():
            clause = rule.obstacle({label}, excluded)
            if clause := clause or (on_every_ring and rule.obstacle(on_every_ring | {label}, excluded)) or None:
                found[label] = clause
    return found


def _by_counting(problem: Problem, rules: DesignRules, required: list[str]) -> str | None:
    excluded, hubs = set(problem.excluded), rules.hubs_a_ring
    for label in filter(excluded.__contains__, required):
        return required_but_excluded(problem, label)
    if len(set(rules.hubs) - excluded) < hubs:
        for label, clause in problem.origin.long_spurs:
            if label in rules.hubs and label in excluded:
                return f"{label!r} is a hub, but {clause}"
        return "too few of the hubs are not excluded"
    least, most = (
        max(problem.min_nodes or 0, rules.fewest_nodes),
        len(problem.nodes) if problem.max_nodes is None else problem.max_nodes,
    )
    if problem.max_nodes is not None and most < least:
        return f"a ring needs {least} nodes, but max_nodes is {most}"
    sites, available = len(set(required) - set(rules.hubs)), len(set(problem.nodes) - excluded - set(rules.hubs))
    beside = ["", " beside its hub", " beside its two hubs"][hubs]
    if available < least - hubs:
        return f"a ring needs {least - hubs} sites{beside}, but only {available} are available"
    if rules.min_rings * (least - hubs) > available:
        return (
            f"min_rings is {rules.min_rings}, and each ring needs {least - hubs} sites{beside}, "
            f"but only {available} are available"
        )
    needed = max(1, math.ceil(sites / (most - hubs)))
    if rules.max_rings is not None and needed > rules.max_rings:
        if rules.max_rings == 0:
            return "some sites are required, but max_rings is 0"
        return (
            f"{sites} sites must be served, but {rules.max_rings} ring{'s' * (rules.max_rings > 1)} of at most "
            f"{most} nodes can hold only {rules.max_rings * (most - hubs)}{' beside the hubs' * (hubs > 0)}; "
            f"it takes {needed} rings"
        )
    if needed * (least - hubs) > available:
        return (
            f"{sites} sites need {needed} rings of at most {most} nodes, and each needs {least - hubs} sites{beside}, "
            f"but only {available} are available"
        )
    return None


def _by_own_links(problem: Problem, twice: set[str]) -> dict[str, str]:
    """A link to one of `twice` may be used there and back."""
    found: dict[str, str] = {}
    if len(problem.nodes) < 3 or all(
        item is None for item in (problem.length_table, problem.max_length, problem.max_link_length)
    ):
        return found
    excluded = [problem.positions[label] for label in problem.excluded]
    doubled = [problem.positions[label] for label in twice]
    for node, label in enumerate(problem.nodes):
        lengths = usable_lengths(problem, node, excluded)
        first, second = np.partition(np.append(lengths, lengths[doubled]), 1)[:2]
        if second == np.inf:
            found[label] = f"it has {'no' if first == np.inf else 'only one'} usable link, and needs two"
        elif first + second > with_slack(problem.max_length):
            found[label] = (
                f"its two shortest links add up to {first + second:.10g}, over max_length {problem.max_length:.10g}"
            )
    return found


def _off_every_chain(problem: Problem, rules: DesignRules) -> dict[str, str]:
    network, entries = problem.on_ducts
    hubs = [int(entries.junction[problem.positions[hub]]) for hub in rules.hubs if hub not in problem.excluded]
    passed = dead_ends.on_ducts(network, dead_ends.chain_ducts(network, hubs), entries.junction)
    reason = "it is on a dead end: no way from one hub to another passes its entry"
    reason += "" if network.whole is None else f" on {open_ducts(problem)}"
    return {problem.nodes[k]: reason for k in np.flatnonzero(~passed).tolist()}


def _by_blocks(problem: Problem, rules: DesignRules) -> dict[str, str]:
    blocks = node_blocks(problem)
    at_hubs = set[int]().union(*(blocks[hub] for hub in rules.hubs if hub not in problem.excluded))
    apart = [label for label, own in blocks.items() if rules.hubs and own.isdisjoint(at_hubs)]
    return dict.fromkeys(apart, f"no cycle of {open_ducts(problem)} passes both its entry and a hub's") | out_of_reach(
        problem, rules.fewest_nodes
    )


def _by_hubs(problem: Problem, rules: DesignRules) -> dict[str, str]:
    """A ring holds two ways from a node to its hub, and a chain one to each of two hubs."""
    hubs = [problem.positions[hub] for hub in rules.hubs if hub not in problem.excluded]
    if len(hubs) < rules.hubs_a_ring or len(hubs) * len(problem.nodes) > 20 * _MOST_NODES:
        return {}
    if all(
        item is None for item in (problem.length_table, problem.network, problem.max_length, problem.max_link_length)
    ):
        return {}  # straight lines join every pair
    measure = _over_links if problem.network is None else _over_ducts
    ways = np.sort([measure(problem, hub) for hub in hubs], axis=0)
    least = ways[0] + ways[1 if rules.dual_homing else 0]
    whom, what = ("two hubs", "a chain through it") if rules.dual_homing else ("a hub", "there and back")
    return {
        label: f"no usable way joins it to {whom}"
        if length == np.inf
        else f"it is too far from every hub: {what} is at least {length:.10g}, "
        f"over max_length {problem.max_length:.10g}"
        for label, length in zip(problem.nodes, least.tolist(), strict=True)
        if length == np.inf or length > with_slack(problem.max_length)
    }


def _over_links(problem: Problem, source: int) -> Floats:
    excluded = [problem.positions[label] for label in problem.excluded]
    return distances_over_rows(len(problem.nodes), lambda node: usable_lengths(problem, node, excluded), source)


def _over_ducts(problem: Problem, source: int) -> Floats:
    """With both spurs. Without a length limit, only whether there is a way matters."""
    network, entries = problem.on_ducts
    count, start = len(network.junctions), int(entries.junction[source])
    if start < 0:
        return np.full(len(problem.nodes), np.inf)
    reached = distances_from(count, Adjacency(count, network.ends, network.length), start)
    ways = np.where(entries.junction < 0, np.inf, reached[entries.junction])
    return np.asarray(ways + entries.spur + entries.spur[source])
