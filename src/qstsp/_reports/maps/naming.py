"""What each view of a map writes at its sites: their names if those fit, and otherwise numbers from a key."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count, groupby, product

import numpy as np
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray

from qstsp._model.geometry import Floats
from qstsp._reports import palette
from qstsp._reports.figures.fonts import families_for
from qstsp._reports.maps.key import Key
from qstsp._reports.maps.labels import Lettering, MapLabel
from qstsp._reports.maps.views import View
from qstsp._reports.wording import visible

_LONGEST_NAME = 36
_LONG_LEADER = 29
_LETTERS = "abcdefghjkmnpqrstuvwxyz"  # without those that look like digits
# As a map fills, it names only the best few of the other sites, and then none of them.
_ALL_OTHERS_UP_TO, _FEW_OTHERS_UP_TO, _FEW_OTHERS = 80, 500, 12


@dataclass(frozen=True)
class SitesToLabel:
    """What there is to label, by node.

    The sites in `numbers` must be identifiable. The `others` are named where there is room, in their order.
    """

    points: Floats
    names: Sequence[str]
    numbers: dict[int, int]
    others: list[int]
    lines: Floats  # that labels should not cover
    hubs: frozenset[int]  # these have no numbers, and are always named
    rings: dict[int, str]  # in a network, the name of each served site's ring
    badges: Callable[[View], Floats]  # points that labels must not cover
    sparing: bool = False  # there is no key, and a site that no view answers for is named only where there is room


class Naming:
    """Letters the views of one map, which share a key."""

    def __init__(self, sites: SitesToLabel) -> None:
        self._sites = sites
        self._numbered = False
        self._unplaced: list[int] = []
        self._texts = [_abridged(name) for name in sites.names]
        self._repeats = Counter(self._texts)
        self.family = families_for(visible(name) for name in sites.names)[0]
        # Without a sign, a number would pass for a name, or for that of a ring.
        self._sign = "#" * (bool(sites.rings) or any(text.isdigit() for text in self._texts))
        self._marks = _marks(sites)

    def _written(self, numbers: Sequence[int]) -> str:
        """These rise."""
        if not self._marks:
            return self._sign + _runs(numbers)
        marks = [self._marks[number] for number in numbers]
        if len(marks) == 1:
            return marks[0]
        own = sorted(int(mark[1:]) for mark in marks if mark[0] == "#")
        return ", ".join([f"#{_runs(own)}"] * bool(own) + [mark for mark in marks if mark[0] != "#"])

    def key(self) -> Key | None:
        """Once every view is lettered: the key, if one of them has numbers."""
        if not self._numbered:
            return None
        numbers, names = self._sites.numbers, self._sites.names
        heading = f"The sites served, in their order along {'each' if self._sites.rings else 'the'} route."
        if lost := sorted(self._unplaced):
            heading += (
                f" The map has no room for {self._written(lost) if self._marks else f'the numbers {_runs(lost)}'}."
            )
        entries = []
        for ring, members in groupby(sorted(numbers, key=numbers.__getitem__), self._sites.rings.get):
            entries += [("", ring)] if ring else []
            entries += [(self._written([numbers[i]]), visible(names[i])) for i in members]
        return Key(heading, entries)

    def by_name(self, view: View, radius: float) -> Lettering:
        letters = sum(len(self._texts[i]) for i in view.sites)
        spacious = letters < view.size.prod() / 900 and not self._sites.sparing
        font = self._font(8.5, "bold") if spacious else self._font(6.5 if self._sites.sparing else 7.5)
        return self._lettering(view, {i: self._texts[i] for i in self._numbered_in(view)}, font, radius)

    def best(self, view: View, radius: float) -> Lettering:
        """Names serve if they tell the sites apart, all find room, and few need a long way or cover a line."""
        if self._sites.sparing:
            return self.by_name(view, radius)
        texts = [self._texts[i] for i in view.sites]
        brief = max(map(len, texts), default=0) <= 4  # numbers would take as much room
        roomy = sum(len(text) + 2 for text in texts) < view.size.prod() / 160
        if (brief or roomy) and all(self._repeats[text] == 1 for text in texts):
            named = self.by_name(view, radius)
            spots = named.arrange(view.on_page, view.size)[: len(texts)]
            poor = sum(spot is None or spot.tangled or spot.on_line or spot.leader >= _LONG_LEADER for spot in spots)
            if all(spot is not None for spot in spots) and (brief or poor <= 0.15 * len(texts) + 2):
                return named
        return self._by_number(view, radius)

    def _by_number(self, view: View, radius: float) -> Lettering:
        """Sites that the view cannot tell apart share a label."""
        together: dict[tuple[float, ...], list[int]] = {}
        shown = self._numbered_in(view)
        for i in filter(self._sites.numbers.__contains__, shown):
            together.setdefault(tuple(view.on_page(self._sites.points[i]).round(1)), []).append(i)
        numbers = {group[0]: sorted(self._sites.numbers[i] for i in group) for group in together.values()}
        font = self._font(7.5 if len(numbers) < view.size.prod() / 2500 else 6.5)
        texts = {i: self._written(group) for i, group in numbers.items()}
        hubs = {i: self._texts[i] for i in shown if i in self._sites.hubs}
        lettering = self._lettering(view, texts | hubs, font, radius)
        for (i, group), spot in zip(numbers.items(), lettering.arrange(view.on_page, view.size), strict=False):
            self._unplaced += group * (spot is None and i in view.sites)
        self._numbered = True
        return lettering

    def _numbered_in(self, view: View) -> list[int]:
        """The view's own sites, then those that a detail shows at its edge, or that a sparing map may name."""
        free, few = self._free(view), view.shows(self._sites.points).sum() <= _FEW_OTHERS_UP_TO
        further = view.letter or (self._sites.sparing and few)
        return [
            *view.sites.tolist(),
            *(
                i
                for i in (*self._sites.numbers, *sorted(self._sites.hubs))
                if further and free[i] and i not in view.sites
            ),
        ]

    def _free(self, view: View) -> NDArray[np.bool_]:
        """The sites that the view shows, and none of its details does."""
        free = view.shows(self._sites.points)
        for detail in view.details:
            free &= ~detail.shows(self._sites.points)
        return free

    def _lettering(self, view: View, texts: dict[int, str], font: FontProperties, radius: float) -> Lettering:
        """These texts first, then the letters of the view's details, then the names of other sites."""
        sites, points = self._sites, self._sites.points
        fonts = dict.fromkeys(sites.hubs, self._font(9, "bold"))
        labels = [
            MapLabel(text, points[i], fonts.get(i, font), palette.INK, needed=i in view.sites)
            for i, text in texts.items()
        ]
        font = self._font(9, "bold")
        inside = view.frame[1] - 0.02 * np.ptp(view.frame, axis=0)
        for detail in view.details:
            labels.append(
                MapLabel(detail.letter, np.minimum(detail.frame[1], inside), font, palette.DETAIL, needed=True)
            )
        shown, free = int(view.shows(points).sum()), self._free(view)
        others = [i for i in sites.others if free[i] and self._repeats[self._texts[i]] == 1]
        if shown > min(_ALL_OTHERS_UP_TO, view.size[0] / 6):
            others = others[: _FEW_OTHERS * (shown <= _FEW_OTHERS_UP_TO)]
        font = self._font(7.5 if len(texts) < 30 else 7)
        labels += [MapLabel(self._texts[i], points[i], font, palette.MUTED, needed=False) for i in others]
        major = np.isin(np.arange(len(points)), [*sites.numbers, *sites.hubs])
        # Where the other sites are a mere dust without names, no label can be taken for theirs.
        minor = ~major & (shown <= _FEW_OTHERS_UP_TO)
        lines = np.concatenate([sites.lines, *(_outline(detail.frame) for detail in view.details)])
        return Lettering(labels, np.vstack([points[major], sites.badges(view)]), points[minor], lines, radius)

    def _font(self, size: float, weight: str = "normal") -> FontProperties:
        return FontProperties(family=self.family, size=size, weight=weight)


