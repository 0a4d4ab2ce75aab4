"""What a result file says, against what the checker finds."""

import math
from collections.abc import Iterator

import numpy as np

from qstsp._formats.result_file import SavedDesign, SavedResult, SavedRing
from qstsp._formats.tsplib.solution import RouteList
from qstsp._model.check import Check
from qstsp._model.design import DesignRing
from qstsp._model.design_check import DesignCheck
from qstsp._model.problem import Problem
from qstsp._model.remarks import some
from qstsp._model.tolerances import AGREEMENT
from qstsp._public import check

# An OPLib solution's totals may be printed to only two decimals.
_PRINTED_ROUNDING = 0.005


def false_of_ring(problem: Problem, saved: SavedResult, value: Check) -> Iterator[str]:
    yield from _false_totals(saved, value, "ring")
    if saved.tour is not None:
        for key, claim, true in (
            ("ROUTE_SCORE", saved.tour.score, value.profit),
            ("ROUTE_COST", saved.tour.length, value.length),
        ):
            if claim is not None and not math.isclose(claim, true, rel_tol=AGREEMENT, abs_tol=_PRINTED_ROUNDING):
                yield f"The file's {key} is {claim:.12g}, but the ring's is {true:.12g}."
    for rank, other in enumerate(saved.alternatives, start=2):
        worth = check(problem, other.ring, other.route)
        yield from (f"Ring {rank}: {violation}" for violation in worth.violations)
        if abs(other.objective - worth.objective) > _slack(worth):
            yield f"Ring {rank}: the file says {other.objective:.12g}, but it is worth {worth.objective:.12g}."


def false_of_network(problem: Problem, saved: SavedDesign, value: DesignCheck) -> Iterator[str]:
    yield from _false_totals(saved, value, "network")
    if saved.solution is not None:
        yield from _false_cost(problem, saved.solution, value)
    for number, (claimed, true) in enumerate(zip(saved.rings or (), value.rings, strict=True), start=1):
        yield from _false_figures(f"Ring {number}", claimed, true)
    if saved.backbone is not None and value.backbone is not None:
        yield from _false_figures("The backbone", saved.backbone, value.backbone)
    if saved.unserved is not None:
        listed, unserved = set(saved.unserved), set(value.unserved)
        if wrong := [label for label in saved.unserved if label not in unserved]:
            yield f"The file wrongly lists {some(wrong)} as unserved."
        if missing := [label for label in value.unserved if label not in listed]:
            yield f"The file does not list {some(missing)} as unserved, though no ring serves them."


def _false_cost(problem: Problem, solution: RouteList, value: DesignCheck) -> Iterator[str]:
    """A solution's cost is its length."""

    def agrees(length: float) -> bool:
        return solution.cost is None or abs(solution.cost - length) <= solution.rounding + AGREEMENT * length

    if not agrees(value.length):
        points = problem.coordinates
        ways = [] if points is None else [points[[*ring.indices, ring.indices[0]]] for ring in value.rings]
        exact = math.fsum(np.linalg.norm(np.diff(way, axis=0), axis=1).sum() for way in ways)
        advice = " It fits lengths that are not rounded; give --unrounded." if ways and agrees(exact) else ""
        yield f"The file's Cost is {solution.cost:.12g}, but the network's length is {value.length:.12g}.{advice}"


def _false_totals(saved: SavedResult | SavedDesign, value: Check, noun: str) -> Iterator[str]:
    if saved.objective is not None and abs(saved.objective - value.objective) > _slack(value):
        yield f"The file says that the {noun} is worth {saved.objective:.12g}, but it is worth {value.objective:.12g}."
    if saved.dig is not None and abs(saved.dig - value.dig) > _slack(value):
        yield f"The file says that digging costs {saved.dig:.12g}, but it costs {value.dig:.12g}."
    if saved.bound is not None and saved.bound < value.objective - _slack(value):
        yield f"The file's bound {saved.bound:.12g} is under its own {noun}'s value {value.objective:.12g}."


def _false_figures(name: str, claimed: SavedRing, true: DesignRing) -> Iterator[str]:
    for key, claim in claimed.figures.items():
        if abs(claim - true[key]) > (AGREEMENT * true[key] if key in ("length", "load", "traffic") else _slack(true)):
            yield f"{name}: the file says that its {key} is {claim:.12g}, but it is {true[key]:.12g}."
    if claimed.indices is not None and claimed.indices != true.indices:
        yield f"{name}: the file's indices are not the positions of its nodes."


def _slack(value: Check | DesignRing) -> float:
    dig = value.dig if isinstance(value, DesignCheck) else 0.0
    return AGREEMENT * (abs(value.profit) + abs(value.revenue) + abs(value.cost) + dig)
