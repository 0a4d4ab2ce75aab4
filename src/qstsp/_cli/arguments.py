"""Every subcommand and flag. Values are only converted here; `read`, `Problem` and `solve` judge them."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import NoReturn

from qstsp._cli import terminal
from qstsp._model.errors import InputError
from qstsp._version import VERSION

_EPILOG = """\
examples:
  qstsp app
  qstsp solve problem.json --time-limit 60 -o result.json
  qstsp solve sites.csv --demands demands.csv --max-length 2500 -o report.html
  qstsp design sites.csv --demands demands.csv --require-all --max-nodes 8 -o network.html
  qstsp check sites.csv --demands demands.csv --ring Berlin,Prague,Warsaw
  qstsp sweep sites.csv --demands demands.csv --max-length 1000:4000:500

`qstsp COMMAND --help` lists a command's options.
exit status: 0 an answer; 1 none, or a failed check; 2 bad input; 130 Ctrl-C"""

_RING_OUTPUTS = ".json, .csv, .xlsx, .geojson, .gpkg, .kml, .png, .svg or .html"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:1].upper()}{message[1:]}; see `{self.prog} --help`.")

    def print_help(self, file: object = None) -> None:
        terminal.show(*self.format_help().splitlines())


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="qstsp",
        description="Design the most profitable ring, and prove it.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"qstsp {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands", required=True)

    def command(name: str, purpose: str, usage: str) -> argparse.ArgumentParser:
        description = f"{purpose[0].upper()}{purpose[1:]}."
        usage = f"%(prog)s {usage} [options]"
        return commands.add_parser(name, help=purpose, description=description, usage=usage, allow_abbrev=False)

    solve = command("solve", "find the best ring", "INPUT")
    _add_input(solve)
    _add_rules(solve)
    _add_search(solve)
    _add_outputs(solve, _RING_OUTPUTS)

    design = command("design", "find the best network of rings", "INPUT")
    _add_input(design)
    _add_rules(design, title="limits for each ring, and requirements")
    keeping = "its rings are built: each goes on with its sites, and may gain more"
    _add_network_rules(design, "the network")("--keep", metavar="RESULT.json", help=keeping)
    _add_search(design, network=True)
    _add_outputs(design, _RING_OUTPUTS)

    app = command("app", "plan on a map, in a browser", "[INPUT]")
    _add_input(app, needed=False)
    _add_rules(app, title="limits for each ring, and requirements")
    _add_network_rules(app, "the network")("--keep", metavar="RESULT.json", help=keeping)
    add = app.add_argument_group("search").add_argument
    add("--time-limit", type=number, metavar="S", help="wall seconds for each run (default: 60)")
    add("--gap", type=number, metavar="G", help="stop at this gap; 0.01 is 1%% (default: 0)")
    add("--threads", type=whole_number, metavar="N", help="default: all usable cores")
    add("--seed", type=whole_number, metavar="S", help="default: 0")
    add("--start", metavar="RESULT.json", help="a result to start from")
    add = app.add_argument_group("the page").add_argument
    add("--port", type=whole_number, default=0, metavar="N", help="on loopback (default: any free one)")
    add("--no-browser", action="store_true", help="only print the address")

    check = command("check", "recompute a result, or value any ring", "INPUT (RESULT.json | --ring A,B,C)")
    _add_input(check)
    check.add_argument(
        "result",
        nargs="?",
        metavar="RESULT.json",
        help="a result, checked under the rules it records; or a .tour or .sol file",
    )
    check.add_argument("--ring", metavar="A,B,C", help='labels in ring order; put one with a comma in "quotes"')
    _add_rules(check)
    _add_network_rules(check, "for a network's result, beyond the rules that it records")
    _add_outputs(check, _RING_OUTPUTS)

    sweep = command(
        "sweep", "find the best ring for each limit", "INPUT --max-(length|nodes|load|traffic) FROM:TO:STEP"
    )
    _add_input(sweep)
    _add_rules(sweep, ranges=True)
    _add_search(sweep, ranges=True)
    _add_outputs(sweep, ".json, .csv, .xlsx, .png, .svg or .html")

    convert = command("convert", "write any input as a problem file", "INPUT -o problem.json")
    _add_input(convert)
    _add_rules(convert)
    _add_problem_output(convert)

    generate = command("generate", "make a random problem", "uniform|gravity --nodes N -o problem.json")
    generate.add_argument("family", choices=["uniform", "gravity"], help="how the revenues are drawn")
    generate.add_argument("--nodes", type=whole_number, required=True, metavar="N", help="how many nodes")
    generate.add_argument("--seed", type=whole_number, default=0, metavar="S", help="default: 0")
    generate.add_argument("--links", type=whole_number, metavar="K", help="link each node only to its K nearest")
    generate.add_argument("--streets", type=whole_number, metavar="N", help="ducts in a grid of N by N junctions")
    _add_rules(generate, capacity=False)
    _add_problem_output(generate)

    if not words:
        parser.print_help()
        raise SystemExit(2)
    arguments, left = parser.parse_known_args(_attach_negative_numbers(words))
    # argparse gives up on an optional positional as soon as a flag follows the one before it.
    if arguments.command == "check" and arguments.result is None and left and not left[0].startswith("-"):
        arguments.result = left.pop(0)
    if left:
        _refuse_unknown(left[0], commands.choices[arguments.command])
    return arguments


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 1200 or 0.5") from None


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None


def _attach_negative_numbers(words: Sequence[str]) -> list[str]:
    """argparse takes `-1e3` in `--cutoff -1e3` for a flag, but understands `--cutoff=-1e3`."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-(\.?\d|inf$)", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _refuse_unknown(word: str, parser: argparse.ArgumentParser) -> NoReturn:
    import difflib

    flags = re.findall(r"--[a-z-]+", parser.format_help())
    nearest = difflib.get_close_matches(word.partition("=")[0], flags, n=1, cutoff=0.75)
    parser.error(f"unexpected argument {word!r}" + (f" (did you mean {nearest[0]}?)" if nearest else ""))


