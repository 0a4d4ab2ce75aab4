"""Why the best plan is to build nothing."""

import pytest
from problems import solve

import qstsp

RECTANGLE = {"coordinates": [[0, 0], [3, 0], [3, 4], [0, 4]], "profit": [2, 2, 2, 1]}
X = None
SQUARE = [[0, 1, X, 1], [1, 0, 1, X], [X, 1, 0, 1], [1, X, 1, 0]]
STAR = [[0, 1, 1, 1], [1, 0, X, X], [1, X, 0, X], [1, X, X, 0]]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (RECTANGLE | {"profit": None}, "no demand or profit"),
        (RECTANGLE, "loses money; the best loses 6."),
        (RECTANGLE | {"profit": [4, 4, 4, -9]}, "only breaks even"),
        (RECTANGLE | {"profit": [99] * 4, "max_length": 11}, "limit of 11 is below the shortest ring, 12."),
        (RECTANGLE | {"profit": [99] * 4, "max_link_length": 3.5}, "links within max_link_length hold no cycle"),
        (RECTANGLE | {"profit": [99] * 4, "excluded": [0, 1]}, "needs 3 nodes"),
        ({"length": STAR, "profit": [9] * 4}, "The links hold no cycle."),
        ({"length": SQUARE, "profit": [9] * 4, "excluded": [2]}, "no cycle clear of the excluded nodes"),
        ({"length": SQUARE, "profit": [9] * 4, "max_nodes": 3}, "more than max_nodes 3 nodes"),
    ],
)
def test_the_message_names_the_cause(keys, words):
    result = solve(qstsp.Problem(**keys))
    assert (result.status, result.ring) == ("optimal", [])
    assert words in result.message and result.message.endswith("build nothing.")
