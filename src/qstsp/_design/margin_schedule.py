"""Choose the dual offsets for a series of ever better bounds on the whole problem.

Proving that no ring pays at all can be out of reach, where proving that none pays at higher duals is easy. The work
grows about exponentially as the dual offset falls, so each step is placed to cost a few times as much as the last.
"""

from __future__ import annotations

import math

_FIRST_OFFSET = 0.25  # of the duals' value
_GROWTH = 3.5
_LEAST_WORK = 0.05
_SMALLEST_OFFSET = 0.002

# Labelling that is this quick hardly slows as the offset falls, so one more step is enough.
_QUICK_LABELLING, _QUICK_A_PAIR = 0.2, 1e-5
_LABELLING_OFFSET = 0.01


class MarginSchedule:
    def __init__(self, labelled_nodes: int) -> None:
        """`labelled_nodes` is 0 where the set search prices."""
        self._quick_work = max(_QUICK_LABELLING, _QUICK_A_PAIR * labelled_nodes**2) if labelled_nodes else 0.0
        self.offset: float | None = _FIRST_OFFSET  # None after the step with none
        self.work = 0.0  # on all steps
        self._on_step = 0.0
        self._above: tuple[float, float] | None = None  # the last step's dual offset and work

    def record(self, work: float, finished: bool) -> None:
        assert self.offset is not None
        self.work += work
        self._on_step += work
        if not finished:
            return
        offset, spent = self.offset, max(self._on_step, 1e-6)
        step = 0.4 * offset
        if self._above:
            steepness = max(math.log(spent / self._above[1]), 0.2) / (self._above[0] - offset)
            step = min(math.log(max(_GROWTH, _LEAST_WORK / spent)) / steepness, 0.6 * offset + 0.01)
        self.offset = None if offset == 0 else offset - step if offset - step > _SMALLEST_OFFSET else 0.0
        if spent < self._quick_work:
            self.offset = _LABELLING_OFFSET if offset > _LABELLING_OFFSET else None
        self._above, self._on_step = (offset, spent), 0.0
