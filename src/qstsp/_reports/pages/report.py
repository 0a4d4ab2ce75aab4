"""The report on a ring or a network: a single HTML page that needs no network."""

from collections.abc import Iterator
from functools import partial

from qstsp._model.check import Check
from qstsp._model.design import DesignRules
from qstsp._model.problem import Problem
from qstsp._model.result import Result, Status
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.capacity import limits
from qstsp._reports.facts.contributions import SiteShare, best_left_out, shares
from qstsp._reports.facts.legs import Leg
from qstsp._reports.facts.materials import bill_of, has_bill
from qstsp._reports.facts.risks import on_one_link, spurs_of, twice_warning, unprotected_length
from qstsp._reports.facts.verdict import certainty, headline, needs_explaining, notes, rules
from qstsp._reports.figures.charts import bounds_figure
from qstsp._reports.pages import network_sections
from qstsp._reports.pages.drawings import drawing, map_drawing
from qstsp._reports.pages.duct_sections import out_of_reach, protection
from qstsp._reports.pages.markup import (
    HtmlColumn,
    bars,
    bullets,
    cards,
    distances,
    exact,
    folded,
    joined,
    long_table,
    numbers,
    page,
    table,
    tag,
)
from qstsp._reports.pages.materials_section import materials
from qstsp._reports.pages.network_sections import stops
from qstsp._reports.wording import (
    counted,
    decimals,
    decimals_of_sum,
    distance,
    duration,
    listed,
    percent,
    rounded,
    stated,
    with_unit,
)

_SITES_LEFT_OUT = 10


def ring_report(answer: Answer) -> str:
    body, network = [*_opening(answer), map_drawing(answer)], answer.network
    if answer.served and network is not None:
        body += [*network_sections.ring_table(answer, network), *network_sections.backbone(answer, network)]
    body += network_sections.unserved(answer)
    if answer.served and answer.value is not None:
        body += [*materials(answer), *protection(answer, answer.value), *_value(answer, answer.value)]
        # Where nothing earns, the sites have only the costs of their legs to show.
        earning = answer.problem.earns if network is None else network.profit or network.revenue
        if earning and (sites := shares(answer)):
            body += [*_sites(answer, answer.value, sites), *(_left_out(answer) if network is None else ())]
        body += _legs(answer)
    body += out_of_reach(answer.problem) if answer.rules is None else ()
    body += [*_alternatives(answer), *_certainty(answer), *basis(answer.problem, network=answer.rules)]
    return page(f"{answer.problem.name}: {headline(answer).lower()}", body)


def basis(problem: Problem, rules_name: str = "Rules", network: DesignRules | None = None) -> Iterator[str]:
    yield tag("h2", "What this is based on")
    limits = "; ".join(rules(problem, stated, network)) or "none"
    files = [f"Files: {listed([path.name for path in problem.origin.files])}."] if problem.origin.files else []
    yield bullets([f"{rules_name}: {limits}.", *(notes(problem, network) or files)])  # the notes name the files


def _opening(answer: Answer) -> Iterator[str]:
    problem, value, result = answer.problem, answer.value, answer.result
    yield tag("p", problem.name, css="name")
    yield tag("h1", headline(answer))
    if result is not None and needs_explaining(result):
        yield tag("p", result.message)
    for warning in filter(None, [*answer.faults, twice_warning(answer), on_one_link(answer)]):
        yield tag("p", warning, css="warning")
    if not answer.served or value is None:
        return
    unit, entries = problem.origin.unit, list(_size_cards(answer, value))
    if problem.network is not None and not answer.faults:
        spurs = spurs_of(answer.courses)
        unprotected = distance(unprotected_length(answer.courses), unit)
        where = f"on {counted(len(spurs), 'spur')}" if spurs else "no spurs"
        if answer.near_passes:
            twice = counted(sum(map(len, answer.near_passes.values())), "place")
            entries.append(("Unprotected", twice, f"passed twice; and {f'{unprotected} ' * bool(spurs)}{where}"))
        else:
            entries.append(("Unprotected", unprotected, where))
    if result is not None and result.status == Status.OPTIMAL:
        entries.append(("Certainty", "Proved", "no ring is better" if answer.rules is None else "none is better"))
    elif result is not None and result.gap is not None:
        entries.append(("Gap to the best", percent(result.gap), "at most"))
    yield cards(entries)


