"""Branch, price and cut over rings, after Thomadsen and Stidsen. `cpp/design/master.hpp` has the LP."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

from qstsp._design import branching
from qstsp._design.cuts import CutRounds
from qstsp._design.pool import DesignPool
from qstsp._design.pricing_problems import PricingProblems
from qstsp._design.proofs import Proofs
from qstsp._design.rounding import NetworkRounding
from qstsp._design.sharing import Sharing
from qstsp._design.subproblem import DesignSubproblem
from qstsp._engines import labels
from qstsp._kernels import Budget, ColumnSource, DesignSearch, Master, Reason, prunes
from qstsp._search.options import Options
from qstsp._search.task import SharedState, Tally, is_beaten

# How many splits strong branching tries. A subproblem that needs labelling costs far more than a trial.
_TRIALS, _TRIALS_WITH_LABELS = 4, 30

# A subproblem below the root may outlast its slice by this much work: the next may be another one's.
_GRACE = 1.0


class BranchAndPrice:
    def __init__(
        self,
        pricing: PricingProblems,
        root: DesignSubproblem,
        options: Options,
        seed: int,
        local_search: Callable[[], DesignSearch],
    ) -> None:
        self._pricing, self._root, self._options = pricing, root, options
        self._master = Master(pricing.instance, labels.FIRST_NG_SIZE)
        self._source = ColumnSource(pricing.instance, self._master, seed, options.costly_bounds_everywhere)
        labelled_nodes = pricing.shared.n if pricing.instance.prices_links else 0
        self._proofs = Proofs(self._master, self._source, options.enumerate_rings, labelled_nodes)
        self._cuts = CutRounds(pricing, self._master)
        self._rounding = NetworkRounding(
            pricing, self._master, self._source, local_search if options.heuristics else None, seed
        )
        self._sharing = Sharing(pricing, self._master, self._source, self._cuts, self._proofs)
        self._entered: DesignSubproblem | None = None
        self._listed: DesignSubproblem | None = None  # the one whose rings the column pool has all of
        self._wants_stabilising = options.heuristics
        self._root_solved = False
        self._known = -1  # the pool's changes when its rings last joined the master
        self.root_bound: float | None = None

    def run(
        self, subproblem: DesignSubproblem, pool: DesignPool, budget: Budget, tally: Tally
    ) -> list[DesignSubproblem]:
        """The root's LP comes first: its cuts and its duals serve every subproblem."""
        self._pool, self._budget, self._tally = pool, budget, tally
        self._proofs.begin(budget, tally)
        if not self._root_solved:
            if not self._stabilise():
                return [subproblem]
            self._root, self._root_solved = self._solve(self._root, is_root=True)
            self.root_bound = self._root.bound
            self._sharing.note_root(self._root, self._root_solved, budget)
            if not self._root_solved:
                return [subproblem.below(self._root.bound)]

        stack = [subproblem.below(self._root.bound).closing(self._root.closed)]
        while stack:
            subproblem = stack.pop()
            if not is_beaten(subproblem, pool.cutoff_bound):
                if not self._by_labels:
                    self._enumerate(self._listed or self._root)
                if self._proofs.enumerated_elsewhere and self._source.is_enumerating:
                    return [*stack, subproblem]  # a worker that has the list will close it far sooner
                subproblem, solved = self._solve(subproblem, is_root=False)
                if not solved:
                    return [*stack, subproblem]
                tally.subproblems += 1
                if subproblem.bound >= pool.cutoff_bound:
                    stack += self._branch(subproblem)
            if budget.exhausted and not (stack and self._has_short_list(stack[-1])):
                break
        return stack

    @property
    def _by_labels(self) -> bool:
        return self._pricing.instance.prices_links and not self._source.has_all

    def _has_short_list(self, subproblem: DesignSubproblem) -> bool:
        """Whether it is worth going on past the slice: a list made below the root is lost on leaving its subtree."""
        listed, budget = self._listed, self._budget
        return bool(listed and listed.contains(subproblem) and not listed.same_decisions(self._root)) and (
            budget.work_left > -_GRACE and not budget.interrupted
        )

    def _enumerate(self, subproblem: DesignSubproblem) -> bool:
        """By the kept duals, which must be that subproblem's. True if the list has just been finished."""
        finished = self._proofs.enumerate_rings(self._pool.cutoff_bound, self._pricing.known_in(subproblem))
        if finished:
            self._listed = subproblem
        return finished

    def _stabilise(self) -> bool:
        """Finds most of the root's rings far sooner than the LP would. False if it needs another slice."""
        if self._wants_stabilising and self._pool.columns:
            self._enter(self._root)
            with self._tally.timing("centre"):
                if not self._source.stabilise(self._pool.columns, self._budget):
                    return False
            self._wants_stabilising = False
        return True

    def _solve(self, subproblem: DesignSubproblem, is_root: bool) -> tuple[DesignSubproblem, bool]:
        """Solve the LP and add what it lacks, until it lacks nothing. Also returns whether there was time for that.

        The set search is costly, and serves only to lower the bound. So below the root, it waits for an LP whose value
        is under the cutoff bound.
        """
        master, pool, proofs = self._master, self._pool, self._proofs
        self._enter(subproblem)
        while subproblem.bound >= pool.cutoff_bound:
            if not self._solve_lp():
                return subproblem, not self._budget.interrupted
            is_top = is_root or (self._listed is not None and subproblem.same_decisions(self._listed))
            if not self._source.is_proving and self._improve_lp(is_top):
                subproblem = self._bounded(subproblem, proofs.interim(pool.size) if is_root else math.inf)
            elif master.value >= pool.cutoff_bound and not (is_root or self._source.has_all or self._by_labels):
                break
            else:
                bound, complete = proofs.price_exactly(pool.cutoff_bound, pool.size, is_root, keeps=is_top)
                subproblem = self._bounded(subproblem, bound)
                if self._by_labels and proofs.is_too_slow:
                    proofs.drop_triples()
                elif complete and subproblem.bound >= pool.cutoff_bound and self._by_labels:
                    subproblem, tightened = self._tighten(subproblem, is_root)
                    if not tightened:
                        break
                elif complete:
                    if not (is_top and bound >= pool.cutoff_bound and self._enumerate(subproblem)):
                        break
                    self._cuts.restart()  # with every ring at hand, cuts are cheap
            if self._budget.interrupted or self._budget.work_left <= (0 if is_root else -max(_GRACE, proofs.work / 4)):
                return subproblem, False
        return subproblem, True

    def _tighten(self, subproblem: DesignSubproblem, is_root: bool) -> tuple[DesignSubproblem, bool]:
        """For an LP to which labelling has nothing to add. Also returns whether there is a new one to solve."""
        master, proofs, cutoff_bound = self._master, self._proofs, self._pool.cutoff_bound
        self._source.keep_proof(anew=True)
        if self._cuts.add_capacity_cuts(cutoff_bound, self._budget, self._tally):
            return subproblem, True
        if self._rounding.dive(self._pool, proofs.work, self._budget, self._tally):
            return subproblem, True
        if links := proofs.useless_links(cutoff_bound):
            subproblem = subproblem.closing(links)
            if known := self._pricing.known_in(subproblem):
                closes = subproblem.decisions.closes
                if any(closes(*link) for ring in self._pricing.known for link in pairwise([*ring, ring[0]])):
                    prunes(Reason.LINK_FIXING, -math.inf, cutoff_bound, known)
        if self._enumerate(subproblem):
            self._cuts.restart()
            tightened = True
        else:
            tightened = proofs.can_bear_more and (
                master.grow_ng_sets(self._budget)
                | (
                    proofs.can_bear_triples
                    and self._cuts.add_triples(cutoff_bound, is_root, True, self._budget, self._tally)
                )
            )
        if tightened:  # or else the solution in hand is wanted for branching
            self._enter(subproblem)
        return subproblem, tightened

    def _bounded(self, subproblem: DesignSubproblem, bound: float) -> DesignSubproblem:
        prunes(Reason.LAGRANGIAN, bound, self._pool.cutoff_bound, self._pricing.known_in(subproblem))
        return subproblem.below(bound)

    def _enter(self, subproblem: DesignSubproblem) -> None:
        entered = self._entered
        if self._listed and not self._listed.contains(subproblem):
            self._source.drop_list()
            self._listed, self._known = None, -1
        is_other = entered is None or not subproblem.same_decisions(entered)
        if is_other:
            self._proofs.restart()
        if is_other and entered:
            self._cuts.restart()
        if is_other or (entered and subproblem.closed != entered.closed):
            self._master.enter(subproblem.decisions, self._budget)
            self._source.restart()
        self._entered = subproblem

    def _solve_lp(self) -> bool:
        """Far under the cutoff bound, any duals will do to find the rings that are missing."""
        pool = self._pool
        if self._known != pool.changes:
            self._known = pool.changes
            self._master.add(pool.columns, self._budget)
        self._tally.lp_solves += 1
        least = pool.cutoff_bound - 0.02 * max(abs(pool.cutoff_bound), pool.size) - self._pricing.instance.typical
        with self._tally.timing("master"):
            return any(self._master.solve(least, self._budget) for _ in range(2))

    def _improve_lp(self, is_root: bool) -> bool:
        if self._price_quickly():
            return True
        if is_root and self._by_labels and self._proofs.is_bound_due:
            return False
        cutoff_bound, budget, tally = self._pool.cutoff_bound, self._budget, self._tally
        return self._master.value >= cutoff_bound and (
            self._rounding.round(self._pool, is_root, self._proofs.work, budget, tally)
            or self._cuts.add_capacity_cuts(cutoff_bound, budget, tally)
            or (not self._by_labels and self._cuts.add_triples(cutoff_bound, is_root, False, budget, tally))
        )

    def _price_quickly(self) -> bool:
        source, budget = self._source, self._budget
        with self._tally.timing("quick pricing"):
            added = source.from_column_pool(budget)
            if not added and not source.has_all and self._options.heuristics:
                added = source.by_local_search(False, budget) or (
                    self._proofs.are_costly and source.by_local_search(True, budget)
                )
        self._tally.counts["columns"] += added
        return added > 0

    def _branch(self, subproblem: DesignSubproblem) -> list[DesignSubproblem]:
        master, value, cutoff_bound = self._master, self._master.value, self._pool.cutoff_bound
        visits = master.visits if self._pricing.instance.prices_links else []
        trials = _TRIALS_WITH_LABELS if self._by_labels else _TRIALS
        if splits := branching.candidates(subproblem, master.solution, visits, self._pricing.hubs, trials):
            with self._tally.timing("branching"):
                least = min(cutoff_bound, value) - self._pricing.instance.typical * 1e-6
                return branching.strongest(
                    splits,
                    lambda part: max(value - master.guess(part.decisions, least, self._budget), 0),
                    1e-3 * (value - least),
                )
        # The LP failed, or was not exact enough to close the subproblem.
        self._tally.counts["blind branches"] += 1
        split, rings = branching.blind_split(subproblem, self._pricing.hubs)
        pricing = [self._pricing.pricing_problem_of(nodes) for nodes in rings]
        if not split and None not in pricing:
            found = [
                self._source.best_ring(pricing_problem or 0, nodes, self._budget)
                for pricing_problem, nodes in zip(pricing, rings, strict=True)
            ]
            self._pool.offer_columns(None if None in found else [column for column in found if column])
        return [subproblem] if not split and self._budget.interrupted else split

    def learn(self, shared_state: SharedState, budget: Budget) -> None:
        sharing = self._sharing
        if self._entered is None and shared_state.get("root"):
            self._root, self._root_solved = sharing.learn_root(shared_state, self._root, budget)
            self._wants_stabilising = False
        if sharing.has_new_list(shared_state):
            if self._entered is None:
                self._master.enter(self._root.decisions, budget)
            if sharing.learn_list(shared_state, budget):
                self._listed, self._wants_stabilising = self._root, False
        self._proofs.enumerated_elsewhere = "listed" in shared_state and not self._pricing.instance.prices_links

    def tell(self) -> SharedState:
        return self._sharing.tell()
