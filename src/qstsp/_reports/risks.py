"""Where one cut would do harm, in words: the spurs, and what a ring of shortest paths uses twice."""

import math
from collections.abc import Callable

from qstsp._model.problem import Problem
from qstsp._reports.answer import Answer
from qstsp._reports.course import Course
from qstsp._reports.wording import counted, listed, with_unit

AS_DUCTS = "For a ring that survives any one cut, give --as-ducts in place of --shortest-paths."


def used_twice(answer: Answer) -> str | None:
    """A phrase such as `uses 1 duct twice (A to B)`. Only shortest paths can do that and keep the rules."""
    if answer.problem.routes is None:
        return None
    nodes, course = answer.problem.nodes, answer.course
    ducts = [f"{nodes[i]} to {nodes[j]}" for i, j in course.repeated_steps]
    sites = [nodes[i] for i in course.repeated_stations]
    kinds = (("uses", "duct", ducts), ("passes", "other site" if ducts else "site", sites))
    phrases = [f"{verb} {counted(len(names), noun)} twice ({listed(names)})" for verb, noun, names in kinds if names]
    return " and ".join(phrases) or None


def twice_warning(answer: Answer) -> str | None:
    if (phrase := used_twice(answer)) is None:
        return None
    return f"The route {phrase}, so one cut there would break the ring in two places. {AS_DUCTS}"


def unprotected_length(course: Course) -> float:
    """The spurs, each counted once."""
    return math.fsum(course.spurs.values())


def spurs_in_words(problem: Problem, course: Course, number: Callable[[float], str]) -> str:
    """A phrase, for a ring that has spurs."""
    longest = max(course.spurs, key=course.spurs.__getitem__)
    total, most = (
        with_unit(number(x), problem.origin.unit) for x in (unprotected_length(course), course.spurs[longest])
    )
    site = problem.nodes[longest]
    site = f"site {site}" if site.isdigit() else site  # or it would pass for one more length
    if len(course.spurs) == 1:
        return f"{total}, on the spur to {site}"
    return f"{total}, on {len(course.spurs)} spurs; the longest is {most}, to {site}"
