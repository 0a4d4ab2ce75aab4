import io

import openpyxl
import pytest

from qstsp import Problem, solve
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.series import Series
from qstsp._reports.workbook import ring_workbook, sweep_workbook


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def triangle(label):
    return Problem(name=label, nodes=[label, "B", "C"], coordinates=[[0, 0], [3, 0], [3, 4]], profit=[9] * 3)


def test_a_ring_on_ducts_has_a_summary_and_its_legs_sites_and_ducts(town):
    sheets = {sheet.title: list(sheet.values) for sheet in opened(ring_workbook(town))}
    summary = dict(sheets["Summary"])
    assert (summary["objective"], summary["length"], summary["unprotected length (the spurs, once each)"]) == (
        256,
        22,
        3,
    )
    assert sheets["Legs"][1] == (1, "A", "B", 8, 16, 6, 2, "a - b")
    assert sheets["Sites"][2] == ("B", "yes", 2, 100, "b", 2, 100 - 17, 5, 1)
    assert [row[1:4] for row in sheets["Route"][1:]] == [("a", "b", 6), ("b", "c", 3), ("c", "d", 4), ("d", "a", 3)]


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("=1+1", "=1+1"),
        ("#N/A", "#N/A"),
        ("007", "007"),
        ("a\x01\ufffe", r"a\x01\ufffe"),
        ("_x0041_", "_x005F_x0041_"),
        ("\N{CAT}" * 20_000, "\N{CAT}" * 16_383 + "…"),
    ],
    ids=["formula", "error", "digits", "control", "escape", "long"],
)
def test_a_label_stays_text(label, written):
    problem = triangle(label)
    ring = opened(ring_workbook(Answer.given(problem, problem.nodes)))
    sweep = opened(sweep_workbook(Series(problem, "max_nodes", [solve(problem.replace(max_nodes=3))], planned=1)))
    assert ring["Legs"]["B2"].value == sweep["Summary"]["B2"].value == written
    assert {cell.data_type for sheet in (*ring, *sweep) for row in sheet for cell in row} == {"s", "n"}
