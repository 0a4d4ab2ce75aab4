"""Choose what to branch on: a node's y while one is fractional, otherwise a link's x, and never a z."""

from collections.abc import Callable
from typing import Any

from qstsp._engines.subproblem import Link
from qstsp._kernels import Point
from qstsp._model.tolerances import INTEGRALITY

Variable = int | Link

# Strong branching stops after this many candidates, or this many in a row that beat nothing.
_MOST_TRIALS = 8
_LOOKAHEAD = 3

# A variable that has been tried this often is trusted.
_RELIABLE = 2


def fractional(point: Point) -> dict[Variable, float]:
    nodes: dict[Variable, float] = {node: y for node, y in enumerate(point.y) if INTEGRALITY < y < 1 - INTEGRALITY}
    return nodes or {(i, j): x for i, j, x in point.links if INTEGRALITY < x < 1 - INTEGRALITY}


def nearest_half(candidates: dict[Variable, float]) -> Variable:
    return min(candidates, key=lambda variable: abs(candidates[variable] - 0.5))


class Pseudocosts:
    """Reliability branching (Achterberg, Koch and Martin): learn by trial how far each variable moves the bound."""

    def __init__(self) -> None:
        self._rates: dict[Variable, tuple[float, float]] = {}  # the bound's fall for each unit, down and up
        self._trials: dict[Variable, int] = {}

    def lore(self) -> list[list[Any]]:
        """Only the nodes': a link is seldom a candidate twice."""
        return [[node, *rates, self._trials[node]] for node, rates in self._rates.items() if isinstance(node, int)]

    def learn(self, lore: list[list[Any]]) -> None:
        for node, down, up, trials in lore:
            if int(trials) > self._trials.get(int(node), 0):
                self._rates[int(node)], self._trials[int(node)] = (float(down), float(up)), int(trials)

    def choose(
        self, candidates: dict[Variable, float], fall: Callable[[Variable, int], float], tiny: float
    ) -> Variable:
        """`fall(variable, value)` tries a branch."""
        known = [self._rates[variable] for variable in candidates if variable in self._rates] or [(1.0, 1.0)]
        usual = (sum(down for down, _ in known) / len(known), sum(up for _, up in known) / len(known))

        def score(variable: Variable) -> float:
            down, up = self._rates.get(variable, usual)
            return max(down * candidates[variable], tiny) * max(up * (1 - candidates[variable]), tiny)

        ranked = sorted(candidates, key=score, reverse=True)
        best, misses = ranked[0], 0
        for variable in ranked[:_MOST_TRIALS] if len(ranked) > 1 else []:
            trials = self._trials.get(variable, 0)
            if trials < _RELIABLE:
                value = min(max(candidates[variable], 0.05), 0.95)
                down, up = fall(variable, 0) / value, fall(variable, 1) / (1 - value)
                old_down, old_up = self._rates.get(variable, (down, up))
                self._rates[variable] = ((down + old_down) / 2, (up + old_up) / 2)
                self._trials[variable] = trials + 1
            if variable == best or score(variable) > score(best):
                best, misses = variable, 0
            elif (misses := misses + 1) == _LOOKAHEAD:
                break
        return best
