"""`qstsp check`."""

import csv
import dataclasses
import math
from argparse import Namespace
from collections.abc import Iterator

from qstsp._cli import inputs, outputs
from qstsp._cli.presenting import RING_KINDS, present, refuse_impossible_outputs
from qstsp._cli.status import Exit
from qstsp._formats.result_file import SavedResult, read_result
from qstsp._formats.tsplib.tour import Tour
from qstsp._model import validation
from qstsp._model.check import Check
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import Setting
from qstsp._model.tolerances import AGREEMENT
from qstsp._public import check, given_answer
from qstsp._reports.answer import Answer

# An OPLib solution's totals may be printed to only two decimals.
_PRINTED_ROUNDING = 0.005


def run(arguments: Namespace) -> Exit:
    if (arguments.result is None) == (arguments.ring is None):
        raise InputError("Give one thing to check: a result file after the input, or --ring A,B,C.")
    outputs.refuse_unwritable(arguments.output, RING_KINDS)
    problem = inputs.read_problem(arguments)
    refuse_impossible_outputs(arguments.output, problem)
    outputs.refuse_overwriting(arguments.output, [*problem.origin.files, arguments.result], "an input")
    if arguments.ring is None:
        answer = _check_file(problem, read_result(arguments.result), arguments)
    else:
        answer = given_answer(inputs.with_rules(problem, arguments), _labels(arguments.ring, problem))
    present(answer, arguments)
    return Exit.NO_ANSWER if answer.faults else Exit.ANSWER


def _labels(text: str, problem: Problem) -> tuple[str, ...]:
    try:
        cells = next(csv.reader([text], skipinitialspace=True), [])
    except csv.Error:
        raise InputError('--ring cannot be split; give labels on one line, as in A,B,"C, D".') from None
    labels = [cell if cell in problem.positions else cell.strip() for cell in cells]
    return validation.ring_labels(labels, "--ring", problem.positions)


def _check_file(problem: Problem, saved: SavedResult, arguments: Namespace) -> Answer:
    """The ring under the recorded rules and the flags', and the file's claims against the recomputed values."""
    faults, remarks = [], []
    if saved.setting is not None and saved.setting.fingerprint != problem.fingerprint:
        faults.append(
            "The result was found for other data: its fingerprint differs. "
            "Give the files and reading options that solve had, or value the ring with --ring."
        )
    try:
        recorded = problem if saved.setting is None else _under(problem, saved.setting)
        value = None if saved.ring is None else given_answer(recorded, saved.ring, saved.route).value
        faults += _false_claims(recorded, saved, value)
    except InputError as error:  # a label that this problem does not have
        return Answer(inputs.with_rules(problem, arguments), None, None, faults=(*faults, str(error)))

    problem = inputs.with_rules(recorded, arguments)
    if saved.ring is None:
        return Answer(problem, None, None, faults=(*faults, "The result holds no ring to check."))
    if saved.status is not None:
        remarks.append(f"The file's status is {saved.status}. A check recomputes the ring, not the proof.")
    if saved.tour is not None:
        remarks += _tour_remarks(problem, saved.tour)
    answer = given_answer(problem, saved.ring, value.route if value and value.route else None)
    return dataclasses.replace(answer, faults=(*faults, *answer.faults), remarks=(*remarks, *answer.remarks))


def _tour_remarks(problem: Problem, tour: Tour) -> Iterator[str]:
    if tour.further:
        yield f"The file holds {tour.further + 1} tours, and only the first is checked."
    if "0" in problem.positions and "0" not in tour.ring:
        yield "The file's numbers are taken as labels, and this problem's start at 0, where TSPLIB's start at 1."


def _under(problem: Problem, setting: Setting) -> Problem:
    rules = {key: value for key, value in setting.items() if key not in ("name", "fingerprint")}
    if setting.cost_per_length is None:  # the costs were a table, which the fingerprint covers
        del rules["cost_per_length"]
    return problem.replace(**rules)


def _false_claims(problem: Problem, saved: SavedResult, value: Check | None) -> Iterator[str]:
    if value is None:
        return
    if saved.objective is not None and abs(saved.objective - value.objective) > _slack(value):
        yield f"The file says that the ring is worth {saved.objective:.12g}, but it is worth {value.objective:.12g}."
    if saved.bound is not None and saved.bound < value.objective - _slack(value):
        yield f"The file's bound {saved.bound:.12g} is under its own ring's value {value.objective:.12g}."
    if saved.tour is not None:
        for key, claim, true in (
            ("ROUTE_SCORE", saved.tour.score, value.profit),
            ("ROUTE_COST", saved.tour.length, value.length),
        ):
            if claim is not None and not math.isclose(claim, true, rel_tol=AGREEMENT, abs_tol=_PRINTED_ROUNDING):
                yield f"The file's {key} is {claim:.12g}, but the ring's is {true:.12g}."
    for rank, other in enumerate(saved.alternatives, start=2):
        worth = check(problem, other.ring, other.route)
        yield from (f"Ring {rank}: {violation}" for violation in worth.violations)
        if abs(other.objective - worth.objective) > _slack(worth):
            yield f"Ring {rank}: the file says {other.objective:.12g}, but it is worth {worth.objective:.12g}."


def _slack(value: Check) -> float:
    return AGREEMENT * (abs(value.profit) + abs(value.revenue) + abs(value.cost))
