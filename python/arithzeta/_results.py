"""The results. Their fields are those of the JSON, in Python integers. A polynomial has its constant term first."""

import importlib
import json
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from . import _native
from ._convert import latex_product, sage_integers, sage_polynomial, sympy_product
from ._counts import counts_of
from ._invariants import Invariants, read_invariants
from ._numbers import integer_text, read_integer, read_integers
from .errors import InputError

# A list shows this many of its numbers in a notebook.
SHOWN_TERMS = 12
# A repr shows this many characters of the equations.
SHOWN_CHARACTERS = 240

Part = Literal["zeta", "lpoly", "euler_factor", "numerator", "denominator"]
Verdict = Literal["no_claim", "confirmed", "unchecked", "unreadable", "wrong"]
VERDICTS: list[Verdict] = ["no_claim", "confirmed", "unchecked", "unreadable", "wrong"]


class _Result:
    """What every result says about its scheme and its proof."""

    def _read(self, line: str) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(line)
        self._line = line
        self.equations: list[str] = fields["equations"]
        self.variables: list[str] = fields["variables"]
        self.ambient: str = fields["ambient"]
        self.weights: list[int] | None = fields.get("weights")
        self.blocks: list[int] | None = fields.get("blocks")
        self.field: str | None = fields.get("field")
        self.label: str | None = fields.get("label")
        self.proved: bool = fields["proved"]
        self.basis: str = fields["basis"]
        return fields

    def to_json(self) -> str:
        """The line that the command prints with `--json`."""
        return self._line

    def _field_name(self) -> str:
        return f"the number field of {self.field}" if self.field else "Q"

    def _described(self, value: str) -> str:
        """A value, with the scheme as it was read."""
        equations = ", ".join(self.equations)
        shown = equations if len(equations) <= SHOWN_CHARACTERS else equations[:SHOWN_CHARACTERS] + "…"
        weights = f" with weights {tuple(self.weights)}" if self.weights else ""
        factors = f" in factors of {tuple(self.blocks)}" if self.blocks else ""
        space = f"{self.ambient} ({', '.join(self.variables)}){weights}{factors}"
        return f"{value} for {shown} in {space} over {self._field_name()}" + ("" if self.proved else "  (NOT PROVED)")

    def _latex_(self) -> str:
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_()}$"

    def _marked(self, latex: str) -> str:
        return latex if self.proved else latex + r"\quad\text{(NOT PROVED)}"


class Ideal(NamedTuple):
    """A prime ideal: its number among those above p, its ramification index, and the polynomial that singles it out."""

    number: int
    ramification: int
    polynomial: str


class _OverField(_Result):
    """A result over F_q, where q = p^a, with the method that found it."""

    def _read(self, line: str) -> dict[str, Any]:
        fields = super()._read(line)
        self.p: int = read_integer(fields["p"])
        self.a: int = fields["a"]
        self.q: int = self.p**self.a
        self.modulus: str | None = fields.get("modulus")
        self.ideal: Ideal | None = Ideal(**fields["ideal"]) if "ideal" in fields else None
        self.member: int | None = fields.get("member")
        self.parameters: dict[str, str] = fields.get("parameters", {})
        self.algorithm: str = fields["algorithm"]
        self.formula: str | None = fields.get("formula")
        self.recurrence: str | None = fields.get("recurrence")
        self.digits: int = fields["digits"]
        self.workspace_bytes: int = fields["workspace_bytes"]
        return fields

    def _field_name(self) -> str:
        field = f"F_{self.p}" if self.a == 1 else f"F_({self.p}^{self.a})"
        if self.ideal:
            return f"{field}, at ideal {self.ideal.number} ({self.ideal.polynomial}) of {super()._field_name()}"
        return f"{field}, where {self.modulus} = 0" if self.modulus else field

    def report(self) -> str:
        """The result in words, as the command prints it."""
        return _native.report(self._line).rstrip()


class Picard(NamedTuple):
    """Upper bounds on the Picard number of a surface. `cyclotomic` maps n to the multiplicity of Φ_n in H²."""

    over_field: int
    over_closure: int
    cyclotomic: dict[int, int]


