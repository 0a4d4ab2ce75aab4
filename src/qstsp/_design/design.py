"""Set the search for a network of rings up, run it, and conclude."""

from __future__ import annotations

import dataclasses
import functools
import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from qstsp._design import conclusion
from qstsp._design.keeping import with_kept, without_kept
from qstsp._design.search import search_networks, without_big_links
from qstsp._design.subject import DesignSubject, identity
from qstsp._design.trench.second_tree import TwoTreeSubject
from qstsp._design.trench.subject import TrenchSubject
from qstsp._formats.ducts.near_passes import warn_of_near_passes
from qstsp._formats.ducts.reach import for_chains
from qstsp._kernels import Valuation
from qstsp._model import validation
from qstsp._model.design import Design, DesignRing, DesignRules, with_implied
from qstsp._model.design_check import Drawn, check_design, check_member
from qstsp._model.design_reach import design_contradiction
from qstsp._model.duct_reach import refuse_without_cycle
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import Interrupted, Progress, Result, Unfinished
from qstsp._ring.answers import Positions
from qstsp._ring.known import check_presolve, refusal, saved_solution
from qstsp._ring.routing import routed_check
from qstsp._ring.starts import taking_in
from qstsp._ring.stored_routes import relocated
from qstsp._search.driver import Run
from qstsp._search.launch import launch, refuse_bad_call
from qstsp._search.options import Options
from qstsp._search.task import Answer

# With a time limit, this share of it is kept for the backbone, and up to as much for the last check.
_KEPT_SHARE = 0.05

# Checking and summing up a network takes seconds in a city.
_SECONDS_A_DUCT = 2e-5


def design(
    problem: Problem,
    *,
    require_all: bool = False,
    max_rings: int | None = None,
    min_rings: int | None = None,
    ring_cost: float = 0.0,
    hubs: Iterable[Hashable] | None = None,
    dual_homing: bool = False,
    backbone: bool = False,
    gateways: int = 1,
    single_site_rings: bool = False,
    keep: Design | Result | str | os.PathLike[str] | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    start: Design | Result | Iterable[Iterable[Hashable]] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 60.0,
    scheduler: str | None = None,
    client: Any = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    verbose: bool = False,
) -> Design:
    """Find the most profitable network of rings, and prove it. The problem's limits apply to each ring.

    require_all: every node that is not excluded or a hub is on a ring.
    max_rings, min_rings: at most, and at least, so many rings. ring_cost: paid for each.
    hubs: each ring holds exactly one of these, and only they may be on several rings.
    dual_homing: each ring is instead a chain from one hub to another.
    backbone: afterwards, find the cheapest ring through a node of every ring, or through the hubs in use.
    gateways: with 2, and no hubs, the backbone passes two nodes of every ring.
    single_site_rings: a ring may be a hub and one site. On links, it then uses one link twice.
    keep: an earlier result, or its file, whose rings are built. Each goes on with its sites, and may gain more.
    method: "auto", or "heuristic" for no proof.
    start: a network to start from: an earlier result, or a list of rings, each a list of labels.

    The other options, and what is raised, are as for `solve`.
    """
    started = time.perf_counter()
    refuse_bad_call("design", problem, scheduler, client, progress, stop)
    flags = {"require_all": require_all, "dual_homing": dual_homing, "backbone": backbone}
    counts = {"max_rings": max_rings, "min_rings": min_rings, "gateways": gateways}
    given = {"hubs": hubs, "ring_cost": ring_cost, "single_site_rings": single_site_rings, **counts, **flags}
    rules = DesignRules.validated(problem, **with_implied(problem, given))
    problem = for_chains(problem, rules.hubs) if rules.dual_homing else problem
    refuse_without_cycle(problem)
    if not isinstance(method, str) or method not in ("auto", "heuristic"):
        raise InputError(f"method is {method!r}; for a network of rings, give auto or heuristic.")
    options = Options.validated(
        method=method,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        checkpoint_every=checkpoint_every,
        verbose=verbose,
    )
    rules = rules if keep is None else with_kept(problem, rules, keep)
    if known := _known_network(problem, rules):
        options = dataclasses.replace(options, known=known)
    if isinstance(start, Design | Result):
        start = relocated(problem, start, time_limit=options.time_limit)[0]
    starts, cluster = _starts(problem, rules, start), client if scheduler is None else scheduler
    found = search_designs(problem, rules, options, started, starts, checkpoint, cluster, progress, stop)
    warn_of_near_passes(problem, found, rules.dual_homing)
    return found


