"""`read`: recognise the input, run its reader, and apply the options that hold for every format."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qstsp._formats.draft import Draft
from qstsp._formats.options import Options, option
from qstsp._formats.problem_file import read_problem_file
from qstsp._formats.text import decode, read_bytes
from qstsp._model.errors import InputError
from qstsp._model.problem import Origin, Problem


def read(
    source: object,
    *,
    demands: object = None,
    revenues: object = None,
    links: object = None,
    revenue_per_demand: float | None = None,
    column: Mapping[str, str] | None = None,
    all_links: bool = False,
    shortest_paths: bool = False,
    planar: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    **problem_keys: Any,
) -> Problem:
    """Read a problem file."""
    options = Options(
        demands,
        revenues,
        links,
        revenue_per_demand,
        column or {},
        all_links,
        shortest_paths,
        planar,
        decimal,
        encoding,
        delimiter,
    )
    if not isinstance(source, str | os.PathLike):
        raise InputError("Give the path of a problem file.")
    draft = Draft(str(source), options, {"name": Path(source).stem}, files=[Path(source).resolve()])
    read_problem_file(decode(read_bytes(source), draft.place, draft), draft)
    for name in sorted(options.given() - draft.used):
        raise InputError(f"{option(name)} does not apply to {draft.place}; leave it out.")
    return (
        draft.build().replace(**problem_keys)._with_origin(Origin(draft.unit, tuple(draft.notes), tuple(draft.files)))
    )
