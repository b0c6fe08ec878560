"""The six commands, against enumeration and known values."""

import doctest
import itertools
import json
import pathlib
import pickle
import random
from fractions import Fraction

import pytest

import arithzeta
from arithzeta import InputError, Note, RefusedError, count, dirichlet, plan, sweep, verify, zeta
from arithzeta._numbers import integer_text, read_integer

KLEIN = "x^3*y + y^3*z + z^3*x"


@pytest.mark.parametrize("module", [arithzeta, arithzeta._commands])
def test_the_examples_in_the_help_are_right(module):
    failed, attempted = doctest.testmod(module)
    assert failed == 0 < attempted


def test_the_examples_in_the_manual_are_right():
    page = (pathlib.Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    examples = "\n".join(block.split("```")[0] for block in page.split("```pycon")[1:])
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, "python", "", 0))
    assert failed == 0 < attempted


@pytest.mark.parametrize("seed", range(40))
def test_a_dictionary_is_counted_as_a_naive_loop_counts_it(seed):
    rng = random.Random(seed)
    p, size, ambient = rng.choice([2, 3, 5, 7]), rng.randint(1, 5), rng.choice(["affine", "torus"])
    lowest = -1 if ambient == "torus" else 0
    terms = {
        tuple(rng.randint(lowest, 2) for _ in range(size)): Fraction(rng.randint(-9, 9), rng.choice([1, 11]))
        for _ in range(4)
    }

    def value(point):
        total = 0
        for exponents, c in terms.items():
            term = c.numerator * pow(c.denominator, -1, p)
            for x, e in zip(point, exponents, strict=True):
                term *= pow(x, e, p)
            total += term
        return total % p

    points = itertools.product(range(-lowest, p), repeat=size)
    assert count(terms, p=p, ambient=ambient) == [sum(value(point) == 0 for point in points)]


def test_a_zeta_function_has_its_fields_in_python_integers():
    z = zeta(KLEIN, q=8)
    assert (z.lpoly, z.denominator) == ([1, 15, 99, 365, 792, 960, 512], [1, -9, 8])
    assert (z.p, z.a, z.q, z.genus, z.model_points, z.jacobian_order, z.picard) == (2, 3, 8, 3, 24, 14**3, None)
    assert z.counts(3) == count(KLEIN, q=8, r=3, algorithm="enumerate")
    assert pickle.loads(pickle.dumps(z)) == z != zeta(KLEIN, q=4)
    assert "Proved" in str(z)
    assert zeta("x^4 + y^4 + z^4 + w^4", p=5).picard.over_closure == 20
    assert zeta("y^2 = x^3 + 1", p=2**61 - 1).p == 2**61 - 1
    copy = pickle.loads(pickle.dumps(count(KLEIN, q=8)))
    assert (copy, copy.q, copy.counts) == ([24], 8, [24])


def test_integers_of_any_length_pass_both_ways():
    assert count("x", vars="x,y", ambient="affine", q="2^10000", r=2) == [2**10000, 2**20000]
    assert count({(1,): 1, (0,): 7**9000}, p=7, ambient="torus") == [0]
    for n in [0, -1, 10**640, -(10**5000), 10**5000 - 1, 3**20000]:
        assert read_integer(integer_text(n)) == n
    assert integer_text(10**5000) == "1" + "0" * 5000


def test_every_form_of_an_option_means_the_same(tmp_path):
    (tmp_path / "equation").write_text("y^2 + y = x^3 - x^2")
    ways = [{"curve": [0, -1, 1, 0, 0]}, {"curve": "[0,-1,1,0,0]"}, {"file": tmp_path / "equation"}]
    assert [zeta(p=13, memory=2**20, time_limit=float("inf"), **way).lpoly for way in ways] == [[1, -4, 13]] * 3
    for primes in [12, 12.0, range(12), (2, 12), "..12"]:
        assert [z.p for z in sweep("-x^2 - 1", primes=primes)] == [2, 3, 5, 7, 11]
    assert count("a*x + b*y", vars=[["a", "b"], ["x", "y"]], p=5) == [6]
    assert count("y^2 = x^6 + z^6", weights=[1, 3, 1], p=5) == count("y^2 = x^6 + 1", p=5, smooth_model=True)


