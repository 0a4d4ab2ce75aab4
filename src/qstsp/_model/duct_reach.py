"""Which nodes a ring on ducts can serve at all, and why not the others. A route is a cycle, so it lies in one block."""

from collections import Counter

from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK


def node_blocks(problem: Problem) -> dict[str, set[int]]:
    """The blocks at each node's entry."""
    network, entries = problem.on_ducts
    return dict(zip(problem.nodes, network.blocks_at(entries.junction.tolist()), strict=True))


def open_ducts(problem: Problem) -> str:
    return "the ducts" if problem.on_ducts[0].whole is None else "the ducts that are not avoided"


def out_of_reach(problem: Problem, fewest: int = 3) -> dict[str, str]:
    """The nodes, excluded ones aside, that no ring can serve whatever its limits; each with a clause that says why."""
    blocks, excluded = node_blocks(problem), set(problem.excluded)
    sizes = Counter(block for label, own in blocks.items() if label not in excluded for block in own)
    others = "two other nodes" if fewest > 2 else "another node"
    ducts, cycle = open_ducts(problem), f"cycle of {open_ducts(problem)}" if problem.on_ducts[0].whole else "cycle"
    return {
        label: f"no cycle of {ducts} passes its entry" if not own else f"no {cycle} joins its entry to {others}"
        for label, own in blocks.items()
        if label not in excluded and all(sizes[block] < fewest for block in own)
    }


def refuse_without_cycle(problem: Problem) -> None:
    """Ducts that were read with no cycle are most often lines with gaps, for which the reader has found a remedy."""
    if problem.origin.no_cycle:
        raise InputError(problem.origin.no_cycle)


def no_ring_at_all(problem: Problem) -> str | None:
    """A clause that says why, if the ducts allow no ring whatever the limits."""
    if not (problem.on_ducts[0].blocks >= 0).any():
        return f"{open_ducts(problem)} hold no cycle"
    if len(out_of_reach(problem)) == len(problem.nodes) - len(problem.excluded):
        nodes = "3 nodes that are not excluded" if problem.excluded else "3 nodes"
        return f"no cycle of {open_ducts(problem)} passes the entries of {nodes}"
    return None


def risk_proviso(problem: Problem) -> str:
    """The end of a sentence that says that no route exists; empty without shared risks."""
    if problem.network is None or (risks := problem.network.risks) is None or not len(risks.pairs):
        return ""
    if risks.clearance is None:
        return ", while no route breaks a shared risk"
    return f", while routes keep the clearance of {risks.clearance:.10g}{' km' * problem.geographic}"


def duct_contradiction(problem: Problem) -> str | None:
    """Why no ring meets the demands, as far as blocks and spurs show."""
    lost, blocks, excluded = out_of_reach(problem), node_blocks(problem), set(problem.excluded)
    if (
        not any(blocks.values())
        and not (problem.required and problem.on_ducts[0].whole)
        and (reason := no_ring_at_all(problem))
    ):
        return reason
    for label in sorted(lost.keys() & problem.required, key=lambda label: (bool(blocks[label]), label))[:1]:
        return f"the required node {label!r} cannot be reached: {lost[label]}"
    shared = set[int]().union(*blocks.values())
    for k, label in enumerate(problem.required):
        shared &= blocks[label]
        apart = [] if shared else [other for other in problem.required[:k] if blocks[other].isdisjoint(blocks[label])]
        for other in apart[:1]:
            return f"the required nodes {other!r} and {label!r} are not joined by two ways that share no junction"
    sizes = Counter(block for label, own in blocks.items() if label not in excluded for block in own & shared)
    if (most := max(sizes.values(), default=0)) < (least := max(problem.min_nodes or 0, 3)):
        through = " through the required nodes" if problem.required else ""
        return f"the ring must have {least} nodes, but no cycle of the ducts{through} can reach more than {most}"
    spurs = 2 * sum(problem.on_ducts[1].spur[problem.positions[label]] for label in problem.required)
    if problem.max_length is not None and spurs > problem.max_length * (1 + CHECKED_LENGTH_SLACK):
        over = f"over max_length {problem.max_length:.10g}"
        return f"the required nodes' spurs, there and back, add up to {spurs:.10g}, {over}"
    return None
