"""Hand a network's problem to the kernels. It is compiled once, for all hubs and pairs of hubs.

An answer is a list of rings as in `_ring/answers.py`, with a hub first, and a chain's other hub last.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from qstsp._design.subproblem import DesignSubproblem
from qstsp._engines.instance import Dropped, compile_problem
from qstsp._engines.subproblem import IN, OUT
from qstsp._kernels import Budget, Column, DesignInstance, StopFlag, Valuation
from qstsp._model.design import DesignRules
from qstsp._model.problem import Problem
from qstsp._ring.answers import Positions
from qstsp._ring.known import check_presolve
from qstsp._search.options import Options
from qstsp._search.task import Answer


class PricingProblems:
    def __init__(
        self, problem: Problem, rules: DesignRules, options: Options, dropped: Dropped | None, budget: Budget | None
    ) -> None:
        self._problem, self._chains = problem, rules.dual_homing
        self.hubs = sorted(problem.positions[hub] for hub in rules.hubs)
        usable = [hub for hub in self.hubs if problem.nodes[hub] not in problem.excluded]
        self._chain_hubs = usable if self._chains else []
        profit = problem.profit.copy()
        profit[self.hubs] = 0
        on_every_ring = [problem.nodes[hub] for hub in usable] if len(usable) == rules.hubs_a_ring else None
        one_ring = problem.replace(profit=profit, required=on_every_ring)
        budget = budget or Budget(math.inf, math.inf, StopFlag())
        self.shared = compile_problem(
            one_ring, dropped, network=rules, chain_hubs=self._chain_hubs, budget=budget, **options.duct_limits
        )

        states = bytearray(len(problem.nodes))
        for labels, state in ((problem.excluded, OUT), (rules.required(problem), IN)):
            for label in labels:
                states[problem.positions[label]] = state
        most = min(len(problem.nodes), len(problem.nodes) if rules.max_rings is None else rules.max_rings)
        least = min(max(rules.min_rings, len(rules.kept)), len(problem.nodes) + 1)
        self.instance = DesignInstance(
            self.shared,
            bytes(states),
            self.hubs,
            rules.hubs_a_ring,
            rules.ring_cost,
            least,
            most,
            not options.costly_bounds_everywhere,
            budget,
        )
        self.step = _common_step(self.shared.step, rules.ring_cost)
        self.smallest, self.floor = self.shared.smallest, self.instance.floor
        self.known: list[list[int]] = []  # in the debug mode, each known ring

    @property
    def root(self) -> DesignSubproblem:
        whole = self.instance
        return DesignSubproblem(whole.ceiling, whole.min_rings, whole.max_rings, whole.states)

    def value(self, columns: list[Column]) -> Valuation | None:
        """Of the network of these rings."""
        return Valuation(math.fsum(column.value for column in columns), math.fsum(column.size for column in columns))

    def watch(self, answer: Answer) -> None:
        columns = [column for column in map(self.column, answer) if column]
        known = self.value(columns) or Valuation(0, 0)
        for column in columns:
            self.shared.watch(column.ring, column.route)
        self.known, self.instance.known = [column.ring for column in columns], known
        check_presolve(
            known, self.root.bound if len(columns) == len(answer) and self.root.holds(self.known) else -math.inf
        )

    def known_in(self, subproblem: DesignSubproblem) -> Valuation | None:
        return self.instance.known if self.known and subproblem.holds(self.known) else None

    def pricing_problem_of(self, nodes: Iterable[int]) -> int | None:
        """Of a ring with these nodes."""
        return pricing_problem if (pricing_problem := self.instance.pricing_problem_of(list(nodes))) >= 0 else None

    def column(self, answer: Answer) -> Column | None:
        """None if the ring breaks a rule."""
        ring = (found := Positions.of(answer)).ring
        if (pricing_problem := self.pricing_problem_of(ring)) is None:
            return None
        if self._chains and not {ring[0], ring[-1]} <= set(self._chain_hubs):
            return None
        return self.instance.column(pricing_problem, ring, self.closed_route(found))

    def walk(self, nodes: list[int]) -> Column | None:
        """None unless it passes a site twice, and has only links that exist. No limit is checked: walks only steer."""
        if (pricing_problem := self.pricing_problem_of(nodes)) is None:
            return None
        column = self.instance.walk(pricing_problem, nodes)
        return column if column and math.isfinite(column.value) else None

    def closed_route(self, found: Positions) -> list[int]:
        """A chain's is closed off the ground, as `cpp/model/ducts.hpp` describes."""
        if not (self._chains and found.route):
            return found.route
        ground = len(self._problem.on_ducts[0].junctions)
        first, last = (ground + self._chain_hubs.index(hub) for hub in (found.ring[0], found.ring[-1]))
        return [first, *found.route, last, ground + len(self._chain_hubs)]

    def answer(self, column: Column) -> Answer:
        """Always written alike for one ring."""
        found = Positions(column.ring, column.route)
        hubs = sorted(set(found.ring).intersection(self.hubs))
        if not self._chains:
            return found.tidied(self._problem, *hubs).answer
        if not found.route:
            ring = found.tidied(self._problem, hubs[0]).ring
            return ring if ring[-1] == hubs[1] else ring[:1] + ring[:0:-1]
        entry, last = self._problem.on_ducts[1].junction.tolist(), found.route.index(max(found.route))
        route = (found.route[last + 1 :] + found.route[:last])[1:-1]
        route = route if route[0] == entry[hubs[0]] else route[::-1]
        inner = sorted((route.index(entry[node]), node) for node in found.ring if node not in hubs)
        return Positions([hubs[0], *(node for _, node in inner), hubs[1]], route).answer


def _common_step(step: float, ring_cost: float) -> float:
    """Every network's value is a multiple of this, unless it is 0. `step` is the same for one ring without its cost."""
    if not step or not ring_cost.is_integer() or abs(ring_cost) >= 2**53:
        return 0.0
    return float(math.gcd(int(ring_cost), int(step)))
