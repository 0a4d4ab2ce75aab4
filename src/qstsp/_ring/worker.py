"""Run one slice of the search for a ring."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from enum import StrEnum
from functools import cached_property

from qstsp._engines.compiled import CompiledEngine
from qstsp._engines.engine import Engine
from qstsp._engines.labels import LabelEngine
from qstsp._engines.lp.settings import CLASSIC, LP
from qstsp._engines.rounding import Rounding
from qstsp._kernels import (
    Budget,
    DegreeBound,
    Instance,
    LocalSearch,
    PathSearch,
    Reason,
    RingPool,
    RouteSearch,
    SetSearch,
    StopFlag,
    Subproblem,
    prunes,
    take_pruning_counts,
)
from qstsp._ring.answers import Positions
from qstsp._search.options import Options
from qstsp._search.task import Answer, Report, SharedState, Tally, Task, is_beaten


class Job(StrEnum):
    GREEDY_ADD = "greedy add"
    GREEDY_DROP = "greedy drop"
    LOCAL_SEARCH = "local search"
    DEGREE_BOUND = "degree bound"
    # The engines.
    CLASSIC = "classic"
    LP = "lp"
    SETS = "subset"
    PATHS = "subset (paths)"
    SDP = "sdp"
    SETS_BY_HOPS = "subset (hops)"
    LABELS = "labelling"


ENGINES = (Job.CLASSIC, Job.LP, Job.SETS, Job.PATHS, Job.SDP, Job.SETS_BY_HOPS, Job.LABELS)

# Past this many nodes, a column for every pair and link is more than HiGHS can set up within a time limit, and the set
# search closes nothing in the time of one LP.
_DENSE = 500


class RingWorker:
    def __init__(
        self,
        instance: Instance,
        by_hops: Callable[[], Instance],
        pool: RingPool,
        options: Options,
        number: int,
        stop: StopFlag,
    ) -> None:
        self._instance, self._options, self._stop = instance, options, stop
        self._by_hops = by_hops
        self._seed = (options.seed + 1_000_003 * number) % 2**64
        self._pool = pool
        self._known: list[Answer] = []
        rounds = options.heuristics and not instance.on_ducts
        self._rounding = Rounding(lambda: self._local_search) if rounds else None
        self._engines: dict[tuple[Job, bool], Engine] = {}

    def run(self, task: Task[Subproblem]) -> Report[Subproblem]:
        job, pool, tally = Job(task.job), self._pool, Tally()
        budget = Budget(task.work, task.seconds_left, self._stop)
        if task.answers != self._known:
            self._known = task.answers
            for ring in task.answers:
                pool.offer(ring)
        changes, left, root_bound = pool.changes, list(task.subproblems), None
        shared_state: SharedState = {}
        with tally.timing(job.value):
            if budget.interrupted:
                pass
            elif job in ENGINES:
                engine = self._engine(job)
                engine.learn(task.shared_state)
                while left:
                    left += self._search(engine, left.pop(), budget, tally)
                    if budget.exhausted or pool.reached_target:
                        break
                root_bound, shared_state = engine.root_bound, engine.tell()
            elif job is Job.DEGREE_BOUND:
                root_bound = self._degree_bound.improve(pool.cutoff_bound, budget)
                if self._rounding and (sketch := self._degree_bound.take_sketch()):
                    self._rounding.polish(sketch, pool, budget, tally)
            elif job is Job.LOCAL_SEARCH:
                search = self._route_search if self._instance.on_ducts else self._local_search
                tally.counts["kicks"] += search.run(pool, budget)
            elif job is Job.GREEDY_ADD:
                self._local_search.greedy_add(pool, budget)
            else:
                self._local_search.greedy_drop(pool, budget)
        if job not in ENGINES and job is not Job.DEGREE_BOUND:
            tally.counts[f"rings from {job}"] += pool.changes - changes
        elif self._rounding:
            self._rounding.earn(budget.spent)
        tally.pruned.update(take_pruning_counts())
        root_bound = None if root_bound == math.inf else root_bound
        # Not only this slice's: the worker also prunes by rings of an earlier report, which may have been lost.
        rings = pool.answers
        return Report(
            [] if rings == task.answers else rings,
            pool.changes > changes,
            left,
            root_bound,
            budget.spent,
            tally,
            shared_state,
        )

    def _search(self, engine: Engine, subproblem: Subproblem, budget: Budget, tally: Tally) -> list[Subproblem]:
        """In the debug mode, a known ring that no named step has lost must be in the pool, or still open."""
        if is_beaten(subproblem, self._pool.cutoff_bound):
            return []
        left, known_in = engine.run(subproblem, self._pool, budget, tally), self._instance.known_in
        if (known := known_in(subproblem)) and not any(map(known_in, left)):
            ring = Positions.of(self._options.known).ring
            prunes(
                Reason.BRANCHING,
                -math.inf,
                max(self._pool.cutoff_bound, self._pool.cutoff_bound_for_set(sorted(ring))),
                known,
            )
        return left

    @cached_property
    def _local_search(self) -> LocalSearch:
        return LocalSearch(self._instance, self._seed)

    @cached_property
    def _route_search(self) -> RouteSearch:
        return RouteSearch(self._instance, self._seed)

    @cached_property
    def _degree_bound(self) -> DegreeBound:
        return DegreeBound(self._instance, self._instance.n <= _DENSE, self._seed)

    def _engine(self, job: Job, for_tours: bool = False) -> Engine:
        if (job, for_tours) not in self._engines:
            self._engines[job, for_tours] = self._build(job, for_tours)
        return self._engines[job, for_tours]

    def _build(self, job: Job, for_tours: bool) -> Engine:
        instance, options = self._instance, self._options
        if job is Job.LABELS:
            return LabelEngine(instance)
        if job not in (Job.CLASSIC, Job.LP):
            search: PathSearch | SetSearch
            if job is Job.PATHS:
                search = PathSearch(instance)
            else:
                local_search = self._local_search if self._rounding else None
                by_hops = job is Job.SETS_BY_HOPS and not (instance.has_length_limit or instance.on_ducts)
                own = self._by_hops() if by_hops else instance
                search = SetSearch(own, job is Job.SDP, options.costly_bounds_everywhere, local_search)
            return CompiledEngine(instance, search, lambda: self._engine(Job.LP, for_tours=True), self._rounding)

        # Imported late: most searches never need it.
        from qstsp._engines.lp.branch_and_cut import BranchAndCut

        settings = CLASSIC if job is Job.CLASSIC else LP
        if instance.n > _DENSE:
            settings = dataclasses.replace(
                settings,
                own_simplex=False,
                cluster_branching=False,
                pair_columns=False,
                first_links=LP.first_links,
                sets_below=False,
            )
        separation = options.separation or settings.separation
        settings = dataclasses.replace(settings, **{"separation": separation, **options.lp_changes})
        return BranchAndCut(instance, settings, self._rounding if settings.rounding else None, from_root=not for_tours)

    def close(self) -> None:
        """Engines refer back to the worker, so without this their tables would wait for the garbage collector."""
        self._engines.clear()
        self._rounding = None
