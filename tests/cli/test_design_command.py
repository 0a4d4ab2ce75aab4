"""Two far triangles with sides 3, 4 and 5. ABC earns 30 and DEF 60, so they are worth 18 and 48. Idle earns nothing."""

import copy
import json
import random
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "stored"


@pytest.fixture(autouse=True)
def islands(problem_file):
    shutil.copy(STORED / "islands.json", "p.json")


@pytest.fixture
def saved():
    """Under --ring-cost 2 --max-nodes 3 --max-rings 2 --backbone."""
    return json.loads((STORED / "design-1.json").read_text())


def checked(qstsp, content, flags=""):
    Path("r.json").write_text(json.dumps(content))
    return qstsp(f"check p.json r.json {flags}")


@pytest.mark.parametrize(
    ("flags", "objective", "rings"),
    [
        ("", 18 + 48, ["ABC", "DEF"]),
        ("--max-rings 1", 48, ["DEF"]),
        ("--max-rings 0", 0, []),
        ("--max-rings inf --ring-cost 20", 48 - 20, ["DEF"]),
        ("--hub A", 18, ["ABC"]),
        ("--hub A --hub C --dual-homing", 20 - 7, ["ABC"]),
        ("--exclude Idle --require-all --ring-cost 19", 18 + 48 - 38, ["ABC", "DEF"]),
    ],
)
def test_each_flag_reaches_the_search_and_the_result_checks_without_it(qstsp, flags, objective, rings):
    run = qstsp(f"design p.json {flags} --json -o r.json")
    assert (run.status, run.json["format"], run.json["status"]) == (0, "qstsp-design/1", "optimal")
    assert run.json["objective"] == pytest.approx(objective)
    assert ["".join(sorted(ring["ring"])) for ring in run.json["rings"]] == rings
    check = qstsp("check p.json r.json --json")
    assert (check.status, check.json["objective"]) == (0, pytest.approx(objective))


def test_the_summary_gives_each_ring_the_backbone_and_why_a_site_is_unserved(qstsp):
    out = qstsp("design p.json --backbone").out
    for line in ("Best network, proved", "Ring 1   A - B - C - A", "length 12, value 48", "Backbone ", "on 2 rings"):
        assert line in out
    assert "Has nothing to earn, and is not required: Idle" in out


def test_a_request_that_cannot_be_met_says_why_and_still_writes_every_file(qstsp):
    run = qstsp("design p.json --require-all --max-nodes 3 --max-rings 2 -o r.json -o r.csv -o r.xlsx -o r.html")
    assert (run.status, run.out.count("Wrote")) == (1, 4)
    assert "7 sites must be served" in run.out
    assert "holds no network" in qstsp("check p.json r.json").out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--hub Nowhere", "--hub names 'Nowhere'"),
        ("--hub A --dual-homing", "two different hubs"),
        ("--max-rings 1.5", "--max-rings"),
        ("--top 2", "--top"),
        ("-o r.kml", "longitudes"),
    ],
)
def test_bad_usage_is_refused(qstsp, flags, words):
    assert qstsp(f"design p.json {flags}").refused(words)


@pytest.mark.parametrize(("verb", "least"), [("design", 66), ("solve", 48)])
def test_a_network_or_one_ring_is_a_start(qstsp, verb, least):
    qstsp(f"{verb} p.json -o start.json")
    assert qstsp("design p.json --start start.json --time-limit 0 --json").json["objective"] >= least


def test_a_network_is_no_start_for_one_ring_and_its_flags_do_not_check_one(qstsp):
    assert qstsp("solve p.json --start", STORED / "design-1.json").refused("holds a network")
    assert qstsp("check p.json --ring A,B,C --hub A").refused("one ring")


def test_a_file_of_the_first_version_still_opens(qstsp):
    run = qstsp("check p.json --json -o map.svg", STORED / "design-1.json")
    assert (run.status, run.json["objective"], run.json["unserved"]) == (0, 18 + 48 - 2 * 2, ["Idle"])
    assert "Backbone" in Path("map.svg").read_text()


@pytest.mark.parametrize(
    ("path", "claim", "fault"),
    [
        (["objective"], 63, "network is worth 63"),
        (["bound"], 1, "bound 1 is under"),
        (["rings", 1, "cost"], 12, "Ring 2: the file says that its cost is 12, but it is 14"),
        (["rings", 0, "indices"], [0, 1, 3], "indices"),
        (["rings", 0, "ring"], ["A", "B", "D"], "'D' is on rings 1 and 2"),
        (["rings", 0, "ring"], ["A", "B", "Z"], "'Z'"),
        (["backbone", "length"], 1, "The backbone: the file says that its length is 1"),
        (["backbone", "ring"], ["A", "B", "C"], "misses the ring"),
        (["unserved"], [], "does not list 'Idle'"),
        (["unserved"], ["Idle", "A"], "wrongly lists 'A'"),
        (["problem", "max_rings"], 1, "over max_rings"),
        (["problem", "fingerprint"], "0", "other data"),
    ],
)
def test_a_false_claim_fails_the_check(qstsp, saved, path, claim, fault):
    run = checked(qstsp, changed(saved, path, claim))
    assert run.status == 1
    assert fault in run.out


def test_flags_apply_on_top_of_the_recorded_rules_or_in_their_absence(qstsp, saved):
    assert "'Idle' is on no ring" in checked(qstsp, saved, "--require-all").out
    bare = {"format": "qstsp-design/1", "rings": [{"ring": ["A", "B", "C"]}]}
    assert checked(qstsp, bare, "--hub A --hub C --dual-homing --json").json["objective"] == 20 - 7


@pytest.mark.parametrize(
    ("path", "damage", "words"),
    [
        (["format"], "qstsp-design/2", "upgrade"),
        (["rings"], 3, "rings is 3"),
        (["rings", 0], ["A"], "rings[0]"),
        (["rings", 1, "length"], "far", "rings[1].length"),
        (["backbone", "ring"], None, "backbone.ring"),
        (["problem", "dual_homing"], 1, "problem.dual_homing"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(qstsp, saved, path, damage, words):
    assert checked(qstsp, changed(saved, path, damage)).refused("r.json", words)


def test_no_damage_ends_in_a_traceback(qstsp, saved):
    del saved["statistics"]
    junk = [None, True, -1, 1e300, 10**400, "", "A", [], [[]], ["A"], ["A", "A"], list("ABCA"), {}, {"ring": []}]
    chance, places = random.Random(0), list(paths(saved))
    damaged = (changed(saved, chance.choice(places), chance.choice(junk)) for _ in range(150))
    assert {checked(qstsp, content, "-o r.csv").status for content in damaged} == {0, 1, 2}


def changed(content, path, value):
    part = content = copy.deepcopy(content)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return content


def paths(content):
    for key in content if isinstance(content, dict) else range(len(content)) if isinstance(content, list) else ():
        yield [key]
        yield from ([key, *rest] for rest in paths(content[key]))
