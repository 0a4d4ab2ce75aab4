"""Run one slice of the search for a network of rings."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Generic, Protocol, TypeVar

from qstsp._design.pool import DesignPool
from qstsp._design.pricing_problems import PricingProblems
from qstsp._kernels import Budget, Column, Reason, StopFlag, Valuation, prunes, take_pruning_counts
from qstsp._search.task import Report, S, SharedState, Tally, Task

LOCAL_SEARCH = "local search"


class NetworkSearch(Protocol):
    @property
    def steps(self) -> int: ...

    @property
    def progress(self) -> tuple[int, int]:
        """Its rounds, and a count of steps."""

    def resume(self, rounds: int, steps: int, /) -> None:
        """Does nothing once it has run. Without it, each run of a resumed search would repeat the first one's moves."""

    def run(self, best: list[Column], cutoff_bound: float, budget: Budget, /) -> list[Column] | None: ...


Search = TypeVar("Search", bound=NetworkSearch)


class NetworkEngine(Protocol[S]):
    @property
    def root_bound(self) -> float | None: ...

    def learn(self, shared_state: SharedState, budget: Budget) -> None: ...

    def tell(self) -> SharedState: ...

    def run(self, subproblem: S, pool: DesignPool, budget: Budget, tally: Tally) -> list[S]:
        """Returns what is left of the subproblem."""


def vetted_progress(shared_state: SharedState) -> SharedState:
    """Just the local search's part."""
    if "progress" not in shared_state:
        return {}
    rounds, steps = map(int, shared_state["progress"])
    if not (0 <= rounds < 2**30 and 0 <= steps < 2**62):
        raise ValueError("not a local search's progress")
    return {"progress": (rounds, steps)}


class NetworkWorker(Generic[S]):
    def __init__(
        self,
        pricing: PricingProblems,
        local_search: Callable[[], Search],
        engine: Callable[[Callable[[], Search]], NetworkEngine[S]],
        known_in: Callable[[S], Valuation | None],
        stop: StopFlag,
    ) -> None:
        """The local search and the engine, which may use it, are each made when they are first needed."""
        self._pool, self._known_in, self._stop = DesignPool(pricing), known_in, stop
        search = cache(local_search)
        self._local_search: Callable[[], NetworkSearch] = search
        self._engine = cache(lambda: engine(search))

    def run(self, task: Task[S]) -> Report[S]:
        pool, tally, budget = self._pool, Tally(), Budget(task.work, task.seconds_left, self._stop)
        for answer in task.answers if task.answers != pool.answers else ():
            pool.offer(answer)
        changes, left, root_bound = pool.changes, list(task.subproblems), None
        shared_state: SharedState = {}
        with tally.timing(task.job):
            if budget.interrupted:
                pass
            elif task.job == LOCAL_SEARCH:
                steps = (search := self._local_search()).steps
                if "progress" in task.shared_state:
                    search.resume(*task.shared_state["progress"])
                tally.counts["networks from local search"] += pool.offer_columns(
                    search.run(pool.columns, pool.cutoff_bound, budget)
                )
                tally.counts["steps"] += search.steps - steps
                shared_state = {"progress": search.progress}
            else:
                (engine := self._engine()).learn(task.shared_state, budget)
                while left:
                    left += self._search(left.pop(), budget, tally)
                    if budget.exhausted:
                        break
                root_bound, shared_state = engine.root_bound, engine.tell()
        tally.pruned.update(take_pruning_counts())
        # Not only this slice's: the worker also prunes by a network of an earlier report, which may have been lost.
        answers = [] if pool.answers == task.answers else pool.answers
        return Report(answers, pool.changes > changes, left, root_bound, budget.spent, tally, shared_state)

    def _search(self, subproblem: S, budget: Budget, tally: Tally) -> list[S]:
        """In the debug mode, a known network that no named step has lost must be matched, or still open."""
        left = self._engine().run(subproblem, self._pool, budget, tally)
        if (known := self._known_in(subproblem)) and not any(map(self._known_in, left)):
            prunes(Reason.BRANCHING, -math.inf, self._pool.cutoff_bound, known)
        return left

    def close(self) -> None:
        self._engine.cache_clear()
