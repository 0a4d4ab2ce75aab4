"""The ducts that a ring must follow, and where each node enters them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstsp._kernels import cyclic_blocks
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.shared_risks import RiskPairs
from qstsp._model.validation import LARGEST_NUMBER

Positions = NDArray[np.int32]

JUNCTION_LIMIT = 2_000_000
DUCT_LIMIT = 4_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """Make one with `Network.of`. Junctions are numbered as the ducts first name them, and those on no duct last.

    It holds only the ducts that a route may use. The avoided ones are in `drawn`, which has the same junctions.
    """

    junctions: tuple[str, ...]
    ends: Positions  # two junctions a duct
    length: Floats
    own_cost: Floats | None  # NaN where a duct costs by its length; None where all do
    places: Floats | None  # for maps; NaN where unknown, and None where all are
    bends: Mapping[int, Floats]  # by duct, the points between its first end and its second; for maps
    risks: RiskPairs | None = None
    own_dig: Floats | None = None  # as `own_cost`
    whole: Network | None = None  # with the avoided ducts, if there are any

    @classmethod
    def of(
        cls,
        junctions: Sequence[str],
        ends: ArrayLike,
        length: ArrayLike,
        own_cost: ArrayLike | None = None,
        places: ArrayLike | None = None,
        bends: Mapping[int, Floats] | None = None,
        own_dig: ArrayLike | None = None,
    ) -> Network:
        """`ends` holds positions in `junctions`, which must differ. The ducts keep their order."""
        pairs = np.array(ends, dtype=np.int32).reshape(-1, 2)
        refuse_too_large(len(junctions), len(pairs), "The network")
        lengths = np.array(length, dtype=float) + 0.0
        costs, digs = _own_prices(own_cost), _own_prices(own_dig)
        _refuse_bad_ducts(junctions, pairs, {"length": lengths, "cost": costs, "dig": digs})

        first_named = np.full(len(junctions), pairs.size)
        np.minimum.at(first_named, pairs.ravel(), np.arange(pairs.size))
        order = np.argsort(first_named, kind="stable")
        points = None if places is None else np.array(places, dtype=float).reshape(-1, 2)[order]
        return cls(
            tuple(junctions[k] for k in order.tolist()),
            np.argsort(order).astype(np.int32)[pairs],
            lengths,
            costs,
            None if points is None or np.isnan(points).all() else points,
            {duct: np.array(between, dtype=float) for duct, between in (bends or {}).items() if len(between)},
            own_dig=digs,
        )

    def __post_init__(self) -> None:
        _seal(self.ends, self.length, self.own_cost, self.own_dig, self.places, *self.bends.values())

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, tuple(getattr(self, item.name) for item in fields(self))

    @property
    def drawn(self) -> Network:
        return self.whole or self

    @cached_property
    def in_drawn(self) -> NDArray[np.intp]:
        """Each duct's position among the drawn ones."""
        return np.arange(len(self.ends)) if self.whole is None else self.whole.ducts_between(*self.ends.T)

    @property
    def avoided(self) -> NDArray[np.intp]:
        """Their positions among the drawn ducts."""
        if self.whole is None:
            return np.empty(0, dtype=np.intp)
        return np.setdiff1d(np.arange(len(self.whole.ends)), self.in_drawn, assume_unique=True)

    def avoiding(self, ducts: ArrayLike) -> Network:
        """The drawn network, with the ducts at these positions avoided."""
        whole = self.drawn
        if not np.size(ducts):
            return whole
        is_open = np.ones(len(whole.ends), dtype=bool)
        is_open[np.asarray(ducts, dtype=np.intp)] = False
        number, risks = (np.cumsum(is_open) - 1).astype(np.int32), whole.risks
        if risks is not None:
            held = is_open[risks.pairs].all(axis=1)
            risks = replace(
                risks, pairs=number[risks.pairs[held]], shares=risks.shares[held], spans=risks.spans[is_open]
            )
        cost, dig = (None if own is None else _own_prices(own[is_open]) for own in (whole.own_cost, whole.own_dig))
        bends = {int(number[duct]): points for duct, points in whole.bends.items() if is_open[duct]}
        ends, length = whole.ends[is_open], whole.length[is_open]
        return Network(whole.junctions, ends, length, cost, whole.places, bends, risks, dig, whole)

    def with_risks(self, risks: RiskPairs | None) -> Network:
        """They name the drawn ducts."""
        return replace(self.drawn, risks=risks).avoiding(self.avoided)

    def unpriced_digging(self) -> list[str]:
        """A note for a problem that has no `dig_per_length`."""
        if self.own_dig is None or not (count := np.count_nonzero(np.isnan(self.own_dig) & (self.length > 0))):
            return []
        return [
            f"Digging costs nothing for {count:,} of {len(self.length):,} ducts, which have no price for it; "
            "--dig-per-length (dig_per_length= in Python) gives them one."
        ]

    @cached_property
    def positions(self) -> Mapping[str, int]:
        """Of each label in `junctions`."""
        return {label: k for k, label in enumerate(self.junctions)}

    def with_core(self, junctions: Sequence[int]) -> Network:
        """With a last junction, which last ducts join to these for nothing. It closes a chain, as the core does."""
        core, free = len(self.junctions), np.zeros(len(junctions))
        ends = np.array([[junction, core] for junction in junctions], dtype=np.int32).reshape(-1, 2)
        cost, dig = (None if own is None else np.append(own, free) for own in (self.own_cost, self.own_dig))
        ends, length = np.concatenate([self.ends, ends]), np.append(self.length, free)
        return Network((*self.junctions, ""), ends, length, cost, None, {}, self.risks, dig)

    def cost(self, cost_per_length: float) -> Floats:
        return self._priced(self.own_cost, cost_per_length)

    def dig(self, dig_per_length: float) -> Floats:
        return self._priced(self.own_dig, dig_per_length)

    def _priced(self, own: Floats | None, rate: float) -> Floats:
        return rate * self.length if own is None else np.where(np.isnan(own), rate * self.length, own)

    def ducts_along(self, route: Sequence[str], closed: bool = True) -> NDArray[np.intp]:
        """Those of a route's steps that have a duct."""
        walk = self.walk(route, closed)
        ducts = self.ducts_between(walk[:-1], walk[1:])
        return ducts[ducts >= 0]

    @cached_property
    def _by_pair(self) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        keys = _pair_keys(self.ends[:, 0], self.ends[:, 1])
        order = np.argsort(keys)
        return np.append(keys[order], np.iinfo(np.int64).max), np.append(order, -1)

    def walk(self, route: Sequence[str], closed: bool = True) -> NDArray[np.intp]:
        """The positions of a route's junctions. A closed one ends with its first again."""
        return np.fromiter(map(self.positions.__getitem__, [*route, *route[:closed]]), np.intp)

    def ducts_between(self, start: ArrayLike, end: ArrayLike) -> NDArray[np.intp]:
        """The duct that joins each pair of junction positions, or -1."""
        (keys, ducts), wanted = self._by_pair, _pair_keys(start, end)
        found = keys.searchsorted(wanted)
        return np.where(keys[found] == wanted, ducts[found], -1)

    @cached_property
    def blocks(self) -> Positions:
        """Each duct's block, or -1 if it is on no cycle. Two ducts share a block if some cycle holds both."""
        return np.array(cyclic_blocks(len(self.junctions), self.ends), dtype=np.int32)

    def blocks_at(self, junctions: Iterable[int]) -> list[set[int]]:
        """The blocks at each junction. A route stays in one block."""
        wanted = list(junctions)
        found: dict[int, set[int]] = {junction: set() for junction in wanted}
        ducts, sides = np.nonzero(np.isin(self.ends, wanted) & (self.blocks >= 0)[:, None])
        for junction, block in zip(self.ends[ducts, sides].tolist(), self.blocks[ducts].tolist(), strict=True):
            found[junction].add(block)
        return [found[junction] for junction in wanted]


