"""Reads Sage's polynomials, ideals, curves and schemes. It only calls their methods, and imports nothing of Sage."""

import math
from collections.abc import Sequence
from typing import Any

from ._numbers import integer_text, rational_text
from ._system import System, checked_name, listed_variables, polynomial_text
from .errors import InputError

# The exponents and the coefficient of each term.
Terms = list[tuple[tuple[int, ...], Any]]


def _is_a(item: Any, *prefixes: str) -> bool:
    """Whether the name of one of its classes begins in one of these ways."""
    return any(kind.__name__.startswith(prefixes) for kind in type(item).__mro__)


def _terms(polynomial: Any) -> Terms:
    items = polynomial.dict().items()
    return [(tuple(key) if hasattr(key, "__iter__") else (key,), coefficient) for key, coefficient in items]


def _representative(value: Any) -> Any:
    """An element of an extension, as a polynomial over its base field."""
    return value.lift() if _is_a(value, "PolynomialQuotientRingElement") else value.polynomial()


def _in_prime_field(value: Any) -> int:
    """An element of a tower of finite fields, which must lie at its bottom."""
    while value.parent().cardinality() != value.parent().characteristic():
        if _representative(value).degree() > 0:
            raise InputError(f"{value} is in a tower of fields: map the equations to one field GF(q) first")
        value = _representative(value)[0]
    return int(value)


def _rational_polynomial_text(polynomial: Any, name: str) -> str:
    return polynomial_text([(power, rational_text(c)) for power, c in _terms(polynomial)], [name])


def number_field_text(field: Any, name: str) -> str:
    """The polynomial of a number field, in a letter."""
    if not field.is_absolute():
        raise InputError(f"{field} is a relative extension: map the equations to its absolute_field first")
    return _rational_polynomial_text(field.defining_polynomial(), name)


def _system(equations: Sequence[Terms], ring: Any, names: Sequence[str]) -> System:
    """The equations with these terms, whose coefficients are in `ring`."""
    names = [checked_name(name) for name in names]
    system = System(variables=",".join(names))
    generator = next(letter for letter in "gatbcdefhijklmnopqrsuvw" if not any(letter in name for name in names))
    if ring.is_finite() and ring.is_field():
        system.p = int(ring.characteristic())
        # The method `degree` is that over the base field, which need not be the prime field.
        system.degree = round(math.log(int(ring.cardinality()), system.p))
    elif _is_a(ring, "NumberField_generic"):
        own = ring.variable_name()
        generator = own if len(own) == 1 and not any(own in name for name in names) else generator
        system.number_field = number_field_text(ring, generator)
    elif not _is_a(ring, "IntegerRing_class", "RationalField"):
        raise InputError(f"the coefficients must be in ZZ, QQ, a number field or a finite field, and not in {ring}")

    def in_generator(polynomial: Any) -> str:
        return polynomial_text([(power, integer_text(int(c))) for power, c in _terms(polynomial)], [generator])

    if system.degree > 1 and int(ring.degree()) == system.degree:
        system.field_modulus = in_generator(ring.modulus())

    def coefficient(value: Any) -> str:
        if system.number_field:
            return _rational_polynomial_text(value.polynomial(), generator)
        if system.degree == 1:
            return integer_text(int(value)) if system.p else rational_text(value)
        if int(ring.degree()) != system.degree:
            return integer_text(_in_prime_field(value))
        if _representative(value).degree() > 0:
            system.modulus = system.field_modulus
        return in_generator(_representative(value))

    system.equations = [polynomial_text([(u, coefficient(c)) for u, c in terms], names) for terms in equations] or ["0"]
    return system


def _of_polynomials(polynomials: Sequence[Any], ring: Any) -> System:
    if not _is_a(ring, "PolynomialRing", "MPolynomialRing", "LaurentPolynomialRing"):
        raise InputError(f"the equations must be in a ring of polynomials, and not in {ring}")
    if _is_a(ring, "PolynomialQuotientRing") or any(f.parent() != ring for f in polynomials):
        raise InputError("the polynomials must all be in one ring")
    system = _system([_terms(f) for f in polynomials], ring.base_ring(), ring.variable_names())
    system.ambient = "torus" if _is_a(ring, "LaurentPolynomialRing") else None
    return system