def _add_input(parser: argparse.ArgumentParser, *, needed: bool = True) -> None:
    parser.add_argument(
        "input",
        nargs=None if needed else "?",
        metavar="INPUT",
        help="a problem file; sites in a table or a GIS file; or a TSPLIB, OPLib, CVRPLIB, SNDlib, TNTP or graph file",
    )
    add = parser.add_argument_group("reading tables and networks").add_argument
    add("--name", metavar="TEXT", help="what summaries, maps and reports call the problem (default: the file's name)")
    add("--demands", metavar="TABLE", help="traffic between sites; both directions and repeats add up")
    add("--revenue-per-demand", type=number, metavar="R", help="what a unit of demand earns (default: 1)")
    add("--revenues", metavar="TABLE", help="money for each pair of sites, counted once")
    add("--links", metavar="TABLE", help="the only links that exist, with optional lengths and costs")
    add("--shortest-paths", action="store_true", help="let the ring pass a site without serving it")
    add("--all-links", action="store_true", help="allow a link between every pair of an SNDlib network")
    add("--planar", action="store_true", help="take coordinates as x and y, not as degrees")
    add("--unrounded", action="store_true", help="keep the EUC_2D lengths of a TSPLIB or CVRPLIB file exact")
    add("--asymmetric", choices=["mean", "min", "max"], help="make one length of two that differ by direction")
    add("--column", action="append", metavar="ROLE=HEADER", help="name a column, as in lat=Breite; repeatable")
    add("--load", action="append", metavar="SITE=Q", help="a site's load, in place of the file's; repeatable")
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")
    add("--delimiter", metavar="CHAR", help="what separates the cells (default: detected)")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250 (default: detected)")
    add("--crs", metavar="CODE", help="the coordinate system of files that state none, such as EPSG:25832")
    add = parser.add_argument_group("ducts: the ring comes to no junction twice; D is in km on a map").add_argument
    add("--ducts", metavar="FILE[:LAYER]", help="a table, GeoJSON, KML, KMZ, GeoPackage, Shapefile, GraphML or GML")
    add("--junctions", metavar="TABLE", help="names and coordinates for the junctions of a table of ducts")
    add("--as-ducts", action="store_true", help="take the input's own links as ducts")
    add("--snap", type=number, metavar="D", help="join a line's end to the lines within D (default: 0.001, one metre)")
    add("--clearance", type=number, metavar="D", help="a ring may not cross itself, or come within D of itself")
    add("--max-spur", type=number, metavar="D", help="let sites hang on dead ends; leave out those with a longer spur")
    marks = "NAME=VALUE|FILE"
    add("--existing", action="append", metavar=marks, help="such ducts, or those in the polygons, need no digging")
    add("--avoid", action="append", metavar=marks, help="use no such duct, or none that meets the polygons")


