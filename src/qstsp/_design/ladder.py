"""Choose the margins for a series of ever better bounds on the whole problem.

Proving that no ring pays at all can be out of reach, where proving that none pays at higher prices is easy. The effort
grows about exponentially as the margin falls, so each rung is placed to cost a few times as much as the last.
"""

from __future__ import annotations

import math

_FIRST_MARGIN = 0.25  # of the prices' value
_GROWTH = 3.5
_LEAST_EFFORT = 0.05
_SMALLEST_MARGIN = 0.002


class Ladder:
    def __init__(self) -> None:
        self.margin: float | None = _FIRST_MARGIN  # None after the rung with none
        self.effort = 0.0  # on all rungs
        self._on_rung = 0.0
        self._above: tuple[float, float] | None = None  # the last rung's margin and effort

    def record(self, effort: float, finished: bool) -> None:
        assert self.margin is not None
        self.effort += effort
        self._on_rung += effort
        if not finished:
            return
        margin, spent = self.margin, max(self._on_rung, 1e-6)
        step = 0.4 * margin
        if self._above:
            steepness = max(math.log(spent / self._above[1]), 0.2) / (self._above[0] - margin)
            step = min(math.log(max(_GROWTH, _LEAST_EFFORT / spent)) / steepness, 0.6 * margin + 0.01)
        self.margin = None if margin == 0 else margin - step if margin - step > _SMALLEST_MARGIN else 0.0
        self._above, self._on_rung = (margin, spent), 0.0
