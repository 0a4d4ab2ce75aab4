"""A result that a caller hands back, as an object or as its file, joined to its problem again."""

import os
import reprlib
from typing import Any

from qstsp._formats.ducts.reach import as_designed
from qstsp._formats.result_file import SavedDesign, read_course_of_search, read_result
from qstsp._model.design import Design, DesignSetting
from qstsp._model.design_check import Drawn
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import Result, Setting, relative_gap
from qstsp._model.tolerances import AGREEMENT
from qstsp._reports.facts.answer import Answer

Given = Result | Design | str | os.PathLike[str]

_OTHER_DATA = "The result was found for other data; give the problem that was solved."


def answer_of(problem: Problem, given: Given) -> Answer:
    if not isinstance(given, Result | Design | str | os.PathLike):
        raise InputError(f"result is {reprlib.repr(given)}; give what solve or design returns, or its file.")
    result = given if isinstance(given, Result | Design) else _restored(problem, os.fspath(given))
    return Answer.found(as_solved(problem, result.problem), result)


def as_solved(problem: Problem, setting: Setting) -> Problem:
    """With the limits and prices that a result records."""
    try:
        if any(setting[key] != own for key, own in Setting.of(problem).items() if key != "name"):
            problem = setting.applied_to(problem)
        solved = as_designed(problem, setting) if isinstance(setting, DesignSetting) else problem
    except InputError as error:
        raise InputError(f"{_OTHER_DATA} {error}") from None
    if solved.fingerprint != setting.fingerprint:
        raise InputError(_OTHER_DATA)
    return problem


def _restored(problem: Problem, path: str) -> Result | Design:
    """The checker gives the figures. The status and the bound are the file's word."""
    saved = read_result(path, problem.nodes)
    if saved.setting is None or saved.status is None:
        raise InputError(f"{path} does not say how it was found; give a file that solve or design wrote.")
    problem = as_solved(problem, saved.setting)
    if isinstance(saved, SavedDesign):
        problem = as_designed(problem, saved.setting)
        rings = [Drawn(ring.ring, ring.route) for ring in saved.rings or ()]
        backbone = None if saved.backbone is None else Drawn(saved.backbone.ring, saved.backbone.route)
        rules = saved.setting.rules_for(problem)
        answer = None if saved.rings is None else Answer.given_network(problem, rules, rings, backbone)
    else:
        answer = None if saved.ring is None else Answer.given(problem, saved.ring, saved.route)

    if answer is not None and (value := answer.value) is not None:
        size = abs(value.profit) + abs(value.revenue) + abs(answer.total_cost)
        if answer.faults or saved.objective is None or abs(saved.objective - value.objective) > AGREEMENT * size:
            raise InputError(f"{path} fails the check; `qstsp check` says why.")

    def parts(*names: str) -> dict[str, Any]:
        return {name: getattr(answer and answer.value, name, None) for name in names}

    shared = parts("objective", "dig") | read_course_of_search(path)
    shared |= {"status": saved.status, "bound": saved.bound, "gap": relative_gap(shared["objective"], saved.bound)}
    shared |= {"problem": saved.setting, "places": saved.places}
    if isinstance(saved, SavedDesign):
        unserved = parts("unserved")["unserved"] or saved.unserved or []
        return Design(**parts("rings", "backbone"), unserved=unserved, **shared)
    figures = parts("route", "profit", "revenue", "cost", "length", "load", "traffic")
    indices = None if answer is None else answer.indices
    return Result(ring=saved.ring, indices=indices, alternatives=saved.alternatives, **figures, **shared)