def test_results_show_as_mathematics_and_an_unproved_one_says_so():
    assert zeta("x^2 + y^2 = z^2", p=3)._repr_latex_() == r"$\displaystyle Z(T) = \frac{1}{(1 - T)(1 - 3T)}$"
    assert zeta("y^2 = x^3 + x + 1", p=101)._latex_() == r"Z(T) = \frac{1 + 3T + 101T^{2}}{1 - 101T}"
    assert count("x^2 = 2", p=3, r=2)._latex_() == r"N_{1} = 0,\quad N_{2} = 2"
    assert dirichlet("x^2 + 1", terms=3)._latex_() == r"\zeta(s) = 1 + \frac{1}{2^s} + \cdots"
    series = dirichlet("y^2 = x^5 - x + 1", terms=3, euler_factors={2: [1]})
    assert not series.proved and "NOT PROVED" in repr(series) and "NOT PROVED" in series._repr_latex_()


def test_errors_have_their_classes_and_the_messages_of_the_command():
    with pytest.raises(InputError, match=r"(?s)x\^2 \+ sqrt\(y\).*\^\^\^"):
        zeta("x^2 + sqrt(y)", p=7)
    with pytest.raises(InputError, match="-q 9"):
        zeta("x", p=9)
    with pytest.raises(RefusedError, match="(?s)time limit.*--time-limit allows it"):
        zeta(KLEIN + " + x^2*y*z", p=2**31 - 1, time_limit=1, slowdown=1)
    with pytest.raises(RefusedError, match="Euler factor at p = 7"):
        dirichlet(KLEIN, terms=10)
    with pytest.raises(TypeError, match="'prime'"):
        zeta("x", prime=7)
    with pytest.warns(Note, match="f"):
        assert count("f = " + KLEIN, q=8) == [24]


@pytest.mark.parametrize(
    "scheme, options",
    [
        ("x", {}),
        ([], {"p": 7}),
        ("x", {"p": -7}),
        ("x", {"p": 7.5}),
        ("x", {"p": True}),
        ("x", {"p": [7]}),
        ("x", {"p": 7, "q": 49}),
        ("x", {"p": 7, "algorithm": "best"}),
        ("x", {"p": 7, "threads": 0}),
        ("x", {"p": 7, "vars": ["x,y"]}),
        ("x", {"p": 7, "vars": 3}),
        ("x", {"p": 7, "checkpoint": 3}),
        ("--help", {"p": 7}),
        ([0, -1, 1, 0, 0], {"p": 7}),
        ({(1, 0): 0.5}, {"p": 7}),
        ({(1, 0): 1, (1,): 1}, {"p": 7}),
        ({(1.5,): 1}, {"p": 7}),
        ({(1,): "1) + (1"}, {"p": 7}),
        (None, {"p": 7, "file": "no such file"}),
    ],
)
def test_bad_input_is_refused(scheme, options):
    with pytest.raises(InputError):
        zeta(scheme, **options)


def test_a_sweep_is_lazy_and_reports_each_refusal():
    with sweep("y^2 = x^3 + x + 1", primes=2**40, time_limit="none") as results:
        assert [z.p for z in itertools.islice(results, 3)] == [2, 3, 5]
    assert list(results) == []
    assert [list(n) for n in sweep("x^2 + 1", primes=8, r=2)] == [[1, 1], [0, 2], [2, 2], [0, 2]]
    results = sweep("x^2 = 1/3", primes=8)
    assert next(results).p == 2
    with pytest.raises(RefusedError, match="p = 3.*denominator"):
        next(results)
    assert next(results).p == 5
    with pytest.warns(Note, match="p = 3"):
        assert [z.p for z in sweep("x^2 = 1/3", primes=8, on_refusal="warn")] == [2, 5, 7]


def test_a_plan_is_that_of_the_job():
    assert plan(KLEIN, p=1009, algorithm="linear").digits == zeta(KLEIN, p=1009, algorithm="linear").digits
    assert plan(KLEIN, p=5, r=2, algorithm="enumerate").algorithm == "enumerate"
    for name in ["primes", "terms"]:
        short, long = (plan("y^2 = x^5 + x + 3", slowdown=1, **{name: n}).estimated_seconds for n in (1e3, 1e6))
        assert 100 * short < long


