"""Turn the end of a search into a result. Every ring passes the checker on its way."""

from __future__ import annotations

import math
import time

from qstsp._engines.clashes import all_of, clashing_rules
from qstsp._model.check import Check
from qstsp._model.contradictions import required_nodes
from qstsp._model.duct_reach import risk_proviso
from qstsp._model.places import Places
from qstsp._model.problem import Problem
from qstsp._model.remarks import some
from qstsp._model.result import Alternative, Result, Setting, Statistics, Status, relative_gap
from qstsp._model.tolerances import AGREEMENT
from qstsp._ring.answers import Positions
from qstsp._ring.nothing import why_nothing
from qstsp._ring.search import Findings
from qstsp._search.driver import Incumbent, Run
from qstsp._search.options import Options


def infeasible(problem: Problem, options: Options, reason: str, started: float) -> Result:
    message = f"No ring exists: {reason}."
    return _result(problem, Status.INFEASIBLE, [], None, message, Statistics(method=options.method), started)


def conclude(problem: Problem, run: Run, findings: Findings) -> Result:
    state, status = findings.state, findings.ending.status
    answers = [
        _checked(problem, Positions.of(answer), valuation.value, valuation.size)
        for answer, valuation in zip(state.answers, findings.pool.valuations, strict=True)
    ]
    answers.sort(key=lambda answer: -answer[1].objective)
    best = answers[0][1].objective if answers else None
    bound: float | None = state.bound if best is None else max(state.open_bound, best)
    if bound == -math.inf:  # an interruption can come just as the last subproblem closes
        bound, status = None, Status.INFEASIBLE
    ring = answers[0][0] if answers else None
    if status is Status.OPTIMAL and not ring:
        message = f"{why_nothing(problem, run, findings.work)}. The best plan is to build nothing."
    else:
        message = _message(problem, run.options, status, ring, relative_gap(best, bound))
    if trouble := findings.ending.trouble:
        message = f"{message} {trouble}"
    return _result(problem, status, answers, bound, message, state.statistics(bound), run.started)


def so_far(problem: Problem, now: Incumbent) -> Result:
    ring, verdict = _checked(problem, Positions.of(now.answer), now.value, now.size)
    bound, status = max(now.open_bound, verdict.objective), Status.INTERRUPTED
    message = stop_message(status, "ring", bool(ring), relative_gap(verdict.objective, bound))
    return _result(
        problem, status, [(ring, verdict)], bound, message, now.statistics, time.perf_counter() - now.seconds
    )


def _checked(problem: Problem, found: Positions, value: float, size: float) -> tuple[list[int], Check]:
    found = found.tidied(problem)
    ring, verdict = found.ring, found.checked(problem)
    if not verdict.feasible or len(set(ring)) < len(ring) or abs(verdict.objective - value) > AGREEMENT * size:
        fault = " ".join(verdict.violations) or f"{ring} is worth {verdict.objective!r}, and was valued at {value!r}."
        raise RuntimeError(f"qstsp found a ring that fails its own check, which is a bug. {fault}")
    return ring, verdict


def _result(
    problem: Problem,
    status: Status,
    answers: list[tuple[list[int], Check]],
    bound: float | None,
    message: str,
    statistics: Statistics,
    started: float,
) -> Result:
    found = [
        Alternative([problem.nodes[node] for node in ring], ring, verdict.objective, verdict.route)
        for ring, verdict in answers
    ]
    verdict = answers[0][1] if answers else None
    return Result(
        status=status,
        ring=found[0].ring if found else None,
        indices=found[0].indices if found else None,
        route=verdict.route if verdict else None,
        objective=verdict.objective if verdict else None,
        profit=verdict.profit if verdict else None,
        revenue=verdict.revenue if verdict else None,
        cost=verdict.cost if verdict else None,
        dig=verdict.dig if verdict else None,
        length=verdict.length if verdict else None,
        load=verdict.load if verdict else None,
        traffic=verdict.traffic if verdict else None,
        bound=bound,
        gap=relative_gap(verdict.objective if verdict else None, bound),
        problem=Setting.of(problem),
        message=message,
        alternatives=found[1:],
        statistics=statistics,
        places=Places.of(problem.network, (item.route for item in found)),
        seconds=time.perf_counter() - started,
    )


def _message(problem: Problem, options: Options, status: Status, ring: list[int] | None, gap: float | None) -> str:
    if status is Status.INFEASIBLE:
        return f"No ring exists: {_unmet_demands(problem)}{risk_proviso(problem)}."
    if status is Status.CUTOFF:
        return f"No ring is worth more than the cutoff {options.cutoff:.10g}."
    if status is Status.OPTIMAL:
        return "This ring is proved to be the best."
    if status is Status.TARGET:
        return f"Stopped at the first answer worth more than the target {options.target:.10g}."
    return stop_message(status, "ring", bool(ring), gap)


def stop_message(status: Status, what: str, builds: bool, gap: float | None) -> str:
    """For a search that has ended without a proof. `builds` says whether its answer is more than nothing."""
    why = {
        Status.TIME_LIMIT: "Stopped at the time limit",
        Status.GAP_LIMIT: "Stopped at the gap limit",
        Status.INTERRUPTED: "Interrupted",
        Status.HEURISTIC: "The heuristic has ended, with no attempt at a proof",
    }[status]
    if gap is None:
        return f"{why}; no {what} was found, though one may exist."
    if not builds:
        return f"{why}; no {what} that pays was found, though one may exist."
    return f"{why}; the gap between this {what} and the bound is {gap:.2%}."


def _unmet_demands(problem: Problem) -> str:
    required = required_nodes(problem)
    if clashing := clashing_rules(problem, required):
        through = f" through {some(required)}" if required else ""
        return f"none{through} can keep {all_of(clashing)}"
    demands = []
    if required:
        demands.append(f"passes through the required node{'s' if len(required) > 1 else ''} {some(required)}")
    if problem.required_links:
        demands.append("uses the required links")
    if problem.min_nodes:
        demands.append(f"has at least {problem.min_nodes} nodes")
    limits = [] if problem.max_length is None else [f"max_length {problem.max_length:.10g}"]
    limits += [name for rule in problem.ring_rules for name in rule.named() if not name.startswith("min_nodes")]
    where = "usable links" if problem.network is None else "ducts"
    return f"none on the {where} {' and '.join(demands) or 'stays'}" + (
        f" within {' and '.join(limits)}" if limits else ""
    )
