import json
from dataclasses import asdict

import pytest

import qstsp
from qstsp._formats.result_file import read_result
from qstsp._model.result import Setting

SETTING = Setting.of(qstsp.Problem(coordinates=[[0, 0], [1, 0], [0, 1]], max_nodes=3, required_links=[["0", "1"]]))
RESULT = {
    "format": "qstsp-result/1",
    "status": "time_limit",
    "ring": ["0", "1", "2"],
    "objective": 4,
    "bound": 5.5,
    "problem": asdict(SETTING),
    "alternatives": [{"ring": [], "objective": 0}],
}


def test_a_saved_result_keeps_its_claims_and_its_rules(write):
    saved = read_result(write("r.json", json.dumps(RESULT)))
    assert (saved.ring, saved.objective, saved.status, saved.bound) == (["0", "1", "2"], 4, "time_limit", 5.5)
    assert saved.setting == SETTING
    assert [(other.ring, other.objective) for other in saved.alternatives] == [([], 0)]


@pytest.mark.parametrize("ring", [None, []])
def test_no_answer_and_building_nothing_stay_apart(write, ring):
    saved = read_result(write("r.json", json.dumps({"format": "qstsp-result/1", "ring": ring})))
    assert (saved.ring, saved.setting, saved.objective) == (ring, None, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([RESULT], "sweep"),
        ({"format": "qstsp/1"}, "give a result file"),
        ({"format": "qstsp-result/1"}, "lacks the key 'ring'"),
        (RESULT | {"ring": "012"}, "ring is '012'"),
        (RESULT | {"status": "best"}, "status is 'best'"),
        (RESULT | {"objective": "4"}, "objective is '4'"),
        (RESULT | {"problem": asdict(SETTING) | {"max_length": -1}}, "problem.max_length"),
        (RESULT | {"alternatives": [3]}, r"alternatives\[0\]"),
    ],
)
def test_a_faulty_result_is_named_with_its_fault(write, content, message):
    with pytest.raises(qstsp.InputError, match=f"r.json.*{message}"):
        read_result(write("r.json", json.dumps(content)))