def test_verify_tells_right_from_wrong(tmp_path):
    results = list(sweep("y^2 = x^5 + x + 3", primes=20))
    assert verify(results) and len(verify(results)) == 8
    assert verify(count(KLEIN, p=7, r=2))
    wrong = json.loads(results[-1].to_json()) | {"jacobian_order": "1"}
    (tmp_path / "results").write_text(results[0].to_json() + "\n" + json.dumps(wrong) + "\n")
    found = verify(tmp_path / "results")
    assert not found and [finding.verdict for finding in found] == ["confirmed", "wrong"]
    assert verify(wrong).verdict == "wrong"
    assert verify("{").verdict == "unreadable"
    assert verify("[x^3 + x + 1] 5 7\n5,3\n7,-3\n")
    for nothing in [[], 7, tmp_path / "absent"]:
        with pytest.raises(InputError):
            verify(nothing)


def test_an_lfunction_keeps_apart_what_is_proved():
    klein = "x^3*y + y^3*z + z^3*x"
    found = arithzeta.lfunction(klein)
    assert (found.conductor, found.root_number, found.analytic_rank, found.proved) == (7**6, 1, 0, False)
    assert found.local[7].euler_factor == [1]
    assert arithzeta.verify(found)
    assert arithzeta.plan(klein, lfunction=True).terms > 0
    assert arithzeta.lfunction("y^2 + y = x^3 - x", conductor=37).local == {37: (1, [1, 1], True, True)}
    with pytest.raises(arithzeta.InputError, match="conductor"):
        arithzeta.lfunction("y^2 + y = x^3 - x", conductor=38)
    series = arithzeta.dirichlet("y^2 = x^5 + x^4 - 2*x^3 - x^2 + x", terms=8, find_factors=True)
    assert (series.a(2), series.a(5), series.proved) == (0, -1, False)


def test_a_number_field_gives_a_result_for_each_prime_ideal():
    curve, field = "y^2 = x^3 + w*x + 10", "w^2 - w - 1"
    above = arithzeta.zeta(curve, field=field, p=11)
    assert [z.ideal.polynomial for z in above] == ["w + 7", "w + 3"]
    assert above == [arithzeta.zeta(f"y^2 = x^3 + {root}*x + 10", p=11) for root in (4, 8)]
    assert [z.q for z in arithzeta.sweep(curve, field=field, primes=12)] == [4, 5, 9, 11, 11]
    assert arithzeta.count(curve, field=field, p=3)[0].a == 2
    assert arithzeta.verify(above)


def test_invariants_are_asked_for_and_verified():
    found = arithzeta.zeta("y^2 = x^2*(x^5 + 1)", p=7, invariants=True)
    own = found.invariants
    assert (own.p_rank, own.a_number, own.simple, own.geometrically_simple) == (0, 1, True, False)
    assert own.slopes == [0.5] * 4 and own.irreducible_factors == [([1, 0, 0, 0, 49], 1)]
    assert own.singular_points == [arithzeta.SingularPoint(1, 2, "A1")]
    assert arithzeta.verify(found)
    assert arithzeta.zeta("y^2 = x^5 + 1", p=7).invariants == arithzeta.Invariants()
    swept = arithzeta.sweep("x^4 + y^4 + z^4 + w^4", primes=(3, 6), invariants=True)
    assert [(z.invariants.height, z.invariants.discriminant) for z in swept] == [("infinite", -1), (1, -1)]


def test_a_picard_number_is_bounded_and_verified():
    surface = "x^4 + w^4 + 2x^3*y + y^3*z + z^3*w + w^3*x + y^2*z*w"
    found = arithzeta.picard(surface)
    assert (found.upper_bound, [(own.p, own.discriminant) for own in found.witnesses]) == (1, [(5, -97), (7, -1)])
    assert arithzeta.verify(found)
    assert arithzeta.plan(surface, picard=True).worst_seconds > 0


def test_legendre_s_curve_over_a_function_field():
    found = arithzeta.lfunction("y^2 = x*(x - 1)*(x - t)", p=7, function_field="t")
    assert (found.lpoly, found.root_number, found.conductor_degree, found.proved) == ([1], 1, 4, True)
    assert [(own.place, own.kodaira) for own in found.bad_places] == [("t", "I2"), ("t + 6", "I2"), ("1/t", "I2*")]
    assert arithzeta.verify(found) and "analytic rank 0" in repr(found)
    assert arithzeta.plan("y^2 + x*y = x^3 - t^8", p=7, function_field="t").estimated_seconds > 0
