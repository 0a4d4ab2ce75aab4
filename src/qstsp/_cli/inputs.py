"""From flags to a problem, and to the keywords of `solve` and `design`."""

import csv
import math
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any

from qstsp._formats.read import read
from qstsp._formats.result_file import SavedDesign, SavedResult, read_result
from qstsp._model import validation
from qstsp._model.design import with_implied
from qstsp._model.design_check import Drawn
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._model.remarks import warn
from qstsp._model.unpriced import UnpricedWarning

_READING = (
    "name",
    "demands",
    "revenues",
    "links",
    "ducts",
    "junctions",
    "as_ducts",
    "snap",
    "clearance",
    "max_spur",
    "existing",
    "avoid",
    "crs",
    "revenue_per_demand",
    "all_links",
    "shortest_paths",
    "planar",
    "unrounded",
    "asymmetric",
    "decimal",
    "encoding",
    "delimiter",
)
_LIMITS = ("max_length", "max_nodes", "min_nodes", "max_link_length", "max_load", "max_traffic")
_SEARCH = ("method", "time_limit", "gap", "threads", "seed", "scheduler", "verbose")
_RING_SEARCH = ("separation", "cutoff", "target", "top")


def read_problem(arguments: Namespace, reader: Callable[..., Problem] | None = None) -> Problem:
    """The problem as its files state it, before the flags' limits and requirements."""
    options = {key: value for key in _READING if (value := getattr(arguments, key)) is not None and value is not False}
    if arguments.column:
        options["column"] = dict(map(_column, arguments.column))
    if arguments.cost_per_length is not None or getattr(arguments, "result", None) is not None:
        warnings.simplefilter("ignore", UnpricedWarning)
    problem = (reader or read)(arguments.input, **options)
    return _with_loads(problem, arguments.load) if arguments.load else problem


def _with_loads(problem: Problem, texts: list[str]) -> Problem:
    loads, given = problem.load.copy(), set()
    for text in texts:
        site, equals, amount = text.rpartition("=")
        try:
            load = float(amount if equals else "")
        except ValueError:
            raise InputError(f"--load is {text!r}; give a site and a number, as in --load Hospital=36.") from None
        (label,) = validation.known_labels([site], "--load", problem.positions)
        loads[problem.positions[label]] = validation.number(load, f"--load for {label!r}", at_least=0)
        given.add(label)
    if problem.load_table is None and len(given) < len(loads):
        warn(f"The sites that --load does not name have the load 0. {dict(problem.origin.lacking)['load']}")
    return problem.replace(load=loads)


