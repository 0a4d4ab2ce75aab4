"""The key below a map whose sites are numbered. All measures are in points."""

import math
import textwrap
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties

from qstsp._reports import palette
from qstsp._reports.maps.labels import LITERAL, text_width

_LINE, _GAP = 9.5, 8.0
_MOST_LINES_A_NAME = 4


class Key(NamedTuple):
    heading: str
    entries: list[tuple[str, str]]  # each a number and a whole name; one without a number heads a ring's sites


class KeyTable:
    """A key in as many columns as fit the width."""

    def __init__(self, key: Key, family: list[str], width: float) -> None:
        heading, entries = key
        self._font = FontProperties(family=family, size=7.5 if len(entries) < 60 else 6.8)
        self._indent = max(text_width(number, self._font) for number, _ in entries) + 4
        widths = [text_width(name, self._font) for _, name in entries]
        usual = min(max(widths), max(sorted(widths)[len(widths) * 9 // 10], width / 4))  # a few long names wrap
        self._columns = min(max(int(width / (self._indent + usual + _GAP)), 1), math.ceil(len(entries) / 3))
        self._step = width / self._columns
        self._heading = _wrapped(heading, text_width(heading, self._font), width)
        self._lines = [
            ("" if k else number, line)
            for (number, name), wide in zip(entries, widths, strict=True)
            for k, line in enumerate(_wrapped(name, wide, self._step - self._indent - _GAP))
        ]
        self._rings = {name for number, name in entries if not number}
        self._rows = math.ceil(len(self._lines) / self._columns)
        self.height = _LINE * (len(self._heading) + self._rows + 1)

    def draw(self, ax: Axes) -> None:
        ax.set(xlim=(0, self._step * self._columns), ylim=(self.height, 0))
        ax.set_axis_off()
        style = {"fontproperties": self._font, **LITERAL}
        for row, line in enumerate(self._heading, start=1):
            ax.text(0, _LINE * row, line, color=palette.MUTED, **style)
        for k, (number, line) in enumerate(self._lines):
            column, row = divmod(k, self._rows)
            x, y = column * self._step + self._indent, _LINE * (len(self._heading) + row + 1.5)
            if number:
                ax.text(x - 4, y, number, color=palette.RING, horizontalalignment="right", **style)
            ax.text(x, y, line, color=palette.INK, **style).set_fontweight(
                "bold" if not number and line in self._rings else "normal"
            )


def _wrapped(text: str, width: float, room: float) -> list[str]:
    if width <= room:
        return [text]
    letters = max(int(0.9 * len(text) * room / width), 8)
    return textwrap.wrap(text, letters, max_lines=_MOST_LINES_A_NAME, placeholder="…") or [""]
