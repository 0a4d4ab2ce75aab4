import contextlib
import itertools
import json
import random
import shutil
import time
from pathlib import Path

import pytest
from checkpoints import forged
from problems import branchy
from processes import kill_in_a_save

import qstsp
from qstsp._design import packed
from qstsp._design.design import search_designs
from qstsp._design.sharing import Sharing
from qstsp._formats.problem_file import problem_to_text
from qstsp._model.design import DesignRules
from qstsp._model.generate import generate
from qstsp._search.options import Options

STORED = Path(__file__).with_name("stored")


def design(problem=None, **options):
    return qstsp.design(problem or branchy(), **{"require_all": True, "threads": 1, **options})


@pytest.fixture(scope="module")
def proved():
    return design()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.checkpoint"


def test_one_thread_repeats_exactly_and_two_prove_the_same(proved):
    assert proved.status == "optimal" and proved.statistics.subproblems > 1
    assert (again := design()).rings == proved.rings and again.statistics.counts == proved.statistics.counts
    assert design(threads=2, seed=3).objective == proved.objective


def test_ever_smaller_gaps_go_on_from_one_checkpoint(path, proved):
    for gap in (0.5, 0.025, 0.01):
        network = design(checkpoint=path, gap=gap)
        assert network.objective <= proved.objective <= network.bound and network.gap <= gap
    assert design(checkpoint=path, threads=2).objective == proved.objective


def test_a_stored_checkpoint_with_open_subproblems_is_finished(path):
    shutil.copy(STORED / "checkpoint-1.json", path)
    problem = qstsp.read(STORED / "problem-1.json")
    assert design(problem, checkpoint=path, time_limit=0).statistics.subproblems > 0
    network = design(problem, checkpoint=path)
    assert (network.status, network.objective) == ("optimal", design(problem).objective)


@pytest.mark.parametrize("change", [{"max_rings": 6}, {"ring_cost": 1}, {"hubs": ["0"]}, {"require_all": False}])
def test_a_checkpoint_is_refused_under_other_rules(path, change):
    design(checkpoint=path, time_limit=0)
    with pytest.raises(qstsp.InputError, match=next(iter(change))):
        design(checkpoint=path, **change)
    with pytest.raises(qstsp.InputError, match="checkpoint"):
        qstsp.solve(branchy(), checkpoint=path)


def test_a_killed_search_resumes_to_the_same_optimum(path, tmp_path, proved):
    (file := tmp_path / "problem.json").write_text(problem_to_text(branchy()))
    for _ in range(2):
        kill_in_a_save(4, "design", file, "--require-all", "--checkpoint", path)
    saved = json.loads(path.read_text())
    assert saved["open"] and saved["statistics"]["lp_solves"]
    assert design(checkpoint=path).objective == proved.objective


