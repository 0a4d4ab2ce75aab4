"""Turn the end of a search into a network with its backbone. Everything passes the checker on its way."""

from __future__ import annotations

import math
import time
from typing import Any

from qstsp._design.backbone import find_backbone
from qstsp._engines.clashes import all_of, clashing_rules
from qstsp._model.design import Design, DesignRules, DesignSetting
from qstsp._model.design_check import DesignCheck, Drawn, check_design
from qstsp._model.design_reach import unservable
from qstsp._model.duct_reach import risk_proviso
from qstsp._model.places import Places
from qstsp._model.problem import Problem
from qstsp._model.result import Statistics, Status, relative_gap
from qstsp._model.tolerances import AGREEMENT
from qstsp._ring.answers import Positions
from qstsp._ring.conclusion import stop_message
from qstsp._search.driver import Ending, Incumbent, Run
from qstsp._search.state import State
from qstsp._search.task import Answer

_MOST_SITES_TRIED = 20  # for rules that clash


def infeasible(problem: Problem, rules: DesignRules, run: Run, reason: str) -> Design:
    message, statistics = f"No network exists: {reason}.", Statistics(method=run.options.method)
    return _design(problem, rules, run.started, Status.INFEASIBLE, None, None, message, statistics)


def conclude(problem: Problem, rules: DesignRules, run: Run, state: State[Any], ending: Ending) -> Design:
    value, status, sentences = None, ending.status, [ending.trouble]
    if state.answers:
        valued = state.answers[0], state.pool.threshold, state.pool.size
        value = _checked(problem, rules, *valued)
        if rules.backbone:
            backbone, sentence = find_backbone(problem, rules, value.rings, run)
            value = _checked(problem, rules, *valued, backbone)
            sentences.insert(0, sentence)
    bound: float | None = state.bound if value is None else max(state.open_bound, value.objective)
    if bound == -math.inf:  # an interruption can come just as the last subproblem closes
        bound, status = None, Status.INFEASIBLE
    message = " ".join(filter(None, [_message(problem, rules, status, value, bound), *sentences]))
    return _design(problem, rules, run.started, status, value, bound, message, state.statistics(bound))


def so_far(problem: Problem, rules: DesignRules, now: Incumbent) -> Design:
    value = _checked(problem, rules, now.answer, now.value, now.size)
    bound, status, started = max(now.open_bound, value.objective), Status.INTERRUPTED, time.perf_counter() - now.seconds
    message = _message(problem, rules, status, value, bound)
    return _design(problem, rules, started, status, value, bound, message, now.statistics)


def _checked(
    problem: Problem, rules: DesignRules, answer: Answer, worth: float, size: float, backbone: Drawn | None = None
) -> DesignCheck:
    rings = [Drawn(*ring.labels(problem)) for ring in sorted(map(Positions.of, answer))]
    value = check_design(problem, rules, rings, backbone)
    if not value.feasible or abs(value.objective - worth) > AGREEMENT * size:
        fault = " ".join(value.violations) or f"It is worth {value.objective!r}, and was valued at {worth!r}."
        raise RuntimeError(f"qstsp found a network that fails its own check, which is a bug. {fault}")
    return value


def _design(
    problem: Problem,
    rules: DesignRules,
    started: float,
    status: Status,
    value: DesignCheck | None,
    bound: float | None,
    message: str,
    statistics: Statistics,
) -> Design:
    laid = [*rules.kept, *([*value.rings, value.backbone] if value else [])]
    return Design(
        status=status,
        rings=value.rings if value else None,
        unserved=value.unserved if value else [label for label in problem.nodes if label not in rules.hubs],
        backbone=value.backbone if value else None,
        objective=value.objective if value else None,
        dig=value.dig if value else None,
        bound=bound,
        gap=relative_gap(value.objective if value else None, bound),
        problem=DesignSetting.under(problem, rules),
        message=message,
        statistics=statistics,
        places=Places.of(problem.network, (ring.route for ring in laid if ring is not None)),
        seconds=time.perf_counter() - started,
    )


def _message(
    problem: Problem, rules: DesignRules, status: Status, value: DesignCheck | None, bound: float | None
) -> str:
    if status is Status.INFEASIBLE:
        return f"No network exists: {_unmet_demands(problem, rules)}{risk_proviso(problem)}."
    if status is not Status.OPTIMAL or value is None:
        gap = relative_gap(value.objective if value else None, bound)
        return stop_message(status, "network", bool(value and value.rings), gap)
    if value.rings:
        return "This network is proved to be the best."
    return f"{_why_nothing(problem, rules)}. The best plan is to build nothing."


def _why_nothing(problem: Problem, rules: DesignRules) -> str:
    if rules.max_rings == 0:
        return "No rings are allowed"
    if problem.profit.max(initial=0) <= 0 and problem.revenue.max(initial=0) <= 0:
        return "There is no demand or profit to earn, and no site is required (--require-all requires them)"
    lost = unservable(problem, rules)
    if lost and len(lost) == len(set(problem.nodes) - {*rules.hubs, *problem.excluded}):
        label, reason = next(iter(lost.items()))
        return f"No site can be on a ring; for {label!r}, {reason}"
    return f"No ring within the limits earns more than it costs{risk_proviso(problem)}"


def _unmet_demands(problem: Problem, rules: DesignRules) -> str:
    required = rules.required(problem)
    count = len(required)
    for label in required[: _MOST_SITES_TRIED * bool(problem.rules)]:
        if clashing := clashing_rules(problem, [label], rules):
            return f"{label!r} must be on a ring, but none through it can keep {all_of(clashing)}"

    def given(**limits: float | None) -> list[str]:
        return [f"{key} {limit:.10g}" for key, limit in limits.items() if limit is not None]

    binding = [rule for rule in problem.ring_rules if rule.can_bind(len(problem.nodes))]
    named = given(max_length=problem.max_length) + [name for rule in binding for name in rule.named()]
    named += given(max_link_length=problem.max_link_length, max_rings=rules.max_rings)
    shape = "chains between two hubs" if rules.dual_homing else "rings with one hub each" if rules.hubs else "rings"
    if rules.min_rings:
        named.append(f"min_rings {rules.min_rings}")
    if rules.kept:
        named.append("the kept rings")
    whom = f"all {count} required sites" if count > 1 else "the required site" if count else "enough sites"
    return (
        f"the {'usable links' if problem.network is None else 'ducts'} allow no way to put "
        f"{whom} on {shape} that share no "
        f"{'other ' * bool(rules.hubs)}site{' within ' * bool(named)}{' and '.join(named)}"
    )
