"""The immutable problem."""

from __future__ import annotations

import hashlib
import json
import reprlib
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike

from qstsp._model import duct_keys, validation
from qstsp._model.alignment import Alignment, Axis, is_labelled
from qstsp._model.carried import Carried
from qstsp._model.duct_keys import ENTRY_KEYS, NETWORK_KEYS, Point
from qstsp._model.duct_sources import DuctSources
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats, distance_matrix, distances
from qstsp._model.network import Entries, Network
from qstsp._model.remarks import Remark, warn
from qstsp._model.routes import Routes
from qstsp._model.rules import KINDS, RULE_KEYS
from qstsp._model.rules.rule import Rule
from qstsp._model.spur_limit import carried_over, spur_limit_from
from qstsp._model.tables import Tables

# The keys of the problem file but `format`, in the order in which they are written.
KEYS = (
    "name",
    "nodes",
    "coordinates",
    "geographic",
    "length",
    "cost",
    "cost_per_length",
    "dig_per_length",
    "profit",
    "revenue",
    "load",
    "traffic",
    "max_length",
    *RULE_KEYS,
    "max_link_length",
    "required",
    "excluded",
    "required_links",
    *NETWORK_KEYS,
    *ENTRY_KEYS,
    "spur_limit",
)
_NOT_ON_DUCTS = {
    "length": "the ducts have the lengths",
    "cost": "give a duct its cost as a fourth value",
    "max_link_length": "a ring on ducts has no links",
    "required_links": "a ring on ducts has no links",
}
# The keys that say how many nodes there are, without ducts and with them. The first that is given counts.
_SIZING = (("length", "coordinates"), ("coordinates", "profit", "revenue", "nodes"))
_DEFAULTS = {"name": "problem", "geographic": False}  # the others are None
# The keys that hold arrays, and the attributes that keep them. Lengths are judged by the coordinates before them.
_TABLES = {
    "coordinates": "coordinates",
    "length": "length_table",
    "cost": "cost",
    "revenue": "revenue_table",
    "profit": "profit",
    "load": "load_table",
    "traffic": "traffic_table",
}
_LIMITED = ("load", "traffic")  # the tables that matter only under a limit


@dataclass(frozen=True, eq=False)
class Origin:
    """What a reader knows beyond the numbers. Reports show it; the search never sees it."""

    unit: str | None = None  # of length
    notes: tuple[str, ...] = ()  # sentences that say what was read, assumed and left unused
    files: tuple[Path, ...] = ()  # every file that was read, as an absolute path
    idle_note: str | None = None  # a further note, which holds only while nothing earns and no ring is demanded
    guessed: tuple[str, ...] = ()  # the sites and junctions whose places the reader made up
    guessed_lengths: bool = False  # whether lengths were measured from those places
    unreached: tuple[str, ...] = ()  # the sites of which the notes say that no ring can reach them
    long_spurs: tuple[tuple[str, str], ...] = ()  # each site excluded for its spur, with a clause that gives the remedy
    ring_notes: tuple[str, ...] = ()  # those of the notes that do not hold for chains
    no_cycle: str | None = None  # why there can be no ring, with the remedy. Only chains may then be sought
    spur_unit: tuple[float, str | None] | None = None  # of a limit on spurs: its size as a length, and its name
    price_notes: tuple[str, ...] = ()  # further notes, which hold only while cost_per_length is 1
    snap: float | None = None  # where one was given
    lacking: tuple[tuple[str, str], ...] = ()  # "load" or "traffic", with why there is none and the remedy
    implied: tuple[tuple[str, Any], ...] = ()  # the keywords of `design` that a vehicle routing file stands for
    duct_sources: DuctSources | None = None  # where the ducts had properties
    crs: str | None = None  # as WKT, of the first source whose coordinates were not plain degrees


