"""Which engine searches. The subject names the contenders, and their measured progress decides.

Each contender has a tree of its own, which covers the whole problem. The leader gets most of the work. A rival
gets a fraction, and more while its gap is clearly smaller than the leader's was after the same work.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple

from qstsp._search.task import S, Task
from qstsp._search.tree import Tree

# A rival catches up to this share of the leader's work, each time that has doubled, until the race ends.
_RIVAL_SHARE = 0.2
_RACE_WORK = 12.0

# A change of leader wastes the old leader's tree, so the rival's gap must be under this share of the leader's.
_CLEAR_LEAD = 0.6


class Milestone(NamedTuple):
    work: float
    bound: float


def bound_at(history: list[Milestone], work: float) -> float:
    """The bound after that much work, or the latest."""
    return history[min(bisect.bisect(history, (work,)), len(history) - 1)].bound if history else math.inf


@dataclass(eq=False)
class Contender:
    engine: str
    enters_at: float = 0.0  # the leader's work
    takes_over: bool = False  # from the leader, which then leaves the race
    depth_first: bool = False
    history: list[Milestone] = field(default_factory=list)
    goal: float = 0.0  # for the rival whose turn it is, the work at which that ends; otherwise 0

    @property
    def work(self) -> float:
        return self.history[-1].work if self.history else 0.0

    @property
    def due_at(self) -> float:
        """The leader's work at which it gets its next turn."""
        return max(self.enters_at, 2 * self.work / _RIVAL_SHARE)


class Turn(NamedTuple):
    engine: str
    tree: Tree[Any]
    work: float  # that is left of it


class Race(Generic[S]):
    def __init__(self, contenders: list[Contender], root: S | None) -> None:
        """The first contender leads at the start."""
        self.contenders = contenders
        self.leader = contenders[0]
        self.trees: dict[str, Tree[S]] = {}  # by engine, for those that have begun
        self.ceiling = math.inf  # a bound on the whole problem, kept beside those of the trees
        self._root = [] if root is None else [root]
        self.plant(self.leader, self._root)

    def plant(self, contender: Contender, subproblems: Iterable[S]) -> None:
        """Give a contender its tree. The subproblems must hold every answer that can still matter."""
        self.trees[contender.engine] = Tree(subproblems, contender.depth_first)

    @property
    def bound(self) -> float:
        return min(self.ceiling, *[tree.bound for tree in self.trees.values()])

    def turn(self, cutoff_bound: float, running: Iterable[Task[S]]) -> Turn | None:
        """Who gets the next slice. None while all that could be searched is on loan."""
        if len(self.contenders) > 1:
            self._judge(cutoff_bound)
            self._move_on()
        leader, left = self.leader, math.inf
        if rival := self._rival_in_turn():
            unlent = rival.goal - rival.work - sum(task.work for task in running if task.job == rival.engine)
            if unlent > 0 and self.trees[rival.engine].waiting:
                return Turn(rival.engine, self.trees[rival.engine], unlent)
        elif rivals := self._rivals():
            left = min(_RACE_WORK, *(other.due_at for other in rivals)) - leader.work
        return Turn(leader.engine, self.trees[leader.engine], left) if self.trees[leader.engine].waiting else None

    def record(self, engine: str, work: float) -> None:
        """Call this once the slice's report is in its tree."""
        for contender in self.contenders:
            if contender.engine == engine and len(self.contenders) > 1:
                history = contender.history
                history.append(Milestone(contender.work + work, self.trees[engine].bound))
                if contender.work > _RACE_WORK and len(history) > 2 and contender.work < 1.01 * history[-3].work:
                    del history[-2]  # trees may stay side by side for days

    def keep_only(self, contenders: list[Contender], leader: Contender) -> None:
        self.ceiling = self.bound
        if leader.engine not in self.trees:
            self.plant(leader, self._root)
        self.leader, self.contenders = leader, contenders
        self.trees = {kept.engine: self.trees[kept.engine] for kept in contenders if kept.engine in self.trees}

    def _rivals(self) -> list[Contender]:
        return [other for other in self.contenders if other is not self.leader]

    def _rival_in_turn(self) -> Contender | None:
        return next((other for other in self._rivals() if other.goal), None)

    def _judge(self, cutoff_bound: float) -> None:
        """At the end of its turn a rival takes the lead, gets as long again, or waits."""
        rival, leader = self._rival_in_turn(), self.leader
        if rival is None or rival.work < rival.goal:
            return

        def beats(other: float) -> bool:
            bound = bound_at(rival.history, math.inf)
            return (
                bound < other
                if abs(cutoff_bound) > 1e300
                else bound - cutoff_bound < _CLEAR_LEAD * (other - cutoff_bound)
            )

        rival.goal = 0.0
        if beats(bound_at(leader.history, rival.work)):
            if beats(bound_at(leader.history, math.inf)):
                self.leader = rival
            elif rival.work < leader.work / 2:
                rival.goal = 2 * rival.work

    def _move_on(self) -> None:
        """Between turns, end the race or begin the turn of a rival that is due."""
        if self._rival_in_turn():
            return
        leader = self.leader
        due = [other for other in self._rivals() if leader.work >= other.due_at]
        heir = next((other for other in due if other.takes_over and not other.history), None)
        if heir:
            self.keep_only(self._rivals(), heir)
        elif leader.work >= _RACE_WORK:
            self.keep_only([leader], leader)
        elif due:
            if due[0].engine not in self.trees:
                self.plant(due[0], self._root)
            due[0].goal = _RIVAL_SHARE * leader.work
