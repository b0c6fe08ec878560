"""The keywords of the functions. docs/commands.md says what each option does."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypedDict

Path = str | os.PathLike[str]
# A bound B for the primes below it, a range or a pair (A, B) for A ≤ p < B, or text such as "2^19..2^20".
Primes = int | float | range | tuple[int, int] | str
# A file, or some schemes, or a mapping from labels to schemes.
Batch = Path | Iterable[Any]


class Limits(TypedDict, total=False):
    algorithm: Literal["auto", "linear", "sqrt", "tree", "expand", "enumerate"] | None
    formula: Literal["auto", "harvey", "graded", "cartier", "gauss"] | None
    recurrence: Literal["auto", "deformation", "strip", "univariate"] | None
    memory: int | str | None
    threads: int | None
    time_limit: float | str | None
    slowdown: float | None
    kernel: Literal["avx512", "avx512f", "avx2", "neon", "portable"] | None


class Source(Limits, total=False):
    curve: str | Sequence[Any] | None
    file: Path | None
    ambient: Literal["projective", "affine", "torus", "weighted"] | None
    vars: str | Sequence[Any] | None
    weights: Sequence[int] | str | None


class Field(TypedDict, total=False):
    p: int | str | None
    q: int | str | None
    modulus: object


class Trust(TypedDict, total=False):
    assume_genus: int | None
    assume_degree: int | None
    guess: bool


class Job(Source, total=False):
    checkpoint: Path | None


class Base(TypedDict, total=False):
    field: object


class SeriesOptions(Job, Base, total=False):
    pass


class LFunctionOptions(SeriesOptions, Field, total=False):
    pass


class Census(TypedDict, total=False):
    only: Literal["smooth"] | None
    time_limit_each: float | str | None
    shard: tuple[int, int] | str | None


class ZetaOptions(Job, Field, Census, Trust, total=False):
    invariants: bool


class CountOptions(Job, Field, Census, total=False):
    smooth_model: bool


class SweepOptions(Job, Base, Census, Trust, total=False):
    smooth_model: bool
    invariants: bool
    batch: Batch | None
    parameter: object


class PicardOptions(Source, total=False):
    primes: Primes | None


class MatrixOptions(Job, Field, total=False):
    digits: int | None


class PlanOptions(Source, Base, Field, Census, Trust, total=False):
    parameter: object
    primes: Primes | None
    r: int | None
    smooth_model: bool
    terms: int | float | str | None
    lfunction: bool
    function_field: str | None
    picard: bool
    matrix: bool
    digits: int | None
    invariants: bool


class VerifyOptions(Source, Base, Field, total=False):
    pass
