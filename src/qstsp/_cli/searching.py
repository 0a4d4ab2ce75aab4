"""One search from its flags to its outputs, for `solve` and `design` alike."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from qstsp._cli import inputs
from qstsp._cli.presenting import present
from qstsp._cli.progress import ProgressDisplay
from qstsp._cli.status import Exit
from qstsp._formats.output_paths import refuse_overwriting, refuse_unwritable
from qstsp._model.design import Design
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import Interrupted, Result, Unfinished
from qstsp._reports.facts.answer import Answer
from qstsp._reports.files import RING_KINDS, refuse_impossible_outputs


def run_search(
    arguments: Namespace,
    search: Callable[..., Result | Design],
    keywords: Callable[[Problem], dict[str, Any]],
    sought: str,
) -> Exit:
    """`keywords` gives those of `search` that come from the flags. `sought` names an answer in the progress lines."""
    if arguments.checkpoint_every is not None and arguments.checkpoint is None:
        raise InputError("--checkpoint-every has no file to save to; add --checkpoint FILE.")
    refuse_unwritable(arguments.output, RING_KINDS)
    problem = inputs.with_rules(inputs.read_problem(arguments), arguments)
    options = keywords(problem)
    refuse_impossible_outputs(arguments.output, problem)
    sources = [*problem.origin.files, arguments.input, arguments.start, options.get("keep")]
    refuse_overwriting([*arguments.output, arguments.checkpoint], sources, "an input")
    refuse_overwriting(arguments.output, [arguments.checkpoint], "the checkpoint")

    if arguments.checkpoint_every is not None:
        options["checkpoint_every"] = arguments.checkpoint_every
    options["time_limit"] = inputs.seconds_left(arguments)
    try:
        with ProgressDisplay(quiet=arguments.quiet or arguments.verbose, sought=sought) as display:
            result = search(problem, checkpoint=arguments.checkpoint, progress=display, **options)
        status = Exit.NO_ANSWER if result.objective is None else Exit.ANSWER
    except Interrupted as stop:
        result, status = stop.result, Exit.INTERRUPTED
    except Unfinished as failure:
        present(Answer.found(problem, failure.result), arguments)
        raise
    present(Answer.found(problem, result), arguments)
    return status
