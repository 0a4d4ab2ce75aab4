import json
from pathlib import Path

import pytest


@pytest.fixture
def result(qstsp):
    """Solve with some flags, and save the result as `r.json` with some keys changed."""

    def save(flags="", **changes):
        Path("r.json").write_text(json.dumps(qstsp(f"solve p.json --json {flags}").json | changes))

    return save


def test_a_result_passes_its_own_check(qstsp, result):
    result("--top 3")
    run = qstsp("check p.json --json r.json")
    assert (run.status, run.json["feasible"], run.json["objective"], run.json["violations"]) == (0, True, 47, [])


def test_the_recorded_rules_replace_the_files(qstsp, problem_file, result):
    problem_file(max_nodes=3)
    result("--max-nodes 4 --cost-per-length 2")
    run = qstsp("check p.json r.json --json")
    assert (run.status, run.json["objective"]) == (0, 61 - 28)


def test_a_result_passes_where_costs_are_a_table(qstsp, problem_file, result):
    problem_file(cost=[[2] * 5] * 5)
    result()
    assert qstsp("check p.json r.json --json").json["objective"] == 61 - 8


@pytest.mark.parametrize(
    ("flags", "changes", "fault"),
    [
        ("", {"objective": 47.001}, "but it is worth 47"),
        ("", {"bound": 40}, "bound 40 is under"),
        ("--max-length 13", {"ring": list("ABCD"), "objective": 47, "bound": 47}, "over max_length 13"),
        ("--exclude D", {"ring": list("ABD"), "objective": 19, "bound": 19}, "excluded node 'D'"),
        ("", {"ring": list("ABZ")}, "'Z'"),
        ("", {"alternatives": [{"ring": list("ABC"), "objective": 20}]}, "Ring 2"),
        ("--min-nodes 9", {}, "no ring to check"),
    ],
)
def test_a_false_result_fails(qstsp, result, flags, changes, fault):
    result(flags, **changes)
    run = qstsp("check p.json r.json")
    assert run.status == 1
    assert fault in run.out


def test_a_result_for_other_data_fails_even_if_its_value_holds(qstsp, problem_file, result):
    result()
    problem_file(profit=[0, 0, 0, 1, 5])
    run = qstsp("check p.json r.json")
    assert run.status == 1
    assert "fingerprint" in run.out


def test_flags_test_a_result_against_new_rules(qstsp, result):
    result()
    assert qstsp("check p.json r.json --max-nodes 3").status == 1
    run = qstsp("check p.json r.json --cost-per-length 2 --json")
    assert (run.status, run.json["objective"]) == (0, 61 - 28)


@pytest.mark.parametrize(("ring", "value"), [("A,B,C", 18), (" A, B ,C,A", 18), ("A,C,B,D", 61 - 18), ("", 0)])
def test_any_ring_can_be_valued(qstsp, ring, value):
    run = qstsp("check p.json --json --ring", ring)
    assert (run.status, run.json["objective"]) == (0, value)


def test_a_label_with_a_comma_goes_in_quotes(qstsp, problem_file):
    problem_file(nodes=["Halle, Saale", "B", "C", "D", "Far"])
    assert qstsp("check p.json --json --ring", 'B,"Halle, Saale",C').json["ring"] == ["B", "Halle, Saale", "C"]


@pytest.mark.parametrize("ring", ["A", "A,B", "A,B,B,C", "A,B,C,D"])
def test_a_ring_that_breaks_a_rule_fails_and_is_still_drawn(qstsp, ring):
    assert qstsp("check p.json --max-nodes 3 -o m.svg -o m.csv --ring", ring).status == 1
    assert "the check failed" in Path("m.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("check p.json", "--ring"),
        ("check p.json r.json --ring A,B,C", "one thing"),
        ("check p.json --ring A,B,Z", "'Z'"),
        ("check p.json missing.json", "missing.json"),
    ],
)
def test_bad_input_exits_2(qstsp, line, word):
    assert qstsp(line).refused(word)