def search_designs(
    problem: Problem,
    rules: DesignRules,
    options: Options,
    started: float,
    starts: Iterable[Answer] = (),
    checkpoint_path: str | os.PathLike[str] | None = None,
    cluster: Any = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Design:
    """`design`, with rules and options that are already checked."""

    def search(run: Run) -> Design:
        if reason := design_contradiction(problem, rules):
            if options.known:
                check_presolve(Valuation(0, 0))
            return conclusion.infeasible(problem, rules, run, reason)
        share = _KEPT_SHARE * options.time_limit if options.time_limit < math.inf else 0
        ducts = 0 if problem.network is None else len(problem.network.ends)
        kept = share * rules.backbone + min(_SECONDS_A_DUCT * ducts, share)
        sooner = dataclasses.replace(options, time_limit=options.time_limit - kept)
        before_backbone = dataclasses.replace(run, options=sooner).telling(
            functools.partial(conclusion.so_far, problem, rules)
        )
        subject, first = _subject(problem, rules, before_backbone)
        closed = not rules.dual_homing
        as_built = [Positions.of_labels(problem, own.ring, own.route, closed).answer for own in rules.kept]
        state, ending = search_networks(subject, before_backbone, [*starts, *first, as_built])
        found = conclusion.conclude(problem, rules, run, state, ending)
        if ending.failed:
            raise Unfinished(str(ending.trouble), found)
        return found

    saving = None if checkpoint_path is None else (checkpoint_path, problem.name, identity(problem, rules))
    found, interrupted = launch(search, options, started, saving, cluster, progress, stop)
    if interrupted:
        raise Interrupted(found)
    return found


def _subject(problem: Problem, rules: DesignRules, run: Run) -> tuple[DesignSubject | TrenchSubject, list[Answer]]:
    """Also returns the networks that were found on the way."""
    if problem.has_digging or (rules.kept and problem.network is not None):
        return TrenchSubject(problem, rules, run.options, budget=run.set_up_budget()), []
    if rules.kept:
        problem, rules = without_kept(problem, rules)
    has_two_trees = problem.network is not None and rules.hubs and problem.revenue_table is None
    kind = TwoTreeSubject if has_two_trees else DesignSubject
    return without_big_links(kind(problem, rules, run.options, budget=run.set_up_budget()), run)


def _known_network(problem: Problem, rules: DesignRules) -> Answer | None:
    """For the debug mode."""
    saved: Any = saved_solution()
    if saved is None:
        return None
    if getattr(saved, "rings", None) is None:
        raise refusal("It holds no network.")
    value = check_design(problem, rules, [Drawn(ring.ring, ring.route) for ring in saved.rings], None)
    if value.violations:
        raise refusal(value.violations[0])
    return [Positions.of_labels(problem, ring.ring, ring.route, not rules.dual_homing).answer for ring in value.rings]


def _starts(problem: Problem, rules: DesignRules, start: Any) -> list[Answer]:
    """A start that the rules do not allow only warns. On ducts, a ring without a route is given its best."""
    if isinstance(start, Design):
        drawn = [Drawn(ring.ring, ring.route) for ring in start.rings or ()]
    elif isinstance(start, Result):
        drawn = [Drawn(start.ring, start.route)] if start.ring else []
    else:
        given = [] if start is None else validation.items(start, "start", "rings")
        drawn = [
            ring if isinstance(ring, Drawn) else Drawn(validation.items(ring, f"start[{k}]", "labels"))
            for k, ring in enumerate(given)
        ]
    if not drawn:
        return []
    known = problem.network.positions.keys() if problem.network else set[Hashable]()
    drawn = [Drawn(ring, route if route and set(route) <= known else None) for ring, route in drawn]
    if problem.network is not None and not rules.dual_homing:
        drawn = [Drawn(ring, route or routed_check(problem, ring)[0].route) for ring, route in drawn]
    value = check_design(problem, rules, drawn, None)
    if problem.network is not None and value.violations:
        value = check_design(problem, rules, _completed(problem, rules, value.rings), None)
    if value.violations:
        warnings.warn(f"The start is not used. {value.violations[0]}", stacklevel=3)
        return []
    closed = not rules.dual_homing
    return [[Positions.of_labels(problem, ring.ring, ring.route, closed).answer for ring in value.rings]]


def _completed(problem: Problem, rules: DesignRules, rings: list[DesignRing]) -> list[Drawn]:
    """Each required site that is missing joins the first ring that passes its entry and has room for it."""
    labels = [ring.ring for ring in rings]
    served = set(rules.hubs).union(*labels)
    for site in (site for site in rules.required(problem) if site not in served):
        for k, ring in enumerate(rings):
            longer = taking_in(problem, labels[k], ring.route, site, not rules.dual_homing)
            if site in longer and not check_member(problem, rules, Drawn(longer, ring.route))[1]:
                labels[k] = longer
                break
    return [Drawn(own, ring.route) for own, ring in zip(labels, rings, strict=True)]
