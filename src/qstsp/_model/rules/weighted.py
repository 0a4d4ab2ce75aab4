"""A planner's own rules: the weights of some nodes, on each ring, add up to between two limits."""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.remarks import some
from qstsp._model.rules.rule import Row, Rule
from qstsp._model.tolerances import CHECKED_LENGTH_SLACK

_KEYS = ("nodes", "weights", "at_least", "at_most")


@dataclass(frozen=True)
class WeightedRules(Rule):
    rules: tuple[dict[str, Any], ...] | None  # each with those of `_KEYS` that were given
    _first: int = 0  # the number of the first among the problem's

    @classmethod
    def read(cls, keys: Mapping[str, Any], positions: Mapping[str, int]) -> Self:
        given = validation.items(keys["rules"], "rules", "rules, each with its nodes and a limit")
        return cls(tuple(read_rule(rule, f"rules[{k}]", positions) for k, rule in enumerate(given)) or None)

    def rows(self) -> Iterator[Row]:
        for rule in self.rules or ():
            yield Row(_weights(rule), rule.get("at_least", -math.inf), rule.get("at_most", math.inf))

    def faults(self, held: Set[str]) -> Iterator[str]:
        for k, rule in enumerate(self.rules or (), start=self._first):
            terms = [
                rule["weights"][at] if "weights" in rule else 1 for at, node in enumerate(rule["nodes"]) if node in held
            ]
            total = math.fsum(terms)
            if limit := _missed(rule, total, total):
                if _is_together(rule):
                    yield f"The ring has only one of {some(rule['nodes'])}, and rules[{k}] asks for both or neither."
                else:
                    has = f"a weight of {total:.12g} from" if "weights" in rule else f"{len(terms)} of"
                    yield f"The ring has {has} {some(rule['nodes'])}, and rules[{k}] asks for {limit}."

    def identity(self) -> None:
        """A result records them."""

    def parts(self) -> Iterator[Rule]:
        return (WeightedRules((rule,), k) for k, rule in enumerate(self.rules or (), start=self._first))

    def named(self) -> list[str]:
        if self.rules and len(self.rules) == 1:
            return [f"rules[{self._first}] ({described(self.rules[0], some)})"]
        return [f"the {len(self.rules)} rules"] if self.rules else []

    def title(self) -> str:
        return f"the rule of {described(self.rules[0], partial(some, shown=str))}" if self.rules else "the rules"

    def obstacle(self, held: Set[str], excluded: Set[str]) -> str | None:
        for k, rule in enumerate(self.rules or (), start=self._first):
            weights = {label: weight for label, weight in _weights(rule).items() if label not in excluded}
            least = math.fsum(weight for label, weight in weights.items() if weight < 0 or label in held)
            most = math.fsum(weight for label, weight in weights.items() if weight > 0 or label in held)
            if _missed(rule, least, most):
                reach = f"at least {least:.10g}" if _missed(rule, least, math.inf) else f"at most {most:.10g}"
                return f"rules[{k}] asks for {described(rule, some)}, and the sum would be {reach}"
        return None


def described(rule: Mapping[str, Any], listed: Callable[[Sequence[str]], str]) -> str:
    if _is_together(rule):
        return f"both or neither of {listed(rule['nodes'])}"
    least, most = rule.get("at_least"), rule.get("at_most")
    if least is None or most is None:
        amount = f"at most {most:.12g}" if least is None else f"at least {least:.12g}"
    else:
        amount = f"exactly {most:.12g}" if least == most else f"{least:.12g} to {most:.12g}"
    return f"{f'a weight of {amount} from' if 'weights' in rule else f'{amount} of'} {listed(rule['nodes'])}"


def _is_together(rule: Mapping[str, Any]) -> bool:
    return sorted(rule.get("weights", ())) == [-1, 1] and rule.get("at_least") == rule.get("at_most") == 0


def _weights(rule: Mapping[str, Any]) -> dict[str, float]:
    return dict(zip(rule["nodes"], rule.get("weights", [1.0] * len(rule["nodes"])), strict=True))


def _missed(rule: Mapping[str, Any], least: float, most: float) -> str | None:
    """The limit that every sum from `least` to `most` misses."""
    cancelling = _cancelling(rule.get("weights", ()))
    for key, sign, total in (("at_least", -1, most), ("at_most", 1, least)):
        if key in rule and sign * (total - rule[key]) > CHECKED_LENGTH_SLACK * (abs(rule[key]) + cancelling):
            return f"{key.replace('_', ' ')} {rule[key]:.12g}"
    return None


def _cancelling(weights: tuple[float, ...]) -> float:
    """The size of the terms that may cancel in a sum, and leave their rounding behind."""
    return min(sum(weight for weight in weights if weight > 0), -sum(weight for weight in weights if weight < 0))


def read_rule(rule: object, place: str, positions: Mapping[str, int] | None) -> dict[str, Any]:
    """Without `positions`, any label is taken."""
    if not isinstance(rule, Mapping) or rule.get("nodes") is None:
        raise InputError(f'{place} is {reprlib.repr(rule)}; give one such as {{"nodes": ["A", "B"], "at_most": 1}}.')
    for key in rule.keys() - set(_KEYS):
        raise InputError(f"{place} has the key {key!r}; remove or rename it.{validation.suggestion(str(key), _KEYS)}")
    if positions is None:
        given = validation.items(rule["nodes"], f"{place}.nodes", "labels")
        nodes = tuple(validation.label(item, f"{place}.nodes[{k}]") for k, item in enumerate(given))
    else:
        nodes = validation.known_labels(rule["nodes"], f"{place}.nodes", positions)
    for label in (label for label, times in Counter(nodes).items() if times > 1):
        raise InputError(f"{place}.nodes names {label!r} twice; name it once, and give it a weight if it counts more.")
    found: dict[str, Any] = {"nodes": tuple(nodes)}
    if rule.get("weights") is not None:
        weights = validation.items(rule["weights"], f"{place}.weights", "numbers")
        if len(weights) != len(nodes):
            raise InputError(f"{place} has {len(nodes)} nodes and {len(weights)} weights; give a weight for each node.")
        found["weights"] = tuple(validation.number(item, f"{place}.weights[{k}]") for k, item in enumerate(weights))
    for key, none in (("at_least", -math.inf), ("at_most", math.inf)):
        if rule.get(key) is not None and rule[key] != none:
            found[key] = validation.number(rule[key], f"{place}.{key}")
    if not found.keys() & {"at_least", "at_most"}:
        raise InputError(f"{place} has no limit; give at_least, at_most or both.")
    if found.get("at_least", -math.inf) > found.get("at_most", math.inf):
        raise InputError(
            f"{place} asks for at least {found['at_least']:.12g} and at most {found['at_most']:.12g}; "
            "no sum is both, so correct one of them."
        )
    return found
