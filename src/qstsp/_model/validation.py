"""Turn what a caller passed into clean values, or say what is wrong with it and where."""

import difflib
import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats

NODE_LIMIT = 10_000

# Sums of a hundred million numbers of this size, and their squares, are still finite.
LARGEST_NUMBER = 1e100

# Two halves of a matrix that were computed apart may differ in their last digits.
_SYMMETRY_TOLERANCE = 1e-12


def refuse_too_many_nodes(count: int, place: str) -> None:
    if count > NODE_LIMIT:
        raise InputError(f"{place} has {count:,} nodes, over the limit of {NODE_LIMIT:,}; leave some out.")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A question that offers the nearest choice, with a leading space, or nothing if none is near."""
    folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    return f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def number(value: Any, place: str, *, at_least: float = -math.inf, infinite: bool = False) -> float:
    if not _is_number(value):
        raise InputError(f"{place} is {reprlib.repr(value)}; give a number.")
    if value < at_least:
        raise InputError(f"{place} is {reprlib.repr(value)}; give a number of at least {at_least:g}.")
    if not abs(value) <= LARGEST_NUMBER and not (infinite and value in (math.inf, -math.inf)):
        raise InputError(f"{place} is {reprlib.repr(value)}; give a finite number, at most {LARGEST_NUMBER:g} in size.")
    return float(value)


def whole_number(value: object, place: str, *, at_least: int = 0) -> int:
    if not number(value, place, at_least=at_least).is_integer():
        raise InputError(f"{place} is {value}; give a whole number.")
    return int(value)  # type: ignore[call-overload, no-any-return]


def limit(value: object, place: str) -> float | None:
    """A limit of 0 or more. None and infinity both mean no limit."""
    if value is None:
        return None
    amount = number(value, place, at_least=0, infinite=True)
    return amount if amount < math.inf else None


def items(value: object, place: str, what: str) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise InputError(f"{place} is {reprlib.repr(value)}; give a list of {what}.")
    return list(value)


def label(value: object, place: str) -> str:
    """A node's label. Whole numbers stand for their digits."""
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise InputError(f"{place} is {reprlib.repr(value)}; give a node's label as text.")
    return text(str(value), place)


def text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place} is {reprlib.repr(value)}; give text.")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{place} is {value!a}, which holds half a character; retype it.") from None
    return value


def distinct_labels(value: object, count: int) -> tuple[str, ...]:
    labels = [label(item, f"nodes[{k}]") for k, item in enumerate(items(value, "nodes", "labels"))]
    if len(labels) != count:
        raise InputError(f"nodes has {len(labels)} labels for {count} nodes; give one label a node.")
    first: dict[str, int] = {}
    for k, name in enumerate(labels):
        if first.setdefault(name, k) != k:
            raise InputError(f"nodes[{first[name]}] and nodes[{k}] are both {name!r}; give each node its own label.")
    return tuple(labels)


def known_labels(value: object, place: str, positions: Mapping[str, int]) -> tuple[str, ...]:
    labels = tuple(label(item, f"{place}[{k}]") for k, item in enumerate(items(value, place, "labels")))
    for name in labels:
        if name not in positions:
            raise InputError(
                f"{place} names {name!r}, which is no node; use a node's label.{suggestion(name, positions)}"
            )
    return labels


def link_labels(value: object, place: str, positions: Mapping[str, int]) -> tuple[tuple[str, str], ...]:
    links: dict[frozenset[str], tuple[str, str]] = {}
    for k, item in enumerate(items(value, place, "pairs of labels")):
        ends = known_labels(item, f"{place}[{k}]", positions)
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(f"{place}[{k}] is {reprlib.repr(list(ends))}; give two different labels.")
        links.setdefault(frozenset(ends), (ends[0], ends[1]))
    return tuple(links.values())


def row_count(value: object, place: str) -> int:
    count = len(value) if isinstance(value, np.ndarray) and value.ndim else len(_rows(value, place))
    refuse_too_many_nodes(count, place)
    return count


def _rows(value: Any, place: str) -> Any:
    if hasattr(value, "__array__") and np.ndim(value):
        return np.asarray(value)
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        raise InputError(f"{place} is {reprlib.repr(value)}; give a list with one entry a node.")
    return value


def _fill(target: Floats, value: object, place: str, missing: float | None) -> None:
    """Copy nested lists or an array into `target`. None becomes `missing`, where that is given."""
    rows = _rows(value, place)
    if len(rows) != len(target):
        raise InputError(f"{place} has {len(rows)} entries; give {len(target)}.")
    if isinstance(rows, np.ndarray) and rows.shape == target.shape and rows.dtype.kind in "iuf":
        target[...] = rows
    elif target.ndim == 2:
        for k, row in enumerate(rows):
            _fill(target[k], row, f"{place}[{k}]", missing)
    else:
        if missing is not None:
            rows = [missing if item is None else item for item in rows]
        try:
            if set(map(type, rows)) <= {int, float}:
                target[...] = rows
                return
        except OverflowError:
            pass
        target[...] = [number(item, f"{place}[{k}]", infinite=True) for k, item in enumerate(rows)]