class Zeta(_OverField):
    """A zeta function Z(T), which is `numerator / denominator` and also the product of the powers in `factors`.

    For a curve, `lpoly` is L(T) of the smooth model. A field is None where it does not apply, or is not proved.
    """

    def __init__(self, line: str) -> None:
        fields = self._read(line)
        self.numerator: list[int] = read_integers(fields["numerator"])
        self.denominator: list[int] = read_integers(fields["denominator"])
        self.factors: list[tuple[list[int], int]] = [
            (read_integers(factor["coefficients"]), factor["exponent"]) for factor in fields["factors"]
        ]
        self.lpoly: list[int] | None = read_integers(fields.get("lpoly", [])) or None
        self.genus: int | None = fields.get("genus")
        self.isogeny_label: str | None = fields.get("isogeny_label")
        points, order, picard = (fields.get(name) for name in ("model_points", "jacobian_order", "picard"))
        self.model_points: int | None = None if points is None else read_integer(points)
        self.jacobian_order: int | None = None if order is None else read_integer(order)
        self.good_reduction: bool | None = fields.get("good_reduction")
        self.euler_factor: list[int] | None = read_integers(fields.get("euler_factor", [])) or None
        self.conductor_exponent: int | None = fields.get("conductor_exponent")
        self.picard: Picard | None = picard and Picard(
            picard["over_field"], picard["over_closure"], dict(picard["cyclotomic"])
        )

    @property
    def invariants(self) -> Invariants:
        """All of its fields are None unless it was computed with `invariants=True`."""
        return read_invariants(json.loads(self._line))

    def counts(self, r: int) -> list[int]:
        """The numbers N_1, …, N_r of points over F_q, …, F_(q^r)."""
        return counts_of(self.factors, r)

    def _polynomial(self, part: Part) -> list[int]:
        found: list[int] | None = getattr(self, part, None)
        if part not in ("lpoly", "euler_factor", "numerator", "denominator") or found is None:
            raise InputError(f"this result has no polynomial {part!r}")
        return found

    def to_sage(self, part: Part = "zeta", variable: str = "T") -> Any:
        """Z(T) as a rational function of Sage, or one of the polynomials."""
        if part == "zeta":
            return sage_polynomial(self.numerator, variable) / sage_polynomial(self.denominator, variable)
        return sage_polynomial(self._polynomial(part), variable)

    def to_sympy(self, part: Part = "zeta", variable: str = "T") -> Any:
        """Z(T) as an expression of SymPy, or one of the polynomials."""
        return sympy_product(self.factors if part == "zeta" else [(self._polynomial(part), 1)], variable)

    def _sage_(self) -> Any:
        return self.to_sage()

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def _latex_(self) -> str:
        return self._marked(f"Z(T) = {latex_product(self.factors)}")

    def __str__(self) -> str:
        return self.report()

    def __repr__(self) -> str:
        formula = next(line for line in reversed(self.report().splitlines()) if line.startswith("Z(T) = "))
        return self._described(formula)

    def __eq__(self, other: object) -> bool:
        """Two results are equal if they are the same function."""
        if not isinstance(other, Zeta):
            return NotImplemented
        return (self.numerator, self.denominator) == (other.numerator, other.denominator)

    def __hash__(self) -> int:
        return hash((tuple(self.numerator), tuple(self.denominator)))


class _Integers(list[int]):
    def to_sage(self) -> list[Any]:
        """The same list, in the integers of Sage."""
        return list(map(sage_integers(), self))

    def to_sympy(self) -> list[Any]:
        """The same list, in the integers of SymPy."""
        return list(map(importlib.import_module("sympy").Integer, self))

    def __str__(self) -> str:
        return "[" + ", ".join(map(integer_text, self)) + "]"


class Counts(_Integers, _OverField):
    """The list of the counts N_1, N_2, …. They are those of a curve's smooth model if `smooth_model` is true."""

    def __init__(self, line: str) -> None:
        fields = self._read(line)
        super().__init__(read_integers(fields["counts"]))
        self.smooth_model: bool = fields.get("smooth_model", False)

    @property
    def counts(self) -> list[int]:
        return list(self)

    def __repr__(self) -> str:
        return self._described(str(self) + (" of the smooth model" if self.smooth_model else ""))

    def _latex_(self) -> str:
        shown = [f"N_{{{r}}} = {integer_text(n)}" for r, n in enumerate(self[:SHOWN_TERMS], 1)]
        return r",\quad ".join(shown + [r"\dots"] * (len(self) > SHOWN_TERMS))


class Series(_Integers, _Result):
    """The list of the coefficients a_1, a_2, … of a Dirichlet series. So `series[0]` and `series.a(1)` are both a_1.

    For a curve it is the L-series, and `genus` and `bad_primes` are not None.
    """

    def __init__(self, line: str) -> None:
        fields = self._read(line)
        super().__init__(read_integers(fields["coefficients"]))
        self.series: Literal["L", "zeta"] = fields["series"]
        self.genus: int | None = fields.get("genus")
        self.bad_primes: list[int] | None = fields.get("bad_primes")

    @property
    def coefficients(self) -> list[int]:
        return list(self)

    def a(self, n: int) -> int:
        """The coefficient of n^(−s)."""
        if not 1 <= n <= len(self):
            raise IndexError(f"the coefficients are a_1 to a_{len(self)}")
        return self[n - 1]

    def _latex_(self) -> str:
        terms = [
            rf" {'-' if a < 0 else '+'} \frac{{{integer_text(abs(a))}}}{{{n}^s}}"
            for n, a in enumerate(self[1:SHOWN_TERMS], 2)
            if a != 0
        ]
        return self._marked(("L" if self.series == "L" else r"\zeta") + "(s) = 1" + "".join(terms) + r" + \cdots")

    def __str__(self) -> str:
        return super().__str__() + ("" if self.proved else "  (NOT PROVED)")

    def __repr__(self) -> str:
        return self._described(super().__str__())


@dataclass(frozen=True)
class Plan:
    """The method that a job would take, with its p-adic precision, its working memory and its time.

    `worst_seconds` is the time if the first counts leave the answer open, where they could.
    """

    algorithm: str
    formula: str | None
    recurrence: str | None
    digits: int
    workspace_bytes: int
    estimated_seconds: float
    worst_seconds: float | None = None
    # For an L-function: the number of terms at the least conductor, and the primes that the search must settle.
    terms: int | None = None
    open_primes: list[int] | None = None
    # For a family: the number of its fibres, all of which the time is for.
    members: int | None = None


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim. `detail` is the route that was taken, what differs, or why nothing was found."""

    verdict: Verdict
    detail: str
    place: str
    p: int | None
    # For a claim about a scheme that was given with `lpoly`, its equations as they were read.
    equations: list[str] | None = None

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"


class Verification(list[Finding]):
    """The list of the findings, one for each claim. It is true only if there is a claim, and all are confirmed."""

    @property
    def verdict(self) -> Verdict:
        """The worst of the verdicts."""
        return VERDICTS[max((VERDICTS.index(finding.verdict) for finding in self), default=0)]

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"
