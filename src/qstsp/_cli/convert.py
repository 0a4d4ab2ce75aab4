"""`qstsp convert`."""

from argparse import Namespace

from qstsp._cli import inputs, outputs, terminal
from qstsp._cli.status import Exit
from qstsp._formats.output_paths import refuse_overwriting, refuse_unwritable
from qstsp._formats.problem_file import problem_to_text
from qstsp._model.problem import Problem
from qstsp._reports.json_text import as_ascii
from qstsp._reports.summary import problem_lines


def run(arguments: Namespace) -> Exit:
    refuse_unwritable(arguments.output, [".json"])
    problem = inputs.with_rules(inputs.read_problem(arguments), arguments)
    refuse_overwriting(arguments.output, [*problem.origin.files, arguments.input], "an input")
    if problem.routes is not None:
        terminal.warn("A problem file keeps the shortest paths' lengths, but not their routes along the links.")
    if problem.origin.implied:
        terminal.warn("A problem file keeps no hubs or other flags of a network; give them to design yourself.")
    return write_problem(problem, arguments)


def write_problem(problem: Problem, arguments: Namespace) -> Exit:
    """Write the problem file to each `-o`, or else to standard output."""
    text = problem_to_text(problem)
    if not arguments.output:
        terminal.show(*as_ascii(text).splitlines())
        return Exit.ANSWER
    try:
        if not arguments.quiet:
            terminal.show(*problem_lines(problem))
    finally:
        outputs.write_all(arguments.output, lambda _: text.encode(), announce=not arguments.quiet)
    return Exit.ANSWER
