"""The short text that `solve` and `check` print for people."""

from collections.abc import Iterator, Sequence

from qstsp._model.problem import Problem
from qstsp._model.result import Result, Status
from qstsp._reports.answer import Answer
from qstsp._reports.legs import legs_of
from qstsp._reports.verdict import headline, needs_explaining, rules
from qstsp._reports.wording import amount, counted, duration, percent, with_unit

WIDTH = 100
_INDENT = 11
_MOST_NAMED = 200


def problem_lines(problem: Problem) -> list[str]:
    """What was read, and the rules in force."""
    lines = [f"{problem.name}: {'; '.join([counted(len(problem.nodes), 'site'), *rules(problem, amount)])}"]
    return lines + [f"  {note}" for note in problem.notes]


def summary(answer: Answer) -> list[str]:
    problem, value = answer.problem, answer.value
    lines = [*problem_lines(problem), "", headline(answer)]
    if answer.ring and value is not None:
        lines += _field("Ring", _stops(answer.ring), " - ")
        if problem.routes is not None and (route := _route(answer)) != _stops(answer.ring):
            lines += _field("Route", route, " - ")
        parts = f"profit {amount(value.profit)} + revenue {amount(value.revenue)} - cost {amount(value.cost)}"
        lines += _field("Value", [f"{amount(value.objective)} = {parts}"])
        lines += _field("Sites", [f"{len(set(answer.ring))} of {len(problem.nodes)}"])
        lines += _field("Length", [with_unit(amount(value.length), problem.origin.unit)])
    elif answer.ring is not None:
        lines += _field("Value", ["0"])
    if answer.result is not None:
        lines += _search_lines(answer.result)
    for name, sentences in (("Fault", answer.faults), ("Note", answer.remarks)):
        for sentence in sentences:
            lines += _field(name, [sentence])
    return lines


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
    """Every site along the way; those that are only passed are in brackets."""
    nodes = answer.problem.nodes
    return _stops([f"({nodes[i]})" if k else nodes[i] for leg in legs_of(answer) for k, i in enumerate(leg.route[:-1])])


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
