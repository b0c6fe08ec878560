"""A bound on the geometric Picard number of a surface over Q."""

from dataclasses import dataclass
from typing import Any

from ._numbers import read_integer
from ._results import _Result


@dataclass(frozen=True)
class Witness:
    """What one prime shows: a bound, the Artin–Tate class of a lattice of that rank, and the kind of the reduction."""

    p: int
    bound: int
    discriminant: int | None
    reduction: str


def _witness(fields: dict[str, Any]) -> Witness:
    discriminant = read_integer(fields["discriminant"]) if "discriminant" in fields else None
    return Witness(fields["p"], fields["bound"], discriminant, fields["reduction"])


class PicardBound(_Result):
    """A proved `upper_bound`, with the one or two `witnesses` that prove it.

    `lower_bound` is the rank of the hyperplane classes. The Picard number is known only if the two are equal.
    """

    def __init__(self, line: str) -> None:
        fields = self._read(line)
        self.upper_bound: int = fields["upper_bound"]
        self.lower_bound: int = fields["lower_bound"]
        self.witnesses: list[Witness] = list(map(_witness, fields["witnesses"]))
        self.primes_tried: int = fields["primes_tried"]

    def _latex_(self) -> str:
        return rf"\rho \le {self.upper_bound}"

    def __repr__(self) -> str:
        return self._described(f"geometric Picard number at most {self.upper_bound}")
