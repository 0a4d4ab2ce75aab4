"""Frames and series are matched by label."""

import pickle

import numpy as np
import pandas as pd
import pytest

import qstsp

pytestmark = pytest.mark.filterwarnings("error")

LENGTH = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
POINTS = [[0, 1], [2, 3], [4, 5], [6, 7]]
PROFIT = [10, 20, 30, 40]
NAMES, SHUFFLED = list("ABCD"), [2, 0, 3, 1]

any_labels = pytest.mark.parametrize(
    "labels",
    [NAMES, [101, 7, 55, 3], [1, 2, 3, 4], [3, 1, 0, 2], [0, 1, 2, 3], [(0, 0), (0, 1), (1, 0), (1, 1)]],
    ids=str,
)


def square(labels):
    return pd.DataFrame(LENGTH, index=pd.Index(labels), columns=pd.Index(labels))


def shuffled_tables(labels):
    return {
        "cost": square(labels).iloc[SHUFFLED, SHUFFLED],
        "revenue": square(labels).iloc[::-1, SHUFFLED],
        "profit": pd.Series(PROFIT, pd.Index(labels)).iloc[SHUFFLED],
        "coordinates": pd.DataFrame(POINTS, pd.Index(labels)).iloc[SHUFFLED],
    }


def in_order(problem):
    tables = [problem.length, problem.cost, problem.revenue, problem.profit, problem.coordinates]
    return [table.tolist() for table in tables] == [LENGTH, LENGTH, LENGTH, PROFIT, POINTS]


@any_labels
def test_tables_are_matched_to_the_nodes(labels):
    tables = shuffled_tables(labels) | {"length": square(labels).iloc[SHUFFLED, ::-1]}
    assert in_order(qstsp.Problem(nodes=labels, **tables))
    assert in_order(qstsp.Problem(nodes=labels, length=np.ones((4, 4))).replace(**tables))


@any_labels
def test_without_nodes_tables_are_matched_to_the_rows_of_the_lengths(labels):
    problem = qstsp.Problem(length=square(labels).iloc[:, SHUFFLED], **shuffled_tables(labels))
    assert in_order(problem)
    assert problem.nodes == ("0", "1", "2", "3")
    copy = pickle.loads(pickle.dumps(qstsp.Problem(length=square(labels))))
    assert in_order(copy.replace(**shuffled_tables(labels)))


def test_numbers_match_as_integers_floats_or_text():
    length = pd.DataFrame(LENGTH, index=[5, 6, 7, 8], columns=list("5678")).iloc[::-1]
    problem = qstsp.Problem(nodes=[5, 6, 7, 8], length=length, profit=pd.Series(PROFIT, [5.0, 6, 7, 8]).iloc[::-1])
    assert (problem.length.tolist(), problem.profit.tolist()) == (LENGTH, PROFIT)


def test_unlabelled_rows_run_as_the_columns_do():
    length = square(NAMES).iloc[SHUFFLED, SHUFFLED].reset_index(drop=True)
    assert qstsp.Problem(nodes=NAMES, length=length).length.tolist() == LENGTH


@pytest.mark.parametrize("nodes", [None, NAMES, [4, 3, 2, 1]])
def test_the_default_numbering_goes_by_position_without_a_remark(nodes):
    problem = qstsp.Problem(nodes=nodes, length=pd.DataFrame(LENGTH), profit=pd.Series(PROFIT))
    assert (problem.length.tolist(), problem.profit.tolist(), problem.notes) == (LENGTH, PROFIT, ())


@pytest.mark.parametrize("index", [None, SHUFFLED, [0, 2, 5, 9]])
@pytest.mark.parametrize("names", [NAMES, [3, 1, 0, 2], [0, 1, 2, 3]])
def test_the_columns_of_one_sorted_or_filtered_frame_stay_together(index, names):
    sites = pd.DataFrame({"name": names, "profit": PROFIT}, index=index)
    problem = qstsp.Problem(nodes=sites["name"], length=LENGTH, profit=sites["profit"], required=[names[0]])
    assert (problem.profit.tolist(), problem.notes) == (PROFIT, ())


def test_a_sum_by_id_is_matched_to_the_ids_and_not_to_their_frames_numbering():
    sites = pd.DataFrame({"id": [3, 1, 0, 2], "profit": PROFIT})
    problem = qstsp.Problem(nodes=sites["id"], length=LENGTH, profit=sites.groupby("id")["profit"].sum())
    assert problem.profit.tolist() == PROFIT


@pytest.mark.parametrize(
    ("keys", "index", "words"),
    [
        ({"nodes": NAMES}, list("BACX"), "has the unknown 'X' and lacks 'D'"),
        ({"nodes": NAMES}, list("BACC"), "lacks 'D'"),
        ({"nodes": range(4)}, [1, 2, 3, 4], "has the unknown '4' and lacks '0'"),
        ({"length": square(NAMES)}, list("dcba"), "has the unknown 'd', 'c', 'b', 'a'"),
        ({"nodes": SHUFFLED}, None, "numbered from 0, and the nodes are labelled '2', '0'"),
        ({}, SHUFFLED, "labelled '2', '0', '3', '1', but length has no labels"),
    ],
)
def test_labels_that_settle_nothing_go_by_position_with_a_warning(keys, index, words):
    with pytest.warns(UserWarning, match=f"profit are taken by position.*{words}") as caught:
        problem = qstsp.Problem(**{"length": LENGTH, **keys}, profit=pd.Series(PROFIT, index))
    assert problem.profit.tolist() == PROFIT
    assert str(caught[0].message) in problem.notes


def test_labelled_tables_that_disagree_beside_plain_lengths_warn():
    with pytest.warns(UserWarning, match="length has no labels"):
        qstsp.Problem(length=LENGTH, revenue=square(NAMES), profit=pd.Series(PROFIT, NAMES[::-1]))


def test_a_series_that_lacks_a_node_is_refused_with_its_label():
    with pytest.raises(qstsp.InputError, match="profit lacks 'C'"):
        qstsp.Problem(nodes=NAMES, length=LENGTH, profit=pd.Series([1, 2, 3], list("DAB")))


def test_a_frames_label_without_nodes_is_refused_with_the_remedy():
    with pytest.raises(qstsp.InputError, match="numbered from 0; give nodes="):
        qstsp.Problem(length=square(NAMES), required=["A"])


def test_a_position_that_is_also_another_rows_label_warns():
    with pytest.warns(UserWarning, match="In required, '1' is taken as the node at that position.*labelled '2'"):
        qstsp.Problem(length=square([1, 2, 3, 4]), required=[1])


@pytest.mark.parametrize("columns", [["lat", "lon"], ["Latitude", "Longitude"], ["stop_lat", "stop_lng"], ["y", "x"]])
def test_degrees_are_taken_by_their_columns_names(columns):
    frame = pd.DataFrame([[52, 13], [48, 2]], columns=columns)
    for points in (frame, frame.iloc[:, ::-1]):
        assert qstsp.Problem(coordinates=points, geographic=True).coordinates.tolist() == [[13, 52], [2, 48]]
