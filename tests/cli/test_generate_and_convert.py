import math
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from qstsp import read
from qstsp._model.generate import generate


def test_one_seed_gives_one_file(qstsp):
    first, again, other = (qstsp("generate gravity --nodes 9 --seed", seed).json for seed in (1, 1, 2))
    assert first == again
    assert first["coordinates"] != other["coordinates"]


def test_generated_files_carry_their_limits_and_can_be_read(qstsp):
    assert qstsp("generate uniform --nodes 9 --links 3 --max-nodes 5 --require 0 -o g.json").status == 0
    problem = read("g.json")
    assert (len(problem.nodes), problem.max_nodes, problem.required) == (9, 5, ("0",))


@pytest.mark.parametrize("family", ["uniform", "gravity"])
def test_points_lengths_and_revenues_are_whole_and_revenues_average_100(family):
    problem = generate(family, 60, 0)
    points, pairs = problem.coordinates, list(combinations(range(60), 2))
    assert set(points.flat) <= set(range(1001))
    assert all(problem.length[i, j] == round(math.dist(points[i], points[j])) for i, j in pairs)
    assert (problem.revenue % 1 == 0).all()
    assert np.mean([problem.revenue[pair] for pair in pairs]) == pytest.approx(100, abs=5)


def test_gravity_revenue_falls_with_distance_and_uniform_revenue_does_not():
    def far_over_near(problem):
        near = (problem.length > 0) & (problem.length < 250)
        return problem.revenue[problem.length > 750].mean() / problem.revenue[near].mean()

    assert far_over_near(generate("gravity", 300, 0)) == pytest.approx((1 + 165 / 250) / (1 + 880 / 250), abs=0.1)
    assert far_over_near(generate("uniform", 300, 0)) == pytest.approx(1, abs=0.05)


def test_a_link_exists_where_one_end_is_among_the_others_nearest():
    full, sparse = generate("uniform", 30, 5), generate("uniform", 30, 5, links=3)
    nearest = [sorted(set(range(30)) - {i}, key=lambda j: (full.length[i, j], j))[:3] for i in range(30)]
    for i, j in combinations(range(30), 2):
        assert sparse.length[i, j] == (full.length[i, j] if j in nearest[i] or i in nearest[j] else math.inf)
    assert (sparse.revenue == full.revenue).all()


@pytest.mark.parametrize("nodes", [1, 2])
def test_tiny_problems_can_be_generated(nodes):
    assert len(generate("gravity", nodes, 0, links=5).nodes) == nodes


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--nodes 0", "nodes"),
        ("--nodes 1000000000", "10,000"),
        ("--nodes 5 --seed -1", "seed"),
        ("--nodes 5 --links 0", "links"),
    ],
)
def test_bad_sizes_are_refused(qstsp, flags, word):
    assert qstsp(f"generate uniform {flags}").refused(word)


def test_convert_turns_tables_into_a_problem_file(qstsp):
    Path("sites.csv").write_text("name,x,y\nŁódź,0,0\nB,3,0\nC,3,4\n", encoding="utf-8")
    Path("demands.csv").write_text("from,to,demand\nB,C,5\nC,B,2\n")
    line = "convert sites.csv --demands demands.csv --revenue-per-demand 2 --max-length 12 --name Plan"
    assert qstsp(f"{line} -o c.json").status == 0
    problem = read("c.json")
    assert (problem.name, problem.revenue[1, 2], problem.length[0, 2], problem.max_length) == ("Plan", 14, 5, 12)
    assert qstsp(line).json["nodes"] == ["Łódź", "B", "C"]
