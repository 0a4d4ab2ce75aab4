"""The search options, validated."""

from __future__ import annotations

import math
import os
import reprlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qstsp._model import validation
from qstsp._model.errors import InputError

METHODS = ("auto", "classic", "lp", "subset", "sdp", "heuristic")
SEPARATIONS = ("exact", "heuristic", "both")


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    separation: str | None = None
    time_limit: float = math.inf
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    cutoff: float = -math.inf
    target: float = math.inf
    top: int = 1
    checkpoint_every: float = 60.0
    verbose: bool = False

    work_limit: float = math.inf  # for side searches: unlike a time limit, it repeats exactly

    # For tests and benchmarks only. A good first ring would hide a wrong cut, so the tests also run without any.
    known: Any = None  # an optimal answer. The step that loses it raises `LostSolution`
    heuristics: bool = True
    engine: str | None = None  # a `Job`, in place of the method's choice
    costly_bounds_everywhere: bool = False  # the moats and the semidefinite bound, also where they do not pay
    enumerate_rings: bool = True  # all that fit in a network's gap; without, small tests reach pricing in the tree
    duct_limits: dict[str, Any] = field(default_factory=dict)  # lowered, small tests reach what only cities do
    simplex_rows: int | None = None  # the same for the trench's LP, which is solved roughly past so many
    corridors_everywhere: bool = False  # with shared trenches, the local search narrows the ducts even if they are few
    second_tree_at_once: bool = False  # for hubs on ducts, where the trench's tree waits for easy proofs
    lp_changes: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def validated(cls, **given: Any) -> Options:
        """None stands for an option's default."""
        values = {name: _RULES[name](value, name) for name, value in given.items() if value is not None}
        return cls(**values) if "threads" in values else cls(threads=_usable_cores(), **values)


_RULES: dict[str, Any] = {
    "method": lambda value, name: _one_of(value, name, METHODS),
    "separation": lambda value, name: _one_of(value, name, SEPARATIONS),
    "time_limit": lambda value, name: validation.number(value, name, at_least=0, infinite=True),
    "gap": lambda value, name: validation.number(value, name, at_least=0),
    "threads": lambda value, name: validation.whole_number(value, name, at_least=1),
    "seed": validation.whole_number,
    "cutoff": lambda value, name: min(validation.number(value, name, infinite=True), 1e300),
    "target": lambda value, name: validation.number(value, name, infinite=True),
    "top": lambda value, name: min(validation.whole_number(value, name, at_least=1), 2**31 - 1),
    "checkpoint_every": lambda value, name: validation.number(value, name, at_least=0, infinite=True),
    "verbose": lambda value, name: _flag(value, name),
}


def _one_of(value: object, name: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{name} is {value!r}; give one of {', '.join(choices)}.{validation.suggestion(str(value), choices)}"
        )
    return value


def _flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {reprlib.repr(value)}; give True or False.")
    return bool(value)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
