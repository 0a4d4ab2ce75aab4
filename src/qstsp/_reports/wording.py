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


def decimals(column: Sequence[float], whole_from: float = 100) -> int:
    """None from `whole_from` up, two below it, and enough for three digits below 1; fewer where all would be 0."""
    largest = max(map(abs, column), default=0.0)
    places = 0 if not 0 < largest < whole_from else 2 - min(math.floor(math.log10(largest)), 0)
    while places and all(round(item, places - 1) == round(item, places) for item in column):
        places -= 1
    return places


def decimals_of_sum(terms: Sequence[Sequence[float]]) -> int:
    """For columns that are added row by row: a column of small amounts keeps its cents beside one of large ones."""
    return max(decimals([item for column in terms for item in column]), *(min(decimals(column), 2) for column in terms))


def rounded(value: float, places: int | None = None) -> str:
    """For a report: thousands separated, and no more decimals than a reader can use."""
    places = decimals([value]) if places is None else places
    text = f"{value + 0.0:.3g}" if places > 8 or abs(value) >= 1e15 else f"{round(value, places) + 0.0:,.{places}f}"
    return re.sub("^-", "\N{MINUS SIGN}", text)


def stated(value: float) -> str:
    """For a number that a person chose, such as a limit: thousands separated, and nothing rounded away."""
    return re.sub("^-", "\N{MINUS SIGN}", f"{value + 0.0:,.12g}")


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


def distance(length: float, unit: str | None) -> str:
    """For a report: rounded, and in metres where that spares a fraction of a kilometre."""
    if not in_metres(length, unit):
        return with_unit(rounded(length), unit)
    return f"{rounded(1000 * length, 0 if length >= 0.01 else None)} m"


def in_metres(length: float, unit: str | None) -> bool:
    return unit == "km" and 0 < length < 0.9995


def full_distance(length: float, unit: str | None) -> str:
    """For the terminal: as `amount`, but in metres below a kilometre."""
    return distance(length, unit) if in_metres(length, unit) else with_unit(amount(length), unit)


def listed(names: Sequence[str], most: int = 8) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
