"""What the rows of ducts say beyond length and cost: the price of digging, and which exist or are to be avoided."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qstsp._formats.network import Positions
from qstsp._formats.tables import units
from qstsp._formats.tables.grid import Cell
from qstsp._model.geometry import Floats


@dataclass(frozen=True, eq=False)
class DuctMarks:
    """By row at first, and by duct in the end."""

    dig: Floats  # NaN where a duct's length decides
    avoided: NDArray[np.bool_]
    row: Positions  # among the source's rows of data, or -1
    rate: units.Rate | None = None  # while `dig` is per length
    title: Cell = ""  # of the column that gave `dig`

    @classmethod
    def blank(cls, count: int) -> "DuctMarks":
        return cls(np.full(count, np.nan), np.zeros(count, dtype=bool), np.full(count, -1))

    def only(self, kept: Positions) -> "DuctMarks":
        return replace(self, dig=self.dig[kept], avoided=self.avoided[kept], row=self.row[kept])

    def times(self, factor: Floats | float) -> "DuctMarks":
        return replace(self, dig=self.dig * factor, rate=None)

    def merged(self, groups: Positions) -> "DuctMarks":
        """Entries of one group are one duct. Each gets the lowest `dig` among them, and is avoided if any is."""
        order = np.lexsort([self.dig, groups])
        _, first, group = np.unique(groups[order], return_index=True, return_inverse=True)
        if len(first) == len(order):
            return self
        lowest, avoided = np.empty_like(order), np.empty_like(self.avoided)
        lowest[order] = order[first][group]
        avoided[order] = np.logical_or.reduceat(self.avoided[order], first)[group]
        is_lower = (self.dig[lowest] < self.dig) | (np.isnan(self.dig) & ~np.isnan(self.dig[lowest]))
        return replace(self.only(np.where(is_lower, lowest, np.arange(len(order)))), avoided=avoided)

    def summed(self, starts: Positions | Sequence[int]) -> "DuctMarks":
        """Pieces that follow each other make a duct from each start on."""
        if not len(starts):
            return self
        dig, avoided = np.add.reduceat(self.dig, starts), np.logical_or.reduceat(self.avoided, starts)
        return replace(self, dig=dig, avoided=avoided, row=self.row[starts])
