"""The parts of a report that only ducts have: what is unprotected, and what is out of reach."""

from collections.abc import Iterator

from qstsp._formats.ducts.near_passes import near_pass_phrase
from qstsp._model.check import Check
from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.duct_reach import unreachable_sites
from qstsp._reports.facts.failures import failures, worst_cuts
from qstsp._reports.facts.materials import has_bill
from qstsp._reports.facts.risks import hub_spur_cuts, shared_length, spurs_in_words, spurs_of, unprotected_length
from qstsp._reports.pages.markup import HtmlColumn, bars, bullets, distances, folded, numbers, table, tag
from qstsp._reports.wording import distance, listed, rounded

_MOST_UNREACHABLE_NAMED = 100


def protection(answer: Answer, value: Check) -> Iterator[str]:
    problem, courses, unit = answer.problem, answer.courses, answer.problem.origin.unit
    if problem.network is None or any(not c.measured or c.repeated_steps or c.repeated_stations for c in courses):
        return
    yield tag("h2", "What one cut would do")
    if answer.rules is None:
        route = distance(value.length - 2 * unprotected_length(courses), unit)
        yield tag(
            "p",
            f"The route has a length of {route} and passes none of its {len(courses[0].stations):,} junctions twice, "
            "so after a cut in any one of its ducts, every site is still reached the other way round.",
        )
    else:
        yield tag("p", _cut_in_network(answer))
    if answer.near_passes:
        yield tag("p", "But one cut can hit two ducts that lie together, and so break a route in two places:")
        yield bullets([f"{name} {near_pass_phrase(problem, places)}." for name, places in answer.near_passes.items()])
    yield from _spurs(answer)
    if has_bill(answer):
        yield from _failures(answer)


def _spurs(answer: Answer) -> Iterator[str]:
    problem, courses, unit = answer.problem, answer.courses, answer.problem.origin.unit
    if not (spurs := spurs_of(courses)):
        yield tag("p", f"No site hangs on a spur{'' if answer.near_passes else ', so no length is unprotected'}.")
        return
    yield tag(
        "p",
        "A spur is the single way from the route to a site, and a cut there cuts that site off. "
        + "".join(f"{sentence} " for sentence in hub_spur_cuts(answer))
        + f"The {'length of the spurs' if answer.near_passes else 'unprotected length'} is "
        f"{spurs_in_words(problem, courses, lambda spur: distance(spur, unit))}. "
        f"{'The' if answer.rules is None else 'Each'} {answer.member_noun}'s length counts each spur twice, "
        "there and back.",
    )
    network, entries = problem.on_ducts
    nodes = sorted(spurs, key=lambda i: -spurs[i])
    columns = [
        HtmlColumn("Site", [problem.nodes[i] + " (hub)" * (i in answer.hubs) for i in nodes]),
        HtmlColumn("Leaves the route at", [network.junctions[entries.junction[i]] for i in nodes]),
        distances("Spur", lengths := [spurs[i] for i in nodes], unit),
        bars(lengths),
    ]
    yield folded("Spur by spur, the longest first", table(columns))


def _failures(answer: Answer) -> Iterator[str]:
    problem, found = answer.problem, failures(answer)
    yield tag("h2", "Failures")
    for sentence in worst_cuts(answer, found, rounded):
        yield tag("p", sentence)
    cutting = [own for own in found if own.cut_off]
    shared = [own for own in found if not own.cut_off and len(own.hit) > 1]
    for some, cuts, title in ((cutting, True, "cut sites off"), (shared, False, f"hit several {answer.member_noun}s")):
        nodes = [own.cut_off if cuts else own.unprotected for own in some]
        columns = [
            HtmlColumn("Loss of", [own.kind.capitalize() for own in some], "text whole"),
            HtmlColumn("Where", [own.name for own in some], "text site"),
            numbers("Sites cut off" if cuts else "Sites unprotected", [*map(len, nodes)]),
        ]
        if problem.load_table is not None:
            columns.append(numbers("Their load", [own.load if cuts else own.unprotected_load for own in some]))
        if cuts:
            columns.append(
                HtmlColumn("Which", [listed([problem.nodes[i] for i in own]) for own in nodes], "text detail")
            )
        else:
            hit = [", ".join(str(course.number or "backbone") for course in own.hit) for own in some]
            columns.append(HtmlColumn(f"{answer.member_noun.title()}s hit", hit, "text detail"))
        if some:
            yield folded(f"Single failures that {title} ({len(some):,}), the worst first", table(columns))


def _cut_in_network(answer: Answer) -> str:
    noun, shared = answer.member_noun, shared_length(answer.problem, answer.courses)
    reached = "from one of its two hubs" if noun == "chain" else "the other way round"
    text = f"No {noun} passes a junction twice, so after a cut in any one duct, every site is still reached {reached}."
    if not shared:
        return text
    length = distance(shared, answer.problem.origin.unit)
    paid = "their digging is paid once" if answer.problem.has_digging else f"each {noun} pays for those ducts in full"
    return (
        f"{text} Two or more {noun}s share ducts over a length of {length}, where the map draws them side by side. "
        f"A cut there hits each of them once, and {paid}."
    )


def out_of_reach(problem: Problem) -> Iterator[str]:
    if sentences := unreachable_sites(problem, _MOST_UNREACHABLE_NAMED):
        yield tag("h2", "Sites out of reach")
        yield tag(
            "p", "A ring needs two separate ways to a site's entry, the junction where it joins the ducts.", css="aside"
        )
        yield bullets(sentences)
