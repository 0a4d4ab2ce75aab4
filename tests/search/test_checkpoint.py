import contextlib
import dataclasses
import errno
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from checkpoints import forged
from problems import EXACT_METHODS, endless, medium, solve, top_values
from processes import COMMAND, kill_in_a_save, posix
from releases import record

import qstsp
from qstsp._formats.problem_file import problem_to_text
from qstsp._model.generate import generate
from qstsp._ring.solve import search
from qstsp._search.options import Options
from qstsp._search.threads import Threads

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
@pytest.mark.usefixtures("progress_at_every_slice")
def test_any_method_finishes_what_another_began(path, first, monkeypatch):
    """Without heuristics the best rings come from the tree alone, so a lost subproblem shows."""

    def stop_once_branched(progress):
        if progress.open_subproblems > 7:
            raise KeyboardInterrupt

    def run(method, path, progress=None, **more):
        options = Options(method=method, top=5, heuristics=False, **more)
        return search(problem, options, time.perf_counter(), checkpoint_path=path, progress=progress)

    problem = generate("uniform", 22, 3, links=4).replace(max_nodes=10)
    expected = top_values(solve(problem, top=5))
    with monkeypatch.context() as patch, pytest.raises(qstsp.Interrupted):
        patch.setattr(Threads, "longest_slice", 0)
        run(first, path, stop_once_branched, lp_changes={"sets_below": False})
    for second in EXACT_METHODS:
        result = run(second, shutil.copy(path, path.with_suffix(f".{second}")))
        assert (result.status, top_values(result)) == ("optimal", expected)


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


def solve_words(problem, path):
    file = path.with_name("problem.json")
    file.write_text(problem_to_text(problem))
    return ["solve", file, "--json", "--checkpoint", path]


@contextlib.contextmanager
def with_a_ring(words):
    """The command, once its progress shows a ring."""
    command = [sys.executable, "-c", COMMAND, *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert any(re.search(rb"best [1-9]", line) for line in process.stderr)
            yield process
        finally:
            process.kill()


def test_a_search_killed_again_and_again_goes_on_each_time_and_ends_at_the_same_optimum(path, optimum):
    done = [0]
    for save in (4, 3, 3):
        kill_in_a_save(save, *solve_words(medium(), path))
        saved = json.loads(path.read_text())
        assert saved["open"] and saved["statistics"]["subproblems"] > done[-1]
        done.append(saved["statistics"]["subproblems"])
    result = solve(medium(), checkpoint=path)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert sorted(file.name for file in path.parent.iterdir()) == ["problem.json", path.name]


@posix
def test_a_second_command_on_a_checkpoint_exits_2_and_a_killed_one_leaves_it_free(path):
    with with_a_ring(solve_words(endless(), path)) as first:
        second = subprocess.run([*first.args, "--time-limit", "0"], capture_output=True)
    assert second.returncode == 2 and b"in use" in second.stderr
    assert len(list(path.parent.glob(".*.lock"))) == 1
    assert solve(endless(), checkpoint=path, time_limit=0).status == "time_limit"
    assert not list(path.parent.glob(".*.lock"))


@posix
def test_sigterm_saves_the_checkpoint_and_prints_the_best_ring(path):
    with with_a_ring([*solve_words(endless(), path), "--checkpoint-every", "inf"]) as process:
        assert not path.exists()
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


RELEASED = sorted(record.STORED.glob("*/checkpoints/*.checkpoint"))
OF_ONE_RING = [file for file in RELEASED if "goal" not in json.loads(file.read_text())["search"]]


@pytest.mark.parametrize("stored", OF_ONE_RING, ids=lambda file: f"{file.parts[-3]}-{file.stem}")
def test_the_tree_of_a_releases_checkpoint_leads_to_the_optimum_without_heuristics(path, stored):
    """A local search would find the optimum even if a subproblem or a cut were misread."""
    saved, problem = json.loads(stored.read_text()), qstsp.read(stored.with_suffix(".json"))
    given = {"method": saved["hints"]["method"], "top": saved["search"]["top"], "cutoff": saved["search"]["cutoff"]}
    options = dataclasses.replace(Options.validated(threads=1, **given), heuristics=False)
    result = search(problem, options, time.perf_counter(), checkpoint_path=shutil.copy(stored, path))
    assert (result.status, top_values(result)) == ("optimal", top_values(solve(problem, top=given["top"])))
