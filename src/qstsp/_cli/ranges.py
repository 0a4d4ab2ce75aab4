"""The limits of a sweep, as typed: `200:1000:100`, `4:16`, `300,500,900` or one number."""

from decimal import Decimal, InvalidOperation

from qstsp._model import validation
from qstsp._model.errors import InputError

MOST_LIMITS = 10_000
_DEFAULT_STEPS = 10


def is_range(text: str | None) -> bool:
    return text is not None and (":" in text or "," in text)


def limits(text: str, flag: str) -> list[float]:
    """Rising limits, both ends included. Decimal arithmetic makes `0.1:0.3:0.1` end at exactly 0.3."""
    whole = flag == "--max-nodes"
    advice = f"give FROM:TO:STEP as in {'4:16:2' if whole else '200:1000:100'}, or a list A,B,C"
    try:
        numbers = [Decimal(part) for part in text.split(":" if ":" in text else ",")]
    except InvalidOperation:
        raise InputError(f"{flag} is {text!r}; {advice}.") from None
    if not all(number.is_finite() and 0 <= number <= validation.LARGEST_NUMBER for number in numbers):
        raise InputError(f"{flag} is {text!r}; give finite numbers of 0 or more.")
    if whole and any(number != number.to_integral_value() for number in numbers):
        raise InputError(f"{flag} is {text!r}; give whole numbers.")
    if ":" in text:
        if len(numbers) > 3:
            raise InputError(f"{flag} is {text!r}; {advice}.")
        step = numbers[2] if len(numbers) == 3 else Decimal(1) if whole else None
        numbers = _steps(numbers[0], numbers[1], step, f"{flag} is {text!r}")
    return sorted({int(number) if whole else float(number) for number in numbers})


def _steps(first: Decimal, last: Decimal, step: Decimal | None, place: str) -> list[Decimal]:
    if first > last:
        raise InputError(f"{place}, which runs backwards; give FROM:TO:STEP with the smaller limit first.")
    if step is None:
        return [first + (last - first) * k / _DEFAULT_STEPS for k in range(_DEFAULT_STEPS + 1)]
    if step == 0 or last - first > step * (MOST_LIMITS - 1):
        raise InputError(f"{place}, which makes over {MOST_LIMITS:,} limits; give a larger step.")
    return [*(first + k * step for k in range(int((last - first) / step) + 1)), last]
