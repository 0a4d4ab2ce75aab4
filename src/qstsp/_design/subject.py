"""A network of rings as the driver's subject."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

from qstsp._design import sharing
from qstsp._design.branch_and_price import BranchAndPrice
from qstsp._design.pool import DesignPool
from qstsp._design.pricing_problems import PricingProblems
from qstsp._design.subproblem import DesignSubproblem
from qstsp._design.worker import NetworkWorker, vetted_progress
from qstsp._engines.instance import Dropped
from qstsp._engines.subproblem import Link, from_letters, to_letters
from qstsp._kernels import Budget, DesignSearch, StopFlag
from qstsp._model.design import DesignRules
from qstsp._model.design_check import Drawn, check_design
from qstsp._model.problem import Problem
from qstsp._ring.answers import Positions
from qstsp._ring.subject import identity as ring_identity
from qstsp._search.options import Options
from qstsp._search.race import Contender
from qstsp._search.subject import Worker
from qstsp._search.task import Answer, SharedState


def identity(problem: Problem, rules: DesignRules) -> dict[str, Any]:
    """All that decides which networks are pruned. The backbone comes afterwards, so it does not."""
    own = {key: getattr(rules, key) for key in ("require_all", "max_rings", "ring_cost", "dual_homing")}
    own |= {key: getattr(rules, key) or None for key in ("min_rings", "single_site_rings")}  # as where they are absent
    own["kept"] = [dict(ring) for ring in rules.kept] or None
    return {"goal": "a network of rings"} | ring_identity(problem, Options()) | own | {"hubs": sorted(rules.hubs)}


class NetworkSubject(ABC):
    """What the subjects of both engines have in common."""

    engine: ClassVar[str]

    def __init__(
        self,
        problem: Problem,
        rules: DesignRules,
        options: Options,
        dropped: Dropped | None = None,
        budget: Budget | None = None,
    ) -> None:
        """The problem must have passed `design_contradiction`. The rest is as for a `RingSubject`."""
        self.problem, self.rules, self.options, self._dropped, self._budget = problem, rules, options, dropped, budget

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.rules, self.options, self._dropped)

    @cached_property
    @abstractmethod
    def pricing(self) -> PricingProblems: ...

    @property
    def step(self) -> float:
        return self.pricing.step

    def contenders(self) -> list[Contender]:
        return [Contender(self.engine if self.options.method == "auto" else self.options.method)]

    def pool(self) -> DesignPool:
        return DesignPool(self.pricing)

    def seed(self, worker: int) -> int:
        return (self.options.seed + 1_000_003 * worker) % 2**63

    def allows(self, answer: Answer) -> bool:
        rings = list(map(Positions.of, answer))
        if not all(ring.exist_in(self.problem) for ring in rings):
            return False
        return check_design(
            self.problem, self.rules, [Drawn(*ring.labels(self.problem)) for ring in rings], None
        ).feasible


class DesignSubject(NetworkSubject):
    engine = "branch and price"

    @cached_property
    def pricing(self) -> PricingProblems:
        found = PricingProblems(self.problem, self.rules, self.options, self._dropped, self._budget)
        if self.options.known:
            found.watch(self.options.known)
        return found

    @property
    def root(self) -> DesignSubproblem | None:
        root = self.pricing.root
        return root if max(root.min_rings, 1) <= root.max_rings else None

    def worker(self, number: int, stop: StopFlag) -> Worker[DesignSubproblem]:
        pricing, seed = self.pricing, self.seed(number)
        return NetworkWorker(
            pricing,
            lambda: DesignSearch(pricing.instance, seed),
            lambda search: BranchAndPrice(pricing, pricing.root, self.options, seed, search),
            pricing.known_in,
            stop,
        )

    def vetted(self, shared_state: SharedState) -> SharedState:
        sharing.vet(shared_state, len(self.problem.nodes), set(self.pricing.hubs))
        rings = (shared_state.get("root") or {"rings": []})["rings"]
        if not all(Positions.of(ring).exist_in(self.problem) for ring in rings):
            raise ValueError("not a ring")
        return shared_state | vetted_progress(shared_state)

    def pack(self, subproblem: DesignSubproblem) -> tuple[list[Any], str]:
        counts, pairs = [subproblem.min_rings, subproblem.max_rings], [subproblem.apart, subproblem.follows]
        return [subproblem.bound, to_letters(subproblem.nodes), *pairs, *counts, *subproblem.quotas], ""

    def unpack(self, data: list[Any], hint: str) -> DesignSubproblem | None:
        bound, letters, apart, follows, least, most, *quotas = data
        if int(least) > int(most):
            raise ValueError("not a number of rings")
        nodes = from_letters(letters, len(self.problem.nodes))
        pairs = self._pairs(apart), self._pairs(follows)
        visits = tuple((self._sites(sites), self._count(fewest), self._count(limit)) for sites, fewest, limit in quotas)
        return DesignSubproblem(float(bound), self._count(least), self._count(most), nodes, *pairs, visits)

    def _count(self, given: int) -> int:
        if not 0 <= int(given) <= len(self.problem.nodes):
            raise ValueError("not a number of rings or visits")
        return int(given)

    def _sites(self, given: list[int]) -> tuple[int, ...]:
        sites = sorted(set(range(len(self.problem.nodes))).intersection(given).difference(self.pricing.hubs))
        if not self.pricing.hubs or sites != list(given):
            raise ValueError("not a set of sites")
        return tuple(map(int, sites))

    def _pairs(self, given: list[list[int]]) -> tuple[Link, ...]:
        pairs, count = tuple((int(a), int(b)) for a, b in given), len(self.problem.nodes)
        if not all(0 <= a < count and 0 <= b < count and a != b for a, b in pairs):
            raise ValueError("not a pair of nodes")
        return pairs