def _array(value: object, place: str, shape: tuple[int, ...], missing: float | None = None) -> Floats:
    if len(shape) == 2 and len(rows := _rows(value, place)) == shape[0]:
        for k, row in enumerate(rows):  # before allocating: a short file may claim a huge matrix
            if len(_rows(row, f"{place}[{k}]")) != shape[1]:
                raise InputError(f"{place}[{k}] has {len(row)} entries; give {shape[1]}.")
    array = np.empty(shape)
    _fill(array, value, place, missing)
    return array


def _refuse_first(faulty: Any, array: Floats, place: str, remedy: str) -> None:
    if faulty.any():
        where = tuple(np.argwhere(faulty)[0])
        shown = "NaN" if np.isnan(array[where]) else f"{array[where]:.12g}"
        raise InputError(f"{place}{''.join(f'[{k}]' for k in where)} is {shown}; {remedy}.")


def _sealed(array: Floats) -> Floats:
    array += 0.0  # turns -0.0 into 0.0, so that equal problems have equal fingerprints
    array.flags.writeable = False
    return array


def _refuse_infinite(array: Floats, place: str) -> None:
    fine = (array <= LARGEST_NUMBER) & (array >= -LARGEST_NUMBER)
    _refuse_first(~fine, array, place, f"give a finite number, at most {LARGEST_NUMBER:g} in size")


def _lopsided_rows(matrix: Floats) -> list[int]:
    """The rows that differ from their columns. Blocks keep the transposed reading within the cache."""
    rows: list[int] = []
    for first in range(0, len(matrix), 64):
        differing = (matrix[:, first : first + 64] != matrix[first : first + 64].T).any(axis=0)
        rows += (first + np.flatnonzero(differing)).tolist()
    return rows


def _symmetric(matrix: Floats, place: str, labels: Sequence[str], remedy: str) -> Floats:
    for i in _lopsided_rows(matrix):
        differing = ~np.isclose(matrix[i], matrix[:, i], rtol=_SYMMETRY_TOLERANCE, atol=0)
        if differing.any():
            j = int(differing.argmax())
            there, back = ("missing" if np.isinf(v) else f"{v:.15g}" for v in (matrix[i, j], matrix[j, i]))
            raise InputError(
                f"{place} is not symmetric: {place}[{i}][{j}], from {labels[i]!r} to {labels[j]!r}, "
                f"is {there}, but the way back is {back}; {remedy}."
            )
        matrix[:, i] = matrix[i]
    return _sealed(matrix)


def profits(value: object, count: int) -> Floats:
    profit = np.zeros(count) if value is None else _array(value, "profit", (count,))
    _refuse_infinite(profit, "profit")
    return _sealed(profit)


def points(value: object, count: int, geographic: bool) -> Floats:
    array = _array(value, "coordinates", (count, 2))
    _refuse_infinite(array, "coordinates")
    if geographic:
        remedy = "give [longitude, latitude] in degrees, with latitudes from -90 to 90, or set geographic to false"
        _refuse_first(np.abs(array) > (360, 90), array, "coordinates", remedy)
    return _sealed(array)


def link_matrix(value: object, place: str, labels: Sequence[str], *, signed: bool) -> Floats:
    """Lengths or costs, with infinity for a missing link and 0 on the diagonal."""
    matrix = _array(value, place, (len(labels), len(labels)), missing=math.inf)
    np.fill_diagonal(matrix, 0)
    fine = (matrix >= (-LARGEST_NUMBER if signed else 0)) & ((matrix <= LARGEST_NUMBER) | (matrix == math.inf))
    wanted = "a finite number" if signed else "a finite number of 0 or more"
    _refuse_first(~fine, matrix, place, f"give {wanted}, or null (None) for a missing link")
    return _symmetric(matrix, place, labels, "make both directions equal")


def revenue_matrix(value: object, labels: Sequence[str]) -> Floats | None:
    """The symmetric revenues, or None if all are 0."""
    matrix = _array(value, "revenue", (len(labels), len(labels)))
    _refuse_infinite(matrix, "revenue")
    earning = matrix != 0
    if earning.diagonal().any():
        _refuse_first(
            np.diag(earning.diagonal()), matrix, "revenue", "put what a node earns alone in profit, and 0 here"
        )
    if not earning.any():
        return None
    if not np.tril(earning).any() or not np.triu(earning).any():
        return _sealed(matrix + matrix.T)
    return _symmetric(matrix, "revenue", labels, "make both directions equal, or fill only one triangle")
