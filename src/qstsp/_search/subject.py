"""What a kind of problem supplies, so that the driver can search it."""

from __future__ import annotations

from typing import Any, Protocol

from qstsp._kernels import StopFlag
from qstsp._search.task import Answer, Report, S, SharedState, Task


class Pool(Protocol):
    """The best answers so far."""

    def offer(self, answer: Answer, /) -> bool:
        """Value the answer afresh, and keep it if it is allowed and good enough."""

    @property
    def answers(self) -> list[Answer]:
        """Best first."""

    @property
    def best(self) -> float | None: ...

    @property
    def size(self) -> float:
        """The summed sizes of the best value's terms."""

    @property
    def threshold(self) -> float:
        """An answer must be worth more than this to get in."""

    @property
    def cutoff_bound(self) -> float:
        """A subproblem whose bound is under this holds no answer that matters. It never falls."""

    @property
    def reached_target(self) -> bool: ...


class Worker(Protocol[S]):
    """Runs slices on one thread. It may keep engines warm between them, but all that matters is in its reports."""

    def run(self, task: Task[S]) -> Report[S]: ...

    def close(self) -> None: ...


class Subject(Protocol[S]):
    """One problem, with the options of its search. It is pickled to reach a cluster's workers."""

    @property
    def root(self) -> S | None:
        """The subproblem that holds every answer but those given as starts, or None if that is plainly empty."""

    @property
    def step(self) -> float:
        """Every answer's value is a multiple of this, unless it is 0."""

    def pool(self) -> Pool: ...

    def worker(self, number: int, stop: StopFlag) -> Worker[S]:
        """`number` varies its random choices. Once `stop` is set, its slices end soon."""

    def allows(self, answer: Answer) -> bool:
        """Whether a stored answer keeps every rule."""

    def vetted(self, shared_state: SharedState) -> SharedState:
        """Stored shared state. Raises `ValueError` or `TypeError` if no worker can have given it."""

    def pack(self, subproblem: S) -> tuple[Any, str]:
        """The subproblem as JSON data, and a hint that only saves work."""

    def unpack(self, data: Any, hint: str) -> S | None:
        """Raises `ValueError` or `TypeError` for data that `pack` cannot have given. None if nothing in it matters."""
