"""Faults that users of other routing and MIP solvers have reported. Those about files are in `tests/formats`."""

import random
import signal
import threading

import numpy as np
import pytest
from enumeration import all_rings, close, nasty_problem, set_values
from problems import EXACT_METHODS, circle, endless, solve

import qstsp
from qstsp._search.threads import Threads

every_method = pytest.mark.parametrize("method", EXACT_METHODS)


@every_method
def test_a_limit_equal_to_the_best_length_keeps_the_ring_and_a_hair_under_it_gives_the_next(method):
    rng = np.random.default_rng(3)
    problem = qstsp.Problem(coordinates=rng.random((8, 2)), revenue=np.triu(rng.random((8, 8)), 1), max_length=2)
    best = solve(problem, method=method)
    assert solve(problem.replace(max_length=best.length), method=method).ring == best.ring
    tighter = problem.replace(max_length=best.length * (1 - 2e-9))
    second = solve(tighter, method=method)
    assert second.length <= tighter.max_length
    assert second.objective < best.objective and close(second.objective, set_values(tighter)[0])


@every_method
def test_lengths_such_as_a_tenth_plus_two_tenths_fit_their_sum(method):
    problem = qstsp.Problem(length=[[0, 0.1, 0.2], [0.1, 0, 0.3], [0.2, 0.3, 0]], profit=[1, 1, 1], max_length=0.6)
    assert solve(problem, method=method).objective == pytest.approx(2.4)


@every_method
@pytest.mark.parametrize(("money", "distance"), [(1e6, 1e6), (1e-6, 1e-6), (1e6, 1e-6), (1e-6, 1e6)])
def test_the_same_ring_wins_in_any_units(method, money, distance):
    rng = np.random.default_rng(5)
    points, revenue = rng.random((18, 2)), np.triu(rng.random((18, 18)), 1) / 5

    def ring(money, distance):
        keys = {"revenue": revenue * money, "cost_per_length": money / distance, "max_length": 2.2 * distance}
        return solve(qstsp.Problem(coordinates=points * distance, **keys), method=method).ring

    assert len(ring(1, 1)) > 3
    assert ring(money, distance) == ring(1, 1)


@every_method
def test_one_huge_penalty_does_not_blur_small_differences(method):
    rng = np.random.default_rng(2)
    revenue = np.triu(1 + 1e-4 * rng.random((9, 9)), 1)
    revenue[0, 1] = -1e13
    problem = qstsp.Problem(length=np.zeros((9, 9)), revenue=revenue, max_nodes=5)
    assert solve(problem, method=method).objective == pytest.approx(set_values(problem)[0], abs=1e-6)


@every_method
def test_whole_numbers_near_a_billion_are_exact(method):
    rng = np.random.default_rng(4)
    revenue = np.triu(90_000_000 + rng.integers(0, 3, (9, 9)), 1)
    problem = qstsp.Problem(length=np.ones((9, 9)), revenue=revenue, max_nodes=5)
    assert solve(problem, method=method).objective == set_values(problem)[0]


@every_method
def test_a_missing_link_is_never_used_however_well_it_would_pay(method):
    length = [[0, 1, 1, None], [1, 0, 1, None], [1, 1, 0, 1], [None, None, 1, 0]]
    result = solve(qstsp.Problem(length=length, profit=[2, 2, 2, 1e15]), method=method)
    assert (result.ring, result.objective) == (["0", "1", "2"], 3)


@pytest.mark.parametrize("method", [*EXACT_METHODS, "heuristic"])
class TestDegenerateProblems:
    @pytest.mark.parametrize("count", [0, 1, 2])
    def test_fewer_than_three_nodes_build_nothing(self, method, count):
        result = solve(qstsp.Problem(length=np.ones((count, count)), profit=[9] * count), method=method)
        assert (result.ring, result.objective, result.bound) == ([], 0, 0)

    @pytest.mark.parametrize("keys", [{}, {"max_length": 0}])
    def test_all_nodes_at_one_point(self, method, keys):
        result = solve(
            qstsp.Problem(coordinates=np.ones((25, 2)), profit=np.arange(25), max_nodes=5, **keys), method=method
        )
        assert result.objective == 20 + 21 + 22 + 23 + 24

    def test_all_links_equally_long(self, method):
        result = solve(qstsp.Problem(length=np.full((25, 25), 2), profit=[3] * 25, max_length=21), method=method)
        assert result.objective == 10


@every_method
def test_when_every_ring_loses_money_nothing_is_built(method):
    result = solve(qstsp.Problem(coordinates=circle(6, 100), profit=[1] * 6), method=method)
    assert (result.status, result.ring, result.objective, result.bound, result.gap) == ("optimal", [], 0, 0, 0)
    assert "build nothing" in result.message


