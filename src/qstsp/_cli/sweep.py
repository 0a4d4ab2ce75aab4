"""`qstsp sweep`."""

from argparse import ArgumentTypeError, Namespace

from qstsp._cli import inputs, outputs, ranges, terminal
from qstsp._cli.arguments import number
from qstsp._cli.progress import ProgressDisplay
from qstsp._cli.status import Exit
from qstsp._formats.output_paths import refuse_overwriting, refuse_unwritable
from qstsp._model.errors import InputError
from qstsp._model.result import SWEPT, Interrupted, Result, Unfinished
from qstsp._reports.facts.risks import AS_DUCTS, twice_warning, used_twice
from qstsp._reports.facts.series import Series
from qstsp._reports.files import SWEEP_KINDS, sweep_file
from qstsp._reports.json_text import json_text
from qstsp._reports.sweep_table import sweep_table
from qstsp._reports.wording import amount, listed
from qstsp._ring.sweep import sweep

_FLAGS = {key: f"--{key.replace('_', '-')}" for key in SWEPT}


def run(arguments: Namespace) -> Exit:
    if arguments.checkpoint is not None or arguments.checkpoint_every is not None:
        raise InputError("A checkpoint holds one search, and a sweep runs many; leave it out, or solve each limit.")
    key, limits = _take_limits(arguments)
    refuse_unwritable(arguments.output, SWEEP_KINDS)
    problem = inputs.with_rules(inputs.read_problem(arguments), arguments).replace(**{key: None})
    options = inputs.ring_options(arguments, problem)
    for note in () if arguments.quiet else getattr(arguments, "start_notes", ()):
        terminal.note(note)
    options[key] = limits
    refuse_overwriting(arguments.output, [*problem.origin.files, arguments.start], "an input")

    results: list[Result] = []
    interrupted = False
    try:
        with ProgressDisplay(quiet=arguments.quiet or arguments.verbose) as display:
            searches = sweep(problem, progress=display, **options)
            for place, limit in enumerate(limits, start=1):
                display.heading = f"limit {amount(limit)} ({place} of {len(limits)})   "
                display.show("starting")
                results.append(next(searches))
    except KeyboardInterrupt as stop:
        if isinstance(stop, Interrupted):
            results.append(stop.result)
        if not results:
            raise
        interrupted = True
    except InputError as failure:  # of a cluster, since the input was checked before the first search
        if results := [*results, failure.result] if isinstance(failure, Unfinished) else results:
            _present(Series(problem, key, results, planned=len(limits)), arguments)
        raise

    _present(Series(problem, key, results, planned=len(limits)), arguments)
    if interrupted:
        return Exit.INTERRUPTED
    return Exit.ANSWER if any(result.ring is not None for result in results) else Exit.NO_ANSWER


def _take_limits(arguments: Namespace) -> tuple[str, list[float]]:
    """Which limit varies, and its values. The others, if given, stay in `arguments` as plain numbers."""
    given = [key for key in _FLAGS if getattr(arguments, key) is not None]
    varying = [key for key in given if ranges.is_range(getattr(arguments, key))] or given
    if len(varying) != 1:
        raise InputError(
            "A sweep varies one limit; give one range, as in --max-length 200:1000:100 or --max-nodes 4:16."
        )
    key = varying[0]
    limits = ranges.limits(getattr(arguments, key), _FLAGS[key])
    for other in given:
        try:
            setattr(arguments, other, None if other == key else number(getattr(arguments, other)))
        except ArgumentTypeError as error:
            raise InputError(f"{_FLAGS[other]}: {error}.") from None
    return key, limits


def _present(series: Series, arguments: Namespace) -> None:
    try:
        terminal.show(*(json_text(series.to_list()).splitlines() if arguments.json else sweep_table(series)))
        if risky := [amount(row.limit) for row in series.rows if used_twice(row.answer)]:
            terminal.warn(
                f"The route uses a duct or passes a site twice where the limit is {listed(risky)}, "
                f"so one cut there would break the ring in two places. {AS_DUCTS}"
            )
        if risky_rows := [row for row in series.rows if row.answer.near_passes]:
            first, others = risky_rows[0], [amount(row.limit) for row in risky_rows[1:]]
            likewise = f" The ring has such places too where the limit is {listed(others)}." * bool(others)
            terminal.warn(f"At the limit {amount(first.limit)}: {twice_warning(first.answer)}{likewise}")
    finally:
        outputs.write_all(arguments.output, lambda kind: sweep_file(series, kind), announce=not arguments.json)
