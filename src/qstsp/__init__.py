"""Design the most profitable ring, and prove it: an exact solver for the Quadratic Selective TSP."""

from importlib import import_module
from typing import TYPE_CHECKING

from qstsp._version import VERSION

if TYPE_CHECKING:
    from qstsp._design.design import design
    from qstsp._formats.contents import contents
    from qstsp._formats.read import read
    from qstsp._model.check import Check
    from qstsp._model.design import Design
    from qstsp._model.errors import InputError
    from qstsp._model.problem import Problem
    from qstsp._model.result import Interrupted, Progress, Result, Status
    from qstsp._public import check, describe, plot, write
    from qstsp._ring.solve import solve
    from qstsp._ring.sweep import sweep

__version__ = VERSION
__all__ = [
    "Check",
    "Design",
    "InputError",
    "Interrupted",
    "Problem",
    "Progress",
    "Result",
    "Status",
    "check",
    "contents",
    "describe",
    "design",
    "plot",
    "read",
    "solve",
    "sweep",
    "write",
]

# Each name is imported on first use, so that `qstsp --help` waits for neither NumPy nor Matplotlib.
_HOMES = {
    "Check": "_model.check",
    "Design": "_model.design",
    "InputError": "_model.errors",
    "Interrupted": "_model.result",
    "Problem": "_model.problem",
    "Progress": "_model.result",
    "Result": "_model.result",
    "Status": "_model.result",
    "check": "_public",
    "contents": "_formats.contents",
    "describe": "_public",
    "design": "_design.design",
    "plot": "_public",
    "read": "_formats.read",
    "solve": "_ring.solve",
    "sweep": "_ring.sweep",
    "write": "_public",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'qstsp' has no attribute {name!r}")
        import_module("qstsp._public")
        globals()[name] = getattr(import_module(f"qstsp.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
