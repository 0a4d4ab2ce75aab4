"""Turn a number, a text or a list of labels into a clean value, or say what is wrong with it and where."""

import difflib
import math
import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from qstsp._model.errors import InputError
from qstsp._model.spellings import Spellings

NODE_LIMIT = 10_000

# Sums of a hundred million numbers of this size, and their squares, are still finite.
LARGEST_NUMBER = 1e100

# The ways to make one length of two that differ by direction.
ASYMMETRIC = ("mean", "min", "max")


def refuse_too_many_nodes(count: int, place: str) -> None:
    if count > NODE_LIMIT:
        raise InputError(f"{place} has {count:,} nodes, over the limit of {NODE_LIMIT:,}; leave some out.")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A question that offers the nearest choice, with a leading space, or nothing if none is near."""
    folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    return f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""


def _scalar(value: Any) -> Any:
    """A NumPy number as Python's own, which neither overflows nor rounds what it is compared with."""
    if (isinstance(value, np.generic) or type(value) is np.ndarray) and not value.ndim and value.dtype.kind in "iuf":
        return value.item()
    return float(value) if isinstance(value, Decimal) and not value.is_nan() else value


def _is_number(value: object) -> bool:
    # NumPy counts its durations among the integers.
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64) and value == value


def number(value: Any, place: str, *, at_least: float = -math.inf, infinite: bool = False) -> float:
    if type(value) not in (int, float) or value != value:
        value = _scalar(value)
        if not _is_number(value):
            raise InputError(f"{place} is {reprlib.repr(value)}; give a number{_unit_advice(value)}.")
    if value < at_least:
        raise InputError(f"{place} is {reprlib.repr(value)}; give a number of at least {at_least:g}.")
    if not abs(value) <= LARGEST_NUMBER and not (infinite and value in (math.inf, -math.inf)):
        raise InputError(f"{place} is {reprlib.repr(value)}; give a finite number, at most {LARGEST_NUMBER:g} in size.")
    return float(value)


def _unit_advice(value: object) -> str:
    duration = isinstance(value, np.timedelta64 | timedelta)
    return ": divide durations by their unit, such as np.timedelta64(1, 'm')" if duration else ""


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
    """A node's label. A number stands for its digits, with 1.0 as 1, and a tuple for its text."""
    if type(value) is int or isinstance(value, str):
        return text(str(value), place)
    if isinstance(value, tuple):
        return text(str(_python_tuple(value)), place)
    if _is_number(value) and isinstance(value, Integral):
        return str(value)
    if isinstance(value, float | np.floating) and math.isfinite(value):
        return repr(float(value) + 0.0).removesuffix(".0")
    raise InputError(f"{place} is {reprlib.repr(value)}; give a node's label as text.")


def _python_tuple(value: object) -> object:
    """NumPy's numbers have their type in their text, in some of its versions."""
    if type(value) is tuple:
        return tuple(map(_python_tuple, value))
    return str(value) if isinstance(value, np.str_) else _scalar(value)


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
    """The nodes' own labels for a list of anything that stands for them."""
    given = value if type(value) is list else items(value, place, "labels")
    if set(map(type, given)) <= {str} and positions.keys() >= set(given):
        return tuple(given)
    spellings = Spellings(positions)
    return tuple(_known_label(item, k, place, positions, spellings) for k, item in enumerate(given))


def _known_label(item: object, k: int, place: str, positions: Mapping[str, int], spellings: Spellings) -> str:
    # A graph's node may be any hashable object, and its label is its text.
    if item is not None and isinstance(item, Hashable) and (found := spellings.find(item)) is not None:
        return found
    name = label(item, f"{place}[{k}]")
    if (found := spellings.find(name)) is None:
        raise InputError(f"{place} names {name!r}, which is no node; use a node's label.{suggestion(name, positions)}")
    return found


def ring_labels(value: object, place: str, positions: Mapping[str, int]) -> tuple[str, ...]:
    """Labels in ring order. Many close a ring by naming its first node again, and that is dropped."""
    labels = known_labels(value, place, positions)
    # A first node that ends the ring twice over stays, so that a second call drops nothing more.
    closed = len(labels) > 1 and labels[-1] == labels[0] and (len(labels) == 2 or labels[-2] != labels[0])
    return labels[:-1] if closed else labels


def link_labels(value: object, place: str, positions: Mapping[str, int]) -> tuple[tuple[str, str], ...]:
    links: dict[frozenset[str], tuple[str, str]] = {}
    for k, item in enumerate(items(value, place, "pairs of labels")):
        ends = known_labels(item, f"{place}[{k}]", positions)
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(f"{place}[{k}] is {reprlib.repr(list(ends))}; give two different labels.")
        links.setdefault(frozenset(ends), (ends[0], ends[1]))
    return tuple(links.values())


def row_count(value: Any, place: str) -> int:
    shape = getattr(value, "shape", None)
    count: int = shape[0] if isinstance(shape, tuple) and shape else len(rows(value, place))
    refuse_too_many_nodes(count, place)
    return count


def rows(value: Any, place: str) -> Any:
    """A sequence or an array, with one entry a node."""
    if type(value) is list:
        return value
    if hasattr(value, "__array__") and np.ndim(value):
        return np.asarray(value)
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        raise InputError(f"{place} is {reprlib.repr(value)}; give a list with one entry a node.")
    return value
