"""SymPy's objects as input, and as output."""

import pytest

from arithzeta import InputError, count, verify, zeta

sympy = pytest.importorskip("sympy")
x, y, z, f, T = sympy.symbols("x y z f T")


def test_expressions_equations_and_polynomials_mean_what_the_text_means():
    expected = zeta("y^2 = x^3 - x/2 - 1", p=101)
    right = x**3 - x / 2 - 1
    alpha, beta = sympy.symbols("alpha beta_10")
    for scheme in [y**2 - right, sympy.Eq(y**2, right), [y**2 - right], beta**2 - right.subs(x, alpha)]:
        assert zeta(scheme, p=sympy.Integer(101)) == expected
    assert zeta(sympy.Poly(2 * (y**2 - right), x, y, modulus=101)) == expected
    assert count(sympy.Poly(x - 1, x, y, z), p=5) == [25]
    assert count(sympy.Eq(f, x**2), p=5) == [5]
    assert count(x + 1 / y + (x * y) ** -2, p=7, ambient="torus") == count("x + 1/y + 1/(x*y)^2", p=7, ambient="torus")
    assert count(alpha**2 - y, q=9, modulus=y**2 + 1) == [2]


@pytest.mark.parametrize(
    "scheme",
    [
        sympy.sqrt(2) * x + y,
        sympy.pi * x + sympy.Symbol("p") * sympy.Symbol("i"),
        sympy.exp(x),
        x**y,
        0.5 * x + 1,
        x < y,
        sympy.I * x + 1,
        sympy.Symbol("x + y"),
        x + sympy.Symbol("x", positive=True),
        sympy.Matrix([x]),
        sympy.Poly(x + 1, modulus=5),
    ],
    ids=str,
)
def test_what_is_not_a_polynomial_over_that_field_is_refused(scheme):
    with pytest.raises(InputError):
        count(scheme, p=7)


def test_the_series_of_the_logarithm_gives_the_counts():
    found = zeta(x**3 + y**3 + z**3 + x * y * z, p=5)
    series = sympy.series(sympy.log(sympy.sympify(found)), T, 0, 4)
    assert [r * series.coeff(T, r) for r in (1, 2, 3)] == count("x^3 + y^3 + z^3 + x*y*z", p=5, r=3).to_sympy()
    assert verify(x**3 + y**3 + z**3 + x * y * z, p=5, lpoly=found.to_sympy("lpoly"))


def test_a_poly_is_read_only_over_its_own_prime():
    with pytest.raises(InputError, match="not a prime"):
        count(sympy.Poly(x**2 + y, x, y, modulus=9))
    nested = sympy.Poly(x**2 + 3 * y**2 + 1, x, domain=sympy.GF(7)[y])
    assert count(nested) == count("x^2 + 3*y^2 + 1", p=7)
    with pytest.raises(InputError, match="F_7"):
        count(nested, p=5)


def test_a_modulus_may_be_a_list_or_a_poly_and_takes_no_coordinate():
    g = sympy.Symbol("g")
    expected = count("y^2 = x^3 + g*x + 1", q=49, modulus="g^2 + 6*g + 3")
    for modulus in ([3, 6, 1], sympy.Poly(g**2 + 6 * g + 3, g, modulus=7)):
        assert count(y**2 - x**3 - g * x - 1, q=49, modulus=modulus) == expected
    curve = sympy.Poly(y**2 - x**3 - x - 1, x, y)
    with pytest.raises(InputError, match="could be a coordinate"):
        count(curve, q=49, modulus=x**2 + 1)
    assert count(curve, q=49, modulus=x**2 + 1, vars="x,y") == [54]