@pytest.mark.usefixtures("progress_at_every_slice")
def test_ctrl_c_gives_the_best_network_with_a_valid_bound(path, proved):
    def stop(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    with pytest.raises(qstsp.Interrupted) as stopped:
        design(progress=stop, checkpoint=path)
    network = stopped.value.result
    assert network.status == "interrupted" and network.objective <= proved.objective <= network.bound
    assert qstsp.check(branchy(), network).feasible and json.loads(path.read_text())["open"]


@pytest.mark.parametrize("flags", [{}, {"hubs": ["0", "1"], "dual_homing": True}, {"backbone": True}])
def test_a_large_search_stops_at_its_time_limit_with_a_checked_network(flags, work_clock):
    problem = generate("gravity", 250, 1).replace(max_nodes=10)
    network = design(problem, time_limit=1, **flags)
    assert network.status == "time_limit" and network.bound > network.objective
    assert qstsp.check(problem, network).objective == network.objective and not network.unserved


def test_a_start_is_kept_and_one_that_breaks_a_rule_only_warns(proved):
    assert design(start=proved, time_limit=0).objective == proved.objective
    assert design(start=[ring.ring for ring in proved.rings], time_limit=0).objective == proved.objective
    with pytest.warns(UserWarning, match="start is not used.*on no ring"):
        assert design(start=[proved.rings[0].ring], time_limit=0).rings is None


def on_a_hub(count, seed):
    problem = generate("uniform", count, seed).replace(revenue=None, traffic=None, max_nodes=7)
    return problem, {"require_all": True, "hubs": problem.nodes[:1]}


def in_many_runs(problem, flags, path, first_work=0.004, **more):
    """Also gives the topics of what the runs stored of their roots."""
    rules, topics = DesignRules.validated(problem, **flags), set()
    for turn in range(1, 100):
        options = Options(work_limit=first_work * turn**2, **more)
        network = search_designs(problem, rules, options, time.perf_counter(), (), path)
        if network.status == "optimal":
            return network, topics
        shared = json.loads(path.read_text())["hints"]["lore"].get("branch and price", {})
        topics |= {*shared, *shared.get("root", ())}
    raise AssertionError("no proof")


def test_a_resumed_search_takes_over_the_roots_proof_and_list_and_ends_at_the_same_optimum(tmp_path, monkeypatch):
    monkeypatch.setattr("qstsp._design.sharing._TELLING_WORK", 0)
    seen = set()
    for seed in range(3):
        for k, (problem, flags) in enumerate([(branchy(), {"require_all": True}), on_a_hub(50, seed)]):
            network, topics = in_many_runs(
                problem, flags, tmp_path / f"{seed}-{k}", enumerate_rings=seed > 0, seed=seed
            )
            assert network.objective == qstsp.design(problem, threads=1, **flags).objective, (seed, k)
            seen |= topics
    assert {"proof", "list", "ng_sets", "closed"} <= seen


def test_a_resumed_root_takes_over_the_walks_and_false_ones_lose_nothing(path, monkeypatch):
    problem, flags = on_a_hub(24, 1)
    best = qstsp.design(problem, threads=1, **flags).objective
    monkeypatch.setattr("qstsp._engines.labels.FIRST_NG_SIZE", 2)
    monkeypatch.setattr("qstsp._design.sharing._TELLING_WORK", 0)
    learn, walks = Sharing.learn_root, []

    def learn_more(self, shared_state, root, budget):
        told = shared_state["root"]
        walks.extend(map(self._pricing.walk, told["walks"]))
        false = [[], [0, 0], [3, 3], [0, 5, 5], [0, *range(1, 24), 1]]
        return learn(self, shared_state | {"root": told | {"walks": told["walks"] + false}}, root, budget)

    monkeypatch.setattr(Sharing, "learn_root", learn_more)
    assert in_many_runs(problem, flags, path, first_work=5e-4, enumerate_rings=False)[0].objective == best
    assert walks and all(walk.repeats for walk in walks)


@pytest.mark.parametrize("digs", [False, True])
def test_a_resumed_local_search_goes_on_where_it_was(path, digs, monkeypatch):
    for schedule in ("schedule.DesignSchedule", "trench.schedule.TrenchSchedule"):
        monkeypatch.setattr(f"qstsp._design.{schedule}._head_start", 1.0)
    problem = generate("gravity", 60, 1, streets=20 if digs else None).replace(revenue=None, max_nodes=7)
    problem = problem.replace(cost_per_length=1, dig_per_length=10) if digs else problem
    rules, seen = DesignRules.validated(problem, require_all=True, hubs=problem.nodes[:1]), []
    for turn in range(1, 6):
        search_designs(problem, rules, Options(work_limit=0.03 * turn), time.perf_counter(), (), path)
        seen.append(json.loads(path.read_text())["hints"]["lore"]["local search"]["progress"])
    assert all(earlier < later for earlier, later in itertools.pairwise(seen)), seen


@pytest.mark.parametrize(
    ("key", "good", "bad"),
    [
        ("progress", [3, 100], [[-1, 0], [2**30, 0], [0, 2**62], [1], ["x", 0], None]),
        ("offset", 0.01, [-0.1, 1, "0.5"]),
        ("walks", [[0, 1, 2, 1]], [[[0, -1]], [[0, 10_000]], [[0, 1.0]], [3], None]),
    ],
)
def test_impossible_hints_under_a_right_checksum_are_refused(path, key, good, bad):
    problem, flags = on_a_hub(24, 1)
    best = qstsp.design(problem, threads=1, checkpoint=path, **flags).objective
    saved, root = path.read_text(), {"rings": [], "values": [], "cuts": []}

    def resume_with(value):
        shared = {key: value} if key == "progress" else {"root": root | {key: value}}
        path.write_text(forged(lambda content: content["hints"].update(lore={"local search": shared}))(saved))
        return qstsp.design(problem, threads=1, checkpoint=path, **flags)

    assert resume_with(good).objective == best
    for value in bad:
        with pytest.raises(qstsp.InputError, match="is damaged"):
            resume_with(value)


def test_damaged_packed_text_is_refused():
    rng, text = random.Random(0), packed.numbers_to_text(numbers := [3, 9999, -1] * 20)
    assert packed.numbers_from_text(text) == numbers
    for _ in range(2000):
        place = rng.randrange(len(text))
        damaged = text[:place] + rng.choice(["", "A", "=", "z9", "\u00e9"]) + text[place + rng.randrange(5) :]
        with contextlib.suppress(ValueError):
            assert packed.numbers_from_text(damaged) == numbers


def test_before_any_lp_the_bound_counts_each_rings_way_out_and_back():
    """Four sites lie 100 from the hub, and two fit on a ring."""
    problem = qstsp.Problem(coordinates=[(0, 0), (100, 0), (100, 1), (101, 0), (101, 1)], max_nodes=3)
    network = qstsp.design(problem, hubs=problem.nodes[:1], require_all=True, method="heuristic")
    assert network.objective <= network.bound < -400
