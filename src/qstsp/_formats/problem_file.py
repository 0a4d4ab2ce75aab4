"""The problem file: JSON whose keys are the keywords of `Problem`."""

import json
import math
import reprlib
from collections.abc import Mapping

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.json_text import parse_json, versioned
from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.problem import KEYS, Problem

FORMAT = "qstsp/1"


def read_problem_file(text: str, draft: Draft) -> None:
    keys = versioned(parse_json(text, draft.place), draft.place, FORMAT, "problem file")
    for key in keys:
        if key not in KEYS:
            raise InputError(
                f"{draft.place} has the unknown key {reprlib.repr(key)}; remove or rename it."
                + validation.suggestion(key, KEYS)
            )
    draft.keys |= {key: value for key, value in keys.items() if value is not None}
    if draft.keys.keys() & {"length", "cost"}:
        draft.used.add("asymmetric")
    # The file's lengths may be an adjacency matrix that a script wrote out.
    draft.keys["_zeros_meant"] = draft.options.links is not None or "length" in draft.changes


def problem_to_text(problem: Problem) -> str:
    """The problem file, with one row of a matrix a line. Keys at their defaults are left out."""
    keys = problem.keywords()
    at_default = {
        "geographic": not problem.geographic,
        "cost_per_length": problem.cost_per_length == 1,
        "dig_per_length": not problem.dig_per_length,
        "profit": not problem.profit.any(),
        "required": not problem.required,
        "excluded": not problem.excluded,
        "required_links": not problem.required_links,
    }
    entries = [
        f'  "{key}": {_written(value)}'
        for key, value in ({"format": FORMAT} | keys).items()
        if value is not None and not at_default.get(key)
    ]
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _written(value: object) -> str:
    if isinstance(value, float):
        return _number(value)
    if isinstance(value, Mapping):
        parts = (_written(item).replace("\n", "\n  ") if _is_table(item) else _inline(item) for item in value.values())
        lines = (f"{_inline(key)}: {part}" for key, part in zip(value, parts, strict=True))
        return "{\n    " + ",\n    ".join(lines) + "\n  }"
    if isinstance(value, tuple) and (_is_table(value) or any(isinstance(item, Mapping) for item in value[:1])):
        return "[\n    " + ",\n    ".join(map(_inline, value)) + "\n  ]"
    if not isinstance(value, np.ndarray):
        return json.dumps(value, ensure_ascii=False)
    if value.ndim == 1 or not len(value):
        return "[" + ", ".join(map(_number, value.tolist())) + "]"
    return "[\n    " + ",\n    ".join(map(_written, value)) + "\n  ]"


def _is_table(value: object) -> bool:
    """Such as the ducts or the bends, but not a list of points or of links."""
    return isinstance(value, tuple) and bool(value) and isinstance(value[0], tuple) and len(value[0]) > 2


def _inline(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_inline(key)}: {_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return _number(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _number(value: float) -> str:
    return "null" if value == math.inf else repr(value).removesuffix(".0")
