"""The best network so far, and from it the one number that all pruning uses."""

from __future__ import annotations

import math

from qstsp._design.kinds import Kinds
from qstsp._engines.subproblem import IN
from qstsp._kernels import Column, need_above
from qstsp._search.task import Answer


class DesignPool:
    reached_target = False

    def __init__(self, kinds: Kinds) -> None:
        self._kinds = kinds
        self._required = {node for node, state in enumerate(kinds.instance.states) if state == IN}
        self.columns: list[Column] = []
        self.answers: list[Answer] = []
        self.best: float | None = None
        self.size = 0.0  # the summed sizes of its terms
        self.changes = 0
        # No network is worth less than the floor, so a subproblem whose bound is under it is empty.
        self.need = kinds.instance.floor

    @property
    def threshold(self) -> float:
        return -math.inf if self.best is None else self.best

    def offer(self, answer: Answer, /) -> bool:
        columns = [column for column in map(self._kinds.column, answer) if column is not None]
        return len(columns) == len(answer) and self.offer_columns(columns)

    def offer_columns(self, columns: list[Column] | None) -> bool:
        """Keeps them if they make a network that is allowed, and better."""
        if columns is None or (value := math.fsum(column.value for column in columns)) <= self.threshold:
            return False
        kinds, held = self._kinds, [node for column in columns for node in column.members]
        sites = [node for node in held if node not in kinds.hubs]
        counted = kinds.instance.min_rings <= len(columns) <= kinds.instance.max_rings
        if not counted or len(set(sites)) < len(sites) or not self._required <= set(held):
            return False
        self.columns, self.best, self.size = columns, value, math.fsum(column.size for column in columns)
        self.answers = [[kinds.answer(column) for column in columns]]
        self.need = max(self.need, need_above(value, self.size, kinds.step, kinds.smallest))
        self.changes += 1
        return True
