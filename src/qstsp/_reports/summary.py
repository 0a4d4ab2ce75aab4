"""The short text that `solve` and `check` print for people."""

from collections.abc import Iterator, Sequence

from qstsp._model.problem import Problem
from qstsp._model.result import Result, Status
from qstsp._reports.answer import Answer
from qstsp._reports.duct_reach import unreachable_sites
from qstsp._reports.legs import station_names
from qstsp._reports.risks import spurs_in_words, unprotected_length, used_twice
from qstsp._reports.verdict import headline, needs_explaining, rules
from qstsp._reports.wording import amount, counted, duration, percent, with_unit

WIDTH = 100
_INDENT = 11
_MOST_NAMED = 200
_MOST_JUNCTIONS_NAMED = 24


def problem_lines(problem: Problem) -> list[str]:
    """What was read, and the rules in force."""
    size = counted(len(problem.nodes), "site")
    if problem.network is not None:
        size += f" on {counted(len(problem.network.ends), 'duct')}"
    lines = [f"{problem.name}: {'; '.join([size, *rules(problem, amount)])}"]
    return lines + [f"  {note}" for note in problem.notes]


def summary(answer: Answer) -> list[str]:
    problem, value = answer.problem, answer.value
    lines = [*problem_lines(problem), "", headline(answer)]
    if answer.ring and value is not None:
        lines += _field("Ring", _stops(answer.ring), " - ")
        if (route := _route(answer)) and route != _stops(answer.ring):
            lines += _field("Route", route, " - ")
        parts = f"profit {amount(value.profit)} + revenue {amount(value.revenue)} - cost {amount(value.cost)}"
        lines += _field("Value", [f"{amount(value.objective)} = {parts}"])
        lines += _field("Sites", [f"{len(set(answer.ring))} of {len(problem.nodes)}"])
        lines += _length_lines(answer, value.length)
    elif answer.ring is not None:
        lines += _field("Value", ["0"])
    if answer.result is not None:
        lines += _search_lines(answer.result)
    for name, sentences in (("Fault", answer.faults), ("Note", [*answer.remarks, *unreachable_sites(problem, 8)])):
        for sentence in sentences:
            lines += _field(name, [sentence])
    return lines


def _length_lines(answer: Answer, length: float) -> Iterator[str]:
    problem, course, total = answer.problem, answer.course, with_unit(amount(length), answer.problem.origin.unit)
    if course.spurs:
        spurs = unprotected_length(course)
        yield from _field(
            "Length", [f"{total} = route {amount(max(length - 2 * spurs, 0))} + 2 x spurs {amount(spurs)}"]
        )
        yield from _field("Spurs", [f"unprotected: {spurs_in_words(problem, course, amount)}"])
    else:
        yield from _field("Length", [total])
        if problem.network is not None and not answer.faults:
            yield from _field("Spurs", ["none, so no length is unprotected"])
    if phrase := used_twice(answer):
        yield from _field("Warning", [f"the route {phrase}", "--as-ducts avoids that"], "; ")


def _search_lines(result: Result) -> Iterator[str]:
    if result.bound is not None and result.status != Status.OPTIMAL:
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        yield from _field("Bound", [f"no ring is worth more than {amount(result.bound)}{gap}"])
    yield from _field("Status", [f"{result.status} after {duration(result.seconds)}"])
    if needs_explaining(result):
        yield from _field("Reason", [result.message])
    if result.alternatives:
        yield from ("", "Next best")
    for rank, other in enumerate(result.alternatives, start=2):
        first, *rest = _stops(other.ring) if other.ring else ["build nothing"]
        yield from _field(f"{rank}.", [f"{amount(other.objective)}: {first}", *rest], " - ")


def _stops(names: list[str]) -> list[str]:
    if len(names) > _MOST_NAMED:
        return [*names[:20], f"({len(names) - 20} more: -o ring.csv lists all)", names[0]]
    return [*names, names[0]]


def _route(answer: Answer) -> list[str]:
    """Every station along the way; those at which no site is served are in brackets."""
    problem, course, names = answer.problem, answer.course, station_names(answer.problem)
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