def _column(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not (role.strip() and equals and header.strip()):
        raise InputError(f"--column is {text!r}; give a role and a header, as in --column lat=Breite.")
    return role.strip(), header


def with_rules(problem: Problem, arguments: Namespace) -> Problem:
    """Limits replace the problem's own; required and excluded nodes, and rules, add to its lists."""
    changes: dict[str, Any] = {}
    for key in _LIMITS:
        if (value := getattr(arguments, key, None)) is not None:
            validation.limit(value, f"--{key.replace('_', '-')}")
            changes[key] = value
    if arguments.cost_per_length is not None:
        changes["cost_per_length"] = validation.number(arguments.cost_per_length, "--cost-per-length")
    if arguments.dig_per_length is not None:
        changes["dig_per_length"] = validation.number(arguments.dig_per_length, "--dig-per-length", at_least=0)
    for key, flag in (("required", "require"), ("excluded", "exclude")):
        if labels := getattr(arguments, flag):
            changes[key] = getattr(problem, key) + validation.known_labels(labels, f"--{flag}", problem.positions)
    own = problem.rules or ()
    if rules := [rule for rule in _flagged_rules(problem, arguments) if rule not in own]:
        changes["rules"] = [*own, *rules]
    return problem.replace(**changes) if changes else problem


def _flagged_rules(problem: Problem, arguments: Namespace) -> Iterator[dict[str, Any]]:
    def groups(flag: str, least: int) -> Iterator[tuple[str, ...]]:
        for text in getattr(arguments, flag[2:].replace("-", "_")):
            nodes = validation.known_labels(split_labels(text, flag, problem), flag, problem.positions)
            if len(set(nodes)) < max(len(nodes), least):
                raise InputError(f"{flag} is {text!r}; name {least} or more sites, once each, as in {flag} A,B.")
            yield nodes

    yield from ({"nodes": nodes, "at_most": 1} for nodes in groups("--apart", 2))
    for first, *others in groups("--together", 2):
        yield from ({"nodes": (first, other), "weights": (1, -1), "at_least": 0, "at_most": 0} for other in others)
    yield from ({"nodes": nodes, "at_least": 1} for nodes in groups("--one-of", 1))


def split_labels(text: str, flag: str, problem: Problem) -> list[str]:
    try:
        cells = next(csv.reader([text], skipinitialspace=True), [])
    except csv.Error:
        raise InputError(f'{flag} cannot be split; give labels on one line, as in A,B,"C, D".') from None
    return [cell if cell in problem.positions else cell.strip() for cell in cells]


def _search_options(arguments: Namespace) -> dict[str, Any]:
    options = {key: getattr(arguments, key) for key in _SEARCH}
    if arguments.time_limit is not None:
        validation.limit(arguments.time_limit, "--time-limit")
    if arguments.scheduler is not None:
        import logging

        # Dask logs a traceback for each failed attempt to reconnect or to send; the search says what matters.
        for name in ("distributed.client", "distributed.batched"):
            logging.getLogger(name).disabled = True
    return options


def seconds_left(arguments: Namespace) -> float | None:
    spent = time.monotonic() - arguments.started
    return None if arguments.time_limit is None else max(arguments.time_limit - spent, 0.0)


def read_saved(path: str, problem: Problem, arguments: Namespace) -> SavedResult | SavedDesign:
    flags = network_rules(problem, arguments) if hasattr(arguments, "hub") else {}
    return read_result(path, problem.nodes, with_implied(problem, flags).get("hubs", ()))


def _stored_start(problem: Problem, arguments: Namespace) -> SavedResult | SavedDesign:
    """What is to be said of its routes goes into `arguments`, for the summary."""
    from qstsp._ring.stored_routes import relocated

    saved = read_saved(arguments.start, problem, arguments)
    found, notes = relocated(problem, saved, time_limit=seconds_left(arguments))
    arguments.start_notes = [f"{arguments.start}: {note}" for note in notes]
    return found


def ring_options(arguments: Namespace, problem: Problem) -> dict[str, Any]:
    options = _search_options(arguments) | {key: getattr(arguments, key) for key in _RING_SEARCH}
    if arguments.start is not None:
        from qstsp._ring.starts import Start

        saved = _stored_start(problem, arguments)
        if isinstance(saved, SavedDesign):
            raise InputError(f"{arguments.start} holds a network; give one ring's result, or use `qstsp design`.")
        if saved.ring is None:
            raise InputError(f"{arguments.start} holds no ring to start from; give another result, or drop --start.")
        options["start"] = Start(saved.ring, saved.route) if saved.route else saved.ring
    return options


def design_options(problem: Problem, arguments: Namespace) -> dict[str, Any]:
    options = _search_options(arguments) | network_rules(problem, arguments) | {"keep": arguments.keep}
    if arguments.start is not None:
        from qstsp._formats.ducts.reach import for_chains

        saved = _stored_start(
            for_chains(problem, options.get("hubs", ())) if arguments.dual_homing else problem, arguments
        )
        if (saved.rings if isinstance(saved, SavedDesign) else saved.ring) is None:
            raise InputError(f"{arguments.start} holds no ring to start from; give another result, or drop --start.")
        rings = saved.rings or [] if isinstance(saved, SavedDesign) else [saved]
        options["start"] = [Drawn(ring.ring, ring.route) for ring in rings if ring.ring]
    return options


def network_rules(problem: Problem, arguments: Namespace) -> dict[str, Any]:
    """Those of the flags for a network that are given, as keywords."""
    switches = ("require_all", "dual_homing", "backbone", "single_site_rings")
    rules: dict[str, Any] = {key: True for key in switches if getattr(arguments, key)}
    if (most := arguments.max_rings) is not None:
        unlimited = validation.limit(most, "--max-rings") is None
        rules["max_rings"] = math.inf if unlimited else validation.whole_number(most, "--max-rings")
    for key in ("min_rings", "gateways"):
        if (count := getattr(arguments, key)) is not None:
            rules[key] = validation.whole_number(count, f"--{key.replace('_', '-')}")
    if arguments.ring_cost is not None:
        rules["ring_cost"] = validation.number(arguments.ring_cost, "--ring-cost")
    if arguments.hub:
        rules["hubs"] = validation.known_labels(arguments.hub, "--hub", problem.positions)
    return rules
