"""The parts of a report that only a network has: its table of rings, its backbone, and the sites that it leaves out."""

from collections.abc import Iterator

from qstsp._model.design_check import DesignCheck
from qstsp._model.result import Status
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.capacity import limits
from qstsp._reports.facts.course import Course
from qstsp._reports.facts.unserved import unserved_sites
from qstsp._reports.pages.markup import Html, HtmlColumn, distances, joined, long_table, numbers, table, tag
from qstsp._reports.wording import counted, distance, rounded, stated


def named(course: Course) -> Html:
    """With its colour on the map."""
    return joined([tag("span", css="swatch", style=f"background:{course.colour}"), course.name.replace(" ", "\xa0")])


def stops(names: list[str], *, closed: bool = True) -> str:
    return "\N{NO-BREAK SPACE}\N{RIGHTWARDS ARROW} ".join([*names, *names[:closed]])


def ring_table(answer: Answer, network: DesignCheck) -> Iterator[str]:
    rings, noun, courses = network.rings, answer.member_noun, answer.drawn[: len(network.rings)]
    earned = [ring.profit + ring.revenue for ring in rings]
    money = [*earned, *(ring.cost for ring in rings)]
    lengths = [ring.length for ring in rings]
    columns = [
        HtmlColumn(noun.title(), [named(course) for course in courses], "text whole", f"All {noun}s"),
        HtmlColumn("In order", [stops(ring.ring, closed=noun == "ring") for ring in rings], "text stops"),
        numbers("Sites", [len(ring.ring) for ring in rings], total=answer.site_count, detail=True),
        distances("Length", lengths, answer.problem.origin.unit, total=network.length, detail=True),
    ]
    for key, limit in limits(answer.problem).items():
        title = key.title() + ("" if limit is None else f" (limit {stated(limit)})")
        total = network.load if key == "load" else None
        columns.append(numbers(title, [ring[key] for ring in rings], total=total, detail=limit is None))
    if any(course.built for course in courses):
        gained = [f"{len(c.nodes) - len(c.built.ring):+}" if c.built else "new" for c in courses]
        columns.append(HtmlColumn("Sites gained", gained, "number detail"))
    if any(earned):
        columns.append(numbers("Earns", earned, like=money, total=network.profit + network.revenue, detail=True))
    columns.append(numbers("Cost", [ring.cost for ring in rings], like=money, total=network.cost, detail=any(earned)))
    if any(earned):
        columns.append(
            numbers("Value", [ring.objective for ring in rings], like=money, total=network.objective + network.dig)
        )
    yield tag("h2", f"The {noun}s")
    if remarks := list(_table_remarks(answer)):
        yield tag("p", " ".join(remarks), css="aside")
    yield table(columns)


def _table_remarks(answer: Answer) -> Iterator[str]:
    rules, noun = answer.rules, answer.member_noun
    if rules is not None and rules.dual_homing:
        yield "Each chain runs from one hub to another, and the core closes it at no length or cost."
    if rules is not None and rules.hubs:
        yield f"A hub counts among the sites of each of its {noun}s, and once in the total."
    if "traffic" in limits(answer.problem):
        yield f"A {noun} carries all traffic to or from its sites, so traffic between two {noun}s counts in both."
    if rules is not None and rules.ring_cost:
        yield f"Each {'new ' * bool(rules.kept)}{noun}'s cost includes the fixed {stated(rules.ring_cost)}."
    if rules is not None and rules.kept:
        yield f"A kept {noun} pays only for what it gains."
    if answer.shared_dig:
        yield f"The digging, {rounded(answer.shared_dig)} in all, is shared, and is in no {noun}'s cost."


def backbone(answer: Answer, network: DesignCheck) -> Iterator[str]:
    if (ring := network.backbone) is None:
        return
    joins = "the hubs in use" if answer.hubs else "the rings"
    has_traffic = "traffic" in limits(answer.problem)
    yield tag("h2", "The backbone")
    yield tag("p", stops(ring.ring))
    yield tag(
        "p",
        f"It joins {joins}. It has {counted(len(ring.ring), 'site')}, a length of "
        f"{distance(ring.length, answer.problem.origin.unit)} and a cost of {rounded(ring.cost)}. "
        + f"It carries the traffic between different {answer.member_noun}s: {rounded(ring.traffic)}. "
        * has_traffic
        + "No limit applies to it, it earns nothing, and its cost is not part of the network's "
        f"{'value' if answer.problem.earns else 'cost'}.",
    )


def unserved(answer: Answer) -> Iterator[str]:
    problem, noun = answer.problem, answer.member_noun
    if not (sites := unserved_sites(answer)):
        return
    sites.sort(key=lambda site: (site.addition is None, -((site.addition and site.addition.value) or 0.0)))
    yield tag("h2", "Sites out of reach" if answer.network is None else f"Sites not served ({len(sites):,})")
    columns = [HtmlColumn("Site", [problem.nodes[site.node] for site in sites], "text site")]
    if any(site.addition for site in sites):
        how = "by its cheapest detour" if problem.network is None else "of those that pass its entry"
        proved = answer.result is not None and answer.result.status == Status.OPTIMAL
        yield tag(
            "p",
            f"What each would bring if it alone joined the {noun} that suits it best, {how}. ",
            "It is proved that no other way to serve it gives a better network." * proved,
            css="aside",
        )
        found = [site.addition for site in sites]
        earned, cost = (
            [None if item is None else getattr(item, key) for item in found] for key in ("earnings", "cost")
        )
        columns += [
            HtmlColumn(
                f"Best {noun}", [site.course.name if site.course else "" for site in sites], "text whole detail"
            ),
            numbers("Would earn", earned, like=cost, detail=True),
            numbers("Extra cost", cost, like=earned, detail=True),
        ]
    yield from long_table([*columns, HtmlColumn("Why", [site.reason for site in sites])])
