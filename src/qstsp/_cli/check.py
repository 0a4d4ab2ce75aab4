"""`qstsp check`."""

import dataclasses
from argparse import Namespace
from collections.abc import Iterator

from qstsp._cli import claims, inputs
from qstsp._cli.presenting import present
from qstsp._cli.status import Exit
from qstsp._formats.ducts.reach import as_designed, for_chains
from qstsp._formats.output_paths import refuse_overwriting, refuse_unwritable
from qstsp._formats.result_file import SavedDesign, SavedResult
from qstsp._formats.tsplib.tour import Tour
from qstsp._model import validation
from qstsp._model.design import DesignRules, DesignSetting, with_implied
from qstsp._model.design_check import Drawn, check_design
from qstsp._model.duct_reach import refuse_without_cycle
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import Setting
from qstsp._public import given_answer
from qstsp._reports.facts.answer import Answer
from qstsp._reports.files import RING_KINDS, refuse_impossible_outputs
from qstsp._ring.stored_routes import relocated


def run(arguments: Namespace) -> Exit:
    if (arguments.result is None) == (arguments.ring is None):
        raise InputError("Give one thing to check: a result file after the input, or --ring A,B,C.")
    refuse_unwritable(arguments.output, RING_KINDS)
    problem = inputs.read_problem(arguments)
    refuse_impossible_outputs(arguments.output, problem)
    refuse_overwriting(arguments.output, [*problem.origin.files, arguments.result], "an input")
    saved = inputs.read_saved(arguments.result, problem, arguments) if arguments.ring is None else None
    if not isinstance(saved, SavedDesign):
        refuse_without_cycle(problem)
    if isinstance(saved, SavedDesign):
        answer = _check_network(problem, saved, arguments)
    elif inputs.network_rules(problem, arguments):
        raise InputError(
            "The flags for a network do not apply to one ring; leave them out, or give a result of design."
        )
    elif saved is not None:
        answer = _check_file(problem, saved, arguments)
    else:
        labels = inputs.split_labels(arguments.ring, "--ring", problem)
        labels = list(validation.ring_labels(labels, "--ring", problem.positions))
        answer = given_answer(inputs.with_rules(problem, arguments), labels)
    present(answer, arguments)
    return Exit.NO_ANSWER if answer.faults else Exit.ANSWER


def _check_file(problem: Problem, saved: SavedResult, arguments: Namespace) -> Answer:
    """The ring under the recorded rules and the flags', and the file's claims against the recomputed values."""
    faults = _other_data(problem, saved.setting, "solve had, or value the ring with --ring")
    saved, remarks = relocated(problem, saved, checking=True)
    try:
        recorded = problem if saved.setting is None else saved.setting.applied_to(problem)
        value = None if saved.ring is None else given_answer(recorded, saved.ring, saved.route).value
        faults += [] if value is None else claims.false_of_ring(recorded, saved, value)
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


def _check_network(problem: Problem, saved: SavedDesign, arguments: Namespace) -> Answer:
    """The same for a network. Its claims are tested under the recorded rules alone."""
    flags = inputs.network_rules(problem, arguments)
    problem = _as_designed(problem, saved.setting)
    faults = _other_data(problem, saved.setting, "design had")
    saved, remarks = relocated(problem, saved, checking=True)
    rings = [Drawn(ring.ring, ring.route) for ring in saved.rings or ()]
    backbone = None if saved.backbone is None else Drawn(saved.backbone.ring, saved.backbone.route)
    if saved.setting is None:  # the flags are all that is known of the rules
        problem = inputs.with_rules(problem, arguments)
    rules = DesignRules.validated(problem, **with_implied(problem, flags)) if saved.setting is None else DesignRules()
    problem = for_chains(problem, rules.hubs) if rules.dual_homing else problem
    try:
        if saved.setting is not None:
            problem = saved.setting.applied_to(problem)
            rules = saved.setting.rules_for(problem)
        if saved.rings is not None:
            faults += claims.false_of_network(problem, saved, check_design(problem, rules, rings, backbone))
    except InputError as error:  # a label that this problem does not have
        return Answer(inputs.with_rules(problem, arguments), None, None, faults=(*faults, str(error)), rules=rules)

    problem, hubs = inputs.with_rules(problem, arguments), (*rules.hubs, *flags.get("hubs", ()))
    rules = DesignRules.validated(problem, **(rules.to_dict() | flags | {"hubs": hubs}))
    if saved.rings is None:
        return Answer(problem, None, None, faults=(*faults, "The result holds no network to check."), rules=rules)
    if saved.status is not None:
        remarks.append(f"The file's status is {saved.status}. A check recomputes the network, not the proof.")
    if rules.backbone and rings and backbone is None:
        remarks.append("A backbone was asked for, and the file holds none. A check does not look for one.")
    answer = Answer.given_network(problem, rules, rings, backbone)
    return dataclasses.replace(answer, faults=(*faults, *answer.faults), remarks=tuple(remarks))


def _as_designed(problem: Problem, setting: DesignSetting | None) -> Problem:
    """Where chains can run depends on the hubs that were excluded."""
    if setting is None or not setting.dual_homing or not problem.positions.keys() >= set(setting.hubs):
        return problem
    barred = [hub for hub in setting.hubs if hub in setting.excluded]
    return as_designed(problem.replace(excluded=[*problem.excluded, *barred]), setting)


def _other_data(problem: Problem, setting: Setting | None, advice: str) -> list[str]:
    if setting is None:
        return []
    problem = problem.replace(max_load=setting.max_load, max_traffic=setting.max_traffic)
    if setting.fingerprint == problem.fingerprint:
        return []
    if problem.network is not None and problem.network.risks is not None:  # a clearance may be asked for afterwards
        return _other_data(problem.replace(ducts=problem.network.with_risks(None)), setting, advice)
    return [
        "The result was found for other data: its fingerprint differs. "
        f"Give the files and reading options that {advice}."
    ]


def _tour_remarks(problem: Problem, tour: Tour) -> Iterator[str]:
    if tour.further:
        yield f"The file holds {tour.further + 1} tours, and only the first is checked."
    if "0" in problem.positions and "0" not in tour.ring:
        yield "The file's numbers are taken as labels, and this problem's start at 0, where TSPLIB's start at 1."
