"""Sage's objects as input, with its own answers to compare."""

import os
import random
import shutil
import subprocess
import sys

import pytest

from arithzeta import InputError, count, dirichlet, lfunction, sweep, verify, zeta

sage = pytest.importorskip("passagemath_schemes")
GF, QQ, ZZ = sage.GF, sage.QQ, sage.ZZ


@pytest.mark.parametrize("q", [2, 4, 7, 9, 125, 1009, 2**31 - 1, 3**13])
def test_elliptic_curves(q):
    sage.set_random_seed(q)
    field = GF(q, "x")
    curve = sage.EllipticCurve(j=field.random_element())
    found = zeta(curve)
    assert found.counts(2) == [curve.cardinality(extension_degree=r) for r in (1, 2)]
    assert found.to_sage("lpoly", "x").reverse() == curve.frobenius_polynomial()


@pytest.mark.parametrize("q, degree", [(3, 5), (4, 5), (7, 6), (9, 6), (11, 7), (13, 8), (101, 5), (1009, 7)])
def test_hyperelliptic_curves_are_their_smooth_models(q, degree):
    sage.set_random_seed(q)
    ring, curve = GF(q, "a")["x"], None
    while curve is None:
        try:
            curve = sage.HyperellipticCurve(ring.random_element(degree), ring.random_element(2) if q < 10 else 0)
        except ValueError:
            continue
    assert zeta(curve).to_sage(variable="x") == curve.zeta_function()
    assert count(curve, r=2) == curve.count_points(2)


def test_a_cyclic_cover():
    curve = sage.CyclicCover(3, GF(103)["x"]([3, 1, 0, 0, 1]))
    assert zeta(curve).to_sage("lpoly", "x").reverse() == curve.frobenius_polynomial()


@pytest.mark.parametrize("seed", range(12))
def test_schemes_bring_their_spaces_and_their_fields(seed):
    sage.set_random_seed(seed)
    field = GF(random.Random(seed).choice([2, 3, 4, 5]), "a")
    space = [sage.AffineSpace, sage.ProjectiveSpace][seed % 2](field, 3, "u")
    ring = space.coordinate_ring()
    forms = [sum(field.random_element() * m for m in (sum(ring.gens()) ** d).monomials()) for d in (3, 1 + seed % 3)]
    scheme = space.subscheme(forms)
    points = sum(all(f(*point) == 0 for f in forms) for point in space.rational_points())
    assert count(scheme) == zeta(scheme).counts(1) == [points]
    ambient = ["affine", "projective"][seed % 2]
    assert count(scheme.defining_ideal(), ambient=ambient) == count(forms, ambient=ambient) == [points]


def test_other_spaces():
    product = sage.ProductProjectiveSpaces([1, 2], GF(3), "x")
    a, b, x, y, z = product.gens()
    scheme = product.subscheme([a * x * y + b * (z**2 + x**2)])
    assert count(scheme) == [len(scheme.rational_points())]
    assert count(sage.ProjectiveSpace(GF(3), 2), r=2) == [13, 91]
    assert count(sage.WeightedProjectiveSpace([1, 1, 3], GF(7))).weights == [1, 1, 3]
    u, v = sage.LaurentPolynomialRing(GF(5), "u,v").gens()
    assert count(u + 1 / v + 1) == [3]
    # A variable of the ring counts even where it does not occur, and a prime field may be extended.
    x, y = GF(5)["x,y"].gens()
    assert count(x**2 - 2, q=25) == count(x**2 - 2, q="5^2") == [50]


def test_curves_over_the_rationals():
    curve = sage.EllipticCurve([0, QQ(1) / 4, 1, -7, 6])
    assert dirichlet(curve, terms=ZZ(300)).to_sage() == curve.anlist(300)[1:]
    curve = curve.minimal_model()
    for z in sweep(curve, primes=400):
        assert -[*z.euler_factor, 0][1] == curve.ap(z.p)
    f = QQ["x"]([3, 1, 0, 0, 0, 0, 2])
    for z in sweep(sage.HyperellipticCurve(f), primes=(190, 240)):
        assert z.to_sage(variable="x") == sage.HyperellipticCurve(f.change_ring(GF(z.p))).zeta_function()
    assert verify(curve, p=101, lpoly=curve.change_ring(GF(101)).frobenius_polynomial())


