"""Labels and numbers as people read them."""

import math
import re
from collections.abc import Sequence

# Control characters, line separators, marks that reverse the text after them, and code points that XML forbids.
_HIDDEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """The text with each character that would act, rather than show, written as an escape such as `\\x1b`."""
    return _HIDDEN.sub(lambda found: ascii(found[0])[1:-1], text)


def shortened(text: str, width: int) -> str:
    text = visible(text)
    return text if len(text) <= width else f"{text[: width - 1]}…"


def amount(value: float) -> str:
    """For the terminal: six digits or two decimals, whichever says more, and no separators, for pasting."""
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.6g}"
    return f"{value:.{max(2, 5 - math.floor(math.log10(abs(value))))}f}".rstrip("0").rstrip(".")


def rounded(value: float, among: Sequence[float] = ()) -> str:
    """For a report: thousands separated, and as many decimals as show four digits of the largest of a column."""
    column = [value, *among]
    largest = max(map(abs, column))
    if largest and not 1e-4 <= largest < 1e15:
        return f"{value + 0.0:.4g}"
    decimals = max(0, 3 - math.floor(math.log10(largest))) if largest else 0
    while decimals and all(round(item, decimals - 1) == round(item, decimals) for item in column):
        decimals -= 1
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def percent(share: float) -> str:
    """A gap that is still open never reads as 0%."""
    if 0 < share < 0.0001:
        return "under 0.01%"
    return f"{100 * share:.3g}%" if share < 10 else f"{share:.0%}"


def duration(seconds: float) -> str:
    if seconds >= 5400:
        return f"{seconds / 3600:.1f} h"
    if seconds >= 120:
        return f"{seconds / 60:.1f} min"
    return f"{seconds:.{3 if seconds < 0.1 else 2 if seconds < 10 else 1}f} s"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit}" if unit else number


def listed(names: Sequence[str], most: int = 8) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