def _of_hyperelliptic_curve(curve: Any) -> System:
    """Sage counts the points of the smooth model, which is the closure where y has the weight g + 1."""
    (f, h), weight, ring = curve.hyperelliptic_polynomials(), int(curve.genus()) + 1, curve.base_ring()
    terms = [((0, 2), ring(1))] + [((i, 1), c) for (i,), c in _terms(h)] + [((i, 0), -c) for (i,), c in _terms(f)]
    system = _system([[((i, j, (2 - j) * weight - i), c) for (i, j), c in terms]], ring, ["x", "y", "z"])
    system.ambient, system.weights = "projective", f"1,{weight},1"
    system.affine_part = _system([list(terms)], ring, ["x", "y"])
    return system


def _lift_of(curve: Any) -> System:
    f, h = curve.hyperelliptic_polynomials()
    left = [((0, 2), curve.base_ring()(1))] + [((i, 1), c) for (i,), c in _terms(h)]
    system = _system([list(left), [((i, 0), c) for (i,), c in _terms(f)]], curve.base_ring(), ["x", "y"])
    system.equations = [" = ".join(system.equations)]
    return system


def _of_scheme(scheme: Any) -> System:
    space = scheme.ambient_space()
    if scheme is not space and not hasattr(scheme, "defining_polynomials"):
        raise InputError(f"{scheme} is not a closed subscheme of its space")
    equations = [] if scheme is space else [_terms(f) for f in scheme.defining_polynomials()]
    system = _system(equations, space.base_ring(), space.variable_names())
    system.ambient = "affine" if _is_a(space, "AffineSpace") else "projective"
    if _is_a(space, "WeightedProjectiveSpace"):
        system.weights = ",".join(map(integer_text, space.weights()))
    elif _is_a(space, "ProductProjectiveSpaces"):
        system.variables = ";".join(",".join(factor.variable_names()) for factor in space.components())
    elif not _is_a(space, "AffineSpace", "ProjectiveSpace"):
        raise InputError(f"the space must be affine, projective, weighted or a product, and not {space}")
    return system


def _expression_text(node: Any) -> str:
    """Only what a Laurent polynomial over the rationals is made of is let through."""
    operation, operands = getattr(node.operator(), "__name__", None), node.operands()
    if node.is_symbol():
        return checked_name(str(node))
    if node.is_numeric():
        return rational_text(node.pyobject())
    if operation == "pow" and operands[1].is_numeric() and _is_a(operands[1].pyobject(), "Integer", "int"):
        return f"({_expression_text(operands[0])})^({integer_text(operands[1].pyobject())})"
    if sign := {"add_vararg": " + ", "mul_vararg": "*", "eq": " = "}.get(str(operation)):
        return sign.join(f"({_expression_text(part)})" if sign == "*" else _expression_text(part) for part in operands)
    raise InputError(f"{node} is not a polynomial with rational coefficients")


def read_sage(items: Sequence[Any], modulus: str | None) -> System:
    """The system of some polynomials or symbolic expressions, or of one ideal or scheme."""
    first = items[0]
    if len(items) == 1 and hasattr(first, "hyperelliptic_polynomials"):
        system = _of_scheme(first) if _is_a(first, "EllipticCurve") else _of_hyperelliptic_curve(first)
        system.lift = _lift_of(first)
        return system
    if len(items) == 1 and _is_a(first, "AlgebraicScheme", "AmbientSpace"):
        return _of_scheme(first)
    if len(items) == 1 and _is_a(first, "Ideal_generic"):
        return _of_polynomials(first.gens(), first.ring())
    if all(_is_a(item, "CommutativePolynomial", "Polynomial", "MPolynomial", "LaurentPolynomial") for item in items):
        return _of_polynomials(items, first.parent())
    if all(_is_a(item, "Expression") for item in items):
        names = {str(symbol) for item in items for symbol in item.variables()}
        return System([_expression_text(item) for item in items], listed_variables([], names, modulus))
    raise InputError(f"{first} is not a polynomial, an expression, an ideal or a scheme")
