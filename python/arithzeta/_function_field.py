"""The L-function of an elliptic curve over F_q(t)."""

from dataclasses import dataclass
from typing import Any

from ._convert import latex_polynomial, sage_polynomial, sympy_product
from ._numbers import read_integers
from ._results import _OverField


@dataclass(frozen=True)
class BadPlace:
    """A place by its polynomial, or "1/t", with its Kodaira symbol and its exponent in the conductor."""

    place: str
    degree: int
    kodaira: str
    exponent: int
    split: bool | None = None


class FunctionFieldL(_OverField):
    """L(E, T) as `lpoly`, with its sign, its order at 1/q and the bad places. All of it is proved."""

    def __init__(self, line: str) -> None:
        fields = self._read(line)
        self.function_field: str = fields["function_field"]
        self.lpoly: list[int] = read_integers(fields["lpoly"])
        self.root_number: int = fields["root_number"]
        self.analytic_rank: int = fields["analytic_rank"]
        self.conductor_degree: int = fields["conductor_degree"]
        self.bad_places: list[BadPlace] = [BadPlace(**own) for own in fields["bad_places"]]
        self.route: str = fields["route"]

    def to_sage(self, variable: str = "T") -> Any:
        """L(E, T) as a polynomial of Sage."""
        return sage_polynomial(self.lpoly, variable)

    def to_sympy(self, variable: str = "T") -> Any:
        """L(E, T) as an expression of SymPy."""
        return sympy_product([(self.lpoly, 1)], variable)

    def _field_name(self) -> str:
        return f"the rational functions in {self.function_field} over {super()._field_name()}"

    def report(self) -> str:
        """The result in words."""
        return repr(self)

    def _latex_(self) -> str:
        return f"L(E, T) = {latex_polynomial(self.lpoly)}"

    def __repr__(self) -> str:
        return self._described(
            f"L(E, T) of degree {len(self.lpoly) - 1}, "
            f"root number {self.root_number:+}, analytic rank {self.analytic_rank}"
        )
