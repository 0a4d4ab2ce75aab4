"""Make a table of pairs symmetric, or say where it is not."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.remarks import Remark, pairs

# Two halves of a matrix that were computed apart may differ in their last digits.
_SYMMETRY_TOLERANCE = 1e-12

_RULES: dict[str, tuple[Callable[[Floats, Floats], Floats], str]] = {
    "mean": (lambda there, back: (there + back) / 2, "their mean"),
    "min": (np.minimum, "the smaller"),
    "max": (np.maximum, "the larger"),
}


def make_symmetric(matrix: Floats, key: str, labels: Sequence[str], remedy: str) -> None:
    """Even out the last digits, and refuse any larger difference."""
    for i in _lopsided_rows(matrix):
        if len(differing := _differing(matrix, i)):
            j = differing[0]
            raise InputError(
                f"{key} is not symmetric: {key}[{i}][{j}], from {labels[i]!r} to {labels[j]!r}, "
                f"is {_shown(matrix[i, j])}, but the way back is {_shown(matrix[j, i])}; {remedy}."
            )
        matrix[:, i] = matrix[i]


def merge_directions(matrix: Floats, key: str, labels: Sequence[str], rule: str) -> list[Remark]:
    """Make one value of two that differ, by `rule`. A link that is given one way only works both ways."""
    merge, taken = _RULES[rule]
    unequal, one_way, zero_one_way = (_Tally(matrix, labels) for _ in range(3))
    for i in _lopsided_rows(matrix):
        ends = _differing(matrix, i)
        there, back = matrix[i, ends], matrix[ends, i]
        both = np.isfinite(there) & np.isfinite(back)
        unequal.add(i, ends[both])
        one_way.add(i, ends[~both])
        zero_one_way.add(i, ends[both & ((there == 0) | (back == 0))])
        matrix[i, ends] = np.where(both, merge(there, back), np.minimum(there, back))
        matrix[:, i] = matrix[i]
    remarks = []
    if unequal.count:
        remarks.append(Remark(key, f"The {key} differs by direction for {unequal}; {taken} is taken."))
    if one_way.count:
        remarks.append(Remark(key, f"The {key} is given one way only for {one_way}; it holds both ways."))
    if zero_one_way.count and key == "length" and rule != "max":
        advice = "if 0 stands for nothing given, choose max for asymmetric"
        remarks.append(Remark(key, f"The length is 0 one way for {zero_one_way}; {advice}.", doubtful=True))
    return remarks


class _Tally:
    """How many pairs there are of some kind, and the first of them."""

    def __init__(self, matrix: Floats, labels: Sequence[str]) -> None:
        self._matrix, self._labels = matrix, labels
        self.count, self._first = 0, ""

    def add(self, i: int, ends: NDArray[np.intp]) -> None:
        if len(ends) and not self.count:
            j = ends[0]
            there, back = _shown(self._matrix[i, j]), _shown(self._matrix[j, i])
            self._first = f"{self._labels[i]!r} to {self._labels[j]!r} ({there}, and back {back})"
        self.count += len(ends)

    def __str__(self) -> str:
        return f"{pairs(self.count)}, {'such as ' * (self.count > 1)}{self._first}"


def _lopsided_rows(matrix: Floats) -> list[int]:
    """The rows that differ from their columns. Blocks keep the transposed reading within the cache."""
    rows: list[int] = []
    for first in range(0, len(matrix), 64):
        differing = (matrix[:, first : first + 64] != matrix[first : first + 64].T).any(axis=0)
        rows += (first + np.flatnonzero(differing)).tolist()
    return rows


def _differing(matrix: Floats, i: int) -> NDArray[np.intp]:
    return np.flatnonzero(~np.isclose(matrix[i], matrix[:, i], rtol=_SYMMETRY_TOLERANCE, atol=0))


def _shown(value: float) -> str:
    return "missing" if np.isinf(value) else f"{value:.15g}"
