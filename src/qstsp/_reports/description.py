"""`qstsp.describe`: what an interactive map shows, as plain data. Its words are those of the reports."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._reports import palette
from qstsp._reports.facts import verdict
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.capacity import carried_phrases
from qstsp._reports.facts.failures import effect_of, failures, worst_cuts
from qstsp._reports.facts.ground import known
from qstsp._reports.facts.materials import bill_of, has_bill
from qstsp._reports.facts.risks import twice_warning
from qstsp._reports.facts.scene import available_links, scene_of
from qstsp._reports.facts.unserved import unserved_sites
from qstsp._reports.wording import distance, percent, rounded

_LIMITS = ("max_length", "max_nodes", "max_load", "max_traffic", "cost_per_length", "dig_per_length")
_DIGITS = 6  # of a place, relative to the whole map


class Tracer:
    """A line is a flat list of x and y. The scene is that of the problem alone, so that all its answers fit on it."""

    def __init__(self, problem: Problem) -> None:
        self.scene = scene_of(problem, [])
        self.decimals = _DIGITS - math.floor(math.log10(np.ptp(self.scene.extent, axis=0).max() or 1))

    def flat(self, points: Floats) -> list[float]:
        return list(self.scene.placed(points[known(points)]).round(self.decimals).ravel().tolist())

    def along(self, ways: Sequence[Sequence[int]]) -> list[list[float]]:
        lines = self.scene.ground.lines(ways) if ways else []
        points = np.concatenate([np.empty((0, 2)), *lines])
        values, ends = self.flat(points), 2 * np.append(0, known(points).cumsum())[np.cumsum([0, *map(len, lines)])]
        return [values[first:last] for first, last in zip(ends[:-1].tolist(), ends[1:].tolist(), strict=True)]


def describe_problem(problem: Problem) -> dict[str, Any]:
    tracer, required, excluded = Tracer(problem), set(problem.required), set(problem.excluded)
    drawn = None if problem.network is None else problem.network.drawn
    sites = [
        {
            "name": name,
            "place": tracer.flat(tracer.scene.ground.sites[k : k + 1]),
            "load": None if problem.load_table is None else float(problem.load[k]),
            "required": name in required,
            "excluded": name in excluded,
        }
        for k, name in enumerate(problem.nodes)
    ]
    return {
        "name": problem.name,
        "geographic": tracer.scene.geographic,
        "unit": problem.origin.unit,
        "caution": tracer.scene.caution,
        "resolution": 10.0**-tracer.decimals,
        "extent": tracer.scene.extent.ravel().tolist(),
        "earns": problem.earns,
        "limits": {key: getattr(problem, key) for key in _LIMITS},
        "sites": sites,
        "on_ducts": drawn is not None,
        "lines": tracer.along((available_links(problem) if drawn is None else drawn.ends).tolist()),
        "existing": [] if drawn is None or drawn.own_dig is None else np.flatnonzero(drawn.own_dig == 0).tolist(),
        "avoided": [] if problem.network is None else problem.network.avoided.tolist(),
        "notes": [note for note in problem.notes if note != problem.origin.idle_note],
    }


def describe_answer(answer: Answer) -> dict[str, Any]:
    problem, result, tracer = answer.problem, answer.result, Tracer(answer.problem)
    assert result is not None
    found = failures(answer) if has_bill(answer) else []
    ducts, spurs = [own for own in found if own.stretch], [own for own in found if own.node is not None]
    ways = [[own.stretch.steps[0][0], *(to for _, to in own.stretch.steps)] for own in ducts if own.stretch]
    lines = tracer.along(ways) + [
        tracer.flat(tracer.scene.ground.spur(own.node, own.station)) for own in spurs if own.node is not None
    ]
    cuts = [
        {
            "kind": own.kind,
            "name": own.name,
            "line": line,
            "new": own.stretch.new if own.stretch and problem.has_digging else None,
            "rings": [course.name for course in own.hit],
            "effect": f"A cut here {effect_of(answer, own, rounded)}.",
        }
        for own, line in zip([*ducts, *spurs], lines, strict=True)
    ]
    return {
        "status": result.status.value,
        "objective": result.objective,
        "headline": verdict.headline(answer),
        "certainty": verdict.certainty(answer),
        "figures": _figures(answer),
        "rings": _rings(answer, tracer),
        "cuts": cuts,
        "unserved": {problem.nodes[site.node]: site.reason for site in unserved_sites(answer)},
        "notes": [
            *filter(None, [verdict.backbone_remark(answer), twice_warning(answer)]),
            *worst_cuts(answer, found, rounded),
        ],
    }


def _figures(answer: Answer) -> dict[str, str]:
    problem, value, unit = answer.problem, answer.value, answer.problem.origin.unit
    if value is None or answer.result is None:
        return {}
    figures = {"Value": rounded(value.objective)} if problem.earns else {}
    figures["Cost"] = rounded(answer.total_cost)
    figures["Gap"] = percent(answer.result.gap or 0.0)
    figures["Sites"] = f"{answer.site_count:,} of {len(problem.nodes):,}"
    figures[f"{answer.member_noun.title()}s"] = str(len(answer.courses))
    figures["Length"] = distance(value.length, unit)
    if problem.has_digging and has_bill(answer):
        bill = bill_of(answer).whole
        figures["New trench"], figures["Existing duct"] = (
            distance(bill.new_trench, unit),
            distance(bill.existing_duct, unit),
        )
        figures["Digging"] = rounded(bill.dig)
    return figures


def _rings(answer: Answer, tracer: Tracer) -> list[dict[str, Any]]:
    problem, network, rings = answer.problem, answer.network, []
    values: list[Any] = [answer.value] if network is None else [*network.rings, network.backbone]
    shares = bill_of(answer).by_ring if network and problem.has_digging and has_bill(answer) else {}
    lines = tracer.along([course.walk for course in answer.drawn])
    for course, value, line in zip(answer.drawn, values, lines, strict=False):
        figures = {"Value": rounded(value.objective)} if problem.earns and not course.backbone else {}
        figures["Cost"] = rounded(value.cost)
        figures |= {"Share of the digging": rounded(shares[course.name].dig)} if course.name in shares else {}
        figures["Length"] = distance(value.length, problem.origin.unit)
        if not course.backbone:
            figures |= {key.title(): text for key, text in carried_phrases(problem, value, rounded).items()}
        sites = [problem.nodes[node] for node in course.nodes]
        colour = course.colour if network else palette.RING
        rings.append({"name": course.name, "colour": colour, "line": line, "sites": sites, "figures": figures})
    return rings
