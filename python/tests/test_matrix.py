"""Matrices of Frobenius: against Sage's, and against the expansions of their forms as power series."""

import itertools
import os
import random
import subprocess
from fractions import Fraction

import pytest

from arithzeta import InputError, RefusedError, matrix, plan, verify

sympy = pytest.importorskip("sympy")
sage = pytest.importorskip("passagemath_schemes")
GF, QQ, ZZ = sage.GF, sage.QQ, sage.ZZ


def random_branch_polynomial(p, degree):
    """It is monic and squarefree modulo p, and its coefficients are far from the least lifts."""
    while True:
        f = ZZ["x"]([random.choice([0, p, random.randint(-(10**20), 10**20)]) for _ in range(degree)] + [1])
        if f.discriminant() % p:
            return f


@pytest.mark.parametrize("p, degree, digits", [(5, 3, 6), (3, 5, 4), (5, 7, 3), (7, 5, 5), (11, 9, 2), (101, 5, 3)])
def test_kedlaya_s_algorithm_gives_the_same(p, degree, digits):
    from sage.schemes.hyperelliptic_curves.monsky_washnitzer import matrix_of_frobenius_hyperelliptic

    random.seed(p)
    f = random_branch_polynomial(p, degree)
    expected = matrix_of_frobenius_hyperelliptic(f.change_ring(QQ), p, digits + 4)[0].change_ring(QQ)
    found = matrix(f"y^2 = {f}", p=p, digits=digits).to_sage()
    assert all(entry.precision_absolute() == digits for entry in found.list())
    assert all(entry.valuation(p) >= digits for entry in (found.change_ring(QQ) - expected).list())


@pytest.mark.parametrize("q, degree", [(7, 5), (9, 7), (25, 5), (27, 5), (101, 7)])
def test_the_hasse_witt_matrix_is_sage_s_cartier_matrix(q, degree):
    sage.set_random_seed(q)
    ring = GF(q, "a")["x"]
    f = next(f for f in iter(lambda: ring.random_element(degree), None) if f.is_squarefree() and f[0])
    curve = sage.HyperellipticCurve(f)
    found = matrix(curve, digits=1).to_sage("hasse_witt", "a")
    assert found.list() == [found.base_ring()(str(entry)) for entry in curve.Cartier_matrix().list()]


def test_a_curve_over_a_finite_field_is_lifted_as_sage_lifts_it():
    x = GF(101)["x"].gen()
    curve = sage.HyperellipticCurve(x**5 + 90 * x**3 + 3 * x + 77)
    assert matrix(curve, digits=3).to_sage() == curve.frobenius_matrix(3)


def test_the_semilinear_product_has_sage_s_frobenius_polynomial():
    field = GF(27, "a")
    x = field["x"].gen()
    curve = sage.HyperellipticCurve(x**5 + field.gen() * x**2 + x + field.gen() ** 5)
    first = matrix(curve, digits=8).to_sage()
    second = first.apply_map(lambda entry: entry.frobenius())
    third = second.apply_map(lambda entry: entry.frobenius())
    difference = (first * second * third).charpoly() - curve.frobenius_polynomial()
    # At this prime the entries have the denominator 3, so each product loses a digit.
    assert all(c.valuation() >= 6 for c in difference.list())


def series_of(form, found, coordinates, ones, box):
    """The coefficients in a box of a form over dx/x. Each of its denominators is 1 at the origin."""
    symbols = {name: sympy.Symbol(name) for name in [*found.variables, *found.notation]}
    flat = {f"d{name}": 1 for name in found.variables} | {"Omega": 1} | dict.fromkeys(ones, 1)
    xs = [symbols[name] for name in coordinates]
    powers = sympy.sympify(form, symbols | flat).as_powers_dict()
    factors = []
    for name in found.notation.keys() - {"Omega"}:
        factors.append((sympy.sympify(found.notation[name], symbols | flat), powers.pop(symbols[name])))
    for name in set(found.variables) - set(coordinates) - set(ones):
        left, right = found.equations[0].split("=")
        factors.append((sympy.sympify(right, symbols | flat), powers.pop(symbols[name]) / int(left.split("^")[1])))
    # With θ the Euler operator, G = Π F^e satisfies P·θG = Q·G.
    whole = sympy.Mul(*(f for f, _ in factors))
    rate = sum(e * sympy.cancel(whole / f) * sum(x * f.diff(x) for x in xs) for f, e in factors)
    left, right = ({u: Fraction(str(c)) for u, c in sympy.Poly(f, *xs).terms()} for f in (whole, rate))
    series = {(0,) * len(xs): Fraction(1)}
    for w in itertools.islice(itertools.product(range(box + 1), repeat=len(xs)), 1, None):
        lower = [(u, tuple(a - b for a, b in zip(w, u, strict=True))) for u in left.keys() | right.keys() if any(u)]
        total = sum((right.get(u, 0) - sum(v) * left.get(u, 0)) * series[v] for u, v in lower if v in series)
        series[w] = Fraction(total) / sum(w)
    numerator = sympy.Poly(sympy.Mul(*(base**e for base, e in powers.items()), *xs), *xs).terms()
    return lambda w: sum(
        Fraction(str(c)) * series.get(tuple(a - b for a, b in zip(w, u, strict=True)), 0) for u, c in numerator
    )


