"""Clusters in trouble. Every scheduler and worker is a real process, started here, on loopback."""

import asyncio
import itertools
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from problems import endless, medium, solve
from processes import COMMAND

import qstsp
from qstsp import _kernels
from qstsp._formats.problem_file import problem_to_text

if os.name != "posix":
    pytest.skip("freezes and kills processes by signals", allow_module_level=True)
distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1, "silence_logs": 50}
DOCS = (Path(__file__).parents[2] / "docs" / "long-searches.md").read_text()


@pytest.fixture(scope="module")
def optimum():
    return solve(medium()).objective


@pytest.fixture(scope="module")
def shared_client():
    with distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.fixture
def client(shared_client):
    shared_client.wait_for_workers(2)
    return shared_client


@pytest.fixture
def launch():
    """Starts Python programs, and ends them after the test."""
    started = []

    def launch(program, *words, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        started.append(subprocess.Popen([sys.executable, "-c", program, *map(str, words)], **options))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


DASK = "from dask.__main__ import main; main()"


def documented(verb):
    """The options of the manual's own command, so that they are what is tested."""
    return [word for word in shlex.split(re.search(rf"(?m)^dask {verb} (.*)$", DOCS)[1]) if "://" not in word]


def start_scheduler(launch, folder, first=""):
    file = folder / "scheduler.json"
    process = launch(first + DASK, "scheduler", *documented("scheduler"), "--port", 0, "--scheduler-file", file)
    wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def start_worker(launch, address, first=""):
    return launch(first + DASK, "worker", address, *documented("worker"), "--nworkers", 1, "--no-nanny")


@pytest.fixture
def once_under_way(progress_at_every_slice):
    """Makes a progress function that acts once, when the search has branched. Its `done` says whether it has."""

    def make(act):
        def progress(now):
            if now.open_subproblems > 2 and not progress.done:
                progress.done = True
                act()

        progress.done = False
        return progress

    return make


@pytest.fixture(params=["frozen", "paused"])
def disable(request, client):
    """A function that puts that many workers out of action until the test ends."""
    pids = client.run(os.getpid)

    def set_paused(dask_worker, paused):
        dask_worker.memory_manager.memory_pause_fraction = 1e-9 if paused else 0.8

    def change(count, off):
        for address in sorted(pids)[:count]:  # the first is the one that engines prefer
            if request.param == "frozen":
                os.kill(pids[address], signal.SIGSTOP if off else signal.SIGCONT)
            else:
                client.run(set_paused, paused=off, workers=[address])
                wait_until(
                    lambda at=address: (
                        (client.sync(client.scheduler.identity)["workers"][at]["status"] == "paused") == off
                    )
                )

    yield lambda count: change(count, True)
    change(2, False)


@pytest.mark.parametrize("when", ["before", "during"])
def test_the_work_of_a_disabled_worker_goes_to_the_other(client, disable, once_under_way, optimum, when):
    progress = once_under_way(lambda: when == "during" and disable(1))
    if when == "before":
        disable(1)
    result = qstsp.solve(medium(), client=client, progress=progress, time_limit=300)
    assert progress.done and (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.filterwarnings("ignore:The cluster has no workers")
def test_the_time_limit_and_ctrl_c_hold_when_every_worker_is_disabled(client, disable, once_under_way, work_clock):
    progress = once_under_way(lambda: (disable(2), work_clock.run_from(999)))
    result = qstsp.solve(endless(), client=client, progress=progress, time_limit=1000)
    assert progress.done and result.status == "time_limit" and result.bound > result.objective > 0
    calls = itertools.count()
    with pytest.raises(qstsp.Interrupted):
        qstsp.solve(
            endless(), client=client, progress=lambda _: next(calls) == 15 and signal.raise_signal(signal.SIGINT)
        )


def test_a_search_goes_on_after_a_restart(client, once_under_way, optimum):
    progress = once_under_way(client.restart)
    result = qstsp.solve(medium(), client=client, progress=progress, time_limit=300)
    assert progress.done and (result.status, result.objective) == ("optimal", optimum)


def test_an_error_in_a_slice_is_shown_and_keeps_the_ring(client):
    def sabotage(on):
        from qstsp._engines import compiled

        compiled.kept = getattr(compiled, "kept", compiled.CompiledEngine.run)

        def fails_once_a_ring_is_known(engine, subproblem, pool, *rest):
            return 1 / 0 if pool.best else compiled.kept(engine, subproblem, pool, *rest)

        compiled.CompiledEngine.run = fails_once_a_ring_is_known if on else compiled.kept

    client.run(sabotage, True)
    try:
        with pytest.raises(qstsp.InputError, match=r"(?s)failed on the worker.*ZeroDivisionError") as error:
            qstsp.solve(medium(), client=client)
    finally:
        client.run(sabotage, False)
    assert error.value.result.objective > 0


def stored(client):
    return [key for keys in client.run(lambda dask_worker: list(dask_worker.data)).values() for key in keys]


def test_each_worker_builds_its_engines_once(client, work_clock):
    def count_builds():
        from qstsp._ring import worker

        worker.builds, build = 0, worker.RingWorker.__init__

        def counted(*given):
            worker.builds += 1
            build(*given)

        worker.RingWorker.__init__ = counted

    def builds():
        return list(client.run(lambda: sys.modules["qstsp._ring.worker"].builds).values())

    client.run(count_builds)
    rounds = []

    def drop_spare_copies(_):
        """Dask's memory manager does so by itself, but only every 2 s."""
        if all(builds()):
            rounds.append(client.amm.run_once())
        work_clock.reading += 1000 * (len(rounds) >= 8)

    qstsp.solve(endless(), client=client, progress=drop_spare_copies, time_limit=1000)
    assert builds() == [1, 1]
    wait_until(lambda: not stored(client))


@pytest.mark.filterwarnings("ignore:The cluster has no workers")
def test_a_search_that_ends_while_its_problem_is_sent_leaves_nothing_on_the_workers(client, monkeypatch, work_clock):
    handlers = client.cluster.scheduler.handlers
    sent, arrived, result = [], [], None

    async def held(scatter=handlers["scatter"], **given):
        sent.extend(given["data"])
        work_clock.reading += 1000 * (len(sent) == 2)
        while result is None:
            await asyncio.sleep(0.01)
        keys = await scatter(**given)
        arrived.extend(keys)
        return keys

    monkeypatch.setitem(handlers, "scatter", held)
    result = qstsp.solve(endless(), client=client, time_limit=1000)
    wait_until(lambda: len(arrived) == 2)
    wait_until(lambda: not stored(client))


KILLER = """
import os
from qstsp._ring.worker import RingWorker
def dies_once_a_ring_is_known(self, task, run=RingWorker.run):
    return os._exit(1) if task.subproblems and any(task.answers) else run(self, task)
RingWorker.run = dies_once_a_ring_is_known
"""


@pytest.mark.filterwarnings("ignore:The cluster has no workers")
def test_a_slice_that_kills_its_workers_is_an_error_that_keeps_the_ring_and_the_checkpoint(tmp_path, optimum):
    with (
        distributed.LocalCluster(n_workers=2, preload=[KILLER], **LOOPBACK) as cluster,
        distributed.Client(cluster) as client,
        pytest.raises(qstsp.InputError, match="killed each worker") as error,
    ):
        qstsp.solve(medium(), client=client, checkpoint=tmp_path / "file", time_limit=120)
    kept = error.value.result
    assert kept.bound >= optimum >= kept.objective > 0
    assert solve(medium(), checkpoint=tmp_path / "file", time_limit=0).ring == kept.ring
    assert solve(medium(), checkpoint=tmp_path / "file").objective == optimum


@pytest.mark.filterwarnings("ignore:The cluster has no workers")
def test_an_adaptive_cluster_with_no_workers_grows(optimum):
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster, distributed.Client(cluster) as client:
        cluster.adapt(minimum=0, maximum=2)
        result = qstsp.solve(medium(), client=client, time_limit=90)
    assert (result.status, result.objective) == ("optimal", optimum)


WITHOUT_QSTSP = "import sys; sys.modules['qstsp'] = None; "


def test_a_scheduler_without_qstsp_is_named(launch, tmp_path):
    _, address = start_scheduler(launch, tmp_path, WITHOUT_QSTSP)
    with pytest.raises(qstsp.InputError, match=r"The scheduler has no qstsp.*install"):
        qstsp.solve(medium(), scheduler=address, time_limit=60)


@pytest.mark.filterwarnings("ignore:The cluster has no workers")
def test_a_worker_without_qstsp_is_named_and_the_documented_commands_keep_to_loopback(launch, tmp_path):
    scheduler, address = start_scheduler(launch, tmp_path)
    worker = start_worker(launch, address, WITHOUT_QSTSP)
    with pytest.raises(qstsp.InputError, match=r"The worker tcp://\S+ has no qstsp"):
        qstsp.solve(medium(), scheduler=address, time_limit=60)
    for process in (psutil.Process(scheduler.pid), psutil.Process(worker.pid)):
        sockets = getattr(process, "net_connections", None) or process.connections
        assert {socket.laddr.ip for socket in sockets() if socket.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.filterwarnings("ignore:The cluster has no workers")
def test_a_worker_is_refused_for_other_sources_and_not_for_another_folder_or_line_ends(launch, tmp_path, optimum):
    _, address = start_scheduler(launch, tmp_path)
    package = shutil.copytree(Path(qstsp.__file__).parent, tmp_path / "elsewhere" / "qstsp")
    shutil.copy(_kernels.__file__, package)
    # The finder of an editable install would otherwise come first.
    use_copy = "import sys, importlib.machinery; sys.meta_path.insert(0, importlib.machinery.PathFinder); "
    use_copy += f"sys.path.insert(0, {str(package.parent)!r}); "
    module = package / "_model" / "tolerances.py"

    def solve_with_a_worker(first=""):
        worker = start_worker(launch, address, use_copy + first)
        try:
            return qstsp.solve(medium(), scheduler=address, time_limit=120)
        finally:
            worker.kill()
            with distributed.Client(address, set_as_default=False) as client:
                wait_until(lambda: not client.nthreads())

    module.write_bytes(module.read_bytes().replace(b"\n", b"\r\n"))
    shutil.copy(module, module.with_name(".#tolerances.py"))
    assert solve_with_a_worker().objective == optimum
    with pytest.raises(qstsp.InputError, match=r"tcp://\S+ has another build.*its C\+\+ sources.*restart the workers"):
        solve_with_a_worker("import qstsp._kernels as kernels; kernels.SOURCE_DIGEST = 'other'; ")
    module.write_bytes(module.read_bytes().replace(b"1e-", b"2e-", 1))
    with pytest.raises(qstsp.InputError, match=r"another build.*its Python sources differ"):
        solve_with_a_worker()


# Once the file `late` exists, an hour has passed.
LATE = "import os, time; time.perf_counter = lambda now=time.perf_counter: now() + 3600 * os.path.exists('late')\n"

# Once the file `hold` exists, the next message to the scheduler removes it, and waits for the connection to break.
HELD_SEND = """
import asyncio, os
from distributed.comm.tcp import TCP
async def held(self, *given, write=TCP.write, **keys):
    if self.name == "Client->Scheduler" and os.path.exists("hold"):
        os.remove("hold")
        while not self.closed():
            await asyncio.sleep(0.01)
    return await write(self, *given, **keys)
TCP.write = held
"""


@pytest.mark.parametrize(
    ("fault", "stop", "exit_status"),
    [
        (signal.SIGSTOP, "time limit", 0),
        (signal.SIGSTOP, "ctrl-c", 130),
        (signal.SIGKILL, "by itself", 2),
        (signal.SIGKILL, "amid a send", 2),
    ],
)
def test_when_the_scheduler_fails_the_command_still_writes_everything(launch, tmp_path, fault, stop, exit_status):
    scheduler, address = start_scheduler(launch, tmp_path)
    start_worker(launch, address)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1)
    problem, saved, written = (tmp_path / name for name in ("problem.json", "checkpoint", "result.json"))
    problem.write_text(problem_to_text(endless()))
    words = ["solve", problem, "--scheduler", address, "--checkpoint", saved, "--checkpoint-every", 0.2, "-o", written]
    words += ["--time-limit", 3600]
    program = LATE + HELD_SEND * (stop == "amid a send") + COMMAND
    command = launch(program, *words, stderr=subprocess.PIPE, cwd=tmp_path)
    wait_until(lambda: saved.exists() and json.loads(saved.read_text())["rings"][0])
    if stop == "amid a send":
        (tmp_path / "hold").touch()
        wait_until(lambda: not (tmp_path / "hold").exists())
    scheduler.send_signal(fault)
    if stop == "time limit":
        (tmp_path / "late").touch()
    if stop == "ctrl-c":
        command.send_signal(signal.SIGINT)
    said = command.communicate(timeout=60)[1].decode()
    result = json.loads(written.read_text())
    assert command.returncode == exit_status and "scheduler" in said and "Traceback" not in said
    assert "scheduler" in result["message"] and result["bound"] > result["objective"] > 0
    assert solve(endless(), checkpoint=saved, time_limit=0).ring == result["ring"]
