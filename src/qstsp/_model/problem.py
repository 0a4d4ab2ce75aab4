"""The immutable problem."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats, distance_matrix, distances
from qstsp._model.routes import Routes

# The keys of the problem file but `format`, in the order in which they are written.
KEYS = (
    "name",
    "nodes",
    "coordinates",
    "geographic",
    "length",
    "cost",
    "cost_per_length",
    "profit",
    "revenue",
    "max_length",
    "max_nodes",
    "min_nodes",
    "max_link_length",
    "required",
    "excluded",
    "required_links",
)
_DEFAULTS = {"name": "problem", "geographic": False}  # the others are None


@dataclass(frozen=True, eq=False)
class Origin:
    """What a reader knows beyond the numbers. Reports show it; the search never sees it."""

    unit: str | None = None  # of length
    notes: tuple[str, ...] = ()  # sentences that say what was read, assumed and left unused
    files: tuple[Path, ...] = ()  # every file that was read, as an absolute path


class Problem:
    """A ring design problem. Each keyword is a key of the problem file, and an attribute afterwards.

    Give `length`, `coordinates` or both. Matrices are lists or arrays, and are copied. In `length`, None or
    infinity marks a missing link. Raises `InputError` for malformed input.
    """

    name: str
    nodes: tuple[str, ...]
    coordinates: Floats | None
    geographic: bool
    cost: Floats | None
    cost_per_length: float | None
    profit: Floats
    max_length: float | None
    max_nodes: int | None
    min_nodes: int | None
    max_link_length: float | None
    required: tuple[str, ...]
    excluded: tuple[str, ...]
    required_links: tuple[tuple[str, str], ...]

    # For the package's own use. `docs/python.md` lists what is public.
    length_table: Floats | None  # None where lengths come from the coordinates
    revenue_table: Floats | None  # None where no pair earns anything
    positions: Mapping[str, int]  # of each label in `nodes`
    routes: Routes | None  # where the links are shortest paths over a network
    origin: Origin

    from_networkx: ClassVar[Callable[..., Problem]]  # supplied by the public layer
    _cache: dict[str, Any]

    def __init__(
        self,
        *,
        name: str = "problem",
        nodes: Iterable[str | int] | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        length: ArrayLike | Iterable[Iterable[float | None]] | None = None,
        cost: ArrayLike | Iterable[Iterable[float | None]] | None = None,
        cost_per_length: float | None = None,
        profit: ArrayLike | None = None,
        revenue: ArrayLike | None = None,
        max_length: float | None = None,
        max_nodes: int | None = None,
        min_nodes: int | None = None,
        max_link_length: float | None = None,
        required: Iterable[str | int] | None = None,
        excluded: Iterable[str | int] | None = None,
        required_links: Iterable[Iterable[str | int]] | None = None,
        **unknown: Any,
    ) -> None:
        arguments = locals()
        vars(self).update(origin=Origin(), routes=None)
        self._assign({key: arguments[key] for key in KEYS} | unknown, fresh=KEYS)

    def _assign(self, given: dict[str, Any], fresh: Iterable[str]) -> None:
        """Validate and store `given`. Matrices outside `fresh` were validated before, and are shared."""
        for key in given.keys() - set(KEYS):
            raise InputError(f"{key!r} is no key of a problem; remove or rename it.{validation.suggestion(key, KEYS)}")
        if given["length"] is None and given["coordinates"] is None:
            raise InputError("The problem has neither length nor coordinates; give one of them.")
        if given["cost"] is not None and given["cost_per_length"] is not None:
            raise InputError("The problem has both cost and cost_per_length; keep one of them.")
        if not isinstance(given["geographic"], bool | np.bool_):
            raise InputError(f"geographic is {given['geographic']!r}; give true or false.")

        sizing = "coordinates" if given["length"] is None else "length"
        count = validation.row_count(given[sizing], sizing)
        nodes = validation.distinct_labels(range(count) if given["nodes"] is None else given["nodes"], count)
        positions = {label: k for k, label in enumerate(nodes)}

        def read(key: str, convert: Any, *arguments: Any, **options: Any) -> Any:
            value = given[key]
            if value is None or (key not in fresh and isinstance(value, np.ndarray) and value.shape == (count, count)):
                return value
            return convert(value, *arguments, **options)

        def size_limit(value: object, key: str) -> int | None:
            return None if validation.limit(value, key) is None else validation.whole_number(value, key)

        factor = (
            1.0 if given["cost_per_length"] is None else validation.number(given["cost_per_length"], "cost_per_length")
        )
        geographic, coordinates = bool(given["geographic"]), given["coordinates"]
        vars(self).update(
            name=validation.text(given["name"], "name"),
            nodes=nodes,
            geographic=geographic,
            coordinates=None if coordinates is None else validation.points(coordinates, count, geographic),
            length_table=read("length", validation.link_matrix, "length", nodes, signed=False),
            cost=read("cost", validation.link_matrix, "cost", nodes, signed=True),
            cost_per_length=factor if given["cost"] is None else None,
            profit=validation.profits(given["profit"], count),
            revenue_table=read("revenue", validation.revenue_matrix, nodes),
            max_length=validation.limit(given["max_length"], "max_length"),
            max_nodes=size_limit(given["max_nodes"], "max_nodes"),
            min_nodes=read("min_nodes", validation.whole_number, "min_nodes"),
            max_link_length=validation.limit(given["max_link_length"], "max_link_length"),
            required=tuple(dict.fromkeys(read("required", validation.known_labels, "required", positions) or ())),
            excluded=tuple(dict.fromkeys(read("excluded", validation.known_labels, "excluded", positions) or ())),
            required_links=read("required_links", validation.link_labels, "required_links", positions) or (),
            positions=positions,
            _cache={},
        )
        self._refuse_links_without_cost()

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
    def notes(self) -> tuple[str, ...]:
        """What the reader read, assumed and left out, a sentence each."""
        return self.origin.notes

    def replace(self, **changes: Any) -> Problem:
        """A copy with some keys changed. None restores a default; `cost` and `cost_per_length` oust each other."""
        given = self.keywords()
        if changes.get("cost") is not None or changes.get("cost_per_length") is not None:
            given.update(cost=None, cost_per_length=None)
        copy = object.__new__(Problem)
        same_network = not {"length", "nodes"} & changes.keys()
        vars(copy).update(
            origin=self.origin if same_network else Origin(), routes=self.routes if same_network else None
        )
        defaults = {key: value for key, value in _DEFAULTS.items() if changes.get(key, value) is None}
        copy._assign(given | changes | defaults, fresh=changes)
        return copy

    def keywords(self) -> dict[str, Any]:
        """The keywords that build this problem again, with None where a table is derived or all zero."""
        return {key: getattr(self, f"{key}_table" if key in ("length", "revenue") else key) for key in KEYS}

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
        """A digest of the labels, lengths, costs, profits and revenues, but not of the rules in `result.Setting`."""
        if "fingerprint" not in self._cache:
            derived = self.length_table is None
            tables = [self.coordinates if derived else self.length_table, self.cost, self.profit, self.revenue_table]
            header = [self.nodes, derived, derived and self.geographic, [table is None for table in tables]]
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
        return vars(self) | {"_cache": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "origin" in state else _from_first_release(state))

    def __repr__(self) -> str:
        return f"<qstsp.Problem {self.name!r} with {len(self.nodes)} nodes>"


def _from_first_release(state: dict[str, Any]) -> dict[str, Any]:
    """A pickle from version 0.1 has other names for four attributes, and the routes inside its origin."""
    names = {"_length": "length_table", "_revenue": "revenue_table", "_positions": "positions"}
    old = vars(state["_origin"])
    return {names.get(key, key): value for key, value in state.items() if key != "_origin"} | {
        "origin": Origin(old["unit"], old["notes"], old["files"]),
        "routes": None if old["network"] is None else Routes(old["network"], old["next_node"]),
    }
