"""What the driver asks of the place where slices run."""

from typing import Any, Protocol

from qstsp._model.errors import InputError
from qstsp._search.task import Report, Task

Ended = list[tuple[Task[Any], Report[Any] | None]]


class WorkersFailed(InputError):
    """The search cannot go on, but what it has found is sound."""


class Workers(Protocol):
    @property
    def longest_slice(self) -> float:
        """Seconds of work in a full slice: long enough to hide the cost of handing it out."""

    @property
    def capacity(self) -> int:
        """How many tasks can run at once."""

    @property
    def queue_places(self) -> int:
        """How many more can wait for a worker."""

    def submit(self, task: Task[Any]) -> None: ...

    def collect(self, timeout: float) -> Ended:
        """The tasks that have ended, waiting a while for the first. One without a report was given up."""

    def stop(self) -> str | None:
        """Make the running tasks end soon. Returns a sentence if something was wrong with the workers by then."""

    def close(self) -> None: ...
