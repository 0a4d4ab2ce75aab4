"""The rows or features from which a problem's ducts were read, for the outputs that hand their properties on."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class DuctSources:
    place: str
    noun: str  # what a row is called
    numbers: Sequence[int]  # by which the source names each row
    columns: Mapping[str, Callable[[], Sequence[Any]]]  # by title; made on demand
    rows: NDArray[np.intp] | None = None  # for each drawn duct, the position of its row

    def of(self, ducts: NDArray[np.intp], title: str | None = None) -> list[Any]:
        """A property of some drawn ducts, or the numbers of their rows."""
        assert self.rows is not None
        values = self.numbers if title is None else self.columns[title]()
        return [values[row] for row in self.rows[ducts].tolist()]

    def __reduce__(self) -> tuple[Any, ...]:
        """It may hold a whole file, which no other process needs."""
        return type(None), ()

    def __deepcopy__(self, memo: object) -> DuctSources:
        return self
