"""The commands. Each hands its arguments to the code of the command line, and reads the JSON that comes back."""

from __future__ import annotations

import dataclasses
import inspect
import json
import os
from collections.abc import Callable, Generator, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, overload

from ._arguments import arguments
from ._batch import batch_input
from ._function_field import FunctionFieldL
from ._keywords import with_keywords
from ._lfunction import LFunction
from ._matrix import FrobeniusMatrix
from ._numbers import integer_text
from ._options import (
    Batch,
    CountOptions,
    LFunctionOptions,
    MatrixOptions,
    PicardOptions,
    PlanOptions,
    Primes,
    SeriesOptions,
    SweepOptions,
    VerifyOptions,
    ZetaOptions,
)
from ._picard import PicardBound
from ._results import Counts, Finding, Plan, Series, Verification, Zeta
from ._running import Watcher, lines
from ._sweep import OnRefusal, Sweep
from .errors import InputError, RefusedError

if TYPE_CHECKING:
    from typing_extensions import Unpack

Result = TypeVar("Result", Zeta, Counts)
SINGULAR = 'this scheme is singular, so only="smooth" leaves no result'


def _only_line(command: list[str], progress: Watcher) -> str:
    [line] = lines(command, progress)
    return line


def _lazily(command: str, scheme: object, options: Mapping[str, Any], progress: Watcher) -> Generator[str, None, None]:
    own, text = batch_input(options)
    return lines([command, *arguments(scheme, own)], progress, text)


def _answers(
    command: str,
    scheme: object,
    options: Mapping[str, Any],
    read: Callable[[str], Result],
    on_refusal: OnRefusal,
    progress: Watcher,
) -> Result | list[Result] | Sweep[Result]:
    """The one answer over a finite field, the list of those at the ideals of a number field, or those of a list."""
    if options["batch"] is not None or options["parameter"] is not None:
        keywords = inspect.signature(zeta if command == "zeta" else count).parameters
        return Sweep(_lazily(command, scheme, options, progress), read, on_refusal, keywords)
    if options.get("shard") is not None:
        raise InputError("shard is for a sweep, a batch or a family")
    found = []
    for line in list(_lazily(command, scheme, options, progress)):
        if '"error":' in line and "error" in (fields := json.loads(line)):
            raise RefusedError(f"ideal {fields['ideal']['number']} was refused: {fields['error']}")
        found.append(read(line))
    if not found and options["field"] is None:
        raise RefusedError(SINGULAR)
    return found[0] if found and not found[0].field else found


@overload
def zeta(
    scheme: object = None, *, field: None = None, progress: Watcher = False, **options: Unpack[ZetaOptions]
) -> Zeta: ...
@overload
def zeta(
    scheme: object = None, *, field: object, progress: Watcher = False, **options: Unpack[ZetaOptions]
) -> Zeta | list[Zeta]: ...
@overload
def zeta(
    scheme: object = None,
    *,
    batch: Batch,
    field: object = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[ZetaOptions],
) -> Sweep[Zeta]: ...
@overload
def zeta(
    scheme: object = None,
    *,
    parameter: object,
    field: object = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[ZetaOptions],
) -> Sweep[Zeta]: ...
@with_keywords(ZetaOptions)
def zeta(
    scheme: object = None,
    *,
    field: object = None,
    batch: Batch | None = None,
    parameter: object = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[ZetaOptions],
) -> Zeta | list[Zeta] | Sweep[Zeta]:
    """The zeta function of a scheme over F_p or F_q. Over a number field, the list of those at the ideals above p.

    With `batch` or `parameter` it gives an iterator, as `sweep` does, over some schemes or the fibres of a family.
    `progress` is True for a line on standard error, or a function that takes a `Progress`.

    >>> zeta("y^2 = x^3 + x + 1", p=101)
    Z(T) = (1 + 3T + 101T^2) / (1 - 101T) for y^2 = x^3 + x + 1 in affine (x, y) over F_101
    >>> zeta(curve=[0, -1, 1, 0, 0], q=49).lpoly
    [1, 10, 49]
    >>> [(z.parameters["t"], z.lpoly) for z in zeta("y^2 = x*(x - 1)*(x - t)", parameter="t", p=5, only="smooth")]
    [('2', [1, 2, 5]), ('3', [1, -2, 5]), ('4', [1, 2, 5])]
    """
    own = {**options, "field": field, "batch": batch, "parameter": parameter}
    return _answers("zeta", scheme, own, Zeta, on_refusal, progress)


