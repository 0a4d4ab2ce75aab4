"""What an answer is, and how sure it is, in plain words."""

from collections.abc import Callable

from qstsp._model.problem import Problem
from qstsp._model.result import Result, Status
from qstsp._reports.answer import Answer
from qstsp._reports.wording import counted, listed, percent, rounded, with_unit

_WHY_UNPROVED = {
    Status.TIME_LIMIT: "The search ran out of time",
    Status.GAP_LIMIT: "The search stopped as close to the best as it was asked to come",
    Status.INTERRUPTED: "The search was interrupted",
    Status.TARGET: "The search stopped at the first ring above its target",
    Status.HEURISTIC: "This was a quick search that attempts no proof",
}


def headline(answer: Answer) -> str:
    if answer.result is not None:
        return result_headline(answer.result)
    if answer.faults:
        return "The check failed"
    return "The ring keeps every rule" if answer.ring else "Building nothing keeps every rule"


def result_headline(result: Result) -> str:
    if result.status == Status.INFEASIBLE:
        return "No ring keeps the rules"
    if result.status == Status.CUTOFF:
        return "No ring beats the cutoff"
    if result.ring is None:
        return "No ring found"
    if result.status == Status.OPTIMAL:
        return "Best ring, proved" if result.ring else "Best to build nothing, proved"
    return "Best ring found, not proved" if result.ring else "No paying ring found"


def certainty(answer: Answer) -> str:
    result = answer.result
    if result is None:
        return "This ring was given, not searched for. Its value is exact, but a better ring may exist."
    if result.status in (Status.INFEASIBLE, Status.CUTOFF):
        return f"This is proved. {result.message}"
    if result.status == Status.OPTIMAL:
        if not result.ring:
            return "This is proved: with these figures, no ring that keeps the rules earns more than it costs."
        return "This is proved: with these figures, no ring that keeps the rules is worth more."
    assert result.bound is not None
    why = _WHY_UNPROVED[result.status]
    if result.objective is None or result.gap is None:
        return f"{why}, and found no ring. One may still exist, but none is worth more than {rounded(result.bound)}."
    if result.gap == 0:
        return f"{why}, but it is certain that no ring is worth more than this one."
    return (
        f"{why}, so a better ring may exist. It is certain that none is worth more than {rounded(result.bound)}, "
        f"which is {rounded(result.bound - result.objective)} above this answer: a gap of {percent(result.gap)}."
    )


def rules(problem: Problem, number: Callable[[float], str]) -> list[str]:
    """The limits and requirements in force, as phrases."""
    unit, phrases = problem.origin.unit, []
    if problem.max_length is not None:
        phrases.append(f"length at most {with_unit(number(problem.max_length), unit)}")
    if problem.max_nodes is not None:
        phrases.append(f"at most {counted(problem.max_nodes, 'site')}")
    if problem.min_nodes:
        phrases.append(f"at least {counted(problem.min_nodes, 'site')}")
    if problem.max_link_length is not None:
        phrases.append(f"no link over {with_unit(number(problem.max_link_length), unit)}")
    if problem.required:
        phrases.append(
            "every site required"
            if len(problem.required) == len(problem.nodes)
            else f"must serve {listed(problem.required)}"
        )
    if problem.excluded:
        phrases.append(f"must not serve {listed(problem.excluded)}")
    if problem.required_links:
        phrases.append(f"must link {listed([f'{a} to {b}' for a, b in problem.required_links])}")
    return phrases


def figures(answer: Answer) -> str:
    """The ring in one line, or nothing if there is none."""
    if not answer.ring or answer.value is None:
        return ""
    length = with_unit(rounded(answer.value.length), answer.problem.origin.unit)
    sites = f"{len(set(answer.ring)):,} of {len(answer.problem.nodes):,} sites"
    return f"Value {rounded(answer.value.objective)} \N{MIDDLE DOT} {sites} \N{MIDDLE DOT} length {length}"
