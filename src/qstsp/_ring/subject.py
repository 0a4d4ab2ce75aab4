"""The single ring as the driver's subject. `answers.py` says what an answer is."""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from qstsp._engines.instance import Dropped, compile_problem
from qstsp._engines.lp.branching import Pseudocosts
from qstsp._engines.lp.shared_state import read_root
from qstsp._engines.subproblem import IN, JOIN, OPEN, RULE_FIELDS, Link, from_letters, has_sizes, to_letters
from qstsp._kernels import Budget, Instance, RingPool, StopFlag, Subproblem
from qstsp._model.problem import Problem
from qstsp._model.result import Setting
from qstsp._model.rules.rule import Row
from qstsp._ring.answers import Positions
from qstsp._ring.known import watch
from qstsp._ring.worker import RingWorker
from qstsp._search.options import Options
from qstsp._search.task import Answer, SharedState


def identity(problem: Problem, options: Options) -> dict[str, Any]:
    """All that decides which rings are pruned. The order of the requirements, and the problem's name, do not."""
    setting = Setting.of(problem)
    return {key: value for key, value in setting.items() if key != "name"} | {
        "required": sorted(setting.required),
        "excluded": sorted(setting.excluded),
        "required_links": sorted(sorted(link) for link in setting.required_links),
        "cutoff": None if options.cutoff == -math.inf else options.cutoff,
        "top": options.top,
    }


class RingSubject:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        dropped: Dropped | None = None,
        order: Sequence[int] = (),
        rows: Sequence[Row] = (),
        budget: Budget | None = None,
    ) -> None:
        """The problem must have passed `contradiction`. No ring that matters may use a dropped link.

        Where every node on ducts is required or excluded, `order` may give their entries in the order to keep.
        The ring must keep `rows` as well as the problem's rules. `budget` is for the set-up, on this machine only.
        """
        self.problem, self.options, self.dropped, self.order = problem, options, dropped, order
        self.rows, self._budget = rows, budget

    def __reduce__(self) -> tuple[Any, ...]:
        return RingSubject, (self.problem, self.options, self.dropped, self.order, self.rows)

    @cached_property
    def instance(self) -> Instance:
        return self._compiled(by_hops=False)

    def _compiled(self, by_hops: bool) -> Instance:
        options, given = self.options, (self.problem, self.dropped, self.rows)
        instance = compile_problem(*given, budget=self._budget, by_hops=by_hops, **options.duct_limits)
        if options.known is not None:
            watch(instance, options.known, self.problem, options.cutoff)
        return instance

    @property
    def root(self) -> Subproblem | None:
        root, order = self.instance.root, self.order
        if len(order) > 3:
            rules = [(JOIN, order[k - 1], stop, -1, -1) for k, stop in enumerate(order)]
            root = Subproblem(root.bound, root.nodes, (), (), root.sizes, route_rules=rules)
        return root if has_sizes(root) else None

    @property
    def step(self) -> float:
        return self.instance.step

    def pool(self) -> RingPool:
        return RingPool(self.instance, self.options.top, self.options.cutoff, self.options.target)

    def worker(self, number: int, stop: StopFlag) -> RingWorker:
        return RingWorker(self.instance, lambda: self._compiled(by_hops=True), self.pool(), self.options, number, stop)

    def allows(self, answer: Answer) -> bool:
        found = Positions.of(answer)
        return found.exist_in(self.problem) and found.checked(self.problem).feasible

    def vetted(self, shared_state: SharedState) -> SharedState:
        if "root" in shared_state:
            read_root(shared_state["root"], len(self.problem.nodes))
        Pseudocosts().learn(shared_state.get("pseudocosts", []))
        return shared_state

    def pack(self, subproblem: Subproblem) -> tuple[list[Any], str]:
        letters = to_letters(subproblem.nodes)
        links, sizes = [subproblem.links_in, subproblem.links_out], subproblem.sizes
        rules, quotas = subproblem.route_rules, subproblem.quotas
        rest = [rules, quotas] if quotas else [rules] if rules else []
        return [subproblem.bound, letters, *links, *sizes, *rest], base64.b64encode(subproblem.warm_start).decode()

    def unpack(self, data: list[Any], hint: str) -> Subproblem | None:
        """The kernels trust their input, so nothing that they could trip over gets past here."""
        bound, letters, links_in, links_out, least, most, *rest = data
        rules, quotas = rest + [[]] * (2 - len(rest))
        root, nodes = self.instance.root, from_letters(letters, self.instance.n)
        if not root.sizes[0] <= int(least) <= int(most) <= root.sizes[1]:
            raise ValueError("outside the size limits")
        links_in, links_out = self._links(links_in), self._links(links_out)
        if any(nodes[end] != IN for link in links_in for end in link):
            raise ValueError("fixed links without their ends")
        if dropped := self.dropped:  # the search that saved this may have kept more links
            if any(dropped.covers(self.problem, *link) for link in links_in):
                return None
            links_out = [link for link in links_out if not dropped.covers(self.problem, *link)]
        if rules and OPEN in nodes:
            raise ValueError("rules for a route whose stops are not known")
        decisions = nodes, links_in, links_out, (int(least), int(most))
        rules = self._route_rules(rules) if rules else []
        return Subproblem(
            float(bound), *decisions, base64.b64decode(hint), rules, [self._quota(*row) for row in quotas]
        )

    def _quota(self, nodes: list[int], of_visits: bool, least: int, most: int) -> tuple[list[int], bool, int, int]:
        count = self.instance.n
        if nodes != sorted({node for node in nodes if node in range(count)}) or not 0 <= least <= most <= count:
            raise ValueError("not a quota")
        return nodes, of_visits, least, most

    def _route_rules(self, rules: list[list[int]]) -> list[list[int]]:
        count = len(self.problem.on_ducts[0].junctions)
        for kind, *fields in rules:
            filled = [k for k, junction in enumerate(fields) if junction != -1]
            if len(fields) != 4 or filled != RULE_FIELDS[kind] or not all(0 <= fields[k] < count for k in filled):
                raise ValueError("not a rule for a route")
        return rules

    def _links(self, pairs: list[list[int]]) -> list[Link]:
        links = [(int(i), int(j)) for i, j in pairs]
        if not all(0 <= i < j < self.instance.n for i, j in links):
            raise ValueError("not a link")
        return links
