"""`qstsp solve`."""

import time
from argparse import Namespace

from qstsp._cli import inputs, outputs
from qstsp._cli.presenting import RING_KINDS, present, refuse_impossible_outputs
from qstsp._cli.progress import ProgressDisplay
from qstsp._cli.status import Exit
from qstsp._model.errors import InputError
from qstsp._model.result import Interrupted, Unfinished
from qstsp._reports.answer import Answer
from qstsp._ring.solve import solve


def run(arguments: Namespace) -> Exit:
    if arguments.checkpoint_every is not None and arguments.checkpoint is None:
        raise InputError("--checkpoint-every has no file to save to; add --checkpoint FILE.")
    outputs.refuse_unwritable(arguments.output, RING_KINDS)
    problem = inputs.with_rules(inputs.read_problem(arguments), arguments)
    options = inputs.search_options(arguments)
    refuse_impossible_outputs(arguments.output, problem)
    sources = [*problem.origin.files, arguments.input, arguments.start]
    outputs.refuse_overwriting([*arguments.output, arguments.checkpoint], sources, "an input")
    outputs.refuse_overwriting(arguments.output, [arguments.checkpoint], "the checkpoint")

    if arguments.checkpoint_every is not None:
        options["checkpoint_every"] = arguments.checkpoint_every
    if arguments.time_limit is not None:
        options["time_limit"] = max(arguments.time_limit - (time.monotonic() - arguments.started), 0.0)
    try:
        with ProgressDisplay(quiet=arguments.quiet) as display:
            result = solve(problem, checkpoint=arguments.checkpoint, progress=display, **options)
        status = Exit.NO_ANSWER if result.ring is None else Exit.ANSWER
    except Interrupted as stop:
        result, status = stop.result, Exit.INTERRUPTED
    except Unfinished as failure:
        present(Answer.found(problem, failure.result), arguments)
        raise
    present(Answer.found(problem, result), arguments)
    return status
