import zipfile
from math import inf

import openpyxl
import pytest

import qstsp

SITES = [["Our sites"], [], [None, "name", "x", "y"], [None, "A", 0, 0], [None, 2, 3, 0], [None, "03", 3, 4]]
DEMANDS = [[None, "A", "2", "03"], ["A", None, 1.234, None], [2.0, 1, None, "2,5"]]
LINKS = [["from", "to"], ["A", 2], [2, "03"]]


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data) if "worksheets/" in name else data)


def test_a_workbook_alone_gives_the_tables_that_its_sheets_are_named_for(workbook):
    path = workbook(Readme=[["Hello"]], Ducts=LINKS, **{"Site list": SITES, "Traffic 2030": DEMANDS})
    problem = qstsp.read(path)
    assert problem.nodes == ("A", "2", "03")
    assert (problem.revenue[1].tolist(), problem.length[0].tolist()) == ([2.234, 0, 2.5], [0, 3, inf])
    assert any("sheet 'Readme'" in note for note in problem.notes)
    assert problem.origin.files == (path.resolve(),)
    assert qstsp.read(path, all_links=True).length[0, 2] == 5


def test_a_named_sheet_is_read_alone(workbook):
    path = workbook(Sites=SITES, Links=LINKS, Plan=DEMANDS)
    problem = qstsp.read(f"{path}:sites", demands=f"{path}:Plan")
    assert (problem.length[0, 2], problem.revenue[1, 2]) == (5, 2.5)
    with pytest.raises(qstsp.InputError, match=r"no sheet 'Plna'.*'Plan'"):
        qstsp.read(f"{path}:Plna")


def test_the_only_sheet_that_fits_needs_no_name(workbook):
    assert len(qstsp.read(workbook(Cover=[["Plan", 2030]], Tabelle1=SITES, Tabelle2=[])).nodes) == 3


def test_sheets_that_could_each_be_meant_need_a_choice(workbook):
    with pytest.raises(qstsp.InputError, match=r"book.xlsx:SHEET"):
        qstsp.read(workbook(North=SITES, South=SITES))
    path = workbook(Sites=SITES, Demands=DEMANDS, Revenues=[["from", "to", "revenue"], ["A", 2, 9]])
    with pytest.raises(qstsp.InputError, match=r"--demands.*--revenues"):
        qstsp.read(path)
    assert qstsp.read(path, revenues=path).revenue[0, 1] == 9


def test_a_label_keeps_the_zeros_that_the_sheet_shows(workbook):
    path = workbook(Sites=[["id", "x", "y"], [7, 0, 0]])
    book = openpyxl.load_workbook(path)
    book.active["A2"].number_format = "000"
    book.save(path)
    assert qstsp.read(path).nodes == ("007",)


def test_a_formula_counts_by_its_value_and_is_refused_without_one(workbook):
    path = workbook(Sites=[["name", "x", "y", "profit"], ["A", 0, 0, "=2*3"]])
    with pytest.raises(qstsp.InputError, match="row 2, column 'profit', is '=2\\*3', a formula without a value"):
        qstsp.read(path)
    rewrite(
        path,
        lambda data: data.replace(b"<v />", b"<v>6</v>").replace(b"<v/>", b"<v>6</v>").replace(b"<v></v>", b"<v>6</v>"),
    )
    assert qstsp.read(path).profit[0] == 6


def test_rows_beyond_a_wrongly_recorded_extent_are_read(workbook):
    path = workbook(Sites=[["name", "x", "y"], ["A", 0, 0], ["B", 1, 1]])
    rewrite(path, lambda data: data.replace(b"A1:C3", b"A1:C2"))
    assert qstsp.read(path).nodes == ("A", "B")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: b'<!DOCTYPE worksheet [<!ENTITY e "1">]>' + data, "entities"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: data.replace(b'<row r="6"', b'<row r="2000000000"'), "1,048,576 rows"),
    ],
)
def test_a_tampered_workbook_is_refused(workbook, change, message):
    path = workbook(Sites=SITES)
    rewrite(path, change)
    with pytest.raises(qstsp.InputError, match=message):
        qstsp.read(path)


def test_a_cut_off_workbook_is_refused(workbook, write):
    with pytest.raises(qstsp.InputError, match="damaged"):
        qstsp.read(write("half.xlsx", workbook(Sites=SITES).read_bytes()[:2000]))
