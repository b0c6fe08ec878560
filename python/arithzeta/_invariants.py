"""The invariants of a scheme over a finite field."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from ._numbers import read_integer, read_integers


@dataclass(frozen=True)
class SingularPoint:
    """A closed singular point: the degree of its field, its multiplicity, and a type such as "A1" if it is simple."""

    degree: int
    multiplicity: int | None = None
    type: str | None = None


@dataclass(frozen=True)
class Invariants:
    """What `invariants=True` adds to a zeta function. A field is None where it does not apply, or is not proved.

    `irreducible_factors` are those of `lpoly`, with their exponents. `algebraic_classes` are the bounds over the field
    and over its closure.
    """

    smooth: bool | None = None
    singular_points: list[SingularPoint] | None = None
    irreducible_factors: list[tuple[list[int], int]] | None = None
    slopes: list[Fraction] | None = None
    p_rank: int | None = None
    a_number: int | None = None
    simple: bool | None = None
    geometrically_simple: bool | None = None
    height: int | Literal["infinite"] | None = None
    discriminant: int | None = None
    resolved_over_closure: int | None = None
    algebraic_classes: tuple[int, int] | None = None


def read_invariants(fields: Mapping[str, Any]) -> Invariants:
    """Those among the fields of a result."""
    names = ("singular_points", "irreducible_factors", "slopes", "algebraic_classes")
    points, factors, slopes, classes = map(fields.get, names)
    picard = fields.get("picard", {})
    return Invariants(
        smooth=fields.get("smooth"),
        singular_points=points and [SingularPoint(**point) for point in points],
        irreducible_factors=factors and [(read_integers(own["coefficients"]), own["exponent"]) for own in factors],
        slopes=slopes and list(map(Fraction, slopes)),
        p_rank=fields.get("p_rank"),
        a_number=fields.get("a_number"),
        simple=fields.get("simple"),
        geometrically_simple=fields.get("geometrically_simple"),
        height=fields.get("height"),
        discriminant=read_integer(picard["discriminant"]) if "discriminant" in picard else None,
        resolved_over_closure=picard.get("resolved_over_closure"),
        algebraic_classes=classes and (classes["over_field"], classes["over_closure"]),
    )
