"""A scheme in the terms of the command line."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ._numbers import integer_text
from .errors import InputError


@dataclass
class System:
    """Equations as text, with what the object that they came from says about their space and their field."""

    equations: list[str] = field(default_factory=list)
    variables: str | None = None
    ambient: str | None = None
    weights: str | None = None
    # The finite field of the coefficients, if they are not rational numbers.
    p: int | None = None
    degree: int = 1
    modulus: str | None = None
    # For a hyperelliptic curve, an affine equation with the same smooth model.
    affine_part: "System | None" = None


def checked_name(name: str) -> str:
    """The name of a variable, unless it could be read as more than one."""
    if not re.fullmatch(r"\w+(_\{\d+\})?", name):
        raise InputError(f"{name!r} cannot be the name of a variable")
    return name


def polynomial_text(terms: Iterable[tuple[Sequence[object], str]], names: Sequence[str]) -> str:
    """The sum of some terms, each of which is its exponents and the text of its coefficient."""
    text = ""
    for exponents, coefficient in terms:
        if len(exponents) != len(names):
            raise InputError(f"the exponents {tuple(exponents)} do not fit the variables {', '.join(names)}")
        powers = zip(names, map(integer_text, exponents), strict=True)
        factors = [_power(name, exponent) for name, exponent in powers if exponent != "0"]
        number = re.fullmatch(r"(-?)(\d+)", coefficient)
        sign, size = number.groups() if number else ("", f"({coefficient})")
        text += f" {sign or '+'} " + "*".join(factors if size == "1" and factors else [size, *factors])
    return text.removeprefix(" + ").strip() or "0"


def _power(name: str, exponent: str) -> str:
    if exponent.startswith("-"):
        return f"{name}^({exponent})"
    return name if exponent == "1" else f"{name}^{exponent}"
