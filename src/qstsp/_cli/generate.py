"""`qstsp generate`."""

from argparse import Namespace

from qstsp._cli import inputs
from qstsp._cli.convert import write_problem
from qstsp._cli.status import Exit
from qstsp._formats.output_paths import refuse_unwritable
from qstsp._model.generate import generate


def run(arguments: Namespace) -> Exit:
    refuse_unwritable(arguments.output, [".json"])
    problem = generate(arguments.family, arguments.nodes, arguments.seed, arguments.links, arguments.streets)
    return write_problem(inputs.with_rules(problem, arguments), arguments)
