"""Polynomials in T, and products of their powers, for Sage, for SymPy and for a notebook."""

import importlib
import sys
from collections.abc import Sequence
from typing import Any

from ._numbers import integer_text

# Polynomials by their coefficients, each with its exponent.
Factors = Sequence[tuple[Sequence[int], int]]


def sage_integers() -> Any:
    """Sage's ring ZZ. Its modules must be loaded in order, by the full system or by passagemath."""
    if "sage.rings.integer_ring" not in sys.modules:
        try:
            importlib.import_module("sage.all")
        except ImportError:
            importlib.import_module("passagemath_categories")
    return importlib.import_module("sage.rings.integer_ring").ZZ


def sage_polynomial(coefficients: Sequence[int], name: str) -> Any:
    return sage_integers()[name](list(coefficients))


def sympy_product(factors: Factors, name: str) -> Any:
    sympy = importlib.import_module("sympy")
    variable = sympy.Symbol(name)
    return sympy.Mul(*(sympy.Add(*(c * variable**i for i, c in enumerate(f))) ** e for f, e in factors))


def latex_polynomial(coefficients: Sequence[int]) -> str:
    """The constant term is 1."""
    text = "1"
    for i, c in enumerate(coefficients[1:], 1):
        if c != 0:
            size = "" if abs(c) == 1 else integer_text(abs(c))
            text += f" {'-' if c < 0 else '+'} {size}T" + (f"^{{{i}}}" if i > 1 else "")
    return text


def latex_product(factors: Factors) -> str:
    def side(sign: int) -> str:
        powers = [(latex_polynomial(f), sign * e) for f, e in factors if sign * e > 0]
        if len(powers) == 1 and powers[0][1] == 1:
            return powers[0][0]
        return "".join(f"({f})" + (f"^{{{e}}}" if e > 1 else "") for f, e in powers) or "1"

    return side(1) if side(-1) == "1" else rf"\frac{{{side(1)}}}{{{side(-1)}}}"
