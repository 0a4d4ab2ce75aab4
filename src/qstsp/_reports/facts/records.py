"""The tables that files hold. CSV, workbooks, GeoJSON and KML all write these rows, so their columns agree."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.capacity import limits
from qstsp._reports.facts.course import Course, undirected
from qstsp._reports.facts.legs import station_names
from qstsp._reports.facts.series import Series
from qstsp._reports.facts.unserved import unserved_sites

Cell = str | float | bool | list[str] | None


class RecordTable(NamedTuple):
    header: list[str]
    rows: list[list[Cell]]

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows]


def leg_table(problem: Problem, course: Course) -> RecordTable:
    names, stations, repeated = problem.nodes, station_names(problem), set(course.repeated_steps)
    table = RecordTable(["leg", "from", "to", "length", "cost"], [])
    if problem.routes is not None:
        table.header.extend(["via", "shares_duct"])
    if problem.network is not None:
        table.header.extend(["on_route", "on_spurs", "via"])
    for number, leg in enumerate(course.legs, start=1):
        row: list[Cell] = [number, names[leg.start], names[leg.end], leg.length, leg.cost]
        if problem.routes is not None:
            row += [[names[i] for i in leg.way[1:-1]], not repeated.isdisjoint(map(undirected, pairwise(leg.way)))]
        if problem.network is not None:
            row += [leg.on_route, leg.on_spurs, [stations[k] for k in leg.way]]
        table.rows.append(row)
    return table


def site_table(answer: Answer) -> RecordTable:
    """A row for each node, in the problem's order."""
    problem = answer.problem
    stops = {i: stop for course in answer.courses for stop, i in enumerate(course.nodes, start=1)}
    table = RecordTable(["name", "on_ring", "stop", "profit"], [])
    for i, (name, profit) in enumerate(zip(problem.nodes, problem.profit.tolist(), strict=True)):
        table.rows.append([name, i in stops, stops.get(i), profit])
    if problem.load_table is not None:
        table.header.append("load")
        for row, load in zip(table.rows, problem.load_table.tolist(), strict=True):
            row.append(load)
    if problem.network is not None:
        network, entries = problem.on_ducts
        table.header.extend(["entry", "spur"])
        for row, entry, spur in zip(table.rows, entries.junction.tolist(), entries.spur.tolist(), strict=True):
            row += [network.junctions[entry] if entry >= 0 else None, spur]
    if answer.rules is not None:
        _add_network_columns(table, answer)
    return table


def _add_network_columns(table: RecordTable, answer: Answer) -> None:
    rings = defaultdict(list)
    for course in answer.courses:
        for i in dict.fromkeys(course.nodes):
            rings[i].append(course.name)
    hubs, joined = set(answer.hubs), set(answer.backbone.nodes if answer.backbone else ())
    reasons = {site.node: site.reason for site in unserved_sites(answer)}
    table.header.extend(["ring", "hub", "on_backbone", "why_unserved"])
    for i, row in enumerate(table.rows):
        row += [", ".join(rings[i]) or None, i in hubs, i in joined, reasons.get(i)]
        if i in hubs:  # its place differs from ring to ring
            row[table.header.index("stop")] = None


def of_all_rings(answer: Answer, table_of: Callable[[Problem, Course], RecordTable]) -> RecordTable:
    """A lone ring's table; or for a network those of its rings and its backbone, after a column that names them."""
    if answer.rules is None:
        return table_of(answer.problem, answer.course)
    rows: list[list[Cell]] = [[c.name, *row] for c in answer.laid for row in table_of(answer.problem, c).rows]
    return RecordTable(["ring", *table_of(answer.problem, answer.course).header], rows)


def ring_table(answer: Answer) -> RecordTable:
    """A network's rings, and then its backbone; or a lone ring."""
    keys, network = ["objective", "profit", "revenue", "cost", "length"], answer.network
    rings = [answer.value] if network is None else [*network.rings, network.backbone]
    rows: list[list[Cell]] = [
        [
            course.name,
            *(getattr(ring, key) for key in keys),
            len(course.nodes),
            [answer.problem.nodes[i] for i in course.nodes],
        ]
        for course, ring in zip(answer.laid, rings, strict=False)
    ]
    table = RecordTable(["ring", *keys, "nodes", "sites"], rows)
    if answer.rules is not None and answer.rules.kept:
        table.header.append("kept")
        for row, course in zip(rows, answer.laid, strict=True):
            row.append(course.built is not None)
    return _with_carried(table, answer, answer.laid)


def legs_with_capacity(answer: Answer, course: Course) -> RecordTable:
    """For a file that has no table of rings: under a limit, or with loads, a leg also has what its ring carries."""
    table, problem = leg_table(answer.problem, course), answer.problem
    if problem.load_table is None and problem.max_load is None and problem.max_traffic is None:
        return table
    return _with_carried(table, answer, [course] * len(table.rows), "ring_")


def _with_carried(table: RecordTable, answer: Answer, owners: list[Course], prefix: str = "") -> RecordTable:
    """`owners` has the ring of each row. The backbone has no load, and no limits."""
    network = answer.network
    rings = [answer.value] if network is None else [*network.rings, network.backbone]
    figures = {course.name: ring for course, ring in zip(answer.laid, rings, strict=False)}
    for key, limit in limits(answer.problem).items():
        table.header.extend([prefix + key, *[f"max_{key}"] * (limit is not None)])
        for row, course in zip(table.rows, owners, strict=True):
            row.append(None if course.backbone and key == "load" else getattr(figures[course.name], key))
            row += [None if course.backbone else limit] * (limit is not None)
    return table


def route_table(problem: Problem, course: Course) -> RecordTable:
    """A ring on ducts, duct by duct."""
    network = problem.on_ducts[0]
    assert course.prices is not None
    names, costs = network.junctions, course.prices.ducts
    ducts = network.ducts_between(course.walk[:-1], course.walk[1:]).tolist()
    table = RecordTable(["duct", "from", "to", "length", "cost"], [])
    for number, ((start, end), duct) in enumerate(zip(pairwise(course.walk), ducts, strict=True), start=1):
        figures = [None, None] if duct < 0 else [float(network.length[duct]), float(costs[duct])]
        table.rows.append([number, names[start], names[end], *figures])
    return table


def limit_table(series: Series) -> RecordTable:
    keys = ["status", "objective", "profit", "revenue", "cost", "length", "bound", "gap", "seconds"]
    table, carried = RecordTable([series.key, *keys, "nodes", "ring"], []), list(limits(series.problem))
    table.header.extend(carried)
    for result in series.results:
        size = None if result.ring is None else len(result.ring)
        table.rows.append([result.problem[series.key], *(getattr(result, key) for key in keys), size, result.ring])
        table.rows[-1] += [getattr(result, key) for key in carried]
    return table


def flattened(cell: Cell) -> str | float | None:
    """For a format that has only text and numbers."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return " - ".join(cell) if isinstance(cell, list) else cell