PENDANT = [[0, 1, 1, None], [1, 0, 1, None], [1, 1, 0, 1], [None, None, 1, 0]]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"length": PENDANT, "required": ["d"]}, "node 'd' has only one usable link"),
        (
            {"coordinates": [[0, 0], [1, 0], [0, 1], [50, 0]], "required": ["d"], "max_length": 20},
            "node 'd' is too far",
        ),
        (
            {"coordinates": [[0, 0], [1, 0], [50, 1], [50, 0]], "required": ["a", "d"], "max_length": 90},
            "'d' is too far from the required node 'a'",
        ),
        ({"coordinates": circle(4), "required": ["b"], "excluded": ["b"]}, "'b' is both required and excluded"),
        ({"coordinates": circle(4), "min_nodes": 5}, "min_nodes is 5, but only 4"),
        ({"coordinates": circle(4), "required": list("abcd"), "max_nodes": 3}, "4 nodes are required"),
        ({"coordinates": circle(4), "required": ["a"], "max_length": 4}, "required node 'a' within max_length 4"),
        ({"length": PENDANT, "required_links": [["a", "d"]]}, "from 'a' to 'd' does not exist"),
    ],
)
def test_demands_that_no_ring_meets_are_infeasible_with_the_reason(keys, words):
    result = solve(qstsp.Problem(nodes=list("abcd"), **keys))
    assert (result.status, result.ring, result.objective, result.bound) == ("infeasible", None, None, None)
    assert words in result.message


@pytest.mark.parametrize("clusters", [2, 3])
@pytest.mark.parametrize(
    "options", [{"method": method} for method in EXACT_METHODS] + [{"method": "classic", "separation": "exact"}]
)
def test_rich_clusters_far_apart_give_one_ring(clusters, options):
    points = np.vstack([circle(4, centre=centre) for centre in circle(clusters, 1000)])
    result = solve(qstsp.Problem(coordinates=points, profit=100 + np.arange(4 * clusters)), **options)
    assert sorted(result.indices) == list(range(4 * clusters - 4, 4 * clusters))


@pytest.mark.parametrize("method", [*EXACT_METHODS, "heuristic"])
def test_a_time_limit_on_a_large_problem_leaves_a_ring_and_a_valid_bound(method, work_clock):
    problem = endless()
    result = solve(problem, method=method, time_limit=1)
    assert result.status == ("heuristic" if method == "heuristic" else "time_limit")
    assert result.objective == qstsp.check(problem, result).objective > 0
    assert result.bound >= 1.01 * result.objective


@pytest.mark.parametrize("method", [*EXACT_METHODS, "heuristic"])
@pytest.mark.parametrize("stop", ["ctrl-c", "time limit"])
def test_ctrl_c_and_the_time_limit_cut_a_long_slice_short_and_keep_the_ring(method, stop, work_clock, monkeypatch):
    """Once a ring is known, a slice gets a minute's work. Only its own checks can end it sooner."""
    submit, long = Threads.submit, []

    def lengthen(self, task):
        if any(task.answers) and (task.subproblems or (method, task.job) == ("heuristic", "local search")) and not long:
            long.append(task)
            changes = {"work": 60}
            if stop == "ctrl-c":
                threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
            else:
                changes["seconds_left"] = 0.05
                work_clock.reading = 1000
            vars(task).update(changes)  # the driver knows a task by its identity
        submit(self, task)

    monkeypatch.setattr(Threads, "submit", lengthen)
    try:
        result = solve(endless(), method=method, time_limit=1000)
    except qstsp.Interrupted as interruption:
        result = interruption.result
    assert result.status == (
        "interrupted" if stop == "ctrl-c" else "heuristic" if method == "heuristic" else "time_limit"
    )
    assert long and work_clock.reading % 1000 < 30 and result.bound > result.objective > 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("method", [*EXACT_METHODS, "heuristic"])
def test_the_same_run_twice_gives_the_same_search_and_touches_nothing(method, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    points, revenue = rng.integers(0, 4, (20, 2)).astype(float), np.triu(rng.integers(0, 3, (20, 20)), 1).astype(float)
    copies, states = (points.copy(), revenue.copy()), (random.getstate(), np.random.get_state()[1].copy())
    threads = threading.active_count()
    first, second = (
        solve(qstsp.Problem(coordinates=points, revenue=revenue, max_nodes=8), method=method) for _ in range(2)
    )
    assert (first.ring, first.statistics.subproblems) == (second.ring, second.statistics.subproblems)
    assert first.statistics.counts == second.statistics.counts
    assert np.array_equal(points, copies[0]) and np.array_equal(revenue, copies[1]) and points.flags.writeable
    assert random.getstate() == states[0] and np.array_equal(np.random.get_state()[1], states[1])
    assert not list(tmp_path.iterdir()) and capfd.readouterr() == ("", "") and threading.active_count() == threads


def test_labels_are_kept_as_typed():
    problem = qstsp.Problem(nodes=["1", "01", "NA"], coordinates=circle(3), required=["01"])
    assert solve(problem).ring == ["1", "01", "NA"]


def test_the_small_problems_are_as_varied_as_the_tests_assume():
    problems = [nasty_problem(seed) for seed in range(200)]
    assert 5 < sum(not set_values(problem) for problem in problems) < 80
    assert sum(sum(len(rings) for rings, _ in all_rings(problem)) > 100 for problem in problems) > 50
