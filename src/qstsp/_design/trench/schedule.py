"""How the work is shared between the local search and the trench's LP, which seldom finds a network itself."""

from __future__ import annotations

from qstsp._design.schedule import DesignSchedule
from qstsp._design.worker import LOCAL_SEARCH

# The local search's share of the work: while it still finds better networks, and after that.
_EAGER_SHARE, _QUIET_SHARE = 0.5, 0.2


class TrenchSchedule(DesignSchedule):
    @property
    def _head_start(self) -> float:
        return 2e-3 * self._count

    def _share(self, spent: float) -> float:
        is_fruitful = self.work_by_job[LOCAL_SEARCH] <= 4 * self._fruitful_work
        return _EAGER_SHARE if is_fruitful or self._state.pool.best is None else _QUIET_SHARE
