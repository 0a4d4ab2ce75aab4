"""Add rounds of cuts to the master for as long as they pay. `cpp/design/cuts.hpp` says why they are valid."""

from __future__ import annotations

from typing import Any

from qstsp._design.pricing_problems import PricingProblems
from qstsp._kernels import (
    Budget,
    DesignCut,
    LostSolution,
    Master,
    capacity_cut,
    triple_cut,
    violated_capacity_cuts,
    violated_triples,
)
from qstsp._search.task import Tally

# Cuts have stopped paying when this many rounds close less than this share of the gap to the cutoff bound.
_TAIL_ROUNDS = 2
_TAIL_SHARE = 0.3
_ROOT_TAIL_SHARE = 0.05
_CAPACITY_TAIL_SHARE = 0.02  # they cost the pricing nothing


class CutRounds:
    def __init__(self, pricing: PricingProblems, master: Master) -> None:
        self._pricing, self._master = pricing, master
        self._has_capacity_cuts = pricing.instance.prices_links or not pricing.instance.by_paths
        self._values: list[float] = []  # of the LP in hand, before each round of triples
        self._capacity_values: list[float] = []

    def restart(self) -> None:
        self._values, self._capacity_values = [], []

    def add_capacity_cuts(self, cutoff_bound: float, budget: Budget, tally: Tally) -> bool:
        if not self._has_capacity_cuts or self._tails(self._capacity_values, _CAPACITY_TAIL_SHARE, cutoff_bound):
            return False
        with tally.timing("capacity cuts"):
            cuts = violated_capacity_cuts(self._pricing.instance, self._master, budget)
            self._capacity_values += [self._master.value] * (1 if cuts else _TAIL_ROUNDS)
            return self._add(cuts, "capacity", budget, tally)

    def add_triples(self, cutoff_bound: float, is_root: bool, limited: bool, budget: Budget, tally: Tally) -> bool:
        if self._tails(self._values, _ROOT_TAIL_SHARE if is_root else _TAIL_SHARE, cutoff_bound):
            return False
        with tally.timing("triples"):
            cuts = violated_triples(self._pricing.instance, self._master, limited, budget)
            self._values.append(self._master.value)
            self._capacity_values = []
            return self._add(cuts, "triple", budget, tally)

    def _tails(self, values: list[float], share: float, cutoff_bound: float) -> bool:
        """Under the cutoff bound, the LP may have stopped early, and then has no solution to cut off."""
        if (value := self._master.value) < cutoff_bound:
            return True
        return len(values) >= _TAIL_ROUNDS and values[-_TAIL_ROUNDS] - value <= share * (value - cutoff_bound)

    def _add(self, cuts: list[DesignCut], family: str, budget: Budget, tally: Tally) -> bool:
        for cut in cuts if self._pricing.known else ():
            if not cut.least <= sum(map(cut.count, self._pricing.known)) <= cut.most:
                raise LostSolution(f"The known solution is lost by a cut of the family '{family}': nodes {cut.nodes}.")
        self._master.add_cuts(cuts, budget)
        tally.cuts[family] += len(cuts)
        return bool(cuts)

    def tell(self) -> dict[str, Any]:
        """The cuts that bind, as JSON data."""
        cuts = self._master.binding_cuts
        return {
            "cuts": [cut.nodes for cut in cuts if not cut.of_visits and cut.memory is None],
            "limited_cuts": [[cut.nodes, cut.memory] for cut in cuts if cut.memory is not None],
            "capacity_cuts": [cut.nodes for cut in cuts if cut.of_visits],
            "values": self._values[-5:],
        }

    def learn(self, told: dict[str, Any], budget: Budget) -> None:
        self._values = list(told["values"])
        cuts = [triple_cut(nodes, None) for nodes in told["cuts"]]
        cuts += [triple_cut(nodes, memory) for nodes, memory in told.get("limited_cuts", ())]
        cuts += [capacity_cut(self._pricing.instance, nodes) for nodes in told.get("capacity_cuts", ())]
        self._master.add_cuts(cuts, budget)