@pytest.mark.parametrize(
    "equations, options, coordinates, ones, p, digits",
    [
        ("y^2 = 1 + 4*x + 5*x^2 - 7*x^3 + x^5 + 2*x^6", {}, "x", "", 5, 3),
        ("y^3 = 1 + 11*x + 5*x^2 + x^4", {}, "x", "", 5, 3),
        ("y^3 = 1 + 3*x + 2*x^2 + 5*x^3 + x^4 + x^5", {}, "x", "", 2, 6),
        ("z^4 + 5*x^4 + y^4 + 2*x*y*z^2 + 3*x^2*z^2 + x*y^3 + y*z^3", {}, "xy", "z", 3, 3),
        ("1 + x + 3*y + 4*x*y + x^2*y + x*y^2 + x^3 + 2*x^3*y^2 + y^2", {"ambient": "torus"}, "xy", "", 3, 3),
        ("w^2 = z^6+x^6+5*y^6+6*x*y*z^4+2*x*z^5+3*x^2*y^2*z^2+y^5*z", {"ambient": "weighted"}, "xy", "z", 5, 2),
        ("w^4 + x^4 + y^4 + z^4 + 4*x*y*z*w + 5*x*y*w^2 + 5*z*w^3", {}, "xyz", "w", 3, 2),
        ("w^2 + x*y + 4*z^2 + x*w + 3*y*w, w^2 + x^2 + 2*y^2 + y*z + z*w", {}, "xyz", "w", 3, 2),
        ("z^2*t^2 + x^2*t^2 + 4*s^2*z^2 + 2*x^2*s^2 + x*z*s*t + x*z*t^2", {"vars": "x,z;s,t"}, "xs", "zt", 3, 3),
    ],
)
def test_the_forms_satisfy_katz_s_congruences(equations, options, coordinates, ones, p, digits):
    """Frobenius takes x^v·dx/x to p^n·x^(pv)·dx/x, and the coefficient of x^v in an exact form is a multiple of v."""
    found = matrix(equations, p=p, digits=digits, **options)
    weight = len(coordinates) - len(found.notation.keys() - {"Omega"})
    series = [series_of(form, found, coordinates, ones, p**digits) for form in found.forms]
    above = [own((p**digits,) * len(coordinates)) for own in series]
    assert any(c.numerator % p for c in above)
    for j, own in enumerate(series):
        image = sum(row[j] * c for row, c in zip(found.frobenius, above, strict=True))
        assert (image - p**weight * own((p ** (digits - 1),) * len(coordinates))).numerator % p**digits == 0


@pytest.mark.skipif("ARITHZETA" not in os.environ, reason="it needs the command")
@pytest.mark.parametrize(
    "equation, options", [("y^2 = x^7 + x + 1", {"p": 3}), ("y^2 = x^5 + g*x + 1", {"q": 9, "modulus": "g^2+2*g+2"})]
)
def test_the_script_for_sage_has_the_same_matrices(equation, options):
    from sage.repl.preparse import preparse

    flags = [f"{'-' if len(name) == 1 else '--'}{name}={value}" for name, value in options.items()]
    script = subprocess.check_output([os.environ["ARITHZETA"], "matrix", equation, *flags, "--format=sage"], text=True)
    found = matrix(equation, **options)
    names = vars(sage) | {"Qp": pytest.importorskip("sage.rings.padics.factory").Qp}
    exec("\n".join(map(preparse, script.splitlines())), names)
    assert str(names["M"]) == str(found.to_sage()) and str(names["H"]) == str(found.to_sage("hasse_witt"))


def test_it_is_planned_verified_and_refused():
    curve = sage.EllipticCurve([0, 0, 1, -1, 0])
    found = matrix(curve, p=5, digits=3)
    assert found.forms == ["dx/(2*y + 1)", "x*dx/(2*y + 1)"] and verify(found)
    assert plan(curve, p=5, matrix=True, digits=3).digits == 3
    assert "pmatrix" in found._repr_latex_() and "2 forms" in repr(found)
    with pytest.raises(RefusedError, match="does not apply"):
        matrix(curve, p=37)
    with pytest.raises(InputError, match="parts"):
        found.to_sage("lpoly")
