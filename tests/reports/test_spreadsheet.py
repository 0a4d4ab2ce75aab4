import csv
import io

import pytest

from qstsp import Problem, solve
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.series import Series
from qstsp._reports.spreadsheet import ring_csv, sweep_csv


def rows(answer):
    return list(csv.reader(io.StringIO(ring_csv(answer).decode("utf-8-sig"), newline="")))


def triangle(first="A", **keys):
    problem = Problem(nodes=[first, "B", "C"], coordinates=[[0, 0], [3, 0], [3, 4]], **keys)
    return Answer.given(problem, problem.nodes)


def test_a_row_for_each_leg_closes_the_ring_and_negative_numbers_stay_numbers():
    assert rows(triangle(cost_per_length=-0.5)) == [
        ["leg", "from", "to", "length", "cost"],
        ["1", "A", "B", "3", "-1.5"],
        ["2", "B", "C", "4", "-2"],
        ["3", "C", "A", "5", "-2.5"],
    ]


@pytest.mark.parametrize("label", ["=1+1", "+1", "-A", "@SUM(A1)", "\tx", "\rx", "  =1"])
def test_a_formula_gets_an_apostrophe(label):
    assert rows(triangle(label))[1][1] == f"'{label}"


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("label", ["A;=1+1;", "A\t@B\t", 'A;"=1";', "A\r\n=1", "A\r+1", "A,=1; -1", "A;"])
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(label, delimiter):
    problem = triangle(label, profit=[9] * 3).problem
    series = Series(problem, "max_nodes", [solve(problem.replace(max_nodes=3))], planned=1)
    for data in (ring_csv(triangle(label)), sweep_csv(series)):
        cells = [
            cell for row in csv.reader(io.StringIO(data.decode(), newline=""), delimiter=delimiter) for cell in row
        ]
        assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


@pytest.mark.parametrize("label", ["Aston; north", "Stoke-on-Trent", "Mast, -5 m", "A=B", "Old\r\nTown", '"Hub"'])
def test_a_label_that_no_split_makes_a_formula_is_unchanged(label):
    assert rows(triangle(label))[1][1] == label


def test_other_labels_stay_as_typed_and_excel_is_told_the_encoding(awkward):
    assert [row[1] for row in rows(awkward)[1:]] == [
        "<script>alert(1)</script>",
        "'=1+1",
        "$x^$",
        "[red]",
        "Łódź",
        "東京",
    ]
    assert ring_csv(awkward).startswith(b"\xef\xbb\xbf")


def test_a_missing_link_has_no_length():
    assert rows(triangle(length=[[0, None, 1], [None, 0, 1], [1, 1, 0]]))[1] == ["1", "A", "B", "", ""]


def test_shortest_paths_show_what_they_pass_and_what_they_share(spur):
    assert rows(spur)[1:] == [
        ["1", "Spur", "B", "3", "3", "A", "yes"],
        ["2", "B", "C", "1", "1", "", "no"],
        ["3", "C", "Spur", "3", "3", "A", "yes"],
    ]