def _add_rules(
    parser: argparse.ArgumentParser,
    *,
    ranges: bool = False,
    capacity: bool = True,
    title: str = "limits and requirements",
) -> None:
    add = parser.add_argument_group(title).add_argument
    if ranges:
        add("--max-length", metavar="FROM:TO:STEP", help="length limits, ends included; or a list A,B,C; or one value")
        add("--max-nodes", metavar="FROM:TO[:STEP]", help="node limits, in the same forms")
    else:
        add("--max-length", type=number, metavar="L", help="the longest ring allowed; inf lifts the file's limit")
        add("--max-nodes", type=number, metavar="N", help="the most nodes on the ring; inf lifts the file's limit")
    for flag, letter, what in (("--max-load", "Q", "load"), ("--max-traffic", "B", "traffic")) if capacity else ():
        if ranges:
            add(flag, metavar="FROM:TO:STEP", help=f"limits on the {what}, in the same forms")
        else:
            add(flag, type=number, metavar=letter, help=f"the most {what} on a ring; inf lifts the file's limit")
    add("--min-nodes", type=whole_number, metavar="N", help="the fewest nodes; above 0 rules out building nothing")
    add("--max-link-length", type=number, metavar="L", help="longer links are not used")
    add("--cost-per-length", type=number, metavar="C", help="what a unit of length costs")
    add("--dig-per-length", type=number, metavar="C", help="on ducts, what a unit of trench costs, once for all rings")
    add("--require", action="append", default=[], metavar="NODE", help="must be on the ring; repeatable")
    add("--exclude", action="append", default=[], metavar="NODE", help="must not be on the ring; repeatable")
    for flag, amount in (("--apart", "at most one"), ("--together", "all or none"), ("--one-of", "at least one")):
        add(flag, action="append", default=[], metavar="A,B,...", help=f"a ring holds {amount} of these; repeatable")


def _add_network_rules(parser: argparse.ArgumentParser, title: str) -> Callable[..., object]:
    """Returns what adds a flag to them."""
    add = parser.add_argument_group(title).add_argument
    add("--require-all", action="store_true", help="put every node on a ring, unless it is excluded or a hub")
    add("--max-rings", type=number, metavar="K", help="the most rings (default: no limit)")
    add("--min-rings", type=whole_number, metavar="K", help="the fewest rings (default: 0)")
    add("--ring-cost", type=number, metavar="C", help="paid for each ring (default: 0)")
    add("--hub", action="append", default=[], metavar="NODE", help="each ring holds exactly one hub; repeatable")
    add("--dual-homing", action="store_true", help="each ring is instead a chain from one hub to another")
    add("--single-site-rings", action="store_true", help="let a ring be a hub and one site")
    add("--backbone", action="store_true", help="join the rings, or the hubs in use, by the cheapest ring")
    add("--gateways", type=whole_number, metavar="1|2", help="nodes of each ring that the backbone passes (default: 1)")
    return add


def _add_search(parser: argparse.ArgumentParser, *, ranges: bool = False, network: bool = False) -> None:
    add = parser.add_argument_group("search").add_argument
    methods = ["auto", "heuristic"] if network else ["auto", "classic", "lp", "subset", "sdp", "heuristic"]
    add("--method", choices=methods, default="auto", help="default: auto; heuristic gives no proof")
    if not network:
        ways = ["exact", "heuristic", "both"]
        add("--separation", choices=ways, help="how subtour rows are found (default: by method)")
    clock = "wall seconds for each limit" if ranges else "wall seconds from the command's start"
    add("--time-limit", type=number, metavar="S", help=clock)
    add("--gap", type=number, default=0.0, metavar="G", help="stop at this gap; 0.01 is 1%% (default: 0)")
    add("--threads", type=whole_number, metavar="N", help="default: all usable cores")
    add("--seed", type=whole_number, default=0, metavar="S", help="default: 0")
    add("--verbose", action="store_true", help="write the solver's log to standard error, in place of the progress")
    if network:
        add(
            "--start",
            metavar="RESULT.json",
            help="a network to start from, or one ring: a result, or CVRPLIB's .sol file",
        )
    else:
        add("--start", metavar="RESULT.json", help="a ring to start from: a result, or a .tour or .sol file")
        add("--cutoff", type=number, metavar="V", help="only rings worth more than V count")
        add("--target", type=number, metavar="V", help="stop at the first ring worth more than V")
        add("--top", type=whole_number, default=1, metavar="K", help="the best K answers with different node sets")
    saving, every = "save the search there, and resume it if the file exists", "seconds between saves (default: 60)"
    add("--checkpoint", metavar="FILE", help=argparse.SUPPRESS if ranges else saving)
    add("--checkpoint-every", type=number, metavar="S", help=argparse.SUPPRESS if ranges else every)
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")


def _add_outputs(parser: argparse.ArgumentParser, kinds: str) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", action="append", default=[], metavar="FILE", help=f"write {kinds}; repeatable")
    add("--json", action="store_true", help="print JSON instead of the summary")
    add("-q", "--quiet", action="store_true", help="show no progress")


def _add_problem_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", action="append", default=[], metavar="FILE.json", help="default: standard output")
    add("-q", "--quiet", action="store_true", help="do not say what was read and written")
