"""The bill of materials in a report."""

from collections.abc import Iterator

from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.materials import Materials, bill_of, has_bill
from qstsp._reports.pages.markup import HtmlColumn, distances, folded, numbers, table, tag
from qstsp._reports.pages.network_sections import named
from qstsp._reports.wording import distance, rounded


def materials(answer: Answer) -> Iterator[str]:
    if not has_bill(answer):
        return
    bill, noun = bill_of(answer), answer.member_noun
    yield tag("h2", "Materials")
    yield _in_all(answer, bill.whole)
    if (own := bill.backbone) is not None:
        unit = answer.problem.origin.unit
        yield tag(
            "p",
            f"The backbone is not counted here. It adds {distance(own.new_trench, unit)} of new trench, "
            f"{distance(own.cable, unit)} of cable and {rounded(own.ports)} ports, at a cost of {rounded(own.total)}.",
            css="aside",
        )
    if len(bill.by_ring) > 1:
        names = HtmlColumn(noun.title(), [*map(named, answer.drawn[: len(bill.by_ring)])], "text whole", "In all")
        sharing = tag("p", f"{noun.title()}s that lie in one trench share it in equal parts.", css="aside")
        yield folded(f"By {noun}", sharing, _in_parts(answer, names, [*bill.by_ring.values()], bill.whole))
    names = HtmlColumn("Street", [*bill.by_street], "text site", "In all")
    yield folded("By street, the dearest first", _in_parts(answer, names, [*bill.by_street.values()], bill.whole))


def _in_all(answer: Answer, whole: Materials) -> str:
    unit, keeps = answer.problem.origin.unit, answer.rules is not None and bool(answer.rules.kept)
    items: list[tuple[str, str, float | None]] = [
        ("New trench", distance(whole.new_trench, unit), whole.trench_cost),
        ("Existing duct", distance(whole.existing_duct, unit), None),
        ("Spurs", distance(whole.spurs, unit), whole.spur_trench_cost if answer.problem.has_digging else None),
        ("New cable" if keeps else "Cable", distance(whole.new_cable, unit), whole.cable_cost),
        *[("Cable that is kept", distance(whole.cable - whole.new_cable, unit), None)] * keeps,
        ("New ports" if keeps else "Ports", rounded(whole.new_ports), None),
    ]
    if whole.fixed_cost:
        count = sum(course.built is None for course in answer.courses)
        items.append((f"{'new ' * keeps}{answer.member_noun}s".capitalize(), f"{count:,}", whole.fixed_cost))
    names, amounts, costs = zip(*items[not answer.problem.has_digging :], strict=True)
    columns = [HtmlColumn("Item", names, total="In all"), HtmlColumn("Quantity", amounts, "number")]
    return table([*columns, numbers("Cost", costs, total=whole.total)])


def _in_parts(answer: Answer, names: HtmlColumn, parts: list[Materials], whole: Materials) -> str:
    columns, unit = [names], answer.problem.origin.unit
    lengths = {"new_trench": "New trench", "existing_duct": "Existing duct", "spurs": "Spurs", "cable": "Cable"}
    for key, title in (lengths | {"ports": "Ports", "dig": "Digging", "total": "Whole cost"}).items():
        values, total = [getattr(part, key) for part in parts], getattr(whole, key)
        detail = key not in ("new_trench", "total")
        if total and key in lengths:
            columns.append(distances(title, values, unit, total=total, detail=detail))
        elif total:
            columns.append(numbers(title, values, total=total, detail=detail))
    return table(columns)
