"""`qstsp generate`."""

from argparse import Namespace

from qstsp._cli import inputs, outputs
from qstsp._cli.convert import write_problem
from qstsp._cli.status import Exit
from qstsp._model.generate import generate


def run(arguments: Namespace) -> Exit:
    outputs.refuse_unwritable(arguments.output, [".json"])
    problem = generate(arguments.family, arguments.nodes, arguments.seed, arguments.links, arguments.streets)
    return write_problem(inputs.with_rules(problem, arguments), arguments)
