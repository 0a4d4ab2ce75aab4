"""A real scheduler and two worker processes, all on loopback."""

import os
import signal
import socket
import sys

import pytest
from problems import branchy, endless, medium, solve

import qstsp
from qstsp._model.generate import generate

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings, silence_logs=50) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.fixture(autouse=True)
def two_workers(request):
    if "client" in request.fixturenames:
        request.getfixturevalue("client").wait_for_workers(2)


@pytest.mark.parametrize("method", ["auto", "classic", "lp", "subset", "sdp"])
def test_a_cluster_proves_what_one_machine_proves(client, method):
    problem = generate("gravity", 22, 2).replace(max_length=1600) if method in ("classic", "lp") else medium()
    result = qstsp.solve(problem, method=method, client=client)
    assert (result.status, result.objective) == ("optimal", solve(problem).objective)


def test_a_cluster_designs_the_network_that_one_machine_does(client):
    network = qstsp.design(branchy(), require_all=True, client=client)
    assert (network.status, network.objective) == ("optimal", qstsp.design(branchy(), require_all=True).objective)
    assert network.statistics.subproblems > 1


def test_a_sweep_runs_at_a_schedulers_address(client):
    problem = generate("gravity", 20, 1)
    results = qstsp.sweep(problem, max_nodes=[6, 9], scheduler=client.scheduler.address)
    assert [result.objective for result in results] == [solve(problem.replace(max_nodes=k)).objective for k in (6, 9)]


def test_a_checkpoint_moves_to_a_cluster_and_back(client, tmp_path):
    path = tmp_path / "search.checkpoint"
    solve(medium(), checkpoint=path, gap=0.4)
    assert qstsp.solve(medium(), checkpoint=path, gap=0.2, client=client).gap <= 0.2
    assert solve(medium(), checkpoint=path).objective == solve(medium()).objective


def test_a_time_limit_keeps_the_running_subproblems_in_the_bound(client):
    result = qstsp.solve(endless(), client=client, time_limit=1.5)
    assert result.status == "time_limit" and result.bound > solve(endless(), time_limit=0.5).objective


def test_a_worker_killed_half_way_loses_nothing_and_its_successor_joins(client):
    problem = generate("uniform", 54, 1).replace(max_nodes=12)
    expected, victims = solve(problem, top=20, threads=2), [next(iter(client.run(os.getpid).values()))]

    def kill_one(progress):
        if progress.open_subproblems > 5 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    result = qstsp.solve(problem, top=20, client=client, progress=kill_one)
    assert not victims and result.status == "optimal"
    assert [other.objective for other in (result, *result.alternatives)] == [
        other.objective for other in (expected, *expected.alternatives)
    ]


def test_a_worker_with_another_version_is_refused(client):
    def set_version(version):
        import qstsp

        qstsp.__version__ = version

    one = list(client.nthreads())[:1]
    client.run(set_version, "0.0.0", workers=one)
    try:
        with pytest.raises(qstsp.InputError, match=r"has qstsp 0\.0\.0.*install the same version"):
            qstsp.solve(medium(), client=client)
    finally:
        client.run(set_version, qstsp.__version__, workers=one)


def test_an_address_where_nothing_answers_is_refused():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(qstsp.InputError, match="No Dask scheduler answers"):
            qstsp.solve(medium(), scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "qstsp._search.cluster.cluster", raising=False)
    with pytest.raises(qstsp.InputError, match=r"\.\[cluster\]"):
        qstsp.solve(medium(), scheduler="tcp://127.0.0.1:1")