@dataclass(frozen=True, eq=False)
class Entries:
    """For each node."""

    junction: Positions  # -1 for a node that is its own junction, on no duct
    spur: Floats
    bends: Mapping[int, Floats] = field(default_factory=dict)  # by node, from its entry to its site; for maps
    dug: frozenset[int] = frozenset()  # the nodes whose spurs other rings have paid to dig

    def __post_init__(self) -> None:
        _seal(self.junction, self.spur, *self.bends.values())

    def __reduce__(self) -> tuple[Any, ...]:
        return Entries, (self.junction, self.spur, self.bends, self.dug)


def refuse_too_large(junctions: int, ducts: int, place: str) -> None:
    for count, limit, what in ((junctions, JUNCTION_LIMIT, "junctions"), (ducts, DUCT_LIMIT, "ducts")):
        if count > limit:
            raise InputError(f"{place} has {count:,} {what}, over the limit of {limit:,}; clip it to a smaller area.")


def _own_prices(given: ArrayLike | None) -> Floats | None:
    prices = None if given is None else np.array(given, dtype=float) + 0.0
    return None if prices is None or np.isnan(prices).all() else prices


def _refuse_bad_ducts(junctions: Sequence[str], ends: Positions, figures: Mapping[str, Floats | None]) -> None:
    def named(duct: int) -> str:
        return f"ducts[{duct}], from {junctions[ends[duct, 0]]!r} to {junctions[ends[duct, 1]]!r},"

    for duct in np.flatnonzero(ends[:, 0] == ends[:, 1])[:1]:
        raise InputError(f"{named(duct)} ends where it starts; leave it out, or split it by two junctions.")
    for what, given in figures.items():
        if given is None:
            continue
        values = given if what == "length" else np.nan_to_num(given, posinf=np.inf)
        for duct in np.flatnonzero(~((values >= 0) & (values <= LARGEST_NUMBER)))[:1]:
            raise InputError(f"{named(duct)} has the {what} {values[duct]:.12g}; give a finite number of 0 or more.")
    keys = _pair_keys(ends[:, 0], ends[:, 1])
    order = np.argsort(keys, kind="stable")
    for k in np.flatnonzero(keys[order[1:]] == keys[order[:-1]])[:1]:
        raise InputError(
            f"{named(order[k + 1])} joins the same junctions as ducts[{order[k]}]; "
            "give each pair once, and split a second duct by a junction of its own."
        )


def _pair_keys(start: ArrayLike, end: ArrayLike) -> NDArray[np.int64]:
    first, second = np.asarray(start, dtype=np.int64), np.asarray(end, dtype=np.int64)
    return np.asarray(np.minimum(first, second) * 2**32 + np.maximum(first, second))


def _seal(*arrays: NDArray[Any] | None) -> None:
    for array in arrays:
        if array is not None:
            array.flags.writeable = False
