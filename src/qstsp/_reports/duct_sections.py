"""The parts of a report that only ducts have: what is unprotected, and what is out of reach."""

from collections.abc import Iterator

from qstsp._model.check import Check
from qstsp._model.problem import Problem
from qstsp._reports.answer import Answer
from qstsp._reports.duct_reach import unreachable_sites
from qstsp._reports.markup import Column, bars, bullets, folded, numbers, table, tag
from qstsp._reports.risks import spurs_in_words, unprotected_length
from qstsp._reports.verdict import length_header
from qstsp._reports.wording import rounded, with_unit

_MOST_UNREACHABLE_NAMED = 100


def protection(answer: Answer, value: Check) -> Iterator[str]:
    problem, course = answer.problem, answer.course
    if problem.network is None or not course.measured or course.repeated_steps or course.repeated_stations:
        return
    route = with_unit(rounded(value.length - 2 * unprotected_length([course])), problem.origin.unit)
    yield tag("h2", "What one cut would do")
    yield tag(
        "p",
        f"The route has a length of {route} and passes none of its {len(course.walk) - 1:,} junctions twice, "
        "so after a cut in any one of its ducts, every site is still reached the other way round.",
    )
    if not course.spurs:
        yield tag("p", "No site hangs on a spur, so no length is unprotected.")
        return
    yield tag(
        "p",
        "A spur is the single way from the route to a site, and a cut there cuts that site off. "
        f"The unprotected length is {spurs_in_words(problem, [course], rounded)}. "
        "The ring's length counts each spur twice, there and back.",
    )
    network, entries = problem.on_ducts
    nodes = sorted(course.spurs, key=lambda i: -course.spurs[i])
    columns = [
        Column("Site", [problem.nodes[i] for i in nodes]),
        Column("Leaves the route at", [network.junctions[entries.junction[i]] for i in nodes]),
        numbers(length_header("Spur", problem), lengths := [course.spurs[i] for i in nodes]),
        bars(lengths),
    ]
    yield folded("Spur by spur, the longest first", table(columns))


def out_of_reach(problem: Problem) -> Iterator[str]:
    if sentences := unreachable_sites(problem, _MOST_UNREACHABLE_NAMED):
        yield tag("h2", "Sites out of reach")
        yield tag(
            "p", "A ring needs two separate ways to a site's entry, the junction where it joins the ducts.", css="aside"
        )
        yield bullets(sentences)
