"""The engine for a ring through one required node under a load limit, without revenue. It never branches."""

from qstsp._engines.subproblem import IN
from qstsp._kernels import Budget, Instance, LabelSearch, RingPool, Subproblem
from qstsp._search.task import SharedState, Tally

# As in the literature. The sets grow where a walk's cycle matters.
FIRST_NG_SIZE = 8


def can_label(instance: Instance) -> bool:
    root = instance.root
    return IN in root.nodes and not (instance.has_revenue or instance.on_ducts or root.links_in or root.links_out)


class LabelEngine:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._search: LabelSearch | None = None
        self.root_bound: float | None = None

    def learn(self, shared_state: SharedState) -> None:
        """Its tree has one subproblem, so no other worker is at it."""

    def tell(self) -> SharedState:
        return {}

    def run(self, subproblem: Subproblem, pool: RingPool, budget: Budget, tally: Tally) -> list[Subproblem]:
        """It searches the whole problem, which holds the subproblem."""
        if self._search is None:
            self._search = LabelSearch(self._instance, self._instance.root.nodes.index(IN), FIRST_NG_SIZE, budget)
        bound = self._search.run(pool, budget)
        if bound < pool.cutoff_bound:
            tally.subproblems += 1
            return []
        self.root_bound = bound
        return [subproblem.replace(bound=min(bound, subproblem.bound))]