@overload
def count(
    scheme: object = None, *, r: int = 1, field: None = None, progress: Watcher = False, **options: Unpack[CountOptions]
) -> Counts: ...
@overload
def count(
    scheme: object = None, *, r: int = 1, field: object, progress: Watcher = False, **options: Unpack[CountOptions]
) -> Counts | list[Counts]: ...
@overload
def count(
    scheme: object = None,
    *,
    r: int = 1,
    batch: Batch,
    field: object = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[CountOptions],
) -> Sweep[Counts]: ...
@overload
def count(
    scheme: object = None,
    *,
    r: int = 1,
    parameter: object,
    field: object = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[CountOptions],
) -> Sweep[Counts]: ...
@with_keywords(CountOptions)
def count(
    scheme: object = None,
    *,
    r: int = 1,
    field: object = None,
    batch: Batch | None = None,
    parameter: object = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[CountOptions],
) -> Counts | list[Counts] | Sweep[Counts]:
    """The exact numbers of points over F_q, …, F_(q^r), for any scheme. It gives a list or an iterator as `zeta` does.

    >>> count(["x^2 + y^2 = 9", "z^2 = x*y"], p=13, r=3)
    [20, 156, 2180] for x^2 + y^2 = 9, z^2 = x*y in affine (x, y, z) over F_13
    """
    own = {**options, "r": r, "field": field, "batch": batch, "parameter": parameter}
    return _answers("count", scheme, own, Counts, on_refusal, progress)


@overload
def sweep(
    scheme: object = None,
    *,
    primes: Primes,
    r: None = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[SweepOptions],
) -> Sweep[Zeta]: ...
@overload
def sweep(
    scheme: object = None,
    *,
    primes: Primes,
    r: int,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[SweepOptions],
) -> Sweep[Counts]: ...
@with_keywords(SweepOptions)
def sweep(
    scheme: object = None,
    *,
    primes: Primes,
    r: int | None = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[SweepOptions],
) -> Sweep[Zeta] | Sweep[Counts]:
    """The zeta functions of a scheme over Q at a range of primes, bad ones included, or with `r` its first counts.

    `primes` is a bound, a range or a pair. Nothing is computed until the first result is asked for. With
    `on_refusal="warn"`, a prime that is refused is passed over with a warning.

    >>> [(z.p, z.euler_factor) for z in sweep("y^2 + y = x^3 - x^2", primes=range(7, 14))]
    [(7, [1, 2, 7]), (11, [1, -1]), (13, [1, -4, 13])]
    """
    if r is None and options.get("smooth_model"):
        raise InputError("smooth_model is for counts, so it needs r")
    if r is not None and options.get("invariants"):
        raise InputError("invariants are those of a zeta function, so they do not go with r")
    own, keywords = {**options, "primes": primes, "r": r}, inspect.signature(sweep).parameters
    if r is None:
        return Sweep(_lazily("zeta", scheme, own, progress), Zeta, on_refusal, keywords)
    return Sweep(_lazily("count", scheme, own, progress), Counts, on_refusal, keywords)


def _polynomial_text(polynomial: Any) -> str:
    """An L-polynomial or an Euler factor: a list of coefficients, text, or a polynomial of Sage or SymPy."""
    if isinstance(polynomial, list | tuple):
        return ",".join(map(integer_text, polynomial))
    return str(polynomial.as_expr() if hasattr(polynomial, "as_expr") else polynomial)


