import errno
import os
import subprocess
import sys

import pytest

from qstsp._cli.main import main
from qstsp._formats import atomic
from qstsp._formats.atomic import write_atomically
from qstsp._formats.output_paths import refuse_unwritable
from qstsp._model.errors import InputError

needs_locks = pytest.mark.skipif(os.name != "posix", reason="needs flock")


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failed_write_leaves_the_older_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    (tmp_path / "file").write_bytes(b"older")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(failure):
        write_atomically(tmp_path / "file", b"newer")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("file", b"older")]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_a_link_is_followed_and_permissions_are_kept(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    write_atomically(link, b"newer")
    assert (link.is_symlink(), file.read_bytes(), file.stat().st_mode & 0o777) == (True, b"newer", 0o600)


@pytest.mark.skipif(os.name != "posix", reason="needs named pipes")
def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", b"data")
    assert os.read(reader, 9) == b"data"
    os.close(reader)


# The command, held just before its first rename until its standard input ends.
HELD = """
import os, sys
from qstsp._cli.main import main
def held(*paths, replace=os.replace):
    print("writing", flush=True)
    sys.stdin.read()
    replace(*paths)
os.replace = held
sys.exit(main())
"""


def hidden(folder):
    return sorted(path.name for path in folder.glob(".*.tmp"))


@needs_locks
@pytest.mark.parametrize("flag", ["-o", "--checkpoint"])
def test_a_later_run_removes_the_temporary_file_of_a_killed_run_and_not_that_of_a_live_one(write, tmp_path, flag):
    words = ["solve", str(write("sites.csv", "name,x,y\nA,0,0\nB,3,0\nC,3,4\n")), "--json", flag]

    def held_while_writing(name):
        command = [sys.executable, "-c", HELD, *words, tmp_path / name]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert b"writing\n" in process.stdout
        return process

    with held_while_writing("live.json") as live:
        of_the_live_run = hidden(tmp_path)
        with held_while_writing("killed.json") as killed:
            killed.kill()
        assert (len(of_the_live_run), len(hidden(tmp_path))) == (1, 2)
        assert main([*words, str(tmp_path / "later.json")]) == 0
        assert hidden(tmp_path) == of_the_live_run
        live.communicate()
    assert (live.returncode, hidden(tmp_path)) == (0, [])
    assert sorted(path.name for path in tmp_path.glob("*.json")) == ["later.json", "live.json"]


@needs_locks
def test_a_users_files_stay_however_old_and_however_like_a_temporary_file(tmp_path):
    digits = "0123456789abcdef01234567"
    for name in [
        ".qstsp-notes.tmp",
        f"qstsp-{digits}.tmp",
        f".qstsp-{digits}.tmp.bak",
        f".qstsp-{digits}8.tmp",
        "a.tmp",
    ]:
        (tmp_path / name).touch()
    (tmp_path / f".qstsp-{'a' * 24}.tmp").symlink_to(tmp_path / "a.tmp")
    (tmp_path / f".qstsp-{'b' * 24}.tmp").mkdir()
    os.mkfifo(tmp_path / f".qstsp-{'c' * 24}.tmp")
    for path in (before := set(tmp_path.iterdir())):
        os.utime(path, (0, 0))
    write_atomically(tmp_path / "file", b"data")
    assert set(tmp_path.iterdir()) == {*before, tmp_path / "file"}


def test_the_temporary_file_of_an_earlier_version_goes_only_when_it_is_old(tmp_path):
    old, recent = (tmp_path / f".qstsp-{digit * 16}.tmp" for digit in "01")
    old.touch()
    recent.touch()
    os.utime(old, (0, 0))
    write_atomically(tmp_path / "file", b"data")
    assert hidden(tmp_path) == [recent.name]


@needs_locks
def test_a_write_succeeds_when_another_run_removes_its_file_before_it_is_locked(tmp_path, monkeypatch):
    lock = atomic._lock

    def let_another_write_first(descriptor, shared):
        monkeypatch.undo()
        write_atomically(tmp_path / "other", b"other")
        assert not hidden(tmp_path)
        lock(descriptor, shared=shared)

    monkeypatch.setattr(atomic, "_lock", let_another_write_first)
    write_atomically(tmp_path / "file", b"data")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"file": b"data", "other": b"other"}


@needs_locks
def test_without_locks_files_are_written_and_no_temporary_file_is_removed(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("fcntl.flock", no_locks)
    (unknown := tmp_path / f".qstsp-{'0' * 24}.tmp").touch()
    write_atomically(tmp_path / "file", b"data")
    assert ((tmp_path / "file").read_bytes(), hidden(tmp_path)) == (b"data", [unknown.name])


def test_on_windows_a_file_that_another_program_holds_is_refused_before_any_search(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError

    (path := tmp_path / "network.xlsx").write_bytes(b"old")
    with monkeypatch.context() as windows:
        windows.setattr("sys.platform", "win32")
        refuse_unwritable([str(path)], [".xlsx"])
        windows.setattr(os, "open", held)
        with pytest.raises(InputError, match="such as Excel"):
            refuse_unwritable([str(path)], [".xlsx"])
    assert path.read_bytes() == b"old"
