"""Reads SymPy's expressions, equations and polynomials."""

import importlib
from collections.abc import Sequence
from typing import Any

from ._numbers import integer_text, rational_text
from ._system import System, checked_name, listed_variables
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


def _characteristic(polynomial: Any) -> int | None:
    """The prime that a `Poly` is modulo, even through a ring such as GF(7)[y]."""
    domain = polynomial.domain
    while domain.is_Composite:
        domain = domain.domain
    if not domain.is_FiniteField:
        return None
    if not importlib.import_module("sympy").isprime(int(domain.mod)):
        raise InputError(f"{polynomial} is modulo {domain.mod}, which is not a prime, so its ring is no field")
    return int(domain.mod)


def read_sympy(items: Sequence[Any], modulus: str | None) -> System:
    """A `Poly` supplies its generators and its modulus. A symbol that `modulus` uses is not a coordinate."""
    system, symbols, generators = System(), set(), []
    for item in items:
        if getattr(item, "is_Poly", False):
            generators += [checked_name(str(generator)) for generator in item.gens]
            if p := _characteristic(item):
                if system.p not in (None, p):
                    raise InputError("the polynomials are over different fields")
                system.p = p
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
    system.variables = listed_variables(generators, names, modulus)
    return system