def _supplied(euler_factors: Mapping[int, object] | None) -> list[str]:
    return [f"--euler-factor={integer_text(p)}={_polynomial_text(f)}" for p, f in (euler_factors or {}).items()]


@with_keywords(SeriesOptions)
def dirichlet(
    scheme: object = None,
    *,
    terms: int | float | str,
    euler_factors: Mapping[int, object] | None = None,
    find_factors: bool = False,
    progress: Watcher = False,
    **options: Unpack[SeriesOptions],
) -> Series:
    """The coefficients a_1 to a_terms of a curve's L-series, or of the zeta function of any other scheme over Z.

    `euler_factors` maps a bad prime p to the polynomial P for which 1/P(p^−s) is its factor. With `find_factors`,
    those that cannot be proved come from the functional equation, and the series is marked as unproved.

    >>> dirichlet("y^2 + y = x^3 - x^2", terms=11)
    [1, -2, -1, 2, 1, 2, -2, 0, -2, -2, 1] for y^2 + y = x^3 - x^2 in affine (x, y) over Q
    """
    own = arguments(scheme, {**options, "terms": terms, "find_factors": find_factors}, only_smooth_model=True)
    return Series(_only_line(["dirichlet", *_supplied(euler_factors), *own], progress))


@overload
def lfunction(
    scheme: object = None,
    *,
    function_field: None = None,
    conductor: int | str | None = None,
    euler_factors: Mapping[int, object] | None = None,
    progress: Watcher = False,
    **options: Unpack[LFunctionOptions],
) -> LFunction: ...
@overload
def lfunction(
    scheme: object = None,
    *,
    function_field: str,
    conductor: int | str | None = None,
    euler_factors: Mapping[int, object] | None = None,
    progress: Watcher = False,
    **options: Unpack[LFunctionOptions],
) -> FunctionFieldL: ...
@with_keywords(LFunctionOptions)
def lfunction(
    scheme: object = None,
    *,
    function_field: str | None = None,
    conductor: int | str | None = None,
    euler_factors: Mapping[int, object] | None = None,
    progress: Watcher = False,
    **options: Unpack[LFunctionOptions],
) -> LFunction | FunctionFieldL:
    """The conductor, the root number, the bad Euler factors and the analytic rank of a curve's L-function.

    A `conductor` or `euler_factors` that are given are checked. With `function_field="t"` and `p` or `q`, it is
    that of an elliptic curve over F_q(t).

    >>> found = lfunction("y^2 + y = x^3 - x")
    >>> found.conductor, found.root_number, found.analytic_rank, round(found.leading_coefficient, 8)
    (37, -1, 1, 0.30599977)
    """
    given = {**options, "conductor": conductor, "function_field": function_field}
    own = arguments(scheme, given, only_smooth_model=function_field is None)
    line = _only_line(["lfunction", *_supplied(euler_factors), *own], progress)
    return LFunction(line) if function_field is None else FunctionFieldL(line)


@with_keywords(PicardOptions)
def picard(scheme: object = None, *, progress: Watcher = False, **options: Unpack[PicardOptions]) -> PicardBound:
    """An upper bound on the geometric Picard number of a surface over Q, from the primes below 100 or from `primes`.

    >>> picard("x^4 + y^4 + z^4 + w^4", primes=20).upper_bound
    20
    """
    return PicardBound(_only_line(["picard", *arguments(scheme, options, is_global=True)], progress))


@with_keywords(MatrixOptions)
def matrix(scheme: object = None, *, progress: Watcher = False, **options: Unpack[MatrixOptions]) -> FrobeniusMatrix:
    """The matrix of Frobenius modulo p^`digits` on a basis of differential forms, and the Hasse–Witt matrix.

    >>> found = matrix("y^2 = x^3 - x + 1/4", p=5, digits=3)
    >>> found.forms, found.frobenius, found.hasse_witt
    (['dx/y', 'x*dx/y'], [[90, 62], [70, 33]], [[3]])
    """
    return FrobeniusMatrix(_only_line(["matrix", *arguments(scheme, options, as_lift=True)], progress))


