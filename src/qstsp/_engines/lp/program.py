"""Keep HiGHS in step with the relaxation, and turn its answers into bounds that do not rest on it."""

import math
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from qstsp._engines.lp.settings import Settings
from qstsp._engines.subproblem import Link
from qstsp._kernels import Batch, Budget, Cut, Instance, Point, Relaxation, Subproblem, star_rows
from qstsp._search.task import Tally

_Status = highspy.HighsModelStatus

# HiGHS sees larger coefficients cut to this; bounds are worked out from the true ones.
_LARGEST_COEFFICIENT = 1e8

# HiGHS does not see Ctrl-C, so a run is cut into pieces of about this many seconds of effort.
_PIECE = 0.2


@dataclass(frozen=True)
class Solution:
    bound: float  # valid for the subproblem; infinite if nothing is known
    point: Point | None = None  # only if the LP was solved
    value: float = math.inf  # of the LP over its present columns: a guide, never a reason to prune
    wanted: list[Link] = field(default_factory=list)  # links that should become columns


class Program:
    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.relaxation = Relaxation(instance, settings.pair_columns, settings.inside_form)
        self._size_row = instance.n
        # HiGHS's tolerances are absolute: in this unit, small coefficients still stand clear of them.
        self._unit = max(math.sqrt(instance.typical * instance.smallest), 1e-4 * instance.typical)
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]  # its stubs lag behind it
        self._set(output_flag=False, presolve="off", solver="simplex", parallel="off", threads=1)
        self._set(simplex_scale_strategy=0)  # the relaxation's rows and columns are already near 1
        self._add_columns(self.relaxation.node_columns())
        self._add_rows(self.relaxation.first_rows())
        if settings.fixing:
            self.relaxation.drop_far_links()
        self.add_links(self.relaxation.nearest_links(settings.first_links or instance.n))
        if settings.pair_columns and settings.star_rows:
            self.add_cuts(star_rows(self.relaxation))
            self.relaxation.keep_rows()
        self.first_cuts = self.relaxation.row_count - instance.n - 1 - instance.has_length_limit

    def add_links(self, links: list[Link]) -> None:
        if links:
            self._add_columns(self.relaxation.add_links(links))

    def add_cuts(self, cuts: list[Cut]) -> None:
        if cuts:
            self._add_rows(self.relaxation.add_cuts(cuts))

    def retire_rows(self, point: Point, patience: int) -> None:
        if rows := self.relaxation.retire_rows(point, patience):
            self._highs.deleteRows(len(rows), np.array(rows, dtype=np.int32))

    def retire_links(self, point: Point, need: float) -> None:
        """Renumbers the columns, so the point is of no further use."""
        if columns := self.relaxation.retire_links(point, need):
            self._highs.deleteCols(len(columns), np.array(columns, dtype=np.int32))

    def enter(self, subproblem: Subproblem, need: float) -> None:
        self.add_links([*subproblem.links_in, *subproblem.links_out])
        if changed := self.relaxation.enter(subproblem, need):
            self._highs.changeColsBounds(len(changed), changed.indices, changed.lower, changed.upper)
        self._highs.changeRowBounds(self._size_row, subproblem.min_nodes, subproblem.max_nodes)

    def solve(self, need: float, is_root: bool, budget: Budget, tally: Tally) -> Solution:
        """Stop early once the LP falls under the need. If that proves nothing, solve on, and then from scratch."""
        for attempt in range(3):
            if attempt == 2:
                self._highs.clearSolver()
            status = self._run(need if attempt == 0 else -math.inf, math.inf, budget, tally)
            with tally.timing("pricing"):
                solution = self._read(status, need, is_root)
            if solution.point or solution.wanted or solution.bound < need or budget.interrupted:
                break
        return solution

    def try_fixing(self, column: int, value: int, need: float, iterations: int, budget: Budget, tally: Tally) -> float:
        """A guess at the LP's value with one free column fixed."""
        self._highs.changeColBounds(column, value, value)
        status = self._run(need, iterations, budget, tally)
        guess = -math.inf if status == _Status.kInfeasible else -self._highs.getObjectiveValue() * self._unit
        self._highs.changeColBounds(column, 0, 1)
        return guess

    def _read(self, status: highspy.HighsModelStatus, need: float, is_root: bool) -> Solution:
        if status == _Status.kInfeasible:
            if not self._highs.getDualRayExist()[1]:
                return Solution(math.inf)
            ray = self._highs.getDualRay()[2]
            pricing = self.relaxation.price(ray.tolist(), -1 / max(abs(ray).max(), 1e-300), False, False, need)
            return Solution(-math.inf if pricing.bound < -1e-9 else math.inf, wanted=pricing.wanted)
        found = self._highs.getSolution()
        pricing = self.relaxation.price(found.row_dual, -self._unit, True, is_root, need)
        point = self.relaxation.point(found.col_value) if status == _Status.kOptimal else None
        return Solution(pricing.bound, point, -self._highs.getObjectiveValue() * self._unit, pricing.wanted)

    def _run(self, need: float, iterations: float, budget: Budget, tally: Tally) -> highspy.HighsModelStatus:
        rows, entries = self.relaxation.row_count, self.relaxation.entry_count
        each_iteration = 2e4 + 150 * rows + 5 * entries  # nanoseconds
        iterations = min(iterations, 1000 + 50 * (rows + self.relaxation.column_count))  # more means cycling
        self._set(objective_bound=min(-need / self._unit, highspy.kHighsInf))
        tally.lp_solves += 1
        with tally.timing("HiGHS"):
            while True:
                piece = int(min(iterations, 20 + 1e9 * _PIECE / each_iteration))
                seconds = self._highs.getRunTime() + max(budget.seconds_left, 0)
                self._set(simplex_iteration_limit=piece, time_limit=seconds)
                if self._highs.run() == highspy.HighsStatus.kError:
                    self._set(threads=0)  # other code on this thread may have started HiGHS with another count
                status: highspy.HighsModelStatus = self._highs.getModelStatus()
                done = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
                budget.charge(6e5 + 4000 * rows + 120 * entries + 10 * self._size_row**2 + done * each_iteration)
                tally.counts["simplex iterations"] += int(done)
                iterations -= piece
                if status != _Status.kIterationLimit or iterations <= 0 or budget.interrupted:
                    return status

    def _set(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _add_columns(self, batch: Batch) -> None:
        if batch:
            # HiGHS stops at an objective bound only when it minimises.
            costs = np.clip(batch.objective / -self._unit, -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT)
            values = batch.values
            self._highs.addCols(
                len(batch), costs, batch.lower, batch.upper, len(values), batch.starts, batch.indices, values
            )

    def _add_rows(self, batch: Batch) -> None:
        values = batch.values
        self._highs.addRows(len(batch), batch.lower, batch.upper, len(values), batch.starts, batch.indices, values)
