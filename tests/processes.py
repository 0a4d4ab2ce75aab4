"""The command in a process of its own, killed at a counted moment."""

import os
import subprocess
import sys

import pytest

COMMAND = "import sys; from qstsp._cli.main import main; sys.exit(main())"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")

_DIES_IN_A_SAVE = """
import itertools, os
def replace(*paths, saves=itertools.count(1), replace=os.replace):
    if next(saves) == {}:
        os._exit(9)
    replace(*paths)
os.replace = replace
"""


def kill_in_a_save(count, *words):
    """Run the command with a save after every slice. It dies in that save, between the writing and the renaming."""
    program = _DIES_IN_A_SAVE.format(count) + COMMAND
    command = [sys.executable, "-c", program, *map(str, words), "--checkpoint-every", "0", "--threads", "1"]
    ended = subprocess.run(command, capture_output=True, timeout=600)
    assert ended.returncode == 9, ended
