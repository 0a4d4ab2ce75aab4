"""`stop=` and `Progress.best`, with which another thread follows a search and ends it."""

import dataclasses
import pickle
import threading

import pytest
from problems import endless, medium, solve

import qstsp
from qstsp._ring import conclusion

both = pytest.mark.parametrize(
    "search",
    [solve, lambda problem, **options: qstsp.design(problem.replace(max_nodes=9), threads=1, **options)],
    ids=["solve", "design"],
)


@both
def test_a_stop_from_another_thread_returns_the_best_so_far(search):
    stop, seen = threading.Event(), []

    def progress(now):
        if now.objective and not seen:
            threading.Timer(0.05, stop.set).start()
            seen.append(now.objective)

    result = search(endless(), stop=stop, progress=progress)
    assert result.status == "interrupted" and seen[0] <= result.objective < result.bound
    assert qstsp.check(endless(), result).feasible


@both
def test_a_stop_that_is_set_before_the_call_still_gives_a_result(search):
    (stop := threading.Event()).set()
    result = search(endless(), stop=stop)
    assert result.status == "interrupted" and result.bound > result.objective == 0


def test_a_stopped_search_resumes_from_its_checkpoint(tmp_path, progress_at_every_slice):
    stop, options = threading.Event(), {"checkpoint": tmp_path / "saved"}
    assert solve(medium(), stop=stop, progress=lambda _: stop.set(), **options).status == "interrupted"
    assert solve(medium(), stop=threading.Event(), **options).objective == solve(medium()).objective


def test_a_sweep_ends_with_the_search_that_was_stopped():
    stop, statuses = threading.Event(), []
    for result in qstsp.sweep(medium(), max_nodes=[3, 4, 5], stop=stop):
        statuses.append(result.status)
        stop.set()
    assert statuses == ["optimal", "interrupted"]


@both
def test_a_stop_must_be_an_event(search):
    with pytest.raises(qstsp.InputError, match=r"stop is True; give a threading\.Event"):
        search(medium(), stop=True)


@both
def test_each_progress_keeps_the_best_of_its_own_moment(search, progress_at_every_slice):
    stop, seen = threading.Event(), []

    def progress(now):
        seen.append(now)
        if len({own.objective for own in seen}) > 1 and len(seen) > 5:
            stop.set()

    search(endless(), stop=stop, progress=progress, time_limit=5)
    assert len(seen) > 5
    for now in seen:
        best = now.best
        assert (best.objective, best.bound) == pytest.approx((now.objective, now.bound))
        assert best is now.best and best.status == "interrupted" and qstsp.check(endless(), best).feasible


def test_the_best_is_made_only_when_asked_for_and_is_no_field(monkeypatch):
    made, seen, make = [], [], conclusion.so_far
    monkeypatch.setattr(conclusion, "so_far", lambda *given: made.append(1) or make(*given))
    result = solve(medium(), progress=seen.append)
    assert pickle.loads(pickle.dumps(seen[-1])) == seen[-1] and "best" not in dataclasses.asdict(seen[-1])
    assert not made
    assert seen[-1].best.ring == result.ring and made == [1]
    assert qstsp.Progress(0, None, 1, None, 1).best is None
