"""What the driver asks of an engine, and what engines count."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from qstsp._engines.subproblem import Subproblem
from qstsp._kernels import Budget, RingPool


@dataclass
class Tally:
    subproblems: int = 0
    lp_solves: int = 0
    cuts: defaultdict[str, int] = field(default_factory=partial(defaultdict, int))
    seconds: defaultdict[str, float] = field(default_factory=partial(defaultdict, float))
    counts: defaultdict[str, int] = field(default_factory=partial(defaultdict, int))

    def add(self, other: Tally) -> None:
        self.subproblems += other.subproblems
        self.lp_solves += other.lp_solves
        for name, count in other.cuts.items():
            self.cuts[name] += count
        for name, seconds in other.seconds.items():
            self.seconds[name] += seconds
        for name, count in other.counts.items():
            self.counts[name] += count

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds[name] += time.perf_counter() - started


class Engine(Protocol):
    # The engine's bound on the whole problem, once it has worked one out.
    root_bound: float | None

    def run(self, subproblem: Subproblem, pool: RingPool, budget: Budget, tally: Tally) -> list[Subproblem]:
        """Search until the budget ends, offering rings to the pool.

        The subproblems returned must hold every ring of the given one that can still meet the pool's need.
        """
