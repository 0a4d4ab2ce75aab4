"""Masked, sparse and Boolean arrays, NumPy's scalars, zeros, and lengths that differ by direction."""

import subprocess
import sys
from datetime import timedelta
from decimal import Decimal
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import qstsp

pytestmark = pytest.mark.filterwarnings("error")

# A ring of four links without diagonals, first with 0 and then with infinity for no link.
ADJACENCY = np.array([[0, 2, 0, 7], [2, 0, 3, 0], [0, 3, 0, 5], [7, 0, 5, 0]])
LINKS = [[0, 2, inf, 7], [2, 0, 3, inf], [inf, 3, 0, 5], [7, inf, 5, 0]]
FULL = np.array([[0, 4, 5, 3], [4, 0, 3, 5], [5, 3, 0, 4], [3, 5, 4, 0]])
MASKED = np.ma.masked_equal(ADJACENCY, 0)

WITH_GAPS = {
    "masked": MASKED,
    "masked NaN": np.ma.masked_invalid(np.where(ADJACENCY, ADJACENCY, nan)),
    "masked objects": np.ma.array(np.where(ADJACENCY, ADJACENCY.astype(object), "-"), mask=ADJACENCY == 0),
    "masked rows": list(MASKED),
    "masked entries": [list(row) for row in MASKED],
    "masked triangle": np.ma.masked_equal(np.triu(ADJACENCY), 0),
    "csr_matrix": sparse.csr_matrix(ADJACENCY),
    "blocks": sparse.bsr_array(ADJACENCY, blocksize=(2, 2)),
    **{form: sparse.csr_array(ADJACENCY).asformat(form) for form in ("csr", "csc", "coo", "lil", "dok", "dia")},
}


@pytest.mark.parametrize("table", WITH_GAPS.values(), ids=WITH_GAPS)
def test_what_is_masked_or_not_stored_is_no_link_and_no_revenue(table):
    problem = qstsp.Problem(length=table, cost=table, revenue=table)
    assert problem.length.tolist() == problem.cost.tolist() == LINKS
    assert problem.revenue.tolist() == ADJACENCY.tolist()
    assert any("there is no link" in note for note in problem.notes)
    assert qstsp.Problem(length=FULL).replace(length=table).length.tolist() == LINKS


def test_a_sparse_list_of_edges_gives_links_that_hold_both_ways():
    edges = sparse.coo_array(([2, 3, 5, 7], ([0, 1, 2, 3], [1, 2, 3, 0])), shape=(4, 4))
    assert qstsp.Problem(length=edges).length.tolist() == LINKS


def test_a_masked_or_unstored_profit_is_zero():
    problem = qstsp.Problem(length=FULL, profit=np.ma.masked_equal([1, -999, 3, 4], -999))
    assert (problem.profit.tolist(), problem.notes) == ([1, 0, 3, 4], ("Where profit is masked, it is taken as 0.",))
    assert problem.replace(profit=[1, 2, 3, 4]).notes == ()
    assert problem.replace(profit=sparse.coo_array(np.array([0, 2, 0, 4]))).profit.tolist() == [0, 2, 0, 4]


def test_a_mask_that_hides_nothing_changes_nothing():
    problem = qstsp.Problem(length=np.ma.array(FULL, mask=False))
    assert (problem.length.tolist(), problem.notes) == (FULL.tolist(), ())


def test_masked_coordinates_are_refused_only_where_lengths_come_from_them():
    points = np.ma.masked_equal([[0, 0], [4, 0], [-1, -1], [0, 3]], -1)
    with pytest.raises(qstsp.InputError, match="coordinates of '2' are masked"):
        qstsp.Problem(coordinates=points)
    with pytest.warns(UserWarning, match="coordinates of '2' are masked"):
        qstsp.Problem(coordinates=points, length=FULL)


def test_a_zero_that_a_sparse_matrix_stores_is_a_link_with_a_warning():
    table = sparse.csr_array(ADJACENCY)
    table[0, 1] = table[1, 0] = 0
    with pytest.warns(UserWarning, match="stored as 0 for 1 pair.*eliminate_zeros"):
        assert qstsp.Problem(length=table).length[0].tolist() == [0, 0, inf, 7]


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, pd.DataFrame, lambda marks: [list(row) for row in marks]])
def test_true_counts_one_and_a_false_length_is_no_link(form):
    problem = qstsp.Problem(length=form(ADJACENCY > 0), revenue=form(ADJACENCY > 2), profit=np.arange(4) > 1)
    assert (problem.length[0].tolist(), problem.revenue[0].tolist()) == ([0, 1, inf, 1], [0, 0, 0, 1])
    assert problem.profit.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, pd.DataFrame, lambda table: table / 1000, np.sign])