def _marks(sites: SitesToLabel) -> dict[int, str]:
    """By number, its stand-in where names have numbers too: the name's own if no other has that, or else letters."""
    found = [re.findall(r"\d+", name) for name in sites.names]
    if not any(found):
        return {}
    repeats, marks = Counter(digits.lstrip("0") for own in found for digits in set(own)), {}
    letters = ("".join(word) for size in count(1) for word in product(_LETTERS, repeat=size))
    for i in sorted(sites.numbers, key=sites.numbers.__getitem__):
        telling = [digits for digits in found[i] if repeats[digits.lstrip("0")] == 1 and len(digits) <= 4]
        marks[sites.numbers[i]] = f"#{telling[-1]}" if telling else next(letters)
    return marks


def _runs(numbers: Sequence[int]) -> str:
    """Rising numbers, such as `3, 7-9`."""
    starts = [number for number in numbers if number - 1 not in numbers]
    ends = [number for number in numbers if number + 1 not in numbers]
    return ", ".join(str(a) if a == b else f"{a}\N{EN DASH}{b}" for a, b in zip(starts, ends, strict=True))


def _abridged(name: str) -> str:
    """Long names tend to differ at one end or the other."""
    text, half = visible(name), _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[:half]}…{text[1 - half :]}"


def _outline(frame: Floats) -> Floats:
    corners = np.column_stack([frame[[0, 1, 1, 0], 0], frame[[0, 0, 1, 1], 1]])
    return np.stack([corners, np.roll(corners, 1, axis=0)], axis=1)