class Problem:
    """A ring design problem. Each keyword is a key of the problem file, and an attribute afterwards.

    Give `length`, `coordinates` or both; or `ducts`. Matrices are lists or arrays, and are copied. In `length`, None,
    infinity, a masked entry or one that a sparse matrix does not store marks a missing link. pandas frames and series
    are matched by label. `asymmetric` is no key: "mean", "min" or "max" makes one length, or cost, of two that differ
    by direction. Raises `InputError` for malformed input.
    """

    name: str
    nodes: tuple[str, ...]
    coordinates: Floats | None
    geographic: bool
    cost: Floats | None
    cost_per_length: float | None
    dig_per_length: float = 0.0
    profit: Floats
    max_length: float | None
    max_nodes: int | None
    min_nodes: int | None
    max_load: float | None
    max_traffic: float | None
    rules: tuple[dict[str, Any], ...] | None
    max_link_length: float | None
    required: tuple[str, ...]
    excluded: tuple[str, ...]
    required_links: tuple[tuple[str, str], ...]
    spur_limit: dict[str, Any] | None = None

    # For the package's own use. `docs/python.md` lists what is public.
    length_table: Floats | None  # None where lengths come from the coordinates
    revenue_table: Floats | None  # None where no pair earns anything
    load_table: Floats | None = None  # None where no loads are given
    traffic_table: Floats | None = None  # None where no pair has any
    positions: Mapping[str, int]  # of each label in `nodes`
    routes: Routes | None  # where the links are shortest paths over a network
    origin: Origin
    ring_rules: tuple[Rule, ...]  # the kinds of which a key is given
    rules_need_nodes: bool  # whether the empty ring breaks one
    network: Network | None = None  # the ducts
    _entries: Entries | None = None

    from_networkx: ClassVar[Callable[..., Problem]]  # supplied by the public layer
    _cache: dict[str, Any]
    _remarks: tuple[Remark, ...] = ()
    _index: Axis | None = None  # the labels that the rows had in pandas, by which later tables are matched

    def __init__(
        self,
        *,
        name: str = "problem",
        nodes: Iterable[Hashable] | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        length: ArrayLike | Iterable[Iterable[float | None]] | None = None,
        cost: ArrayLike | Iterable[Iterable[float | None]] | None = None,
        cost_per_length: float | None = None,
        dig_per_length: float | None = None,
        profit: ArrayLike | None = None,
        revenue: ArrayLike | None = None,
        load: ArrayLike | None = None,
        traffic: ArrayLike | None = None,
        max_length: float | None = None,
        max_nodes: int | None = None,
        min_nodes: int | None = None,
        max_load: float | None = None,
        max_traffic: float | None = None,
        rules: Iterable[Mapping[str, Any]] | None = None,
        max_link_length: float | None = None,
        required: Iterable[Hashable] | None = None,
        excluded: Iterable[Hashable] | None = None,
        required_links: Iterable[Iterable[Hashable]] | None = None,
        ducts: Iterable[Iterable[Any]] | None = None,
        junctions: Mapping[Any, Iterable[float]] | None = None,
        bends: Iterable[Iterable[Any]] | None = None,
        shared_risks: Mapping[str, Any] | None = None,
        avoided_ducts: Iterable[Iterable[Hashable]] | None = None,
        entries: Mapping[Any, Iterable[Any]] | None = None,
        spur_bends: Mapping[Any, ArrayLike] | None = None,
        spur_limit: Mapping[str, Any] | None = None,
        asymmetric: str | None = None,
        **unknown: Any,
    ) -> None:
        arguments = locals()
        vars(self).update(origin=Origin(), routes=None)
        # A reader that has taken the lengths from a list of links, or computed them, knows what a 0 means.
        zeros_meant = unknown.pop("_zeros_meant", False)
        self._assign({key: arguments.get(key) for key in KEYS} | unknown, KEYS, asymmetric, zeros_meant)

    def _assign(self, given: dict[str, Any], fresh: Collection[str], asymmetric: object, zeros_meant: bool) -> None:
        """Validate and store `given`. Nodes and tables outside `fresh` are stored already, and are shared."""
        _refuse_bad_keywords(given, asymmetric)
        network = None if given["ducts"] is None else duct_keys.network_from(*map(given.get, NETWORK_KEYS))
        if network is not None:
            given = given | {"nodes": _nodes_on_ducts(given, network)}
        sizing = next(key for key in _SIZING[network is not None] if given[key] is not None)
        count = validation.row_count(given[sizing], sizing)
        if "nodes" in fresh or count != len(self.nodes):
            self._assign_nodes(given["nodes"], count)
        tables = Tables(self.nodes, None if asymmetric is None else str(asymmetric))
        self._assign_tables(given, fresh, tables, sizing, zeros_meant)
        self._assign_limits(given)
        as_given = self._assign_requirements(given, fresh, tables.remarks)
        self._assign_rules(given)
        self._refuse_links_without_cost()
        self._assign_ducts(network, given, fresh, as_given["excluded"])

        kept = (remark for remark in self._remarks if remark.key not in fresh and remark not in tables.remarks)
        vars(self).update(_remarks=(*kept, *tables.remarks), _cache={})
        for remark in tables.remarks:
            if remark.doubtful:
                warn(remark.sentence)

    def _assign_nodes(self, given: Any, count: int) -> None:
        nodes = tuple(map(str, range(count))) if given is None else validation.distinct_labels(given, count)
        vars(self).update(nodes=nodes, positions={label: k for k, label in enumerate(nodes)})
        if is_labelled(given):  # a column of a frame, whose other columns may be given too
            vars(self).update(_index=Axis.of(given.axes[0]))
        elif self._index is not None and len(self._index.labels) != count:
            vars(self).update(_index=None)

    def _assign_tables(
        self, given: dict[str, Any], fresh: Collection[str], tables: Tables, sizing: str, zeros_meant: bool
    ) -> None:
        geographic, reordered = bool(given["geographic"]), set[str]()
        if labelled := {key: given[key] for key in _TABLES if key in fresh and is_labelled(given[key])}:
            alignment = Alignment(self.nodes, self._index, sizing, fixed=given["nodes"] is not None)
            given = given | alignment.arranged(labelled, geographic=geographic)
            vars(self).update(_index=alignment.index)
            tables.remarks += alignment.remarks
            reordered = alignment.reordered

        for key, attribute in _TABLES.items():
            value = given[key]
            unchanged = key not in fresh and not (key == "coordinates" and "geographic" in fresh)
            try:
                if value is None:
                    value = tables.profit(None) if key == "profit" else None
                elif unchanged and len(value) == len(self.nodes):
                    pass
                elif unchanged and key in _LIMITED and given[f"max_{key}"] is None:
                    value = None  # it was for other nodes, and nothing needs it
                elif key == "traffic" and value is given["revenue"] and self._is_traffic(self.revenue_table):
                    value = self.revenue_table
                elif key == "length":
                    value = tables.length(value, self.coordinates, zeros_meant=zeros_meant)
                elif key == "coordinates":
                    value = tables.coordinates(
                        value, geographic=geographic, measured=sizing == key and given["ducts"] is None
                    )
                else:
                    value = getattr(tables, key)(value)
            except InputError as error:
                if key in reordered:
                    raise InputError(f"{error} Positions count in the order of the nodes.") from None
                raise
            vars(self)[attribute] = value

    @staticmethod
    def _is_traffic(table: Floats | None) -> bool:
        return table is not None and table.min() >= 0

    def _assign_limits(self, given: dict[str, Any]) -> None:
        def read(key: str, convert: Any) -> Any:
            return None if given[key] is None else convert(given[key], key)

        factor = 1.0 if given["cost_per_length"] is None else read("cost_per_length", validation.number)
        digging = given["dig_per_length"]
        digging = 0.0 if digging is None else validation.number(digging, "dig_per_length", at_least=0) + 0.0
        if digging and given["ducts"] is None:
            raise InputError(
                "dig_per_length prices the trenches of ducts, and the problem has none; give them with --ducts or "
                "--as-ducts (ducts= in Python), or add the price to the cost per length."
            )
        vars(self).update(
            dig_per_length=digging,
            name=validation.text(given["name"], "name"),
            geographic=bool(given["geographic"]),
            cost_per_length=factor if given["cost"] is None else None,
            max_length=read("max_length", validation.limit),
            max_link_length=read("max_link_length", validation.limit),
        )

    def _assign_rules(self, given: Mapping[str, Any]) -> None:
        keys = dict.fromkeys(RULE_KEYS) | dict(given)
        keys |= {"load": self.load_table, "traffic": self.traffic_table, "excluded": self.excluded}
        kinds = [kind for kind in KINDS if any(keys[key] is not None for key in kind.key_names())]
        rules = tuple(kind.read(keys, self.positions) for kind in kinds)
        vars(self).update(dict.fromkeys(RULE_KEYS), ring_rules=rules)
        for rule in rules:
            vars(self).update(rule.keys())
        vars(self).update(rules_need_nodes=any(any(rule.faults(frozenset())) for rule in rules))

    def _assign_requirements(
        self, given: dict[str, Any], fresh: Collection[str], remarks: list[Remark]
    ) -> dict[str, Any]:
        """Returns each list with its repeats."""
        as_given = {}
        numbered = self._index is not None and self._index.adopted and Axis(self.nodes).counts
        for key in ("required", "excluded", "required_links"):
            convert = validation.link_labels if key == "required_links" else validation.known_labels
            try:
                found = () if given[key] is None else convert(given[key], key, self.positions)
            except InputError as error:
                advice = " The nodes are numbered from 0; give nodes=... to use pandas's labels." if numbered else ""
                raise InputError(f"{error}{advice}") from None
            as_given[key], vars(self)[key] = found, tuple(dict.fromkeys(found))
            if numbered and self._index is not None and key in fresh:
                remarks += self._index.mistakable(key, np.ravel(found).tolist())
        return as_given

    def _assign_ducts(
        self, network: Network | None, given: dict[str, Any], fresh: Collection[str], excluded: Iterable[str]
    ) -> None:
        entries, limit = None, given["spur_limit"]
        if network is not None:
            validation.number(self.cost_per_length, "On ducts, cost_per_length", at_least=0)
            entries = duct_keys.entries_from(given["entries"], given["spur_bends"], self.positions, network)
            if len(entries.spur) != len(self.nodes):
                raise InputError(f"entries is for {len(entries.spur)} nodes, not {len(self.nodes)}; give it anew.")
            if self.geographic and not {"geographic", *NETWORK_KEYS, *ENTRY_KEYS}.isdisjoint(fresh):
                duct_keys.refuse_places_off_the_globe(network, entries)
            if limit is not None and "spur_limit" in fresh:
                limit = spur_limit_from(limit, self.positions, network)
            elif limit is not None and {"ducts", "excluded"}.intersection(fresh):
                limit = carried_over(limit, network, excluded)
        vars(self).update(network=network, _entries=entries, spur_limit=limit)

    def _refuse_links_without_cost(self) -> None:
        if self.cost is not None and (unpriced := np.isinf(self.cost)).any():
            for i, j in np.argwhere(
                unpriced if self.length_table is None else unpriced & np.isfinite(self.length_table)
            )[:1]:
                raise InputError(
                    f"cost[{i}][{j}] is missing, but the link from {self.nodes[i]!r} to {self.nodes[j]!r} has a "
                    "length; give its cost, or make its length null (None) too."
                )

    @property
    def length(self) -> Floats:
        """All lengths, with infinity for a missing link. From coordinates, the table is built on first use."""
        if self.length_table is not None:
            return self.length_table
        if self.network is not None:
            raise AttributeError("A problem on ducts has no table of lengths; see problem.ducts and problem.entries.")
        if "length" not in self._cache:
            assert self.coordinates is not None
            self._cache["length"] = distance_matrix(self.coordinates, self.geographic)
            self._cache["length"].flags.writeable = False
        matrix: Floats = self._cache["length"]
        return matrix

    @property
    def revenue(self) -> Floats:
        """The symmetric matrix of what each pair earns."""
        return np.broadcast_to(0.0, (len(self.nodes),) * 2) if self.revenue_table is None else self.revenue_table

    @property
    def load(self) -> Floats:
        return np.broadcast_to(0.0, len(self.nodes)) if self.load_table is None else self.load_table

    @property
    def traffic(self) -> Floats:
        """The symmetric matrix of each pair's traffic."""
        return np.broadcast_to(0.0, (len(self.nodes),) * 2) if self.traffic_table is None else self.traffic_table

    def carried(self, hubs: Collection[str] | None = None) -> Carried:
        """Without `hubs`, for a lone ring."""
        return Carried(self.positions, self.load_table, self.traffic_table, self.excluded, hubs)

    def ring_rules_for(self, hubs: Collection[str] | None) -> tuple[Rule, ...]:
        """For each ring of a network with these hubs; or, with None, for a lone ring."""
        return self.ring_rules if hubs is None else tuple(rule.in_network(hubs) for rule in self.ring_rules)

    @property
    def ducts(self) -> tuple[tuple[Any, ...], ...] | None:
        """Each as (from, to, length), with its own cost and dig after that if it has them."""
        return cast("tuple[tuple[Any, ...], ...] | None", self._duct_key("ducts"))

    @property
    def junctions(self) -> Mapping[str, Point] | None:
        return cast("Mapping[str, Point] | None", self._duct_key("junctions"))

    @property
    def bends(self) -> tuple[tuple[str, str, tuple[Point, ...]], ...] | None:
        return cast("tuple[tuple[str, str, tuple[Point, ...]], ...] | None", self._duct_key("bends"))

    @property
    def shared_risks(self) -> Mapping[str, Any] | None:
        return cast("Mapping[str, Any] | None", self._duct_key("shared_risks"))

    @property
    def avoided_ducts(self) -> tuple[tuple[str, str], ...] | None:
        return cast("tuple[tuple[str, str], ...] | None", self._duct_key("avoided_ducts"))

    @property
    def entries(self) -> Mapping[str, tuple[str, float]] | None:
        """Every node's junction and spur."""
        return cast("Mapping[str, tuple[str, float]] | None", self._duct_key("entries"))

    @property
    def spur_bends(self) -> Mapping[str, tuple[Point, ...]] | None:
        return cast("Mapping[str, tuple[Point, ...]] | None", self._duct_key("spur_bends"))

    def _duct_key(self, key: str) -> object:
        if self.network is not None and key not in self._cache:
            network, entries = self.on_ducts
            of_network = key in NETWORK_KEYS
            keys = duct_keys.network_keys(network) if of_network else duct_keys.entry_keys(entries, self.nodes, network)
            self._cache.update({k: MappingProxyType(v) if isinstance(v, dict) else v for k, v in keys.items()})
        return self._cache.get(key)

    @property
    def on_ducts(self) -> tuple[Network, Entries]:
        """The same as arrays, for a problem that has ducts."""
        if self.network is None or self._entries is None:
            raise AttributeError("The problem has no ducts.")
        return self.network, self._entries

    @property
    def duct_digs(self) -> Floats:
        """What each duct that a route may use costs to dig."""
        return self.on_ducts[0].dig(self.dig_per_length)

    @property
    def spur_digs(self) -> Floats:
        entries = self.on_ducts[1]
        digs = self.dig_per_length * entries.spur
        digs[list(entries.dug)] = 0
        return digs

    @property
    def has_digging(self) -> bool:
        if self.network is None or not (self.dig_per_length or self.network.own_dig is not None):
            return False
        return bool(self.duct_digs.any() or self.spur_digs.any())

    @property
    def notes(self) -> tuple[str, ...]:
        """What was read, assumed and left out, a sentence each."""
        idle = self.origin.idle_note
        advice = [idle] if idle and not (self.earns or self.required or self.min_nodes) else []
        advice += self.origin.price_notes if self.cost_per_length == 1 else ()
        advice += [] if self.network is None or self.dig_per_length else self.network.unpriced_digging()
        return tuple(dict.fromkeys([*self.origin.notes, *advice, *(remark.sentence for remark in self._remarks)]))

    @property
    def earns(self) -> bool:
        """Whether there is any profit or revenue. Without, the best ring is the cheapest."""
        return self.revenue_table is not None or bool(self.profit.any())

    @property
    def ring_sizes(self) -> tuple[int, int]:
        """The least and the most nodes that the rules allow a ring. The least is over the most if they allow none."""
        return self.sizes_under(self.ring_rules)

    def sizes_under(self, rules: Iterable[Rule], fewest: int = 3) -> tuple[int, int]:
        least, most = fewest, float(len(self.nodes))
        for rule in rules:
            own_least, own_most = rule.sizes()
            least, most = max(least, own_least), min(most, own_most)
        return min(least, max(len(self.nodes) + 1, 3)), int(most)

    def replace(self, *, asymmetric: str | None = None, **changes: Any) -> Problem:
        """A copy with some keys changed. None restores a default; `cost` and `cost_per_length` oust each other."""
        fresh = set(changes)
        given = {key: getattr(self, _TABLES.get(key, key)) for key in KEYS if key not in NETWORK_KEYS + ENTRY_KEYS}
        given |= self._kept_duct_keys(changes)
        if fresh & {"entries", "nodes"} or changes.get("ducts", self.network) is None:
            given["spur_limit"] = None
        if changes.get("ducts", self.network) is None:
            given["dig_per_length"] = None
        if changes.get("cost") is not None or changes.get("cost_per_length") is not None:
            given.update(cost=None, cost_per_length=None)
            fresh.add("cost")
        copy = object.__new__(Problem)
        vars(copy).update(vars(self))
        if fresh & {"length", "nodes", "ducts"}:
            vars(copy).update(origin=Origin(), routes=None)
        defaults = {key: value for key, value in _DEFAULTS.items() if changes.get(key, value) is None}
        copy._assign(given | changes | defaults, fresh, asymmetric, zeros_meant=False)
        for key, reason in copy.origin.lacking:
            limited = getattr(copy, f"max_{key}") is not None and getattr(self, f"max_{key}") is None
            if limited and getattr(copy, _TABLES[key]) is None and key not in fresh:
                raise InputError(f"--max-{key} (max_{key}= in Python) cannot be applied. {reason}")
        return copy

    def _kept_duct_keys(self, changes: dict[str, Any]) -> dict[str, Any]:
        """What does not change stays as arrays. New ducts lose the old bends, and no ducts lose all these keys."""
        kept: dict[str, Any] = dict.fromkeys(NETWORK_KEYS + ENTRY_KEYS)
        if self.network is None or changes.get("ducts", self.network) is None:
            return kept
        if isinstance(changes.get("ducts"), Network) and isinstance(changes.get("entries"), Entries):
            return kept
        if changes.keys() & kept.keys() <= ({"ducts"} if _same_ducts(changes.get("ducts"), self.network) else set()):
            return kept | {"ducts": self.network, "entries": self._entries}
        if not changes.keys() & NETWORK_KEYS:
            return kept | {"ducts": self.network, "entries": self.entries, "spur_bends": self.spur_bends}
        kept = {key: getattr(self, key) for key in kept} | ({"bends": None} if "ducts" in changes else {})
        if self.shared_risks is not None and changes.keys() != {
            "avoided_ducts"
        }:  # the pairs stay, but they are no longer all that a clearance gives
            kept["shared_risks"] = {**self.shared_risks, "clearance": None}
        return kept

    def keywords(self) -> dict[str, Any]:
        """The keywords that build this problem again, with None where a table is derived or all zero."""
        return {key: getattr(self, _TABLES.get(key, key)) for key in KEYS}

    def as_read(self, origin: Origin, routes: Routes | None) -> Problem:
        """A copy with what a reader knows beyond the keys."""
        copy = object.__new__(Problem)
        vars(copy).update(vars(self), origin=origin, routes=routes)
        return copy

    def lengths_between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """The lengths between node positions, pair by pair, without building the whole table."""
        start, end = np.asarray(start, dtype=np.intp), np.asarray(end, dtype=np.intp)
        if self.length_table is not None:
            return np.asarray(self.length_table[start, end])
        assert self.coordinates is not None
        return distances(self.coordinates[start], self.coordinates[end], self.geographic)

    def route(self, i: int, j: int) -> list[int]:
        """The node positions along the link from `i` to `j`, both included."""
        return [i, j] if self.routes is None else self.routes.between(i, j)

    @property
    def fingerprint(self) -> str:
        """A digest of the labels, lengths, costs, profits and revenues, and of loads and traffic that have a limit.

        The rules in `result.Setting` are no part of it.
        """
        if "fingerprint" not in self._cache:
            header: list[Any]
            tables: list[Any]
            if self.network is None:
                derived = self.length_table is None
                header = [self.nodes, derived, derived and self.geographic]
                tables = [self.coordinates if derived else self.length_table, self.cost]
            else:
                network, entries = self.on_ducts
                named = int(network.ends.max(initial=-1)) + 1  # the others are on no duct
                header = [self.nodes, "ducts", network.junctions[:named], len(network.ends)]
                own_cost = None if network.own_cost is None else np.nan_to_num(network.own_cost, nan=-1)
                entered = np.where(entries.junction < named, entries.junction, -1)
                tables = [network.ends, network.length, own_cost, entered, entries.spur]
                if network.own_dig is not None:
                    header.append("dig")
                    tables.append(np.nan_to_num(network.own_dig, nan=-1))
                if risks := network.risks and network.risks.tables():
                    header.append(["shared_risks", len(risks[0])])
                    tables += risks
            tables += [self.profit, self.revenue_table]
            header.append([table is None for table in tables])
            header += [identity for rule in self.ring_rules if (identity := rule.identity()) is not None]
            digest = hashlib.blake2b(json.dumps(header).encode(), digest_size=16)
            for table in tables:
                if table is not None and table.size:
                    digest.update(np.ascontiguousarray(table, dtype="<f8").data)
            self._cache["fingerprint"] = digest.hexdigest()
        return str(self._cache["fingerprint"])

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError(f"A problem is immutable; use problem.replace({key}=...).")

    def __delattr__(self, key: str) -> None:
        raise AttributeError(f"A problem is immutable; use problem.replace({key}=None).")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cache": {}, "ring_rules": ()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "origin" in state else _from_first_release(state))
        self._assign_rules(state)
        for attribute in _TABLES.values():  # NumPy's copies can be written to, whatever their originals allow
            if (table := getattr(self, attribute)) is not None:
                table.flags.writeable = False

    def __repr__(self) -> str:
        return f"<qstsp.Problem {self.name!r} with {len(self.nodes)} nodes>"


