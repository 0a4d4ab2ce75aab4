"""`qstsp.write`."""

import os
import reprlib
from collections.abc import Iterable

from qstsp._formats.atomic import write_atomically
from qstsp._formats.ducts.reach import as_designed
from qstsp._formats.output_paths import failure, kind_of, refuse_overwriting, refuse_unwritable
from qstsp._model.design import Design
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import SWEPT, Result, Setting
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.series import Series
from qstsp._reports.files import RING_KINDS, SWEEP_KINDS, answer_file, refuse_impossible_outputs, sweep_file


def write_results(problem: Problem, given: Result | Design | Iterable[Result], path: str | os.PathLike[str]) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"write takes a Problem first, not a {type(problem).__name__}; give the one that was solved.")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {reprlib.repr(path)}; give a file's name, such as 'report.html'.")
    path = os.fspath(path)
    refuse_unwritable([path], RING_KINDS if isinstance(given, Result | Design) else SWEEP_KINDS)
    refuse_overwriting([path], problem.origin.files, "an input")
    if isinstance(given, Result | Design):
        refuse_impossible_outputs([path], problem)
        data = answer_file(Answer.found(_as_solved(problem, given), given), kind_of(path))
    else:
        data = sweep_file(_series(problem, given), kind_of(path))
    try:
        write_atomically(path, data)
    except OSError as error:
        raise InputError(failure(path, error)) from error


def _as_solved(problem: Problem, result: Result | Design) -> Problem:
    other = "The result was found for other data; give the problem that was solved."
    try:
        if any(result.problem[key] != own for key, own in Setting.of(problem).items() if key != "name"):
            problem = result.problem.applied_to(problem)
        solved = as_designed(problem, result.problem) if isinstance(result, Design) else problem
    except InputError as error:
        raise InputError(f"{other} {error}") from None
    if solved.fingerprint != result.problem.fingerprint:
        raise InputError(other)
    return problem


def _series(problem: Problem, given: Iterable[Result]) -> Series:
    results = list(given) if isinstance(given, Iterable) else []
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError(
            f"result is {reprlib.repr(given)}; give what solve or design returns, or the results of a sweep."
        )
    varying = [key for key in SWEPT if len({result.problem[key] for result in results}) > 1]
    keys = varying or [key for key in SWEPT if results[0].problem[key] is not None][:1]
    if len(keys) != 1:
        raise InputError(f"A sweep's results differ in just one of {', '.join(SWEPT)}; write others one by one.")
    solved = [_as_solved(problem, result) for result in results]
    return Series(solved[0].replace(**{keys[0]: None}), keys[0], results, planned=len(results))
