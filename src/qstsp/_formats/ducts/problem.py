"""Read the ducts from wherever the options say, join the sites to them, and put both into the draft."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from qstsp._formats.draft import Draft
from qstsp._formats.ducts import keys
from qstsp._formats.ducts.entering import enter
from qstsp._formats.ducts.graph import graph_plan
from qstsp._formats.ducts.layout import Layout
from qstsp._formats.ducts.matching import named_junctions, note_entries, site_places
from qstsp._formats.ducts.plan import DuctPlan
from qstsp._formats.ducts.row_shapes import lines_in, shaped_table
from qstsp._formats.ducts.scale import Scale, scale_of
from qstsp._formats.ducts.sites import Sites
from qstsp._formats.ducts.splitting import without_loops_and_parallels
from qstsp._formats.ducts.table import pairs_plan, table_plan
from qstsp._formats.sources import Opened, open_source
from qstsp._formats.tables.features import has_shapes, junction_grid
from qstsp._formats.tables.grid import Grid
from qstsp._formats.tables.names import Names
from qstsp._formats.tables.pairs import read_pairs
from qstsp._formats.tables.problem import grid_of
from qstsp._formats.wording import distance_option, option
from qstsp._model.duct_keys import ENTRY_KEYS, NETWORK_KEYS
from qstsp._model.errors import InputError

if TYPE_CHECKING:
    from qstsp._formats.ducts.lines import Lines


def read_ducts(source: Opened, names: Names, links: Grid | None, draft: Draft) -> Scale:
    """`source` is the main input, and `links` its table of links, if they are to be the ducts."""
    sites = Sites.of(names, draft)
    plan, aliases, lines = _plan(source, sites, links, draft)
    _drop_links(draft)
    points = sites.points_in(plan.space, plan.place)
    named = named_junctions(plan, aliases, sites, draft)
    scale = scale_of(plan)

    def lay(plan: DuctPlan) -> Layout:
        plan, entered = enter(plan, named, points, scale.factor or 1.0)
        return Layout(without_loops_and_parallels(plan), entered, scale, draft.options.max_spur)

    layout = lay(plan)
    if not layout.has_cycle():
        remedy = "add the ducts that close a loop, and check that each junction is always spelt alike"
        if lines is not None:
            from qstsp._formats.ducts.wider_snap import snap_for_a_cycle

            remedy = "no --snap makes one, so add the ducts that close a loop"
            if wider := snap_for_a_cycle(lines, lay):
                remedy = f"{distance_option('snap', wider, plan.space.unit)} closes gaps between lines, and makes one"
            remedy += ". Lines that only cross are not joined"
        draft.no_cycle = f"The ducts in {plan.place} hold no cycle, so there can be no ring; {remedy}."
        if not len(plan.ends):
            raise InputError(draft.no_cycle)
        draft.notes.append(draft.no_cycle)
        draft.ring_notes.append(draft.no_cycle)
    note_entries(layout, named, sites, points, draft)
    if lines is not None and not draft.no_cycle:
        from qstsp._formats.ducts.wider_snap import note_wider_snap

        note_wider_snap(lines, layout, lay, draft)

    draft.unit, draft.duct_sources = (
        scale.unit,
        draft.duct_sources and replace(draft.duct_sources, rows=layout.plan.marks.row),
    )
    draft.keys |= layout.keys(names.labels) | site_places(layout, sites, points, draft)
    draft.keys["nodes"] = names.labels
    return scale


def _plan(
    source: Opened, sites: Sites, links: Grid | None, draft: Draft
) -> tuple[DuctPlan, Sequence[str], "Lines | None"]:
    """The ducts, what they call each site, and the lines that they were made of."""
    labels, own = sites.names.labels, draft.options.as_ducts
    if own and links is not None and shaped_table(links, draft) is None:
        pairs = read_pairs(links, "links", sites.names, draft)
        return pairs_plan(pairs, labels, sites.points, sites.own_space(), draft), labels, None
    if own and links is None and source.graph is None and source.gis is None:
        if "length" not in draft.keys | draft.changes:
            raise keys.no_links(draft)
        return keys.links_plan(sites, draft), labels, None

    source = source if own else open_source(draft.options.ducts, "ducts", draft)
    grid = links if own else None
    if grid is None and source.graph is not None:
        return *graph_plan(source.graph, source.place, sites, own, draft), None
    if grid is not None or not has_shapes(source):
        grid = grid or grid_of(source, "links", draft)
        if (layer := lines_in(grid, draft)) is None:
            return *table_plan(grid, _junction_grid(draft), sites, draft), None
        source = layer
    from qstsp._formats.ducts.lines import read_lines

    lines, plan = read_lines(source, draft)
    return plan, (), lines


def _junction_grid(draft: Draft) -> Grid | None:
    if (given := draft.options.junctions) is None:
        return None
    draft.used.add("junctions")
    if isinstance(given, Mapping):
        return junction_grid(given)
    return grid_of(open_source(given, "junctions", draft), "junctions", draft)


def _drop_links(draft: Draft) -> None:
    """What the main input says about its own links, or its own ducts, gives way."""
    if draft.keys.get("required_links"):
        raise InputError(f"{draft.place} has required links, which a ring on ducts cannot have; leave them out.")
    draft.keys.pop("spur_limit", None)
    own = [key for key in (*keys.LINK_KEYS, *NETWORK_KEYS, *ENTRY_KEYS) if draft.keys.pop(key, None) is not None]
    if own and not draft.options.as_ducts:
        draft.notes.append(f"Left unused in {draft.place}, since {option('ducts')} is given: its {', '.join(own)}.")
