"""The best ring for each of several limits."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from qstsp._model import validation
from qstsp._model.check import check
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import SWEPT, Result, Status
from qstsp._ring.routing import routed_check
from qstsp._ring.solve import solve
from qstsp._ring.starts import Start, starts_of


def sweep(
    problem: Problem,
    *,
    max_length: Iterable[float] | None = None,
    max_nodes: Iterable[int] | None = None,
    max_load: Iterable[float] | None = None,
    max_traffic: Iterable[float] | None = None,
    start: Iterable[Hashable] | Result | None = None,
    **options: Any,
) -> Iterator[Result]:
    """Solve for each value of one limit, in the order given, and yield each result as soon as it is known.

    `result.problem` tells which limit a result answers. Each search starts from the best
    earlier ring that keeps its limit, so rising limits are fastest. The other keywords go to each call of `solve`.
    Ctrl-C raises `Interrupted` with the unfinished search's result, and the caller keeps those already yielded.
    With `stop`, that result is the last one yielded.
    """
    lists = zip(SWEPT, (max_length, max_nodes, max_load, max_traffic), strict=True)
    if len(varying := [(key, given) for key, given in lists if given is not None]) != 1:
        raise InputError(f"A sweep varies one limit; give a list for one of {', '.join(SWEPT)}.")
    if options.get("checkpoint") is not None:
        raise InputError("A checkpoint holds one search, and a sweep runs many; leave it out, or solve each limit.")
    key, given = varying[0]
    variants = [problem.replace(**{key: limit}) for limit in validation.items(given, key, "limits")]
    rings = starts_of(problem, start)[:1]
    if problem.network is not None and rings and rings[0].route is None:
        rings = [Start(rings[0].ring, routed_check(problem, rings[0].ring)[0].route)]
    # A generator of its own, so that bad input is refused at the call and not at the first result.
    return _solve_each(variants, rings, options)


def _solve_each(variants: list[Problem], rings: list[Start], options: dict[str, Any]) -> Iterator[Result]:
    variants.reverse()
    while variants:
        variant = variants.pop()  # dropped once solved, with whatever tables it has cached
        result = solve(variant, start=_best_allowed(variant, rings), **options)
        if result.ring and (found := Start(list(result.ring), result.route and list(result.route))) not in rings:
            rings.append(found)
        yield result
        if result.status is Status.INTERRUPTED:
            return


def _best_allowed(problem: Problem, rings: list[Start]) -> Any:
    """As `solve` takes a start."""
    allowed = [(value.objective, ring) for ring in rings if (value := check(problem, *ring)).feasible]
    best = max(allowed, key=lambda item: (item[0], item[1].ring), default=(0, None))[1]
    return best.ring if best and not best.route else best