def test_a_field_or_a_space_that_does_not_fit_is_refused():
    curve, x = sage.EllipticCurve(GF(7), [1, 1]), QQ["x"].gen()
    twisted = sage.EllipticCurve(GF(49, "a"), [GF(49, "a").gen(), 1])
    plane = sage.AffineSpace(GF(7), 2, "x")
    calls = [
        lambda: zeta(curve, p=11),
        lambda: zeta(curve, q=14),
        lambda: zeta(curve, ambient="affine"),
        lambda: zeta(twisted, p=7),
        lambda: zeta(twisted, q=7**4),
        lambda: sweep(curve, primes=100),
        lambda: dirichlet(curve, terms=10),
        lambda: zeta(sage.Zmod(6)["x"].gen()),
        lambda: zeta(sage.NumberField(x**2 + 1, "i")["x"].gen(), q=25),
        lambda: zeta(sage.NumberField([x**2 + 1, x**2 - 2], "i,j")["x"].gen(), p=5),
        lambda: lfunction(curve),
        lambda: zeta(QQ["t"]["x"].gen(), p=5),
        lambda: zeta(1 / x, p=5),
        lambda: zeta(QQ["x"].quotient(x**2).gen(), p=5),
        lambda: zeta([x, GF(5)["x"].gen()], p=5),
        lambda: zeta(plane.subscheme([plane.gen(0)]).complement()),
        lambda: zeta({(1,): sage.RR(1.5)}, p=5),
    ]
    for call in calls:
        with pytest.raises(InputError):
            call()


@pytest.mark.parametrize(
    "arguments, check",
    [
        ("zeta y^2=x^3+x+1 -p 101", "L == 1 + 3*T + 101*T^2 and Z * (1 - 101*T) == L"),
        (
            "zeta y^2=x^5+x+3 --primes 100..120",
            "len(L) == 5 and all(L[p].reverse().list() == "
            "HyperellipticCurve(GF(p)['x']([3,1,0,0,0,1])).frobenius_polynomial().list() for p in L)",
        ),
        ("count x^2+1 -p 3 -r 2", "N == [0, 2]"),
        ("dirichlet --curve [0,0,1,-1,0] --terms 50", "an == EllipticCurve([0,0,1,-1,0]).anlist(50)[1:]"),
    ],
)
def test_sage_reads_the_output_of_the_command(tmp_path, arguments, check):
    program = os.environ.get("ARITHZETA") or shutil.which("arithzeta")
    if not program:
        pytest.skip("the command is not on the path, and ARITHZETA does not name it")
    text = subprocess.run([program, *arguments.split(), "--format", "sage"], capture_output=True, check=True).stdout
    (tmp_path / "result.sage").write_bytes(text + f"print({check})\n".encode())
    script = "from passagemath_schemes import *; from sage.repl.load import load; load('result.sage', globals())"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "True\n", done.stderr


def test_a_result_converts_where_sage_has_not_been_imported():
    script = "import arithzeta; print(arithzeta.zeta('x^2 + 1', p=3).to_sage())"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "1/(-T^2 + 1)\n"


def test_a_tower_of_fields_has_its_degree_over_the_prime_field():
    base = GF(4, "a")
    t = sage.PolynomialRing(base, "t").gen()
    top = base.extension(t**2 + t + base.gen(), "b")
    line = sage.AffineSpace(top, 1)
    assert count(line) == [16]
    x = sage.PolynomialRing(top, "x").gen()
    assert count(x**5 + 1) == [5]
    with pytest.raises(InputError, match="tower"):
        count(x**5 + top.gen())


def test_rationals_vectors_and_symbolic_expressions_are_read():
    expected = zeta("y^2 = x^3 - x/2 + 3", p=101)
    assert zeta(curve=[QQ(-1) / 2, QQ(3)], p=101) == zeta(curve=sage.vector(QQ, [QQ(-1) / 2, 3]), p=101) == expected
    symbolics = pytest.importorskip("passagemath_symbolics")
    x, y = symbolics.SR.var("x,y")
    assert zeta(y**2 == x**3 - x / 2 + 3, p=101) == expected
    assert count(x + 1 / x + y, ambient="torus", p=7) == [6]
    for other in (y - symbolics.sqrt(x), y - symbolics.pi * x, y - 0.5 * x, y < x, y - symbolics.I * x):
        with pytest.raises(InputError):
            count(other, p=7)


def test_a_curve_over_a_number_field_has_the_local_data_and_the_conductor_of_sage():
    x = QQ["x"].gen()
    for polynomial, name in [(x**2 - x - 1, "phi"), (x**2 + 5, "a"), (x**3 - x**2 + 1, "w")]:
        field = sage.NumberField(polynomial, name)
        curve = sage.EllipticCurve([1, field.gen(), 0, field.gen() + 1, 0])
        for p in [2, 3, 5, 11, 23]:
            ours = sorted((z.q, z.conductor_exponent) for z in zeta(curve, p=p))
            assert ours == sorted((P.norm(), curve.conductor().valuation(P)) for P in field.primes_above(p))
        assert lfunction(curve).conductor == curve.conductor().norm() * field.discriminant() ** 2


def test_sage_takes_the_script_of_an_lfunction():
    job = ["lfunction", "y^2 + y = x^3 - x", "--format", "sage"]
    script = subprocess.run([os.environ["ARITHZETA"], *job], capture_output=True, text=True, check=True).stdout
    names = {}
    exec(script, names)
    assert abs(names["L"].derivative(1) - 0.305999773834052) < 1e-13
    assert abs(names["L"].zeros(6)[-1] - 5.00317001400666) < 1e-11
