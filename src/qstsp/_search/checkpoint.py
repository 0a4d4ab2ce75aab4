"""Save a search as plain data, and take it up again. `docs/long-searches.md` gives the format."""

from __future__ import annotations

import hashlib
import json
import math
import os
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qstsp._engines.subproblem import IN, Link, Subproblem
from qstsp._formats.atomic import write_atomically
from qstsp._formats.json_text import load_json, versioned
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.result import Setting, TracePoint
from qstsp._search.options import Options
from qstsp._search.schedule import Schedule
from qstsp._search.state import State

FORMAT = "qstsp-checkpoint/1"

# JSON has no minus infinity. As a bound, either says that no ring is left.
_NOTHING = -1e300

_TO_LETTERS, _FROM_LETTERS = bytes.maketrans(b"\0\1\2", b".+-"), bytes.maketrans(b".+-", b"\0\1\2")


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], problem: Problem, options: Options) -> None:
        """Raises `InputError`, and leaves the file untouched, if it is not a checkpoint of this very search."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint is {path!r}; give a file's path.")
        self._path, self._name, self._method = Path(path), problem.name, options.method
        self._search = _identity(problem, options)
        self._saved: dict[str, Any] | None = None
        self._failing = False
        folder = self._path.resolve().parent
        if self._path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(
                f"The checkpoint {self._path} cannot be written; name a file in a folder that you can write to."
            )
        if self._path.exists():
            self._saved = self._read()

    def _read(self) -> dict[str, Any]:
        try:
            content = versioned(load_json(self._path), str(self._path), FORMAT, "checkpoint")
        except InputError as error:
            raise InputError(f"{error} To start afresh, name another checkpoint file.") from None
        if content.pop("checksum", None) != _checksum(content) or not isinstance(content.get("search"), dict):
            raise self._damaged()
        for key, ours in self._search.items():
            if (theirs := content["search"].get(key)) != ours:
                difference = "its data differ" if key == "fingerprint" else f"its {key} is {theirs!r}, not {ours!r}"
                raise InputError(
                    f"{self._path} is the checkpoint of another search: {difference}. "
                    "Repeat that search's problem and options, or name another checkpoint file."
                )
        return content

    def _damaged(self) -> InputError:
        return InputError(
            f"The checkpoint {self._path} is damaged; restore a copy, or name another file to start afresh."
        )

    def restore(self, state: State, schedule: Schedule) -> bool:
        """Whether there was a search to resume."""
        if (saved := self._saved) is None:
            return False
        self._saved = None
        root = Subproblem(*state.instance.root)
        try:
            state.offer(saved["rings"], str(saved["source"]))
            if len(state.rings) != len(saved["rings"]):
                raise ValueError("a saved ring is not allowed")
            state.frontier.add([_unpack(fields, root) for fields in saved["open"]])
            state.ceiling = math.inf if saved["ceiling"] is None else float(saved["ceiling"])
            statistics = saved["statistics"]
            state.root_bound = None if statistics["root_bound"] is None else float(statistics["root_bound"])
            state.earlier_seconds = float(statistics["elapsed"])
            state.trace = [TracePoint(**point) for point in statistics["trace"]]
            state.tally.subproblems, state.tally.lp_solves = (
                int(statistics["subproblems"]),
                int(statistics["lp_solves"]),
            )
            state.tally.cuts.update({name: int(count) for name, count in statistics["cuts"].items()})
            state.tally.counts.update({name: int(count) for name, count in statistics["counts"].items()})
            state.tally.seconds.update({name: float(seconds) for name, seconds in statistics["seconds"].items()})
            if saved["hints"].get("method") == self._method:
                schedule.resume(saved["hints"])
        except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
            raise self._damaged() from None
        return True

    def save(self, state: State, schedule: Schedule, seconds: float) -> None:
        """A failure warns, once until a save succeeds again, and leaves the last good file."""
        tally = state.tally
        content = {
            "name": self._name,
            "search": self._search,
            "rings": state.rings,
            "source": state.source,
            "ceiling": None if state.ceiling == math.inf else max(state.ceiling, _NOTHING),
            "open": [] if state.open_bound == -math.inf else [_pack(item) for item in state.open_subproblems()],
            "statistics": {
                "elapsed": state.earlier_seconds + seconds,
                "subproblems": tally.subproblems,
                "lp_solves": tally.lp_solves,
                "root_bound": None if state.root_bound is None else max(state.root_bound, _NOTHING),
                "cuts": tally.cuts,
                "seconds": tally.seconds,
                "counts": tally.counts,
                "trace": [asdict(point) for point in state.trace],
            },
            "hints": {"method": self._method, **schedule.hints()},
        }
        text = json.dumps({"format": FORMAT, "checksum": _checksum(content), **content}, separators=(",", ":"))
        try:
            write_atomically(self._path, text.encode())
            self._failing = False
        except OSError as error:
            if not self._failing:
                warnings.warn(
                    f"The checkpoint {self._path} could not be saved ({error.strerror or error}). "
                    "The search goes on, and the last good checkpoint is kept.",
                    stacklevel=1,
                )
            self._failing = True


def _identity(problem: Problem, options: Options) -> dict[str, Any]:
    """All that decides which rings were pruned. The order of the requirements, and the problem's name, do not."""
    setting = Setting.of(problem)
    return {key: value for key, value in setting.items() if key != "name"} | {
        "required": sorted(setting.required),
        "excluded": sorted(setting.excluded),
        "required_links": sorted(sorted(link) for link in setting.required_links),
        "cutoff": None if options.cutoff == -math.inf else options.cutoff,
        "top": options.top,
    }


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _pack(subproblem: Subproblem) -> list[Any]:
    return [subproblem.bound, subproblem.nodes.translate(_TO_LETTERS).decode(), *subproblem[2:]]


def _unpack(fields: list[Any], root: Subproblem) -> Subproblem:
    """The kernels trust their input, so nothing that they could trip over gets past here."""
    bound, letters, links_in, links_out, least, most = fields
    nodes = letters.encode().translate(_FROM_LETTERS)
    if len(nodes) != len(root.nodes) or letters.strip(".+-"):
        raise ValueError("not one state a node")

    def links(pairs: list[list[int]]) -> tuple[Link, ...]:
        found = tuple((int(i), int(j)) for i, j in pairs)
        if not all(0 <= i < j < len(nodes) for i, j in found):
            raise ValueError("not a link")
        return found

    subproblem = Subproblem(float(bound), nodes, links(links_in), links(links_out), int(least), int(most))
    if not root.min_nodes <= subproblem.min_nodes <= subproblem.max_nodes <= root.max_nodes:
        raise ValueError("outside the size limits")
    if any(nodes[end] != IN for link in subproblem.links_in for end in link):
        raise ValueError("fixed links without their ends")
    return subproblem
