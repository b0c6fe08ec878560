"""Integers to text and back, at any length. Python's own conversions refuse more than a few thousand digits."""

import operator
from collections.abc import Iterable
from typing import Any

from .errors import InputError

# No setting of the interpreter refuses this many digits.
SAFE_DIGITS = 640
SAFE_BOUND = 10**SAFE_DIGITS


def read_integer(text: str | int) -> int:
    """The integer that a field of JSON holds, in decimal or as a number."""
    if isinstance(text, int) or len(text) <= SAFE_DIGITS:
        return int(text)
    if text.startswith("-"):
        return -read_integer(text[1:])
    low = len(text) // 2
    scale: int = 10**low
    return read_integer(text[:-low]) * scale + read_integer(text[-low:])


def read_integers(texts: Iterable[str | int]) -> list[int]:
    return [read_integer(text) for text in texts]


def integer_text(value: Any) -> str:
    """An integer of Python, Sage, SymPy or NumPy, in decimal."""
    try:
        n = operator.index(value)
    except TypeError:
        raise InputError(f"{value!r} is not an integer") from None
    if abs(n) < SAFE_BOUND:
        return str(int(n))
    digits = n.bit_length() // 7  # This is a little under half of them.
    high, low = divmod(abs(n), 10**digits)
    return ("-" if n < 0 else "") + integer_text(high) + integer_text(low).zfill(digits)


def rational_text(value: Any) -> str:
    """An integer or an exact fraction. Sage has methods for the two parts, where others have attributes."""
    parts = [getattr(value, name, None) for name in ("numerator", "denominator")]
    if any(part is None for part in parts) or "real" in type(value).__name__.lower():
        raise InputError(f"the coefficient {value!r} is not an integer or an exact fraction")
    above, below = (integer_text(part() if callable(part) else part) for part in parts)
    return above if below == "1" else f"{above}/{below}"
