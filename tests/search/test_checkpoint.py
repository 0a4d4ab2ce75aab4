import errno
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from problems import EXACT_METHODS, endless, medium, solve

import qstsp
from qstsp._formats.problem_file import problem_to_text
from qstsp._model.generate import generate

STORED = Path(__file__).with_name("stored")


@pytest.fixture(scope="module")
def optimum():
    return solve(medium()).objective


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.checkpoint"


def test_a_smaller_gap_and_more_threads_go_on_from_where_a_gap_stopped(path, optimum):
    first = solve(medium(), checkpoint=path, gap=0.25)
    second = solve(medium().replace(name="renamed"), checkpoint=path, threads=2)
    assert (first.status, second.status, second.objective) == ("gap_limit", "optimal", optimum)
    assert second.statistics.subproblems > first.statistics.subproblems > 0
    again = solve(medium(), checkpoint=path)
    assert (again.status, again.ring, again.statistics.subproblems) == (
        "optimal",
        second.ring,
        second.statistics.subproblems,
    )


@pytest.mark.parametrize("first", EXACT_METHODS)
def test_any_method_finishes_what_another_began(path, first):
    problem = generate("uniform", 22, 3, links=4).replace(max_nodes=10)
    expected = solve(problem, top=3)
    solve(problem, method=first, checkpoint=path, gap=0.2, top=3)
    for second in EXACT_METHODS:
        result = solve(problem, method=second, checkpoint=shutil.copy(path, path.with_suffix(f".{second}")), top=3)
        assert result.status == "optimal"
        assert [answer.objective for answer in (result, *result.alternatives)] == [
            answer.objective for answer in (expected, *expected.alternatives)
        ]


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"profit": [1] * 50}, {}, "its data differ"),
        ({"max_nodes": 10}, {}, "its max_nodes is 12, not 10"),
        ({}, {"cutoff": 5}, "its cutoff"),
        ({}, {"top": 2}, "its top is 1, not 2"),
    ],
)
def test_the_checkpoint_of_another_search_is_refused_and_left_untouched(path, change, options, words):
    solve(medium(), checkpoint=path, gap=0.5)
    before = path.read_bytes()
    with pytest.raises(qstsp.InputError, match=words):
        solve(medium().replace(**change), checkpoint=path, **options)
    assert path.read_bytes() == before


def forged(change):
    def damage(text):
        content = json.loads(text)
        change(content)
        covered = {key: value for key, value in content.items() if key not in ("format", "checksum")}
        canonical = json.dumps(covered, sort_keys=True, separators=(",", ":"))
        content["checksum"] = hashlib.sha256(canonical.encode()).hexdigest()
        return json.dumps(content)

    return damage


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "",
        lambda text: text[: len(text) // 2],
        lambda text: text.replace(".+", ".-", 1).replace("+.", "-.", 1),
        lambda text: text.replace("checkpoint/1", "checkpoint/2"),
        lambda text: problem_to_text(medium()),
        forged(lambda content: content["open"][0].__setitem__(1, "+")),
        forged(lambda content: content["open"][0].__setitem__(3, [[0, 50]])),
        forged(lambda content: content["rings"].__setitem__(0, [0, 1, 99])),
        forged(lambda content: content.pop("statistics")),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_untouched(path, damage):
    solve(medium(), checkpoint=path, gap=0.3)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(qstsp.InputError, match=r"search\.checkpoint"):
        solve(medium(), checkpoint=path)
    assert path.read_text() == text


def test_a_full_disk_warns_once_keeps_the_last_checkpoint_and_lets_the_search_end(path, optimum, monkeypatch):
    solve(medium(), checkpoint=path, gap=0.3)
    before = path.read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(UserWarning, match="No space left") as caught:
        result = solve(medium(), checkpoint=path, checkpoint_every=0)
    assert (result.status, result.objective, len(caught)) == ("optimal", optimum, 1)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def started_and_saved(problem, path, *options):
    """The command, once it has written a checkpoint."""
    file = path.with_name("problem.json")
    file.write_text(problem_to_text(problem))
    before = path.exists() and path.stat().st_ino
    program = "import sys; from qstsp._cli.main import main; sys.exit(main())"
    words = [sys.executable, "-c", program, "solve", file, "--json", "--checkpoint", path, *options]
    process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    while process.poll() is None and (path.exists() and path.stat().st_ino) == before:
        time.sleep(0.002)
    return process


def test_a_search_killed_again_and_again_ends_at_the_same_optimum(path, optimum):
    for pause in (0, 0.03, 0.01, 0.06):
        with started_and_saved(medium(), path, "--checkpoint-every", "0.01", "--threads", "2") as process:
            time.sleep(pause)
            process.kill()
    result = solve(medium(), checkpoint=path)
    assert (result.status, result.objective) == ("optimal", optimum)


def test_a_second_command_on_a_checkpoint_exits_2_and_a_killed_one_leaves_it_free(path):
    with started_and_saved(endless(), path, "--checkpoint-every", "0.1") as first:
        second = subprocess.run(first.args, capture_output=True, timeout=60)
        first.kill()
    assert second.returncode == 2 and b"in use" in second.stderr
    assert solve(endless(), checkpoint=path, time_limit=0).objective > 0
    assert not list(path.parent.glob("*.lock"))


def test_sigterm_saves_the_checkpoint_and_prints_the_best_ring(path):
    with started_and_saved(endless(), path, "--checkpoint-every", "0.5") as process:
        process.send_signal(signal.SIGTERM)
        printed = json.loads(process.communicate()[0])
    assert (process.returncode, printed["status"]) == (130, "interrupted")
    resumed = solve(endless(), checkpoint=path, time_limit=0)
    assert (resumed.objective, resumed.bound) == (printed["objective"], printed["bound"])


def test_files_of_format_1_still_open_whole(path):
    """The stored files were written by version 0.1.0, and must never be written again."""
    from qstsp._formats.result_file import read_result

    problem, saved = qstsp.read(STORED / "problem-1.json"), read_result(STORED / "result-1.json")
    assert saved.setting.fingerprint == problem.fingerprint
    assert qstsp.check(problem, saved.ring).objective == saved.objective
    result = solve(problem, checkpoint=shutil.copy(STORED / "checkpoint-1.json", path))
    assert (result.status, result.objective) == ("optimal", saved.objective)
