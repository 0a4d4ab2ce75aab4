"""The single ring as the driver's subject. An answer is a list of node positions in ring order."""

from __future__ import annotations

import base64
import math
from functools import cached_property
from typing import Any

from qstsp._engines.instance import Dropped, compile_problem
from qstsp._engines.subproblem import IN, Link
from qstsp._kernels import Instance, RingPool, StopFlag, Subproblem
from qstsp._model.check import check
from qstsp._model.problem import Problem
from qstsp._model.result import Setting
from qstsp._ring.worker import Worker
from qstsp._search.options import Options

_TO_LETTERS, _FROM_LETTERS = bytes.maketrans(b"\0\1\2", b".+-"), bytes.maketrans(b".+-", b"\0\1\2")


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
    def __init__(self, problem: Problem, options: Options, dropped: Dropped | None = None) -> None:
        """The problem must have passed `contradiction`. No ring that matters may use a dropped link."""
        self.problem, self.options, self.dropped = problem, options, dropped

    def __reduce__(self) -> tuple[Any, ...]:
        return RingSubject, (self.problem, self.options, self.dropped)

    @cached_property
    def instance(self) -> Instance:
        return compile_problem(self.problem, self.dropped)

    @property
    def root(self) -> Subproblem | None:
        root = self.instance.root
        return root if root.min_nodes <= root.max_nodes else None

    @property
    def step(self) -> float:
        return self.instance.step

    def pool(self) -> RingPool:
        return RingPool(self.instance, self.options.top, self.options.cutoff, self.options.target)

    def worker(self, number: int, stop: StopFlag) -> Worker:
        return Worker(self.instance, self.pool(), self.options, number, stop)

    def allows(self, answer: list[int]) -> bool:
        nodes = self.problem.nodes
        known = all(type(node) is int and 0 <= node < len(nodes) for node in answer)
        return known and len(set(answer)) == len(answer) and check(self.problem, [nodes[k] for k in answer]).feasible

    def pack(self, subproblem: Subproblem) -> tuple[list[Any], str]:
        letters = subproblem.nodes.translate(_TO_LETTERS).decode()
        links, sizes = [subproblem.links_in, subproblem.links_out], [subproblem.min_nodes, subproblem.max_nodes]
        return [subproblem.bound, letters, *links, *sizes], base64.b64encode(subproblem.warm_start).decode()

    def unpack(self, data: list[Any], hint: str) -> Subproblem | None:
        """The kernels trust their input, so nothing that they could trip over gets past here."""
        bound, letters, links_in, links_out, least, most = data
        root, nodes = self.instance.root, letters.encode().translate(_FROM_LETTERS)
        if len(nodes) != self.instance.n or letters.strip(".+-"):
            raise ValueError("not one state a node")
        if not root.min_nodes <= int(least) <= int(most) <= root.max_nodes:
            raise ValueError("outside the size limits")
        links_in, links_out = self._links(links_in), self._links(links_out)
        if any(nodes[end] != IN for link in links_in for end in link):
            raise ValueError("fixed links without their ends")
        if dropped := self.dropped:  # the search that saved this may have kept more links
            if any(dropped.covers(self.problem, *link) for link in links_in):
                return None
            links_out = [link for link in links_out if not dropped.covers(self.problem, *link)]
        return Subproblem(float(bound), nodes, links_in, links_out, int(least), int(most), base64.b64decode(hint))

    def _links(self, pairs: list[list[int]]) -> list[Link]:
        links = [(int(i), int(j)) for i, j in pairs]
        if not all(0 <= i < j < self.instance.n for i, j in links):
            raise ValueError("not a link")
        return links
