"""Find installed fonts for the characters that Matplotlib's own font lacks."""

import contextlib
from collections.abc import Iterable

import matplotlib
from matplotlib import font_manager


def families_for(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """The font families to try in turn, and the characters that none of them has."""
    families = list(matplotlib.rcParams["font.family"])
    missing = _lacking(font_manager.findfont(font_manager.FontProperties()), set("".join(texts)) - {"\n"})
    # The Last Resort font claims every character, and draws a box for each.
    upright = (
        font for font in font_manager.fontManager.ttflist if font.style == "normal" and "Last Resort" not in font.name
    )
    for font in sorted(upright, key=lambda font: (font.weight != 400, "Sans" not in font.name, font.name)):
        if not missing:
            break
        with contextlib.suppress(OSError, RuntimeError):  # a font may be gone, or unreadable
            if (left := _lacking(font.fname, missing)) != missing:
                families.append(font.name)
                missing = left
    return families, missing


def _lacking(path: str, characters: set[str]) -> set[str]:
    font = font_manager.get_font(path)
    return {character for character in characters if not font.get_char_index(ord(character))}
