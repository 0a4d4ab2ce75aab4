"""What an answer is, and how sure it is, in plain words."""

from collections.abc import Callable

from qstsp._model.problem import Problem
from qstsp._model.result import Result, Status
from qstsp._reports.answer import Answer
from qstsp._reports.wording import counted, listed, percent, rounded, with_unit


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
    if result.status == Status.OPTIMAL and result.ring:
        return "This is proved: with these figures, no ring that keeps the rules is worth more."
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.CUTOFF):
        return f"This is proved. {result.message}"
    if result.bound is None:
        return result.message
    if result.objective is None or result.gap is None:
        return f"{result.message} It is certain that no ring is worth more than {rounded(result.bound)}."
    if result.gap == 0:
        return f"{result.message} It is certain that no ring is worth more than this answer."
    return (
        f"{result.message} A better ring may exist, but it is certain that none is worth more than "
        f"{rounded(result.bound)}, which is {rounded(result.bound - result.objective)} above this answer: "
        f"a gap of {percent(result.gap)}."
    )


def needs_explaining(result: Result) -> bool:
    """Whether the result's message says more than its figures do: why there is no ring, or no proof."""
    return not result.ring or result.status != Status.OPTIMAL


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


def length_header(name: str, problem: Problem) -> str:
    return f"{name} ({problem.origin.unit})" if problem.origin.unit else name
