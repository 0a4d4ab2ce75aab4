"""What a command line of `solve` or `design` means, for the page. So the command that it shows is the one that ran."""

import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from qstsp._cli import inputs
from qstsp._cli.arguments import parse
from qstsp._design.design import design
from qstsp._formats.read import read
from qstsp._model.design import Design
from qstsp._model.problem import Problem
from qstsp._model.result import Result
from qstsp._ring.solve import solve

_KEPT_READINGS = 2
_readings: dict[str, tuple[Problem, list[warnings.WarningMessage]]] = {}


def prepare(words: Sequence[str]) -> tuple[Problem, Callable[..., Result | Design]]:
    """The problem, and its search, which takes `progress` and `stop`. The files must not change between calls."""
    arguments = parse(words)
    arguments.started = time.monotonic()
    problem = inputs.with_rules(inputs.read_problem(arguments, _read_once), arguments)

    def search(**watching: Any) -> Result | Design:
        is_network = arguments.command == "design"
        options = inputs.design_options(problem, arguments) if is_network else inputs.ring_options(arguments, problem)
        options |= {"time_limit": inputs.seconds_left(arguments), **watching}
        return design(problem, **options) if is_network else solve(problem, **options)

    return problem, search


def _read_once(source: str, **options: Any) -> Problem:
    """Its warnings come each time."""
    if (key := repr((source, options))) not in _readings:
        with warnings.catch_warnings(record=True, action="always") as doubts:
            _readings[key] = read(source, **options), doubts
    problem, doubts = _readings[key] = _readings.pop(key)
    for old in list(_readings)[:-_KEPT_READINGS]:
        del _readings[old]
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=1)
    return problem
