"""The public functions and methods that join the model to the layers above it.

Methods are added to the classes themselves, not to subclasses, so that every problem and result has them, whichever
layer made it. The readers, the reports and the search are imported only when they are needed.
"""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from qstsp._model import check as checker
from qstsp._model import validation
from qstsp._model.design import Design
from qstsp._model.design_check import Drawn, check_design
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem, refuse_other_than_problem
from qstsp._model.remarks import warn
from qstsp._model.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from qstsp._reports.facts.answer import Answer
    from qstsp._reports.stored import Given


def check(
    problem: Problem, ring: Iterable[Hashable] | Result | Design, route: Iterable[Hashable] | None = None
) -> checker.Check:
    """Value a ring, given as labels in ring order or as a result. The first label may be repeated at the end.

    On ducts, a result's route is verified, as is `route`, a list of junctions. A ring with neither gets the best route
    that meets its nodes in their order. Raises `InputError` for an unknown label.

    A network from `design` is checked against the rules that it was designed under, with its backbone.
    """
    from qstsp._formats.ducts.near_passes import warn_of_near_passes

    if isinstance(ring, Design):
        from qstsp._formats.ducts.reach import as_designed

        problem = as_designed(problem, ring.problem)
    if isinstance(ring, Result | Design) and problem.network is not None and route is None:
        ring = _relocated(problem, ring)
    if isinstance(ring, Design):
        value = _check_network(problem, ring, route)
        warn_of_near_passes(problem, value, ring.problem.rules_for(problem).dual_homing)
    else:
        warn_of_near_passes(problem, value := _check_ring(problem, ring, route))
    return value


def _relocated(problem: Problem, stored: Result | Design) -> Result | Design:
    from qstsp._ring.stored_routes import MATCHED, relocated

    found, notes = relocated(problem, stored, checking=True)
    for note in notes:
        if note != MATCHED:
            warn(note)
    return found


def _check_ring(problem: Problem, ring: Iterable[Hashable] | Result, route: Iterable[Hashable] | None) -> checker.Check:
    if problem.network is None or route is not None or (isinstance(ring, Result) and (ring.route or not ring.ring)):
        return checker.check(problem, ring, route)
    from qstsp._ring.routing import routed_check

    value, doubt = routed_check(problem, (ring.ring or ()) if isinstance(ring, Result) else ring)
    if doubt:
        warn(doubt)
    return value


def _check_network(problem: Problem, network: Design, route: object) -> checker.Check:
    if network.rings is None:
        raise InputError(f"The result has no network to check: its status is {network.status.value}.")
    if route is not None:
        raise InputError("Each ring of a network has its own route; leave route out.")
    backbone = network.backbone and Drawn(network.backbone.ring, network.backbone.route)
    drawn = [Drawn(ring.ring, ring.route) for ring in network.rings]
    return check_design(problem, network.problem.rules_for(problem), drawn, backbone or None)


def given_answer(problem: Problem, ring: Iterable[Hashable], route: Iterable[Hashable] | None = None) -> Answer:
    """A person's ring, valued as by `check`, for the reports."""
    from qstsp._reports.facts.answer import Answer

    if problem.network is None or route is not None:
        return Answer.given(problem, ring, route)
    from qstsp._ring.routing import routed_check

    labels = list(validation.ring_labels(ring, "The ring", problem.positions))
    value, doubt = routed_check(problem, labels)
    return Answer(problem, labels, value, faults=tuple(value.violations), remarks=(doubt,) if doubt else ())


def plot(problem: Problem, result: Result | Design | Iterable[Hashable], ax: Axes | None = None) -> Axes:
    """Draw a result, a network, or a ring given as labels, into `ax` or a new figure. Returns the axes; shows nothing.

    Data coordinates are the problem's own (degrees, if it is geographic), so that more can be drawn on top.
    A new figure gains enlarged details and a key if it needs them. In `ax`, sites are named where there is room.
    """
    from qstsp._reports.facts.answer import Answer
    from qstsp._reports.maps.map import plot_answer

    return plot_answer(
        Answer.found(problem, result) if isinstance(result, Result | Design) else given_answer(problem, result), ax
    )


def write(problem: Problem, result: Given | Iterable[Result], path: str | os.PathLike[str]) -> None:
    """Write a result, a result's file, or a sweep's results, as `-o` does. The name's ending chooses the format.

    The limits and prices are those that the result records. Raises `InputError` if it was found for other data, or if
    the file cannot be written; an older file is then unchanged.
    """
    from qstsp._reports.writing import write_results

    write_results(problem, result, path)


def describe(problem: Problem, result: Given | None = None) -> dict[str, Any]:
    """What a map of your own needs, as plain data: the sites and ducts of a problem; or, with a result or its file,
    the rings, the figures and what each cut would hit. The keys are listed in the manual."""
    from qstsp._reports import description, stored

    refuse_other_than_problem("describe", problem)
    if result is None:
        return description.describe_problem(problem)
    return description.describe_answer(stored.answer_of(problem, result))


def from_networkx(graph: Any, **options: Any) -> Problem:
    """A graph's nodes as sites and its edges as links. Takes the keywords of `qstsp.read`.

    Attributes are read as the columns of tables are: `pos`, `x` and `y`, or `lat` and `lon`, `profit` and
    `required` on nodes; `length` (or `weight`) and `cost` on edges. `column={"length": "km"}` names others.
    With `as_ducts=True` the edges are ducts, which follow their `geometry` if they have one, as in OSMnx.
    """
    from qstsp._formats.read import read_graph

    return read_graph(graph, **options)


def _notebook_display(result: Result | Design) -> str:
    from qstsp._reports.pages.notebook import result_html

    return result_html(result)


Problem.from_networkx = staticmethod(from_networkx)
Result._repr_html_ = Design._repr_html_ = _notebook_display  # type: ignore[attr-defined]
