"""What the functions and their results show of themselves."""

import inspect
import os
import pydoc
import typing

import pytest

import arithzeta
from arithzeta import InputError, RefusedError, count, dirichlet, sweep, verify, zeta


@pytest.mark.parametrize("name", ["zeta", "count", "sweep", "dirichlet", "plan", "verify"])
def test_help_and_type_hints_list_the_keywords(name):
    function = getattr(arithzeta, name)
    assert "time_limit" in pydoc.render_doc(function)
    assert set(typing.get_type_hints(function)) == {"return", *inspect.signature(function).parameters}


def test_a_hint_names_only_options_that_the_function_has():
    for call, kept in [(lambda: zeta(p=7), "--curve"), (lambda: zeta("x + y"), "-q Q")]:
        with pytest.raises(InputError, match=kept) as caught:
            call()
        assert "--curves" not in str(caught.value) and "--primes" not in str(caught.value)
    with pytest.raises(RefusedError, match="euler_factors="):
        dirichlet("y^2 = x^5 - x + 1", terms=10)


def test_a_repr_shows_what_was_read():
    with pytest.warns(arithzeta.Note):
        found = count("f := x^5 + 1; HyperellipticCurve(f)", q=49)
    assert repr(found) == f"{found} for y^2 = (x^5 + 1) in affine (x, y) over F_(7^2)"
    assert str(found) == str(list(found))


def test_the_counts_of_a_zeta_function_are_those_of_count_and_have_its_limit():
    assert zeta("x^3 + y^3 + z^3 + w^3", p=2).counts(6) == count("x^3 + y^3 + z^3 + w^3", p=2, r=6)
    with pytest.raises(InputError, match="size of the answer"):
        zeta("x + y + z + 1", q="1000003^100").counts(1000)


def test_arrays_are_lists():
    numpy = pytest.importorskip("numpy")
    assert zeta(curve=numpy.array([0, -1, 1, 0, 0]), p=7) == zeta(curve=[0, -1, 1, 0, 0], p=7)
    assert zeta(curve=numpy.array([[1, 0, 0, 0, 0, 1], [0, 1, 0, 0, 0, 0]]), p=7) == zeta("y^2 + x*y = x^5 + 1", p=7)


def test_a_series_can_be_verified():
    assert verify(dirichlet("y^2 + y = x^3 - x^2", terms=30))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_sweep_that_was_begun_before_a_fork_fails_in_the_child_and_goes_on_in_the_parent():
    with sweep("y^2 = x^3 + x + 1", primes=10**5, r=1) as results:
        next(results)
        if (child := os.fork()) == 0:
            try:
                list(results)
            except InputError:
                os._exit(0)
            finally:
                os._exit(1)
        assert os.waitpid(child, 0)[1] == 0
        assert next(results).p == 3