def test_the_zeros_of_an_adjacency_matrix_stay_links_with_a_warning_at_the_callers_line(form):
    path = np.where(ADJACENCY == 7, 0, ADJACENCY)
    with pytest.warns(UserWarning, match="0 for 3 pairs.*None or inf") as caught:
        problem = qstsp.Problem(length=form(path))
    assert problem.length[0, 2] == 0
    assert [(str(item.message), item.filename) for item in caught] == [(problem.notes[0], __file__)]
    assert problem.replace(profit=[1] * 4).notes == problem.notes  # and no second warning


@pytest.mark.parametrize(
    "length",
    [
        np.zeros((4, 4)),
        FULL[np.ix_([0, 0, 1, 2, 1], [0, 0, 1, 2, 1])],
        [[0, 0, 50], [0, 0, 51], [50, 51, 0]],
        [[0, 0, None], [0, 0, 9], [None, 9, 0]],
    ],
    ids=["all zero", "one place", "one place, rounded", "missing links are marked"],
)
def test_zeros_that_are_evidently_meant_get_no_remark(length):
    assert qstsp.Problem(length=length).notes == ()


def test_a_zero_between_equal_coordinates_gets_no_remark():
    assert qstsp.Problem(length=[[0, 0, 5], [0, 0, 9], [5, 9, 0]], coordinates=[[1, 1], [1, 1], [4, 5]]).notes == ()


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.longdouble, np.int8, np.uint64, np.array, Decimal])
def test_any_kind_of_number_serves_as_a_limit_or_an_entry(kind):
    problem = qstsp.Problem(length=FULL, max_length=kind(20), max_nodes=kind(3), profit=[kind(5)] * 4)
    assert (problem.max_length, problem.max_nodes, problem.profit.sum()) == (20, 3, 20)


@pytest.mark.parametrize("blank", [nan, np.float32("nan"), pd.NA, np.ma.masked])
def test_a_blank_diagonal_is_ignored(blank):
    table = [[blank if i == j else FULL[i, j] for j in range(4)] for i in range(4)]
    problem = qstsp.Problem(length=table, cost=table, revenue=table)
    assert problem.length.tolist() == problem.cost.tolist() == problem.revenue.tolist() == FULL.tolist()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"length": FULL.astype("timedelta64[m]")}, "divide durations"),
        ({"length": pd.DataFrame(FULL.astype("timedelta64[ns]"))}, "divide durations"),
        ({"profit": np.arange(4).astype("datetime64[D]")}, r"profit\[0\] is .*give a number"),
        ({"max_length": timedelta(hours=1)}, "divide durations"),
        ({"max_length": np.ma.masked}, "give a number"),
        ({"length": FULL + 0j}, "give a number"),
        ({"profit": [1, pd.NA, 3, 4]}, r"profit\[1\] is NaN"),
        ({"profit": [1, None, 3, 4]}, r"profit\[1\] is None"),
        ({"revenue": sparse.csr_array((4, 5))}, r"shape \(4, 5\); give \(4, 4\)"),
        ({"length": sparse.coo_array((10**6, 10**6))}, "over the limit"),
        ({"cost": MASKED}, r"cost\[0\]\[2\] is missing"),
        ({"length": ADJACENCY > 0, "coordinates": np.zeros((4, 2))}, "mark links but do not measure them"),
        ({"length": np.ma.array(FULL, mask=np.arange(16) == 1)}, "is missing, but the way back is 4.*asymmetric="),
        ({"cost": np.triu(FULL)}, "cost is not symmetric.*--asymmetric"),
        ({"asymmetric": "average"}, "give 'mean', 'min' or 'max'"),
    ],
)
def test_values_without_a_clear_meaning_are_refused(keys, words):
    with pytest.raises(qstsp.InputError, match=words):
        qstsp.Problem(**{"length": FULL, **keys})


@pytest.mark.parametrize(("rule", "value"), [("mean", 5), ("min", 4), ("max", 6)])
def test_asymmetric_makes_one_value_of_two_and_keeps_a_one_way_link(rule, value):
    table = [[0, 4, None], [6, 0, 1], [8, 1, 0]]
    even = [[0, value, 8], [value, 0, 1], [8, 1, 0]]
    problem = qstsp.Problem(length=table, cost=table, asymmetric=rule)
    assert problem.length.tolist() == problem.cost.tolist() == even
    assert "differs by direction for 1 pair, '0' to '1' (4, and back 6)" in problem.notes[0]
    assert "one way only for 1 pair, '0' to '2'" in problem.notes[1]
    assert qstsp.Problem(length=np.ones((3, 3))).replace(length=table, asymmetric=rule).length.tolist() == even


def test_averaging_with_an_empty_triangle_warns():
    assert qstsp.Problem(length=np.triu(FULL), asymmetric="max").length.tolist() == FULL.tolist()
    with pytest.warns(UserWarning, match="0 one way for 6 pairs"):
        qstsp.Problem(length=np.triu(FULL), asymmetric="mean")


def test_building_a_problem_imports_neither_pandas_nor_scipy():
    code = "import qstsp, sys; qstsp.Problem(length=[[0]]).replace(profit=[1]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"numpy", "pandas", "scipy"}.intersection(loaded) == {"numpy"}
