"""Set a search up, run it, and conclude."""

from __future__ import annotations

import dataclasses
import functools
import os
import threading
import time
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from qstsp._formats.ducts.near_passes import warn_of_near_passes
from qstsp._kernels import Valuation
from qstsp._model.contradictions import contradiction
from qstsp._model.duct_reach import refuse_without_cycle
from qstsp._model.problem import Problem
from qstsp._model.result import Interrupted, Progress, Result, Unfinished
from qstsp._ring import conclusion
from qstsp._ring.big_links import without_big_links
from qstsp._ring.known import check_presolve, known_ring
from qstsp._ring.search import search_rings
from qstsp._ring.starts import Start, as_answers, starts_of, vet
from qstsp._ring.subject import RingSubject, identity
from qstsp._search.driver import Run
from qstsp._search.launch import launch, refuse_bad_call
from qstsp._search.options import Options


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    separation: str | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    start: Iterable[Hashable] | Result | None = None,
    cutoff: float | None = None,
    target: float | None = None,
    top: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 60.0,
    scheduler: str | None = None,
    client: Any = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    verbose: bool = False,
) -> Result:
    """Find the most profitable ring, and prove it. Whatever the status, no ring is worth more than `result.bound`.

    method: "auto", "classic", "lp", "subset", "sdp", or "heuristic" for no proof.
    separation: how the LP methods find subtour rows: "exact", "heuristic" or "both".
    time_limit: wall seconds from this call. gap: stop at this relative gap.
    threads: all usable cores by default. One thread, one seed and no time limit repeat exactly.
    start: a ring to start from, as labels or a result.
    cutoff: only rings worth more count. target: stop at the first ring worth more.
    top: find this many answers with different node sets.
    checkpoint: a file to save to, every `checkpoint_every` seconds and at any stop, and to resume from.
    scheduler, client: the address of a Dask scheduler, or a Dask client, to run on.
    progress: called a few times a second. verbose: write the solver's log to standard error.
    stop: once this event is set, the search returns the best result so far, with the status "interrupted".

    Raises `InputError` for a bad option, and `Interrupted`, with the best result so far, on Ctrl-C.
    If a cluster fails during the search, the `InputError` has the best result so far too.
    """
    started = time.perf_counter()
    refuse_bad_call("solve", problem, scheduler, client, progress, stop)
    refuse_without_cycle(problem)
    options = Options.validated(
        method=method,
        separation=separation,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        cutoff=cutoff,
        target=target,
        top=top,
        checkpoint_every=checkpoint_every,
        verbose=verbose,
    )
    if (known := known_ring(problem)) is not None:
        options = dataclasses.replace(options, known=known)
    cluster = client if scheduler is None else scheduler
    starts = starts_of(problem, start, options.time_limit)
    if starts:
        vet(problem, starts[0])
    result = search(problem, options, started, starts, checkpoint, cluster, progress, stop)
    warn_of_near_passes(problem, result)
    return result


def search(
    problem: Problem,
    options: Options,
    started: float,
    starts: Iterable[Start] = (),
    checkpoint_path: str | os.PathLike[str] | None = None,
    cluster: Any = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """`solve`, with options that are already checked."""
    saving = None if checkpoint_path is None else (checkpoint_path, problem.name, identity(problem, options))
    result, interrupted = launch(
        lambda run: _search(problem, run, starts), options, started, saving, cluster, progress, stop
    )
    if interrupted:
        raise Interrupted(result)
    return result


def _search(problem: Problem, run: Run, starts: Iterable[Start]) -> Result:
    if reason := contradiction(problem):
        if run.options.known is not None:
            check_presolve(Valuation(0, 0))
        return conclusion.infeasible(problem, run.options, reason, run.started)
    subject, rings = without_big_links(RingSubject(problem, run.options, budget=run.set_up_budget()), run)
    run = run.telling(functools.partial(conclusion.so_far, problem))
    findings = search_rings(subject, run, [*as_answers(problem, starts, run), *rings])
    result = conclusion.conclude(problem, run, findings)
    if findings.ending.failed:
        raise Unfinished(str(findings.ending.trouble), result)
    return result
