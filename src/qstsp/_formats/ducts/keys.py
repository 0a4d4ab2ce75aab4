"""Ducts from the links of a problem."""

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.plan import DuctPlan
from qstsp._formats.ducts.sites import Sites
from qstsp._formats.tables.duct_marks import DuctMarks
from qstsp._formats.wording import counted, option, quoted
from qstsp._model.errors import InputError

LINK_KEYS = ("length", "cost", "max_link_length")


def links_plan(sites: Sites, draft: Draft) -> DuctPlan:
    """The caller's changes to the links are taken into it."""
    changes = {key: draft.changes.pop(key) for key in LINK_KEYS if key in draft.changes}
    problem = draft.build().replace(asymmetric=draft.options.asymmetric, **changes)
    draft.used.add("asymmetric")
    draft.notes += problem.notes
    if problem.length_table is None:
        raise no_links(draft)
    linked = np.triu(np.isfinite(problem.length_table), 1)
    if problem.max_link_length is not None:
        longer = linked & (problem.length_table > problem.max_link_length)
        draft.notes.append(f"Left out, as longer than max_link_length: {counted(int(longer.sum()), 'link')}.")
        linked &= ~longer
    ends = np.argwhere(linked)
    cost = np.full(len(ends), np.nan) if problem.cost is None else problem.cost[linked]
    for start, end in ends[cost < 0][:1].tolist():
        raise InputError(
            f"{draft.place} gives the link from {quoted(problem.nodes[start])} to {quoted(problem.nodes[end])} a "
            f"negative cost, which no duct may have; correct it, or leave out {option('as_ducts')}."
        )
    draft.notes.append(f"The {counted(len(ends), 'link')} of {draft.place} are taken as ducts.")
    length, unit = problem.length_table[linked], None if "length" in changes else draft.unit
    marks = DuctMarks.blank(len(ends))
    return DuctPlan(draft.place, sites.own_space(), problem.nodes, sites.points, ends, length, cost, marks, unit=unit)


def no_links(draft: Draft) -> InputError:
    return InputError(
        f"{option('as_ducts')} needs links, and {draft.place} has none; give them as {option('ducts')} instead."
    )