def _size_cards(answer: Answer, value: Check) -> Iterator[tuple[str, str, str]]:
    problem, unit, noun = answer.problem, answer.problem.origin.unit, answer.member_noun
    site_limit = "" if problem.max_nodes is None else f", limit {problem.max_nodes:,}"
    length_limit = "no limit" if problem.max_length is None else f"limit {with_unit(stated(problem.max_length), unit)}"
    if problem.earns:
        yield "Value", exact(value.objective), "after costs" if answer.backbone is None else "backbone aside"
    else:
        remark = joined(["value ", exact(value.objective), "" if answer.backbone is None else ", backbone aside"])
        yield "Cost", rounded(answer.total_cost), remark
    if answer.rules is not None:
        sizes = sorted({len(course.nodes) for course in answer.courses})
        span = str(sizes[0]) if len(sizes) == 1 else f"{sizes[0]} to {sizes[-1]}"
        yield f"{noun.title()}s", f"{len(answer.courses):,}", f"of {span} sites"
        site_limit, length_limit = "", f"of all {noun}s"
    yield "Sites served", f"{answer.site_count:,}", f"of {len(problem.nodes):,}{site_limit}"
    yield "Length", distance(value.length, unit), length_limit
    if problem.has_digging and has_bill(answer):
        whole = bill_of(answer).whole
        yield "New trench", distance(whole.new_trench, unit), f"and {distance(whole.existing_duct, unit)} existing"
    for key, limit in limits(problem).items():
        if limit is not None or key == "load":
            most = max(getattr(ring, key) for ring in (answer.network.rings if answer.network else [value]))
            allowed = "no limit" if limit is None else f"limit {stated(limit)}"
            yield key.title() if answer.network is None else f"Highest {key}", rounded(most), allowed
        elif answer.network is None:
            yield "Traffic", rounded(value.traffic), "no limit"


def _value(answer: Answer, value: Check) -> Iterator[str]:
    problem, route = answer.problem, "route" if answer.rules is None else "routes"
    cost = "Cost of the links" if problem.network is None else f"Cost of the {route} and the spurs"
    if problem.cost_per_length and (problem.network is None or problem.network.own_cost is None):
        cost += f", at {stated(problem.cost_per_length)} per {problem.origin.unit or 'unit of length'}"
    names = ["Profit of the sites themselves", "Revenue between pairs of sites", cost]
    parts = [value.profit, value.revenue, value.dig - answer.total_cost]
    if answer.rules is not None and (each := answer.rules.ring_cost):
        count = sum(course.built is None for course in answer.courses)
        rings = counted(count, "new " * bool(answer.rules.kept) + answer.member_noun)
        names.append(f"Fixed cost of {rings}, at {stated(each)} each")
        parts[-1:] = [parts[-1] + each * count, -each * count]
    if problem.has_digging:
        names.append("Digging, once for each trench")
        parts.append(-value.dig)
    noun, whole = "value", value.objective
    if not problem.earns:
        noun, whole, names, parts = "cost", answer.total_cost, names[2:], [-part for part in parts[2:]]
    yield tag("h2", f"Where the {noun} comes from")
    # With its cents, so that a reader who adds it up gets the total.
    *cells, total = (rounded(part, decimals(parts, whole_from=1e6)) for part in (*parts, whole))
    yield table(
        [HtmlColumn("", names, total=noun.title()), HtmlColumn("", cells, "number", total), bars(parts, detail=False)]
    )


def _sites(answer: Answer, value: Check, unsorted: list[SiteShare]) -> Iterator[str]:
    sites = sorted(unsorted, key=lambda share: -share.value)
    columns = [HtmlColumn("Site", [answer.problem.nodes[site.node] for site in sites], total="All sites")]
    terms = (
        ("Profit", [site.profit for site in sites], value.profit),
        ("Revenue", [site.revenue for site in sites], value.revenue),
        ("Cost", [site.cost for site in sites], value.cost),
    )
    places = decimals_of_sum([amounts for _, amounts, _ in terms])
    columns += [numbers(name, amounts, places=places, total=total) for name, amounts, total in terms if any(amounts)]
    # From the amounts as they are shown, so that each row adds up.
    worth = [round(site.profit, places) + round(site.revenue, places) - round(site.cost, places) for site in sites]
    columns += [numbers("Contribution", worth, places=places, total=value.objective + answer.shared_dig), bars(worth)]
    yield tag("h2", "What each site contributes")
    sharing = "Two sites share their pair's revenue and their leg's cost equally."
    if spurs_of(answer.courses):
        sharing = (
            "Two sites share their pair's revenue and the cost of the route between them. Each pays for its own spur."
        )
    if answer.rules is not None and answer.rules.ring_cost:
        sharing += f" The sites of a {answer.member_noun} share its fixed cost equally."
    if answer.shared_dig:
        sharing += " The digging is not shared out."
    yield tag("p", f"{sharing} Amounts are rounded.", css="aside")
    yield from long_table(columns)