def _plan(line: str) -> Plan:
    fields = json.loads(line)
    return Plan(*(fields.get(field.name) for field in dataclasses.fields(Plan)))


@overload
def plan(scheme: object = None, *, progress: Watcher = False, **options: Unpack[PlanOptions]) -> Plan: ...
@overload
def plan(
    scheme: None = None,
    *,
    batch: Batch,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[PlanOptions],
) -> Sweep[Plan]: ...
@with_keywords(PlanOptions)
def plan(
    scheme: object = None,
    *,
    batch: Batch | None = None,
    on_refusal: OnRefusal = "raise",
    progress: Watcher = False,
    **options: Unpack[PlanOptions],
) -> Plan | Sweep[Plan]:
    """The plan of `zeta`; or with `r` of `count`, with `primes` of `sweep`, with `terms` of `dirichlet`, and with
    `lfunction=True`, `function_field`, `picard=True` or `matrix=True` of those. A family has one plan, and a `batch`
    gives an iterator over those of its schemes.

    >>> plan("x^4 + y^4 + z^4 + w^4 + x*y*z*w", p=1009, memory="4MiB").formula
    'cartier'
    """
    is_whole = options.pop("lfunction", False)
    is_series, is_count = options.get("terms") is not None, options.get("r") is not None or options.get("smooth_model")
    command = "lfunction" if is_whole else "dirichlet" if is_series else "count" if is_count else "zeta"
    command = "lfunction" if options.get("function_field") else command
    is_whole = is_whole and not options.get("function_field")
    command = "picard" if options.pop("picard", False) else command
    command = "matrix" if options.pop("matrix", False) else command
    given, text = batch_input({**options, "batch": batch})
    own = arguments(scheme, given, is_series or is_whole, is_global=command == "picard", as_lift=command == "matrix")
    found = lines(["plan", command, *own], progress, text)
    if batch is not None:
        return Sweep(found, _plan, on_refusal, inspect.signature(plan).parameters)
    for line in list(found):
        return _plan(line)
    raise RefusedError(SINGULAR)


def _claims(claims: object) -> tuple[str, str]:
    """The file that holds some claims, and their text if that is standard input."""
    if isinstance(claims, Zeta | Counts | Series | LFunction | FunctionFieldL | PicardBound | FrobeniusMatrix):
        return "-", claims.to_json()
    if isinstance(claims, Mapping):
        return "-", json.dumps(claims)
    if isinstance(claims, str) and (claims.lstrip().startswith(("{", "[")) or "\n" in claims):
        return "-", claims
    if isinstance(claims, str | os.PathLike):
        return os.fsdecode(claims), ""
    if isinstance(claims, Iterable) and not isinstance(claims, bytes):
        parts = [_claims(claim) for claim in claims]
        if all(file == "-" for file, _ in parts):
            return "-", "".join(text + "\n" for _, text in parts)
    raise InputError("verify takes results of the other functions, their JSON, one file, or a scheme with lpoly")


@with_keywords(VerifyOptions)
def verify(
    claims: object = None, *, lpoly: object = None, progress: Watcher = False, **options: Unpack[VerifyOptions]
) -> Verification:
    """Recomputes results by another route. They may be objects, JSON or lpdata as text, or the path of a file.

    With `lpoly`, the first argument is a scheme. A wrong claim is a finding, and not an exception.

    >>> verify(zeta("x^3*y + y^3*z + z^3*x", p=1009), memory="64KiB").verdict
    'confirmed'
    >>> verify("y^2 = x^3 + x + 1", p=101, lpoly=[1, 4, 101]).verdict
    'wrong'
    """
    source, text = _claims(claims) if lpoly is None else (claims, "")
    own = arguments(source, {**options, "lpoly": None if lpoly is None else _polynomial_text(lpoly)})
    found = map(json.loads, lines(["verify", *own], progress, text))
    return Verification(
        Finding(line["verdict"], line["detail"], line["place"], line.get("p"), line.get("equations")) for line in found
    )
