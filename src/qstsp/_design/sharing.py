"""What a branch-and-price tells other workers and later runs: its root, and its list of all rings that matter.

Closed links and the list hold for any cutoff bound from that of their time on, whose incumbent goes with them.
"""

from __future__ import annotations

import math
from typing import Any

from qstsp._design import packed
from qstsp._design.cuts import CutRounds
from qstsp._design.pricing_problems import PricingProblems
from qstsp._design.proofs import Proofs
from qstsp._design.subproblem import DesignSubproblem
from qstsp._kernels import Budget, ColumnSource, Master, RootProof
from qstsp._search.task import SharedState

# An unfinished root is told of when the work has grown by this much, and by this share.
_TELLING_WORK, _TELLING_SHARE = 0.5, 0.2

_RINGS_A_NODE = 4
_PROOF_FIELDS = ("nodes", "ring", "triples", "capacity_cuts", "reduced_cost")


class Sharing:
    def __init__(
        self, pricing: PricingProblems, master: Master, source: ColumnSource, cuts: CutRounds, proofs: Proofs
    ) -> None:
        self._pricing, self._master, self._source, self._cuts, self._proofs = pricing, master, source, cuts, proofs
        self._by_labels = pricing.instance.prices_links
        self._news: SharedState = {}
        self._told_at = 0.0  # the work. It is infinite once a finished root has been learned
        self._list_is_told = False

    def note_root(self, root: DesignSubproblem, is_solved: bool, budget: Budget) -> None:
        """For the next `tell`, if it is due."""
        master, count, work = self._master, len(root.nodes), self._proofs.work
        is_due = budget.interrupted or work > self._told_at + max(_TELLING_WORK, _TELLING_SHARE * work)
        if not (is_solved or (is_due and self._told_at < math.inf)):
            return
        columns = master.likeliest(_RINGS_A_NODE * count, True)
        rings = [self._pricing.answer(column) for column in columns if not column.repeats]
        told = {"rings": rings, **self._cuts.tell(), "unfinished": not is_solved, "offset": self._proofs.dual_offset}
        if self._by_labels:
            told["walks"] = [column.ring for column in columns if column.repeats]
            told["ng_sets"] = [master.ng_set(node)[1:] for node in range(count)]
            told["closed"] = packed.to_text(root.closed)
            told["is_listed"] = self._source.has_all
        elif is_solved and (proof := self._source.kept_proof()):
            told["proof"] = {name: getattr(proof, name) for name in _PROOF_FIELDS}
        self._news, self._told_at = {"root": told}, work

    def tell(self) -> SharedState:
        news, self._news = self._news | {"work": self._proofs.work_elsewhere + self._proofs.work}, {}
        if self._source.has_all and not (self._by_labels or self._list_is_told):
            news["listed"] = self._list_is_told = True
            if not self._pricing.shared.on_ducts:  # routes would make it far longer
                news["list"] = packed.numbers_to_text(self._source.listed_rings())
        return news

    def learn_root(
        self, shared_state: SharedState, root: DesignSubproblem, budget: Budget
    ) -> tuple[DesignSubproblem, bool]:
        """For a master that is still empty. Returns the root with its closed links, and whether it is solved."""
        told, is_solved = shared_state["root"], False
        self._proofs.work_elsewhere = shared_state.get("work", 0.0)
        if not told.get("unfinished"):
            self._proofs.dual_offset, self._told_at = None, math.inf
        elif "offset" in told:
            self._proofs.dual_offset = told["offset"]
        if self._by_labels and "ng_sets" in told:
            for node, others in enumerate(told["ng_sets"]):
                self._master.learn_ng_set(node, others)
            root = root.closing(packed.from_text(told["closed"]))
            is_solved = not (told["unfinished"] or told["is_listed"])
        self._master.enter(root.decisions, budget)
        if "proof" in told and not self._by_labels:
            self._source.adopt_proof(RootProof(**told["proof"]))
            is_solved = True
        walks = told.get("walks", ()) if self._by_labels else ()
        columns = [*map(self._pricing.column, told["rings"]), *map(self._pricing.walk, walks)]
        self._master.add([column for column in columns if column], budget)
        self._cuts.learn(told, budget)
        return root, is_solved

    def has_new_list(self, shared_state: SharedState) -> bool:
        return "list" in shared_state and not (self._list_is_told or self._by_labels or self._pricing.shared.on_ducts)

    def learn_list(self, shared_state: SharedState, budget: Budget) -> bool:
        """False if it holds something that is no ring."""
        self._list_is_told = True
        return self._source.adopt_list(packed.numbers_from_text(shared_state["list"]), budget)


def vet(shared_state: SharedState, count: int, hubs: set[int]) -> None:
    """Raises `ValueError` or `TypeError` for what no worker can have told. The caller sees to the rings.

    A triple's row holds for any three sites and any memory. A capacity cut's side is worked out anew.
    """
    packed.numbers_from_text(shared_state.get("list", packed.to_text(b"")))
    if not (told := shared_state.get("root")):
        return
    math.fsum([*told["values"], shared_state.get("work", 0)])
    if not 0 <= (told.get("offset") or 0) < 1:
        raise ValueError("not a dual offset")
    if not all(type(node) is int and 0 <= node < count for walk in told.get("walks", ()) for node in walk):
        raise ValueError("not a walk")
    limited = told.get("limited_cuts", [])
    triples, sets = [*told["cuts"], *(cut for cut, _ in limited)], list(told.get("capacity_cuts", []))
    if "proof" in told:
        proof = _vetted_proof(told["proof"], count)
        triples += [cut for cut, _ in proof.triples]
        sets += [cut for cut, _ in proof.capacity_cuts]
    if "ng_sets" in told:
        sets += [[node, *others] for node, others in zip(range(count), told["ng_sets"], strict=True) if others]
        packed.from_text(told["closed"])
        if not {"unfinished", "is_listed"} <= set(told):
            raise ValueError("not a root of labelling")
    sites = set(range(count)) - hubs
    if any(len(cut) != 3 for cut in triples) or any(len(own) != len(sites.intersection(own)) for own in triples + sets):
        raise ValueError("not a set of sites")
    if not all(0 <= a < count and 0 <= b < count and a != b for _, memory in limited for a, b in memory):
        raise ValueError("not a pair of nodes")


def _vetted_proof(fields: dict[str, Any], count: int) -> RootProof:
    proof = RootProof(**fields)
    penalties = [penalty for _, penalty in [*proof.triples, *proof.capacity_cuts]]
    is_finite = all(map(math.isfinite, [*proof.nodes, proof.ring, *penalties, proof.reduced_cost]))
    if not is_finite or len(proof.nodes) != count or min(penalties, default=0) < 0:
        raise ValueError("not duals")
    return proof
