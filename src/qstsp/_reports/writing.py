"""`qstsp.write`."""

import os
import reprlib
from collections.abc import Iterable

from qstsp._formats.atomic import write_atomically
from qstsp._formats.output_paths import failure, kind_of, refuse_overwriting, refuse_unwritable
from qstsp._model.design import Design
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem, refuse_other_than_problem
from qstsp._model.result import SWEPT, Result
from qstsp._reports.facts.series import Series
from qstsp._reports.files import RING_KINDS, SWEEP_KINDS, answer_file, refuse_impossible_outputs, sweep_file
from qstsp._reports.stored import Given, answer_of, as_solved


def write_results(problem: Problem, given: Given | Iterable[Result], path: str | os.PathLike[str]) -> None:
    refuse_other_than_problem("write", problem)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {reprlib.repr(path)}; give a file's name, such as 'report.html'.")
    path = os.fspath(path)
    refuse_overwriting([path], problem.origin.files, "an input")
    if isinstance(given, Result | Design | str | os.PathLike):
        refuse_unwritable([path], RING_KINDS)
        refuse_impossible_outputs([path], problem)
        data = answer_file(answer_of(problem, given), kind_of(path))
    else:
        refuse_unwritable([path], SWEEP_KINDS)
        data = sweep_file(_series(problem, given), kind_of(path))
    try:
        write_atomically(path, data)
    except OSError as error:
        raise InputError(failure(path, error)) from error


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
    solved = [as_solved(problem, result.problem) for result in results]
    return Series(solved[0].replace(**{keys[0]: None}), keys[0], results, planned=len(results))