def _refuse_bad_keywords(given: dict[str, Any], asymmetric: object) -> None:
    for key in given.keys() - set(KEYS):
        raise InputError(f"{key!r} is no key of a problem; remove or rename it.{validation.suggestion(key, KEYS)}")
    if given["ducts"] is not None:
        for key, reason in _NOT_ON_DUCTS.items():
            if given[key] is not None and not (isinstance(given[key], list | tuple) and not given[key]):
                raise InputError(f"The problem has both ducts and {key}; leave {key} out: {reason}.")
    elif stray := [key for key in (*NETWORK_KEYS, *ENTRY_KEYS, "spur_limit") if given[key] is not None]:
        raise InputError(f"The problem has {stray[0]} but no ducts; give ducts, or leave {stray[0]} out.")
    elif given["length"] is None and given["coordinates"] is None:
        raise InputError("The problem has neither length nor coordinates; give one of them, or ducts.")
    if given["cost"] is not None and given["cost_per_length"] is not None:
        raise InputError("The problem has both cost and cost_per_length; keep one of them.")
    if not isinstance(given["geographic"], bool | np.bool_):
        raise InputError(f"geographic is {given['geographic']!r}; give true or false.")
    if asymmetric is not None and not (isinstance(asymmetric, str) and asymmetric in validation.ASYMMETRIC):
        raise InputError(f"asymmetric is {reprlib.repr(asymmetric)}; give 'mean', 'min' or 'max'.")


