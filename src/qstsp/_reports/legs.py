"""The ring leg by leg, with the true routes where legs are shortest paths."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from qstsp._reports.answer import Answer
from qstsp._reports.wording import counted, listed


@dataclass(frozen=True)
class Leg:
    """From one served node to the next. `length` and `cost` are None where a given ring uses a missing link."""

    route: list[int]  # node positions, both ends included
    length: float | None
    cost: float | None

    @property
    def ducts(self) -> list[tuple[int, int]]:
        return [(min(pair), max(pair)) for pair in pairwise(self.route)] if self.length is not None else []


def legs_of(answer: Answer) -> list[Leg]:
    problem, starts = answer.problem, answer.indices
    ends = starts[1:] + starts[:1]
    legs = []
    for i, j, length in zip(starts, ends, problem.lengths_between(starts, ends).tolist(), strict=True):
        if length == math.inf or i == j:
            legs.append(Leg([i, j], *((0.0, 0.0) if i == j else (None, None))))
        else:
            cost = (problem.cost_per_length or 0.0) * length if problem.cost is None else float(problem.cost[i, j])
            legs.append(Leg(problem.route(i, j), length, cost + 0.0))
    return legs


def shared_ducts(answer: Answer) -> list[tuple[int, int]]:
    """The real links that the route runs through more than once. Only shortest paths can do that."""
    if answer.problem.routes is None:
        return []
    uses = Counter(duct for leg in legs_of(answer) for duct in leg.ducts)
    return [duct for duct, times in uses.items() if times > 1]


def shared_duct_warning(answer: Answer) -> str | None:
    nodes = answer.problem.nodes
    names = [f"{nodes[i]} to {nodes[j]}" for i, j in shared_ducts(answer)]
    if not names:
        return None
    return (
        f"The route uses {counted(len(names), 'duct')} twice ({listed(names)}), "
        "so one cut there would break the ring in two places."
    )
