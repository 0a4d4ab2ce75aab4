"""The methods by which the model's classes offer what the layers above them do.

They are added to the classes themselves, not to subclasses, so that every problem and result has them, whichever
layer made it. The readers and the reports are imported only when a method is called.
"""

from typing import Any

from qstsp._model.problem import Problem
from qstsp._model.result import Result


def from_networkx(graph: Any, **options: Any) -> Problem:
    """A graph's nodes as sites and its edges as links. Takes the keywords of `qstsp.read`.

    Attributes are read as the columns of tables are: `pos`, `x` and `y`, or `lat` and `lon`, `profit` and
    `required` on nodes; `length` (or `weight`) and `cost` on edges. `column={"length": "km"}` names others.
    """
    from qstsp._formats.read import read_graph

    return read_graph(graph, **options)


def _notebook_display(result: Result) -> str:
    from qstsp._reports.notebook import result_html

    return result_html(result)


Problem.from_networkx = staticmethod(from_networkx)
Result._repr_html_ = _notebook_display  # type: ignore[attr-defined]
