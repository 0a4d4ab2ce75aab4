import csv
import dataclasses
from pathlib import Path

import pytest

from qstsp import InputError, Interrupted, Status, read, solve, sweep
from qstsp._cli.ranges import limits
from qstsp._model.generate import generate


@pytest.mark.parametrize(
    ("text", "flag", "expected"),
    [
        ("200:500:100", "--max-length", [200, 300, 400, 500]),
        ("200:450:100", "--max-length", [200, 300, 400, 450]),
        ("0.1:0.3:0.1", "--max-length", [0.1, 0.2, 0.3]),
        ("0:20", "--max-length", list(range(0, 21, 2))),
        ("9,3,3", "--max-length", [3, 9]),
        ("4:6", "--max-nodes", [4, 5, 6]),
        ("4:4", "--max-nodes", [4]),
    ],
)
def test_a_range_includes_both_ends(text, flag, expected):
    assert limits(text, flag) == expected


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("", "one limit"),
        ("--max-length 1:2 --max-nodes 3:4", "one limit"),
        ("--max-length 9:1:1", "backwards"),
        ("--max-length 1:9:0", "larger step"),
        ("--max-length 0:1e90:1e-90", "larger step"),
        ("--max-length 1:inf:1", "finite"),
        ("--max-length -5:5:1", "0 or more"),
        ("--max-length 1:2:3:4", "FROM:TO:STEP"),
        ("--max-length a:b", "FROM:TO:STEP"),
        ("--max-length 1:2 --max-nodes few", "--max-nodes"),
        ("--max-nodes 3:5:0.5", "whole"),
        ("--max-nodes 3:5 --checkpoint c.json", "checkpoint"),
        ("--max-nodes 3:5 -o s.geojson", ".html"),
    ],
)
def test_a_bad_sweep_is_refused(qstsp, flags, word):
    assert qstsp(f"sweep p.json {flags}").refused(word)


def test_json_is_a_list_of_results_each_with_its_limit(qstsp, problem_file):
    problem_file(max_length=1)
    rows = qstsp("sweep p.json --max-length 10:14:2 --json").json
    assert [(row["max_length"], row["objective"]) for row in rows] == [(10, 0), (12, 19), (14, 47)]


def test_the_other_limit_stays_in_force(qstsp):
    rows = qstsp("sweep p.json --max-nodes 3:4 --max-length 13 --json").json
    assert [(row["max_nodes"], row["objective"]) for row in rows] == [(3, 19), (4, 19)]


def test_the_table_says_what_each_step_buys(qstsp):
    last = qstsp("sweep p.json --max-nodes 3:4").out.splitlines()[-1].split()
    assert last[:7] == ["4", "47", "28", "4", "14", "optimal", "adds"]


def test_a_sweep_exits_1_only_if_no_limit_has_an_answer(qstsp):
    assert qstsp("sweep p.json --max-length 10:12:2 --require A").status == 0
    assert qstsp("sweep p.json --max-length 1:2:1 --require A -o s.svg -o s.html -o s.csv").status == 1


def test_a_sweep_writes_a_table_a_plot_and_a_report(qstsp):
    assert qstsp("sweep p.json --max-length 10:14:2 --require A -o s.csv -o s.png -o s.html").err == ""
    rows = [
        (row["max_length"], row["status"], row["objective"])
        for row in csv.DictReader(Path("s.csv").read_text().splitlines())
    ]
    assert rows == [("10", "infeasible", ""), ("12", "optimal", "19"), ("14", "optimal", "47")]
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")
    assert "rises from 19 at a limit of 12 to 47 at 14" in Path("s.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("inside_a_search", [True, False])
def test_ctrl_c_keeps_what_is_done(qstsp, monkeypatch, inside_a_search):
    def until_four(problem, **options):
        result = solve(problem, **options)
        if problem.max_nodes < 4:
            return result
        raise (
            Interrupted(dataclasses.replace(result, status=Status.INTERRUPTED))
            if inside_a_search
            else KeyboardInterrupt
        )

    monkeypatch.setattr("qstsp._ring.sweep.solve", until_four)
    run = qstsp("sweep p.json --max-nodes 2:5 -o s.csv")
    assert run.status == 130
    assert "were not tried" in run.out
    statuses = [row["status"] for row in csv.DictReader(Path("s.csv").read_text().splitlines())]
    assert statuses == ["optimal", "optimal"] + ["interrupted"] * inside_a_search


@pytest.mark.parametrize(("key", "values"), [("max_length", [500, 1500, 2000, 3000, 1800]), ("max_nodes", range(2, 8))])
@pytest.mark.parametrize(("family", "links"), [("gravity", None), ("uniform", 4)])
def test_each_row_equals_a_separate_solve(key, values, family, links):
    problem = generate(family, 14, 3, links).replace(cost_per_length=0.2)
    rows = list(sweep(problem, **{key: values}))
    alone = [solve(problem.replace(**{key: value})) for value in values]
    assert [(row.status, row.problem) for row in rows] == [(result.status, result.problem) for result in alone]
    assert [row.objective for row in rows] == pytest.approx([result.objective for result in alone])
    assert len({row.objective for row in rows}) > 2


def test_each_search_starts_from_the_best_ring_that_fits_and_gets_the_options(problem_file, monkeypatch):
    calls = []

    def recording(problem, start, **options):
        calls.append((start and len(start), options))
        return solve(problem, start=start)

    monkeypatch.setattr("qstsp._ring.sweep.solve", recording)
    list(sweep(read("p.json"), max_length=[12, 14, 20, 13, 5], client="the client"))
    assert calls == [(size, {"client": "the client"}) for size in (None, 3, 4, 3, None)]


@pytest.mark.parametrize(
    "options", [{}, {"max_length": 5}, {"max_nodes": [3, -1]}, {"max_nodes": [3], "checkpoint": "c.json"}]
)
def test_the_function_refuses_bad_input_at_the_call(problem_file, options):
    with pytest.raises(InputError):
        sweep(read("p.json"), **options)
