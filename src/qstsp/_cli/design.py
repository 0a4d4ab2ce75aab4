"""`qstsp design`."""

from argparse import Namespace

from qstsp._cli import inputs
from qstsp._cli.searching import run_search
from qstsp._cli.status import Exit
from qstsp._design.design import design


def run(arguments: Namespace) -> Exit:
    return run_search(arguments, design, lambda problem: inputs.design_options(problem, arguments), "network")
