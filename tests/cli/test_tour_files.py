from pathlib import Path

import pytest

OPLIB = """TYPE: OP\nDIMENSION: 4\nCOST_LIMIT: 30\nEDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 5 0\n3 5 12\n4 90 90\nNODE_SCORE_SECTION\n1 1\n2 20\n3 300\n4 9\nDEPOT_SECTION\n1\n-1\n"""
SOLUTION = (
    "TYPE : OP\nROUTE_SCORE : 321\nROUTE_COST : 30\nNODE_SEQUENCE_SECTION\n1\n3\n2\n-1\nDEPOT_SECTION\n1\n-1\nEOF\n"
)
TOUR = "NAME : a.opt.tour\nCOMMENT : Length = 30\nTYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n"


@pytest.fixture
def run(qstsp):
    def run(line, text):
        Path("a.oplib").write_text(OPLIB)
        Path("ring").write_text(text)
        return qstsp(line)

    return run


@pytest.mark.parametrize(
    "text",
    [
        SOLUTION,
        *(TOUR + end for end in ("1\n3\n2\n-1\nEOF\n", "1 3 2 1 -1 -1", "1 3 2\nEOF", "1 3 2 -1\n1 2 4 -1\n-1")),
    ],
    ids=["solution", "tour", "closed", "no end mark", "two tours"],
)
def test_a_tour_or_a_solution_is_checked(run, text):
    checked = run("check a.oplib ring --json", text)
    assert (checked.status, checked.json["ring"], checked.json["objective"]) == (0, ["1", "3", "2"], 321)


def test_a_solution_is_a_start(run):
    assert run("solve a.oplib --start ring --json", SOLUTION).json["objective"] == 321
    assert "over max_length" in run("solve a.oplib --start ring --max-length 29", SOLUTION).err


@pytest.mark.parametrize(("true", "false"), [("SCORE : 321", "SCORE : 322"), ("COST : 30", "COST : 29")])
def test_a_solutions_false_total_fails_the_check(run, true, false):
    checked = run("check a.oplib ring", SOLUTION.replace(true, false))
    assert checked.status == 1
    assert f"ROUTE_{false.replace(':', 'is')}" in checked.out


@pytest.mark.parametrize(
    ("line", "text", "words"),
    [
        ("check a.oplib ring", TOUR + "1 3", "cut off"),
        ("check a.oplib ring", TOUR + "1 2.5 3 -1", "line 6, has 2.5"),
        ("check a.oplib ring", "3\n0 2 1\n", "TOUR_SECTION"),
        ("solve ring", SOLUTION, "holds a tour, not a problem"),
    ],
)
def test_a_file_that_does_not_serve_is_explained(run, line, text, words):
    assert run(line, text).refused(words)


def test_flags_take_whole_numbers_written_with_a_point(run):
    assert run("check a.oplib --ring 1.0,2.0,3.0,1 --require 2.0 --json", "").json["problem"]["required"] == ["1", "2"]
