"""Make one link of a pair's several entries: parallel links, and the two directions."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.network import Positions
from qstsp._formats.tables.entries import Mask, Pairs, differ, listed_pairs
from qstsp._formats.tables.faults import Faults
from qstsp._formats.wording import counted, option
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats

RULES: dict[str, tuple[Callable[[Floats, Floats], Floats], str]] = {
    "mean": (lambda there, back: (there + back) / 2, "their mean"),
    "min": (np.minimum, "the smaller"),
    "max": (np.maximum, "the larger"),
}


def one_link_a_pair(links: Pairs, labels: Sequence[str], draft: Draft) -> Pairs:
    first, pair, both = _by_pair(links, len(labels))
    directed = _mostly(both) if links.directed is None else links.directed
    triangle = links.titles is None and not both.any()
    if directed and not triangle and len(one_way := np.sort(first[~both])):
        draft.notes.append(
            f"Taken as working both ways: {counted(len(one_way), 'one-way link')} in {links.place}, "
            f"{listed_pairs(links.start[one_way], links.end[one_way], labels)}."
        )
    if not any(differ(values, values[first[pair]]).any() for values in links.values.values()):
        return links.only(first)
    backward = links.start > links.end
    kept = _best_parallel(links, 2 * pair + backward if directed or draft.options.asymmetric else pair, labels, draft)
    return merged_directions(links, kept, pair[kept], labels, draft)


def goes_by_direction(links: Pairs, count: int) -> bool:
    """A list does if it has most pairs both ways. In any other, B to A is a second link beside A to B."""
    return _mostly(_by_pair(links, count)[2]) if links.directed is None else links.directed


def _mostly(both: Mask) -> bool:
    return bool(2 * np.count_nonzero(both) > len(both))


def _by_pair(links: Pairs, count: int) -> tuple[Positions, Positions, Mask]:
    """Each pair's first entry, each entry's pair, and whether a pair has entries in both directions."""
    _, first, pair = np.unique(links.keys(count), return_index=True, return_inverse=True)
    both = np.zeros(len(first), dtype=bool)
    both[pair[links.start != links.start[first][pair]]] = True
    return first, pair, both


def _best_parallel(links: Pairs, group: Positions, labels: Sequence[str], draft: Draft) -> Positions:
    """The shortest entry of each group, in the groups' order. No ring wants another, unless that one is cheaper."""
    roles = [role for role in ("length", "cost") if role in links.values]
    order = np.lexsort([*(links.values[role] for role in reversed(roles)), group])
    leads = np.diff(group[order], prepend=-1) != 0
    kept: Positions = order[leads]
    best = np.empty_like(order)
    best[order] = kept[np.cumsum(leads) - 1]
    unlike = {role: differ(links.values[role], links.values[role][best]) for role in roles}
    if len(roles) == 2:
        cheaper = unlike["cost"] & (links.values["cost"] < links.values["cost"][best])

        def describe(k: int) -> str:
            opposite = links.start[k] != links.start[best[k]]
            return f"{links.clash('length', k, best[k], labels)}, and the shorter costs more; keep one of them" + (
                f", or if they are one link's two directions, give {option('asymmetric')}." if opposite else "."
            )

        with Faults(links.place) as faults:
            faults.add(np.flatnonzero(cheaper).tolist(), links.row, describe)
    if len(beaten := best[np.logical_or.reduce([*unlike.values()])]):
        beaten = np.sort(beaten[np.unique(links.keys(len(labels))[beaten], return_index=True)[1]])
        choice = " and ".join({"length": "shorter", "cost": "cheaper"}[role] for role in roles if unlike[role].any())
        draft.notes.append(
            f"In {links.place}, the {choice} of parallel links is kept for {counted(len(beaten), 'pair')}: "
            f"{listed_pairs(links.start[beaten], links.end[beaten], labels)}."
        )
    return kept


def merged_directions(links: Pairs, kept: Positions, pair: Positions, labels: Sequence[str], draft: Draft) -> Pairs:
    """`kept` has one or two entries for each `pair`, side by side."""
    twice = np.flatnonzero(pair[1:] == pair[:-1])
    earlier, later = np.sort([kept[twice], kept[twice + 1]], axis=0)
    merged = {role: values.copy() for role, values in links.values.items()}
    for role, values in merged.items():
        unequal = differ(values[earlier], values[later])
        there, back = earlier[unequal], later[unequal]
        if not len(there):
            continue
        k = int(np.abs(values[there] - values[back]).argmax())
        if draft.options.asymmetric is None:
            extent = f" Of {len(there):,} pairs that differ by direction, this one differs most." * (len(there) > 1)
            raise InputError(
                f"{links.clash(role, back[k], there[k], labels)}; make them equal, or give {option('asymmetric')} as "
                f"mean, min or max.{extent}"
            )
        merge, taken = RULES[draft.options.asymmetric]
        draft.notes.append(
            f"In {links.place}, the {role} differs by direction for {counted(len(there), 'pair')}, most for "
            f"{listed_pairs(links.start[there[[k]]], links.end[there[[k]]], labels)} ({values[there[k]]:.12g}, and "
            f"back {values[back[k]]:.12g}); {taken} is taken."
        )
        values[there] = merge(values[there], values[back])
    return replace(links, values=merged).only(np.setdiff1d(kept, later, assume_unique=True))
