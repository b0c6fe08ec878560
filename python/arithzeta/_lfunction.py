"""The L-function of a curve."""

from typing import Any, NamedTuple

from ._numbers import read_integer, read_integers
from ._results import _Result


class LocalData(NamedTuple):
    """What an L-function has at a bad prime. Whatever is not proved assumes the functional equation."""

    exponent: int
    euler_factor: list[int]
    proved: bool
    euler_factor_proved: bool


class LFunction(_Result):
    """The L-function of a curve, as one over Q, with the gamma factor Γ_C(s)^`gamma_factors`.

    `local` maps each bad prime to its data. `root_number` assumes the functional equation, and `analytic_rank` and
    `leading_coefficient`, which is L^(r)(1)/r!, are numerical. So `proved` is always False.
    """

    def __init__(self, line: str) -> None:
        fields: dict[str, Any] = self._read(line)
        self.genus: int = fields["genus"]
        self.gamma_factors: int = fields["gamma_factors"]
        self.conductor: int = read_integer(fields["conductor"])
        self.conductor_proved: bool = fields["conductor_proved"]
        self.root_number: int = fields["root_number"]
        self.analytic_rank: int = fields["analytic_rank"]
        self.leading_coefficient: float = fields["leading_coefficient"]
        self.terms: int = fields["terms"]
        self.defect: float = fields["defect"]
        self.local: dict[int, LocalData] = {
            int(p): LocalData(**{**own, "euler_factor": read_integers(own["euler_factor"])})
            for p, own in fields["local"].items()
        }

    def _latex_(self) -> str:
        rank, leading = self.analytic_rank, self.leading_coefficient
        return self._marked(
            rf"N = {self.conductor},\quad w = {self.root_number:+},\quad L(s) \sim {leading}\,(s - 1)^{{{rank}}}"
        )

    def __repr__(self) -> str:
        return self._described(
            f"conductor {self.conductor}, root number {self.root_number:+}, analytic rank {self.analytic_rank}"
        )
