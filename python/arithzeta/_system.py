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
    # The modulus of that field, whether or not the equations use its generator.
    field_modulus: str | None = None
    # Or else their number field, by its polynomial.
    number_field: str | None = None
    # For a hyperelliptic curve, an affine equation with the same smooth model.
    affine_part: "System | None" = None
    # For the same curves and elliptic ones: y^2 + h*y = f, with the coefficients that Sage takes for a matrix.
    lift: "System | None" = None


def checked_name(name: str) -> str:
    """The name of a variable, unless it could be read as more than one."""
    if not re.fullmatch(r"\w+(_\{\d+\})?", name):
        raise InputError(f"{name!r} cannot be the name of a variable")
    return name


def _natural_order(name: str) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def listed_variables(generators: Sequence[str], used: set[str], modulus: str | None) -> str | None:
    """The coordinates of expressions that use some symbols, or None if the command line can find them.

    A symbol that `modulus` uses is no coordinate. The command line says whether it could be meant as one.
    """
    listed = list(dict.fromkeys([*generators, *sorted(used, key=_natural_order)]))
    letters = set(re.findall(r"[^\W\d]\w*", modulus or "")) & set(listed)
    # The command line has its own order for single letters. Longer names must be listed.
    is_plain = all(len(name) == 1 for name in listed) and used == set(listed)
    if is_plain and (not generators or letters & set("stuvwxyz")):
        return None
    # x, as in Sage's moduli, stays a coordinate if it is a generator of the ring.
    return ",".join(name for name in listed if name not in letters or name in generators and name in ("x", "y"))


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
