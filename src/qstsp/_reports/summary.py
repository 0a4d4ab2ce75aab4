"""The short text that `solve`, `design` and `check` print for people."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from qstsp._formats.ducts.near_passes import near_pass_phrase
from qstsp._model.check import Check
from qstsp._model.design import Design, DesignRing, DesignRules
from qstsp._model.design_check import DesignCheck
from qstsp._model.problem import Problem
from qstsp._model.result import Result, Status
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.capacity import carried_phrases, limits
from qstsp._reports.facts.course import Course
from qstsp._reports.facts.duct_reach import unreachable_sites
from qstsp._reports.facts.failures import failures, worst_cuts
from qstsp._reports.facts.legs import station_names
from qstsp._reports.facts.materials import has_bill
from qstsp._reports.facts.risks import hub_spur_cuts, on_one_link, route_at_risk, spurs_in_words, spurs_of, used_twice
from qstsp._reports.facts.trenches import stretches
from qstsp._reports.facts.unserved import unserved_sites
from qstsp._reports.facts.verdict import beyond, headline, needs_explaining, notes, rules, sought
from qstsp._reports.wording import amount, counted, duration, full_distance, in_metres, listed, percent

WIDTH = 100
_INDENT = 11
_MOST_NAMED = 200
_MOST_JUNCTIONS_NAMED = 24
_MOST_RINGS = 50
_MOST_REASONS = 8


def problem_lines(problem: Problem, network: DesignRules | None = None) -> list[str]:
    """What was read, and the rules in force."""
    size = counted(len(problem.nodes), "site")
    if problem.network is not None:
        size += f" on {counted(len(problem.network.drawn.ends), 'duct')}"
    lines = [f"{problem.name}: {'; '.join([size, *rules(problem, amount, network)])}"]
    return lines + [f"  {note}" for note in notes(problem, network)]


def summary(answer: Answer) -> list[str]:
    problem, value = answer.problem, answer.value
    lines = [*problem_lines(problem, answer.rules), "", headline(answer)]
    if answer.served and value is not None:
        lines += _ring_lines(answer) if answer.network is None else _network_lines(answer, answer.network)
        lines += _money_lines(answer, value)
        rings = "" if answer.rules is None else f", on {counted(len(answer.courses), answer.member_noun)}"
        lines += _field("Sites", [f"{answer.site_count} of {len(problem.nodes)}{rings}"])
        lines += [*_length_lines(answer, value.length), *_trench_lines(answer)]
        for key, phrase in carried_phrases(problem, value, amount).items() if answer.network is None else ():
            lines += _field(key.title(), [phrase])
    elif answer.served is not None:
        lines += _field("Value", ["0"])
    lines += _unserved_lines(answer)
    if answer.result is not None:
        lines += _search_lines(problem, answer.result)
    unreachable = unreachable_sites(problem, 8, told=problem.origin.unreached) if answer.rules is None else []
    for name, sentences in (("Fault", answer.faults), ("Note", [*answer.remarks, *unreachable])):
        for sentence in sentences:
            lines += _field(name, [sentence])
    return lines


def _money_lines(answer: Answer, value: Check) -> list[str]:
    digs, dig = answer.problem.has_digging and answer.rules is not None, amount(value.dig)
    if answer.problem.earns:
        parts = f"profit {amount(value.profit)} + revenue {amount(value.revenue)} - cost {amount(value.cost)}"
        return _field("Value", [f"{amount(value.objective)} = {parts}{f' - digging {dig}' * digs}"])
    parts = f" = {answer.member_noun}s {amount(value.cost)} + digging {dig}" * digs
    return _field(
        "Cost", [f"{amount(answer.total_cost)}{parts} (nothing earns, so the value is {amount(value.objective)})"]
    )


def _trench_lines(answer: Answer) -> Iterator[str]:
    if not answer.problem.has_digging or not has_bill(answer):
        return
    found, unit = [s for s in stretches(answer) if not s.courses[0].backbone], answer.problem.origin.unit
    new, old = (full_distance(math.fsum(s.length for s in found if s.new == kind), unit) for kind in (True, False))
    share = [f"digging is {amount(answer.value.dig)} of the cost"] if answer.rules is None and answer.value else []
    yield from _field("Trench", [f"{new} to dig", f"{old} of existing duct", *share], ", ")
    for k, sentence in enumerate(worst_cuts(answer, failures(answer), amount) if answer.rules else ()):
        yield from _field("" if k else "One cut", sentence.split(" "), " ")


def _ring_lines(answer: Answer) -> Iterator[str]:
    yield from _field("Ring", stops := _stops(answer.served or []), " - ")
    if (route := _route(answer.problem, answer.course)) and route != stops:
        yield from _field("Route", route, " - ")


def _network_lines(answer: Answer, network: DesignCheck) -> Iterator[str]:
    def lines(course: Course, ring: DesignRing, *figures: str) -> Iterator[str]:
        yield from _field(course.name, _stops(ring.ring, closed=course.closed) or ["no sites"], " - ")
        length = full_distance(ring.length, answer.problem.origin.unit)
        yield from _field("", [counted(len(ring.ring), "site"), f"length {length}", *figures], ", ")

    for course, ring in zip(answer.courses[:_MOST_RINGS], network.rings, strict=False):
        carried = map(" ".join, carried_phrases(answer.problem, ring, amount).items())
        yield from lines(course, ring, *carried, _worth(answer.problem, ring.objective, "value "), *_kept(course))
    if (more := len(network.rings) - _MOST_RINGS) > 0:
        yield from _field("", [f"({more} more: -o network.csv lists all)"])
    if answer.backbone is not None and network.backbone is not None:
        cost = f"cost {amount(network.backbone.cost)}; not counted below"
        between = [f"traffic {amount(network.backbone.traffic)}"] * ("traffic" in limits(answer.problem))
        yield from lines(answer.backbone, network.backbone, *between, cost)


def _kept(course: Course) -> list[str]:
    if course.built is None:
        return []
    gained = len(course.nodes) - len(course.built.ring)
    return [f"kept, with {counted(gained, 'more site')}" if gained > 0 else "kept"]


def _unserved_lines(answer: Answer) -> Iterator[str]:
    groups = defaultdict(list)
    for site in unserved_sites(answer):
        groups[site.reason].append(answer.problem.nodes[site.node])
    ordered = sorted(groups.items(), key=lambda group: -len(group[1]))
    for k, (reason, names) in enumerate(ordered[:_MOST_REASONS]):
        told = tuple(names) == answer.problem.origin.unreached
        whom = f"the {counted(len(names), 'site')} noted above" if told else listed(names)
        yield from _field("" if k else "Unserved", [f"{reason}:", whom], " ")
    if more := sum(len(names) for _, names in ordered[_MOST_REASONS:]):
        yield from _field("", [f"({more} more: -o network.html lists all)"])


def _length_lines(answer: Answer, length: float) -> Iterator[str]:
    problem, courses, unit = answer.problem, answer.courses, answer.problem.origin.unit
    total = full_distance(length, unit)
    if spurs_of(courses):
        spurs = math.fsum(spur for course in courses for spur in course.spurs.values())
        route, both = (
            full_distance(part, unit) if in_metres(spurs, unit) else amount(part)
            for part in (max(length - 2 * spurs, 0), spurs)
        )
        yield from _field("Length", [f"{total} = route {route} + 2 x spurs {both}"])
        words = spurs_in_words(problem, courses, lambda spur: full_distance(spur, unit))
        yield from _field("Spurs", [f"unprotected: {words}"])
        for sentence in hub_spur_cuts(answer)[:_MOST_REASONS]:
            yield from _field("", [sentence])
    else:
        yield from _field("Length", [total])
        if problem.network is not None and not answer.faults:
            yield from _field("Spurs", ["none" if answer.near_passes else "none, so no length is unprotected"])
    for name, places in list(answer.near_passes.items())[:1]:
        yield from _field(
            "Warning", [f"{name.lower()} {near_pass_phrase(problem, places)}", "--clearance avoids that"], "; "
        )
    if unprotected := on_one_link(answer):
        yield from _field("Warning", unprotected.split(" "), " ")
    if phrase := used_twice(answer):
        yield from _field("Warning", [f"the {route_at_risk(answer)} {phrase}", "--as-ducts avoids that"], "; ")


def _search_lines(problem: Problem, result: Result | Design) -> Iterator[str]:
    if result.bound is not None and result.status != Status.OPTIMAL:
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        yield from _field("Bound", [f"no {sought(result)} {beyond(problem, result.bound, amount)}{gap}"])
    yield from _field("Status", [f"{result.status} after {duration(result.seconds)}"])
    if needs_explaining(result):
        yield from _field("Reason", [result.message])
    if isinstance(result, Design) or not result.alternatives:
        return
    yield from ("", "Next best")
    for rank, other in enumerate(result.alternatives, start=2):
        first, *rest = _stops(other.ring) if other.ring else ["build nothing"]
        yield from _field(f"{rank}.", [f"{_worth(problem, other.objective)}: {first}", *rest], " - ")


def _worth(problem: Problem, objective: float, name: str = "") -> str:
    return f"{name}{amount(objective)}" if problem.earns else f"cost {amount(-objective)}"


def _stops(names: list[str], *, closed: bool = True) -> list[str]:
    stops = names + names[:closed]
    if len(names) > _MOST_NAMED:
        return [*stops[:20], f"({len(stops) - 21} more: -o ring.csv lists all)", stops[-1]]
    return stops


def _route(problem: Problem, course: Course) -> list[str]:
    """Every station along the way; those at which no site is served are in brackets."""
    names = station_names(problem)
    if problem.routes is not None:
        return _stops([f"({names[i]})" if k else names[i] for leg in course.legs for k, i in enumerate(leg.way[:-1])])
    if problem.network is None or not (route := course.walk[:-1]):
        return []
    if len(route) > _MOST_JUNCTIONS_NAMED and not all(names[k] in problem.positions for k in route):
        return [f"through {len(route)} junctions (-o ring.csv lists them)"]
    entries = set(problem.on_ducts[1].junction[course.nodes].tolist())
    return _stops([names[k] if k in entries else f"({names[k]})" for k in route])


def _field(name: str, items: Sequence[str], joint: str = "") -> list[str]:
    """A named entry, broken only between its items, so that a label is never split."""
    lines = [f"  {name} ".ljust(_INDENT) + items[0]]
    for item in items[1:]:
        if len(lines[-1]) + len(joint) + len(item) + len(joint.rstrip()) > WIDTH:
            lines[-1] += joint.rstrip()
            lines.append(" " * _INDENT + item)
        else:
            lines[-1] += joint + item
    return lines