def _left_out(answer: Answer) -> Iterator[str]:
    problem = answer.problem
    yield tag("h2", "The best sites left out")
    if not (sites := best_left_out(answer, _SITES_LEFT_OUT)):
        everywhere = answer.site_count == len(problem.nodes)
        yield tag("p", "The ring serves every site." if everywhere else "No site left out would earn anything.")
        return
    earned, costs = [site.earnings for site in sites], [site.cost for site in sites]
    priced = [cost for cost in costs if cost is not None]
    places, how = decimals_of_sum([earned, priced]), ", by its cheapest detour from this ring."
    if problem.network is not None:
        how = ". Where the route passes its entry, the extra length and cost are those of its spur." if priced else "."
        if len(priced) < len(sites):
            flag = tag("span", "--require NAME", style="white-space:nowrap")
            how = joined([how, " To see what another route through a site would cost, solve again with ", flag, "."])
    columns = [
        HtmlColumn("Site", [problem.nodes[site.node] for site in sites], "text site"),
        numbers("Would earn", earned, places=places),
    ]
    if priced:
        gains = [None if s.cost is None else round(s.earnings, places) - round(s.cost, places) for s in sites]
        columns += [
            distances("Extra length", [site.length for site in sites], problem.origin.unit, detail=True),
            numbers("Extra cost", costs, places=places, detail=True),
            numbers("Net gain", gains, places=places),
        ]
    yield tag("p", "What each would bring if it alone were added", how, css="aside")
    yield table([*columns, HtmlColumn("Why it is left out" if answer.result else "Remark", [s.reason for s in sites])])


def _legs(answer: Answer) -> Iterator[str]:
    problem, legs = answer.problem, [leg for course in answer.laid for leg in course.legs]
    columns = [
        HtmlColumn("From", [problem.nodes[leg.start] for leg in legs]),
        HtmlColumn("To", [problem.nodes[leg.end] for leg in legs]),
    ]
    if answer.rules is not None:
        owners = [network_sections.named(course) for course in answer.drawn for _ in course.legs]
        columns.insert(0, HtmlColumn(answer.member_noun.title(), owners, "text whole"))
    if any(passed := _passed(problem, legs)):
        columns.append(HtmlColumn("Passing", passed))
    columns.append(distances("Length", [leg.length for leg in legs], problem.origin.unit))
    if spurs_of(answer.laid):
        columns.append(distances("Of which on spurs", [leg.on_spurs for leg in legs], problem.origin.unit, detail=True))
    columns.append(numbers("Cost", [leg.cost for leg in legs], detail=True))
    yield tag("h2", "The route" if answer.rules is None else "The routes")
    if len(legs) <= 60 and answer.rules is None:
        yield tag("p", stops(answer.served or []))
    yield folded(f"All {counted(len(legs), 'leg')}, with lengths", table(columns))


def _passed(problem: Problem, legs: list[Leg]) -> list[str]:
    """For each leg, the sites that it runs through without serving them."""
    sites = dict(enumerate(problem.nodes))
    if problem.network is not None:
        entries = problem.on_ducts[1]
        sites = {int(entries.junction[i]): name for i, name in sites.items() if not entries.spur[i]}
    return [", ".join(sites[k] for k in leg.way[1:-1] if k in sites) for leg in legs]


def _alternatives(answer: Answer) -> Iterator[str]:
    if isinstance(answer.result, Result) and (others := answer.result.alternatives):
        yield tag("h2", "The next best answers")
        routes = [stops(other.ring) if other.ring else "Build nothing" for other in others]
        name, sign = ("Value", 1) if answer.problem.earns else ("Cost", -1)
        yield table([HtmlColumn("Ring", routes), numbers(name, [sign * other.objective for other in others])])


def _certainty(answer: Answer) -> Iterator[str]:
    if answer.result is None and answer.faults:
        return
    yield tag("h2", "How sure is this?")
    yield tag("p", " ".join([*answer.remarks, certainty(answer)]))
    if (result := answer.result) is not None and result.bound is not None:
        as_cost, moves = not answer.problem.earns, ["raises the lower line", "lowers the upper line"]
        caption = (
            f"The search took {duration(result.seconds)}. It {moves[as_cost]} by finding better {answer.noun}s "
            f"and {moves[not as_cost]} by ruling {answer.noun}s out. Where the two meet, the answer is proved."
        )
        yield drawing("bounds", "Both bounds over time", partial(bounds_figure, result, as_cost=as_cost), caption)
