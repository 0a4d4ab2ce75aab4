"""The best network so far, and from it the one number that all pruning uses."""

from __future__ import annotations

import math

from qstsp._design.pricing_problems import PricingProblems
from qstsp._engines.subproblem import IN
from qstsp._kernels import Column, cutoff_bound_above
from qstsp._search.task import Answer


class DesignPool:
    reached_target = False

    def __init__(self, pricing: PricingProblems) -> None:
        self._pricing = pricing
        self._required = {node for node, state in enumerate(pricing.instance.states) if state == IN}
        self.columns: list[Column] = []
        self.answers: list[Answer] = []
        self.best: float | None = None
        self.size = 0.0  # the summed sizes of its terms
        self.changes = 0
        # No network is worth less than the floor, so a subproblem whose bound is under it is empty.
        self.cutoff_bound = pricing.floor

    @property
    def threshold(self) -> float:
        return -math.inf if self.best is None else self.best

    def offer(self, answer: Answer, /) -> bool:
        columns = [column for column in map(self._pricing.column, answer) if column is not None]
        return len(columns) == len(answer) and self.offer_columns(columns)

    def offer_columns(self, columns: list[Column] | None) -> bool:
        """Keeps them if they make a network that is allowed, and better."""
        if columns is None or (worth := self._pricing.value(columns)) is None or worth.value <= self.threshold:
            return False
        pricing, held = self._pricing, [node for column in columns for node in column.members]
        sites = [node for node in held if node not in pricing.hubs]
        counted = pricing.instance.min_rings <= len(columns) <= pricing.instance.max_rings
        if not counted or len(set(sites)) < len(sites) or not self._required <= set(held):
            return False
        self.columns, self.best, self.size = columns, worth.value, worth.size
        self.answers = [[pricing.answer(column) for column in columns]]
        above = cutoff_bound_above(worth.value, worth.size, pricing.step, pricing.smallest)
        self.cutoff_bound = max(self.cutoff_bound, above)
        self.changes += 1
        return True
