"""A result as a notebook shows it: a small table in the notebook's own style."""

from qstsp._model.result import Result, Status
from qstsp._reports.markup import tag
from qstsp._reports.verdict import result_headline
from qstsp._reports.wording import amount, counted, duration, percent

_MOST_NAMED, _MOST_JUNCTIONS = 100, 30
_LEFT = "text-align:left"


def result_html(result: Result) -> str:
    entries = []
    if result.ring:
        entries.append((f"Ring of {counted(len(result.ring), 'site')}", _stops(result.ring)))
    if result.route:
        entries.append((f"Route of {counted(len(result.route), 'junction')}", _stops(result.route, _MOST_JUNCTIONS)))
    for name in ("objective", "profit", "revenue", "cost", "length"):
        if (value := getattr(result, name)) is not None and (result.ring or name == "objective"):
            entries.append((name.capitalize(), amount(value)))
    if result.bound is not None and result.status != Status.OPTIMAL:
        entries.append(
            ("Bound", amount(result.bound) + ("" if result.gap is None else f" (gap {percent(result.gap)})"))
        )
    entries.append(("Status", f"{result.status} after {duration(result.seconds)}. {result.message}"))
    for rank, other in enumerate(result.alternatives, start=2):
        entries.append((f"Answer {rank}", f"{amount(other.objective)}: {_stops(other.ring) or 'build nothing'}"))
    rows = [tag("tr", tag("th", name, style=_LEFT), tag("td", text, style=_LEFT)) for name, text in entries]
    title = tag("p", tag("strong", result_headline(result)), f" ({result.problem.name})")
    # Both classes keep MathJax, old and new, from reading a label with dollar signs as a formula.
    return str(tag("div", title, tag("table", *rows), css="tex2jax_ignore mathjax_ignore"))


def _stops(ring: list[str], most: int = _MOST_NAMED) -> str:
    shown = ring if len(ring) <= most else [*ring[:most], "…"]
    return " \N{RIGHTWARDS ARROW} ".join([*shown, *ring[:1]])
