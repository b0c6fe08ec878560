"""Reads SymPy's expressions, equations and polynomials."""

import re
from collections.abc import Sequence
from typing import Any

from ._numbers import integer_text, rational_text
from ._system import System, checked_name
from .errors import InputError


def _text(node: Any) -> str:
    """Only what a Laurent polynomial over the rationals is made of is let through."""
    if node.is_Symbol:
        return checked_name(node.name)
    if node.is_Rational:
        return rational_text(node)
    if node.is_Add:
        return " + ".join(map(_text, node.args))
    if node.is_Mul:
        return "*".join(map(_operand, node.args))
    if node.is_Pow and node.exp.is_Integer:
        exponent = integer_text(node.exp)
        return f"{_operand(node.base)}^" + (f"({exponent})" if node.exp < 0 else exponent)
    raise InputError(f"{node} is not a polynomial with rational coefficients")


def _operand(node: Any) -> str:
    is_simple = node.is_Symbol or node.is_Pow and node.base.is_Symbol or node.is_Integer and node >= 0
    return _text(node) if is_simple else f"({_text(node)})"


def _natural_order(name: str) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def read_sympy(items: Sequence[Any], modulus: str | None) -> System:
    """A `Poly` supplies its generators and its modulus. A symbol that `modulus` uses is not a coordinate."""
    system, symbols, generators = System(), set(), []
    for item in items:
        if getattr(item, "is_Poly", False):
            generators += [checked_name(str(generator)) for generator in item.gens]
            if item.domain.is_FiniteField:
                if system.p not in (None, item.get_modulus()):
                    raise InputError("the polynomials are over different fields")
                system.p = int(item.get_modulus())
            item = item.as_expr()
        elif getattr(item, "is_Equality", False):
            item = item.lhs - item.rhs
        if not hasattr(item, "is_Symbol") or getattr(item, "is_Matrix", False):
            raise InputError(f"{item} is not a polynomial or an equation")
        system.equations.append(_text(item))
        symbols |= item.free_symbols
    names = {symbol.name for symbol in symbols}
    if len(names) < len(symbols):
        raise InputError("two different symbols have the same name")
    # The command line has its own order for single letters. Longer names must be listed.
    if generators or any(len(name) > 1 for name in names):
        listed = dict.fromkeys(generators + sorted(names, key=_natural_order))
        system.variables = ",".join(name for name in listed if name not in re.findall(r"[^\W\d]\w*", modulus or ""))
    return system
