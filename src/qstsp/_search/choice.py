"""Which engine searches the tree. The problem's shape names the contenders, and their measured progress decides.

Each contender has a frontier of its own, which covers the whole problem. The leader gets most of the effort. A rival
gets a fraction, and more while its gap is clearly smaller than the leader's was after the same effort.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from qstsp._engines.subproblem import Subproblem
from qstsp._kernels import Instance
from qstsp._search.frontier import Frontier
from qstsp._search.options import Options
from qstsp._search.state import State
from qstsp._search.worker import Job

# A rival catches up to this share of the leader's effort, each time that has doubled, until the race ends.
_RIVAL_SHARE = 0.2
_RACE_EFFORT = 12.0

# A change of leader wastes the old leader's tree, so the rival's gap must be under this share of the leader's.
_CLEAR_LEAD = 0.6

# On smaller rings the set search would never call the semidefinite bound for long.
_SEMIDEFINITE_RING = 14

# The set search keeps a few n-by-n tables a worker. Past this many cells it gives way to the LP, which keeps none.
_TABLE_CELLS = 1e7

# Growing paths pays only where a path has few ways to go on.
_FEW_LINKS_A_NODE = 5


@dataclass
class _Contender:
    job: Job
    enters_at: float = 0.0  # the leader's effort
    takes_over: bool = False  # at once, without a race
    effort: float = 0.0
    goal: float = 0.0  # the effort at which its turn ends
    history: list[tuple[float, float]] = field(default_factory=list)  # effort and bound
    frontier: Frontier | None = None  # while it waits

    def bound_at(self, effort: float) -> float:
        return next((bound for spent, bound in self.history if spent >= effort), self.history[-1][1])


def _contenders(instance: Instance, options: Options) -> list[_Contender]:
    """The first leads at the start."""
    method = options.method
    if options.engine or method in ("classic", "lp"):
        return [_Contender(Job(options.engine or method))]
    if method == "heuristic":
        return []
    if instance.n**2 > _TABLE_CELLS:
        return [_Contender(Job.LP)]
    if method == "sdp":
        return [_Contender(Job.SDP)]

    complete = 2 * instance.link_count == instance.n * (instance.n - 1)
    found = [_Contender(Job.SETS, enters_at=0.1)]
    if not complete and instance.link_count <= _FEW_LINKS_A_NODE * instance.n:
        found.insert(1 if instance.has_length_limit else 0, _Contender(Job.PATHS, enters_at=0.1))
    if method == "subset":
        return found
    if not instance.has_revenue:
        # Without pair revenue the LP is tight. The compiled search only gets the time that HiGHS would take to start.
        return [found[0], _Contender(Job.LP, enters_at=0.05, takes_over=True)]
    if not instance.has_length_limit and Subproblem(*instance.root).max_nodes >= _SEMIDEFINITE_RING:
        found.append(_Contender(Job.SDP, enters_at=0.1 if complete else 0.6))
    if not (complete and instance.shorter_is_cheaper and instance.has_length_limit):
        found.append(_Contender(Job.LP, enters_at=1.5 if complete and instance.shorter_is_cheaper else 0.6))
    return found


class Choice:
    def __init__(self, state: State, options: Options) -> None:
        self._state = state
        self._contenders = _contenders(state.instance, options)
        self._leader = self._active = self._contenders[0] if self._contenders else None

    @property
    def leader(self) -> Job | None:
        return self._leader.job if self._leader else None

    @property
    def settled(self) -> Job | None:
        """The engine that a resumed search should keep to: the one in hand, once the race is well under way."""
        ripe = self._leader is not None and (len(self._contenders) == 1 or self._leader.effort > 1)
        return self._active.job if ripe and self._active else None

    def settle(self, job: Job) -> None:
        self._contenders = [_Contender(job)]
        self._leader = self._active = self._contenders[0]

    def engine(self) -> tuple[Job, float] | None:
        """The engine for the next slice, and the effort left in its turn. None while a change waits for workers."""
        if self._active is None:
            return None
        if len(self._contenders) > 1 and self._active.effort >= self._active.goal:
            if any(task.subproblems for task in self._state.running):
                return None
            self._next_turn()
        return self._active.job, self._active.goal - self._active.effort if len(self._contenders) > 1 else math.inf

    def record(self, effort: float) -> None:
        if (active := self._active) and len(self._contenders) > 1:
            active.effort += effort
            active.history.append((active.effort, self._state.tree_bound))

    def _next_turn(self) -> None:
        leader, active = self._leader, self._active
        assert leader is not None and active is not None
        if active is not leader and self._beats(active.history[-1][1], leader.bound_at(active.effort)):
            if self._beats(active.history[-1][1], leader.history[-1][1]):
                leader = self._leader = active
            elif active.effort < leader.effort / 2:
                active.goal = 2 * active.effort
                return
        rivals = [other for other in self._contenders if other is not leader]
        if heir := next((other for other in rivals if other.takes_over and leader.effort >= other.enters_at), None):
            self._activate(heir)
            self.settle(heir.job)
        elif leader.effort >= _RACE_EFFORT:
            self._activate(leader)
            self.settle(leader.job)
        elif due := [
            other for other in rivals if leader.effort >= max(other.enters_at, 2 * other.effort / _RIVAL_SHARE)
        ]:
            due[0].goal = _RIVAL_SHARE * leader.effort
            self._activate(due[0])
        else:
            leader.goal = min(
                _RACE_EFFORT, *(max(other.enters_at, 2 * other.effort / _RIVAL_SHARE) for other in rivals)
            )
            self._activate(leader)

    def _beats(self, bound: float, other: float) -> bool:
        need = self._state.pool.need
        return bound < other if abs(need) > 1e300 else bound - need < _CLEAR_LEAD * (other - need)

    def _activate(self, contender: _Contender) -> None:
        state = self._state
        assert self._active is not None
        if contender is self._active:
            return
        state.ceiling = min(state.ceiling, state.tree_bound)
        self._active.frontier = state.frontier
        if contender.frontier is None:
            contender.frontier = Frontier(depth_first=False)
            contender.frontier.add([Subproblem(*state.instance.root)])
        state.frontier, self._active = contender.frontier, contender
        state.frontier.prune(state.pool.need)
