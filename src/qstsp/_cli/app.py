"""`qstsp app`."""

from argparse import Namespace
from importlib.util import find_spec

from qstsp._cli import jobs, terminal
from qstsp._cli.status import Exit
from qstsp._model.errors import InputError

_NOT_OF_THE_JOB = ("command", "started", "port", "no_browser")


def run(arguments: Namespace) -> Exit:
    if find_spec("nicegui") is None:
        raise InputError('The page needs the extra app; in a clone of qstsp, run: pip install ".[app]"')
    if not 0 <= arguments.port <= 65535:
        raise InputError(f"--port is {arguments.port}; give a number up to 65535, or leave it out for any free port.")
    from qstsp._app.server import serve

    given = {
        key.replace("_", "-"): value
        for key, value in vars(arguments).items()
        if key not in _NOT_OF_THE_JOB and value is not None and value is not False and value != []
    }
    serve(given, jobs.prepare, arguments.port, not arguments.no_browser, terminal.show)
    return Exit.ANSWER
