"""Name the sites that are left out, or that no ring can reach, and the limit on spurs that would take them in."""

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.keys import own_plan
from qstsp._formats.ducts.layout import Layout
from qstsp._formats.ducts.scale import scale_of
from qstsp._formats.wording import distance, distance_option, named, option, rounded_up
from qstsp._model.duct_reach import out_of_reach
from qstsp._model.problem import Problem


def with_reach(problem: Problem, layout: Layout | None, draft: Draft) -> Problem:
    """Excludes the sites whose spurs are too long. There is no `layout` where the ducts came as a problem's keys."""
    if layout is None:
        if draft.options.max_spur is None and not out_of_reach(problem):
            return problem
        plan, entered = own_plan(problem, draft.place)
        layout = Layout(plan, entered, scale_of(plan), draft.options.max_spur)
        if layout.max_spur is not None:
            problem = problem.replace(**layout.plain_entries(problem.nodes))
    wanted = np.ones(len(problem.nodes), dtype=bool)
    wanted[[problem.positions[label] for label in problem.excluded]] = False
    left_out, kept = layout.left_out & wanted, wanted & ~layout.left_out
    lost = kept.copy()
    lost[kept] = ~layout.blocks.reached(layout.entered.junction[kept])
    if layout.max_spur is None and not lost.any():
        return problem

    def some(sites: np.ndarray) -> str:
        return named("site", [problem.nodes[k] for k in np.flatnonzero(sites).tolist()])

    within = wanted.copy()
    within[wanted] = layout.blocks.reached(layout.hung.junction[wanted])
    unit = "km" if layout.in_km else layout.scale.unit
    # No site that a ring can reach may be lost to the limit, however it came by its spur.
    enough = distance_option("max_spur", rounded_up(float(layout.hung_spurs[within].max(initial=0))), unit)
    if layout.in_km and (layout.max_spur is not None or (lost & within).any()):
        layout.scale.tell(draft)
    if layout.max_spur is not None:
        if (moved := kept & (layout.hung.junction != layout.nearest.junction)).any():
            draft.notes.append(f"Spurs follow dead ends to the {some(moved)}.")
        if left_out.any():
            remedy = f"; {enough} takes in all that a ring can reach" * bool((left_out & within).any())
            too_long = f"with a spur longer than {distance(layout.max_spur, unit)}"
            draft.notes.append(f"Left out, {too_long}: the {some(left_out)}{remedy}.")
            for k in np.flatnonzero(left_out).tolist():
                clause = _too_long(float(layout.hung_spurs[k]), layout.max_spur, unit, reachable=bool(within[k]))
                draft.long_spurs[problem.nodes[k]] = clause
    draft.unreached += [problem.nodes[k] for k in np.flatnonzero(lost).tolist()]
    if (lost & within).any():
        them = "it" if (lost & within).sum() == 1 else "them"
        draft.notes.append(f"No ring can reach the {some(lost & within)}; {enough} would take {them} in, on spurs.")
    if (lost & ~within).any():
        draft.notes.append(
            f"No ring can reach the {some(lost & ~within)}, whatever {option('max_spur')}: no duct leads from there to "
            "a cycle with two other sites."
        )
    if not layout.left_out.any():
        return problem
    return problem.replace(excluded=[*problem.excluded, *(problem.nodes[k] for k in np.flatnonzero(left_out).tolist())])


def _too_long(spur: float, most: float, unit: str | None, *, reachable: bool) -> str:
    remedy = "no longer limit helps, since no duct leads from there to a cycle with two other sites"
    if reachable:
        remedy = f"{distance_option('max_spur', rounded_up(spur), unit)} takes it in"
    return f"its spur of {distance(spur, unit)} is longer than the limit of {distance(most, unit)}; {remedy}"
