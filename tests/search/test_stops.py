"""A search may be stopped at any instant, by anything, and loses nothing."""

import contextlib
import itertools
import json
import random
import signal
import struct
import subprocess
import sys
import threading
import time

import pytest
from enumeration import solve_with
from problems import endless, medium, solve, top_values

import qstsp
from qstsp._engines.subproblem import IN, OPEN
from qstsp._kernels import StopFlag, Subproblem
from qstsp._model.generate import generate
from qstsp._ring.solve import search
from qstsp._ring.subject import RingSubject
from qstsp._search.options import Options
from qstsp._search.task import Task
from qstsp._search.threads import Threads


@pytest.fixture
def raise_on_signal():
    """SIGUSR1 raises the given exception, as a timeout decorator's alarm does."""

    def arm(error):
        def handler(*_):
            raise error

        signal.signal(signal.SIGUSR1, handler)

    before = signal.getsignal(signal.SIGUSR1)
    yield arm
    signal.signal(signal.SIGUSR1, before)


@pytest.mark.parametrize("kind", [TimeoutError, ValueError, RuntimeError, SystemExit])
def test_a_signal_after_any_call_on_the_callers_thread_arrives_as_itself(kind, tmp_path, raise_on_signal):
    problem = generate("uniform", 20, 4).replace(max_length=2000)
    expected, threads = top_values(solve(problem, top=3)), threading.active_count()
    raise_on_signal(error := kind("time is up"))
    for instant in itertools.count():
        calls, caught, path = itertools.count(), None, tmp_path / str(instant)

        def strike(frame, event, _, calls=calls, instant=instant):
            if event != "c_call" and frame.f_globals["__name__"].startswith("qstsp._search") and next(calls) == instant:
                signal.raise_signal(signal.SIGUSR1)

        try:
            sys.setprofile(strike)
            solve(problem, top=3, checkpoint=path, progress=id)
        except BaseException as arrived:
            caught = arrived
        finally:
            sys.setprofile(None)
        if next(calls) <= instant:
            break
        assert caught is error, instant
        assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL, instant
        assert top_values(solve(problem, top=3, checkpoint=path)) == expected, instant
    assert instant > 20 and threading.active_count() == threads


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.usefixtures("progress_at_every_slice")
def test_a_search_that_signals_stop_amid_slices_ends_with_the_same_answers(
    threads, tmp_path, raise_on_signal, monkeypatch
):
    """The signal is sent as a slice begins, and so stops the search somewhere inside it."""
    problem, rng = generate("uniform", 40, 1).replace(max_nodes=10), random.Random(threads)
    expected, main, submit = top_values(solve(problem, top=5)), threading.get_ident(), Threads.submit

    def signal_and_submit(self, task):
        if next(countdown) == 0:
            signal.pthread_kill(main, signal.SIGUSR1)
        submit(self, task)

    raise_on_signal(TimeoutError())
    monkeypatch.setattr(Threads, "longest_slice", 2e-3)
    monkeypatch.setattr(Threads, "submit", signal_and_submit)
    for stops in itertools.count():
        countdown = itertools.count(rng.randint(1, 3 + stops), -1)
        with contextlib.suppress(TimeoutError):
            result = solve(problem, top=5, threads=threads, checkpoint=tmp_path / "file", progress=id)
            break
    assert stops > 2 and (result.status, top_values(result)) == ("optimal", expected)


def test_an_error_between_any_two_lines_of_the_bookkeeping_leaves_a_whole_checkpoint(tmp_path, monkeypatch):
    """Without heuristics the best rings come from the tree alone, so a lost subproblem shows."""
    monkeypatch.setattr(Threads, "longest_slice", 2e-5)
    problem, options = generate("uniform", 7, 2).replace(max_length=2200), Options(top=4, heuristics=False)
    expected = top_values(solve(problem, top=4))
    watched = {f"qstsp._search.{name}" for name in ("tree", "state", "race")}
    for instant in itertools.count(0, 23):
        lines, path = itertools.count(), tmp_path / str(instant)

        def strike(frame, event, _, lines=lines, instant=instant):
            if frame.f_globals["__name__"] not in watched:
                return None
            if event == "line" and next(lines) == instant:
                raise MemoryError
            return strike

        threading.settrace(strike)
        try:
            search(problem, options, time.perf_counter(), checkpoint_path=path)
            break
        except MemoryError:
            pass
        finally:
            threading.settrace(None)
        assert top_values(search(problem, options, time.perf_counter(), checkpoint_path=path)) == expected, instant
    assert instant > 700


@pytest.mark.usefixtures("progress_at_every_slice")
def test_an_error_from_the_progress_function_arrives_as_itself_and_the_search_resumes(tmp_path):
    class Enough(KeyboardInterrupt):
        pass

    def stop(_):
        raise Enough

    with pytest.raises(Enough):
        solve(medium(), top=3, checkpoint=tmp_path / "file", progress=stop)
    assert json.loads((tmp_path / "file").read_text())["open"]
    assert top_values(solve(medium(), top=3, checkpoint=tmp_path / "file")) == top_values(solve(medium(), top=3))


