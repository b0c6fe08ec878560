"""Batches and families, as lazy iterators."""

import csv
import io
import itertools
import json
import os
import subprocess
from fractions import Fraction

import pytest

from arithzeta import InputError, Note, RefusedError, count, plan, sweep, verify, zeta


def naive_count(p, a, b):
    return sum((y * y - x**3 - a * x - b) % p == 0 for x in range(p) for y in range(p))


def test_a_batch_takes_its_schemes_as_they_are_needed():
    taken = itertools.count()
    with count(batch=(f"y^2 = x^3 + {n}*x + 1" for n in taken), p=7) as results:
        assert next(taken) == 1
        found = [counts[0] for counts in itertools.islice(results, 30)]
    assert found == [naive_count(7, n, 1) for n in [0, *range(2, 31)]]
    assert next(taken) < 5000


def test_schemes_of_every_kind_keep_their_labels_and_their_numbers(tmp_path):
    schemes = {"text": "y^2 = x^3 + 2", "curve": [1, 3], "terms": {(1, 1): 1, (0, 0): -1}, "two": ["x - 1", "y^2 - 1"]}
    found = list(count(batch=schemes, p=7))
    assert [(counts.label, counts.member, counts[0]) for counts in found] == [
        ("text", 1, naive_count(7, 0, 2)),
        ("curve", 2, naive_count(7, 1, 3)),
        ("terms", 3, 6),
        ("two", 4, 2),
    ]
    assert verify(found).verdict == "confirmed"
    (tmp_path / "batch").write_text("".join(counts.to_json() + "\n" for counts in found))
    assert next(count(batch=tmp_path / "batch", p=11)) == [naive_count(11, 0, 2)]
    assert [own.algorithm for own in plan(batch=["x*y = 1", [1, 3]], p=7)] == ["none", "enumerate"]


def test_a_bad_member_raises_and_the_rest_go_on():
    schemes = ["x*y = 1", "x +", "", 3.5, "x*y\n = 1"]
    results = count(batch=schemes, p=5)
    assert next(results) == [4]
    for member in (2, 3, 4):
        with pytest.raises(InputError, match=f"member {member} cannot be read"):
            next(results)
    assert list(results) == [[4]]
    with pytest.warns(Note) as notes:
        assert len(list(count(batch=schemes, p=5, on_refusal="warn"))) == 2
    assert len(notes) == 3


def test_an_error_in_the_iterable_is_passed_on():
    def schemes():
        yield "x*y = 1"
        raise KeyError

    with pytest.raises(KeyError):
        list(count(batch=schemes(), p=5))


def test_a_family_at_one_prime_and_in_a_sweep():
    family = "y^2 = x^3 + a*x + b"
    found = count(family, parameter={"a": None, "b": range(-1, 2)}, p=5, only="smooth")
    smooth = [(a, b) for a in range(5) for b in (-1, 0, 1) if (4 * a**3 + 27 * b * b) % 5]
    assert [(own.parameters, own[0]) for own in found] == [
        ({"a": str(a), "b": str(b)}, naive_count(5, a, b)) for a, b in smooth
    ]
    results = sweep(family, parameter={"a": [Fraction(1, 7)], "b": 1}, primes=range(5, 12), r=1)
    assert next(results) == [naive_count(5, 3, 1)]
    with pytest.raises(RefusedError, match="a = 1/7, b = 1, p = 7 was refused"):
        next(results)
    assert plan(family, parameter=["a", "b"], p=101).members == 101**2
    parts = [zeta(family, parameter=["a", "b=1"], p=5, only="smooth", shard=(i, 2)) for i in (1, 2)]
    assert sorted(own.member for part in parts for own in part) == [1, 2, 3, 5]


def test_the_schemes_of_sage_bring_their_field():
    sage = pytest.importorskip("passagemath_schemes")
    field = sage.GF(9, "a")
    curves = [sage.EllipticCurve(j=j) for j in field]
    assert [counts[0] for counts in count(batch=curves)] == [curve.cardinality() for curve in curves]
    results = count(batch=[curves[1], sage.EllipticCurve(sage.GF(5), [1, 1])])
    next(results)
    with pytest.raises(InputError, match="another field"):
        next(results)


@pytest.mark.skipif("ARITHZETA" not in os.environ, reason="it needs the command")
def test_a_reader_of_csv_gets_the_fields_of_the_json():
    job = [os.environ["ARITHZETA"], "zeta", "y^2 = x^5 + t*x + 1, z = 1", "--parameter", "t", "-p", "7", "--format"]
    table, lines = (subprocess.run([*job, form], capture_output=True, text=True).stdout for form in ("csv", "json"))
    rows = [(row["t"], json.loads(row["lpoly"])) for row in csv.DictReader(io.StringIO(table))]
    results = map(json.loads, lines.splitlines())
    assert len(rows) == 7 and rows == [(own["parameters"]["t"], list(map(int, own["lpoly"]))) for own in results]
