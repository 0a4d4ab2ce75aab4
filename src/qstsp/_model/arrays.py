"""Copy nested lists, or any kind of array, into a plain array of floats.

Masked and sparse arrays are known by their attributes, so that their libraries are not imported.
"""

import enum
import math
from typing import Any

import numpy as np

from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats


class Form(enum.Enum):
    """What an array said that a plain one cannot. Each value is the word for an entry that is left out."""

    MASKED = "masked"
    SPARSE = "not stored"
    BOOLEAN = "False"


def floats(value: object, place: str, shape: tuple[int, ...], absent: float | None) -> tuple[Floats, set[Form]]:
    """The numbers, and the forms that they came in. NaN is left for the caller to judge.

    An entry that is masked or not stored becomes `absent`; where that is None, it is what lies under the mask, or 0.
    Where `absent` is infinity, the mark of a missing link, None becomes that too.
    """
    if type(value) is np.ndarray and value.shape == shape and value.dtype.kind in "iuf":
        return value.astype(float, order="C"), set()
    _refuse_other_shape(value, place, shape)  # before allocating: a short file may claim a huge matrix
    array, forms = np.empty(shape), set[Form]()
    _fill(array, value, place, absent, forms)
    return array, forms


def _is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo") and hasattr(value, "toarray")


def _refuse_other_shape(value: Any, place: str, shape: tuple[int, ...]) -> None:
    if type(value) is not list and _is_sparse(value):
        if value.shape != shape:
            raise InputError(f"{place} has the shape {value.shape}; give {shape}.")
        return
    rows = validation.rows(value, place)
    if len(rows) != shape[0]:
        raise InputError(f"{place} has {len(rows)} entries; give {shape[0]}.")
    if len(shape) == 2 and getattr(rows, "shape", None) != shape:
        for k, row in enumerate(rows):
            if type(row) is not list or len(row) != shape[1]:
                _refuse_other_shape(row, f"{place}[{k}]", shape[1:])


def _fill(target: Floats, value: Any, place: str, absent: float | None, forms: set[Form]) -> None:
    rows, hidden = (value, None) if type(value) is list else _unwrapped(value, place, forms)
    if absent is None or (hidden is not None and hidden.shape != target.shape):
        hidden = None
    if isinstance(rows, np.ndarray) and rows.shape == target.shape and rows.dtype.kind in "iufb":
        target[...] = rows
        if rows.dtype.kind == "b":
            forms.add(Form.BOOLEAN)
    else:
        if hidden is not None and np.asarray(rows).dtype.kind == "O":  # what is masked need not be a number
            rows = np.where(hidden, 0, rows)
        if target.ndim == 1:
            _fill_row(target, rows, place, absent, forms)
        else:
            for k, row in enumerate(rows):
                _fill(target[k], row, f"{place}[{k}]", absent, forms)
    if hidden is not None:
        target[hidden] = absent


def _unwrapped(value: Any, place: str, forms: set[Form]) -> tuple[Any, Any]:
    """The entries, and which of them are left out, or None."""
    if _is_sparse(value):
        forms.add(Form.SPARSE)
        dense, stored = value.toarray(), value.tocoo()
        if value.format == "bsr":  # its blocks are padded with zeros that nobody gave
            return dense, dense == 0
        hidden = np.ones(dense.shape, dtype=bool)
        hidden[(stored.row, stored.col)[-dense.ndim :]] = False
        return dense, hidden
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and not value.dtype.names and np.any(value.mask):
        forms.add(Form.MASKED)
        return validation.rows(value, place), np.asarray(value.mask)
    return validation.rows(value, place), None


def _fill_row(target: Floats, row: Any, place: str, absent: float | None, forms: set[Form]) -> None:
    types = set(map(type, row))
    if type(None) in types and absent == math.inf:
        row, types = [absent if item is None else item for item in row], types - {type(None)}
    if types == {np.bool_} or (types == {bool} and isinstance(row, np.ndarray)):
        target[...] = row
        forms.add(Form.BOOLEAN)
        return
    try:
        if types <= {int, float, np.float64}:
            target[...] = row
            return
    except OverflowError:
        pass
    for k, item in enumerate(row):
        if type(item).__name__ == "MaskedConstant" and absent is not None:
            target[k] = absent
            forms.add(Form.MASKED)
        elif type(item).__name__ == "NAType" or (isinstance(item, float | np.floating) and item != item):
            target[k] = math.nan
        else:
            target[k] = validation.number(item, f"{place}[{k}]", infinite=True)