def _same_ducts(given: object, network: Network) -> bool:
    """Whether `given` is this network with other lengths or costs."""
    return isinstance(given, Network) and given.junctions is network.junctions


def _nodes_on_ducts(given: dict[str, Any], network: Network) -> Any:
    """Without labels, and without a table that has a row for each node, the entries or the junctions name them."""
    nodes = given["nodes"]
    if nodes is None and all(given[key] is None for key in _SIZING[True]):
        return duct_keys.default_nodes(given["entries"], network)
    return nodes if nodes is None or is_labelled(nodes) else validation.items(nodes, "nodes", "labels")


def _from_first_release(state: dict[str, Any]) -> dict[str, Any]:
    """A pickle from version 0.1 has other names for four attributes, and the routes inside its origin."""
    names = {"_length": "length_table", "_revenue": "revenue_table", "_positions": "positions"}
    old = vars(state["_origin"])
    return {names.get(key, key): value for key, value in state.items() if key != "_origin"} | {
        "origin": Origin(old["unit"], old["notes"], old["files"]),
        "routes": None if old["network"] is None else Routes(old["network"], old["next_node"]),
    }


def refuse_other_than_problem(caller: str, given: object) -> None:
    if not isinstance(given, Problem):
        raise InputError(
            f"{caller} takes a Problem, not a {type(given).__name__}; make one with qstsp.read or qstsp.Problem."
        )
