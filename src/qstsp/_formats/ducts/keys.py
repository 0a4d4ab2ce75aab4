"""Ducts from the keys of a problem: its links, or the ducts that it has."""

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.entering import Entered
from qstsp._formats.ducts.plan import Plan
from qstsp._formats.ducts.sites import Sites
from qstsp._formats.gis.space import DEGREES, PLANE
from qstsp._formats.wording import counted, option, quoted
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem

LINK_KEYS = ("length", "cost", "max_link_length")


def links_plan(sites: Sites, draft: Draft) -> Plan:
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
    return Plan(draft.place, sites.own_space(), problem.nodes, sites.points, ends, length, cost, unit=unit)


def no_links(draft: Draft) -> InputError:
    return InputError(
        f"{option('as_ducts')} needs links, and {draft.place} has none; give them as {option('ducts')} instead."
    )


def own_plan(problem: Problem, place: str) -> tuple[Plan, Entered]:
    """A node that is on no duct gets a junction of its own."""
    network, entries = problem.on_ducts
    alone = np.flatnonzero(entries.junction < 0)
    labels = [*network.junctions, *(problem.nodes[k] for k in alone.tolist())]
    places = np.full((len(labels), 2), np.nan)
    if network.places is not None:
        places[: len(network.places)] = network.places
    junction = entries.junction.astype(np.intp)
    junction[alone] = len(network.junctions) + np.arange(len(alone))
    if problem.coordinates is not None:
        sited = (entries.spur == 0) & np.isnan(places[junction, 0])
        places[junction[sited]] = problem.coordinates[sited]
    cost = np.full(len(network.ends), np.nan) if network.own_cost is None else network.own_cost
    space = DEGREES if problem.geographic else PLANE
    plan = Plan(place, space, labels, places, network.ends.astype(np.intp), network.length, cost, network.bends)
    return plan, Entered(junction, entries.spur, entries.bends)