def test_a_checkpoint_in_use_is_refused_under_any_name_until_its_search_ends(tmp_path, work_clock):
    path, alias, refusals = tmp_path / "file", tmp_path / "alias", []
    alias.symlink_to(path)

    def intrude(_):
        with pytest.raises(qstsp.InputError, match="is in use by another search") as refusal:
            solve(endless(), checkpoint=alias, time_limit=0)
        refusals.append(refusal)

    solve(endless(), checkpoint=path, time_limit=0.1, progress=intrude)
    assert refusals and solve(endless(), checkpoint=alias, time_limit=0).status == "time_limit"
    assert sorted(tmp_path.iterdir()) == [alias, path]


@pytest.mark.parametrize(("method", "threads"), [("auto", 1), ("auto", 2), ("lp", 1), ("heuristic", 2)])
def test_a_program_that_ends_while_a_daemon_thread_solves_exits_cleanly(method, threads, tmp_path):
    program = f"""
import sys, threading, time, qstsp
from qstsp._model.generate import generate
problem, begun = generate("uniform", 150, 1).replace(max_length=4000), threading.Event()
options = dict(method={method!r}, threads={threads}, checkpoint=sys.argv[1])
def work():
    while True:
        qstsp.solve(problem, **options, progress=lambda _: begun.set())
threading.Thread(target=work, daemon=True).start()
begun.wait()
time.sleep(0.2)
"""
    ended = subprocess.run([sys.executable, "-c", program, tmp_path / "file"], capture_output=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def stopped_by_work(problem, path, work, **options):
    return search(problem, Options(work_limit=work, **options), time.perf_counter(), checkpoint_path=path)


def test_a_resumed_race_goes_on_where_it_was(tmp_path):
    """Work repeats exactly, so this compares work and not time."""
    problem, path = generate("uniform", 50, 1).replace(max_nodes=15), tmp_path / "file"
    whole = stopped_by_work(problem, tmp_path / "whole", 1e9)
    work = sum(json.loads((tmp_path / "whole").read_text())["hints"]["efforts"].values())
    for share in (0.2, 0.35, 0.6):
        assert stopped_by_work(problem, path, share * work).status == "time_limit"
    broken = stopped_by_work(problem, path, 1e9)
    assert (broken.objective, broken.statistics.method) == (whole.objective, whole.statistics.method)
    assert whole.statistics.method == "sdp"
    assert sum(json.loads(path.read_text())["hints"]["efforts"].values()) < 1.2 * work


def left_warm(engine, problem):
    """The subproblems with a warm start that a slice leaves, each beside a measure of another worker's work."""
    subject, rings = RingSubject(problem, Options()), [solve_with(problem, work_limit=0.05).indices]
    left = subject.worker(0, StopFlag()).run(Task(engine, 0.015, 99, rings, [subject.root])).open

    def work(subproblem):
        return subject.worker(1, StopFlag()).run(Task(engine, 1e-4, 99, rings, [subproblem])).work

    return [(subproblem, work) for subproblem in left if subproblem.warm_start]


@pytest.mark.parametrize(
    ("engine", "links", "limit"),
    [("sdp", None, {"max_nodes": 16}), ("sdp", 5, {"max_nodes": 20}), ("subset", None, {"max_length": 2500})],
)
def test_a_warm_start_saves_another_worker_work_and_a_damaged_one_does_no_harm(engine, links, limit):
    """One problem leaves too few subproblems: which they are depends on the compiler's rounding."""
    problems = [generate("uniform", 56, seed, links=links).replace(**limit) for seed in range(1, 5)]
    warm = [pair for problem in problems for pair in left_warm(engine, problem)]
    assert sum(work(given) for given, work in warm) < 0.9 * sum(work(given.replace()) for given, work in warm)
    rng = random.Random(0)
    for _ in range(150):
        given, work = rng.choice(warm)
        damaged = bytearray(given.warm_start[: rng.choice([None, None, rng.randrange(1, len(given.warm_start))])])
        for _ in range(rng.randrange(4)):
            damaged[rng.randrange(len(damaged))] = rng.choice([0, 127, 255, rng.randrange(256)])
        fields = given.bound, given.nodes, [], [], given.sizes
        assert work(Subproblem(*fields, bytes(damaged))) > 0


def test_a_false_node_cut_in_a_warm_start_hides_no_ring():
    """The cut is empty, so it says that the site cannot be reached."""
    problem = generate("uniform", 56, 2, links=5).replace(max_nodes=20)
    optimum = solve_with(problem).indices
    # Which are left depends on the compiler's rounding. One far from the good rings would take long.
    left = [own for own, _ in left_warm("sdp", problem) if IN in own.nodes]
    given = max(left, key=lambda own: sum(1 if node in optimum else -1 for node in range(56) if own.nodes[node] == IN))

    def best(warm_start, **options):
        worker = RingSubject(problem, Options(heuristics=False, **options)).worker(0, StopFlag())
        subproblem = Subproblem(given.bound, given.nodes, [], [], given.sizes, warm_start)
        return worker.run(Task("sdp", 99, 1e9, [], [subproblem])).answers[0]

    ring = best(b"")
    value = qstsp.check(problem, [problem.nodes[node] for node in ring]).objective
    for site in [node for node in ring if given.nodes[node] == OPEN][:4]:
        cut = struct.pack("<3hf", site, given.nodes.index(IN), 0, 0.5) + bytes([127]) * given.nodes.count(OPEN)
        assert sorted(best(given.warm_start + cut, cutoff=value - 0.5)) == sorted(ring)
