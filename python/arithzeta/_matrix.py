"""The matrix of Frobenius on cohomology, and the Hasse–Witt matrix."""

import importlib
from fractions import Fraction
from typing import Any, Literal

from ._convert import sage_integers
from ._numbers import read_integer, read_integers
from ._results import _OverField
from .errors import InputError

# An entry is a number, or the list of its coefficients of 1, g, g², … if the equations use the generator g.
Number = int | Fraction
Entry = Number | list[Number]


def _number(text: str) -> Number:
    numerator, _, denominator = text.partition("/")
    return Fraction(read_integer(numerator), read_integer(denominator)) if denominator else read_integer(numerator)


def _rows(rows: list[list[str | list[str]]]) -> list[list[Entry]]:
    return [[_number(own) if isinstance(own, str) else list(map(_number, own)) for own in row] for row in rows]


class FrobeniusMatrix(_OverField):
    """The p-power Frobenius modulo p^`digits`, as the rows of `frobenius`. Its column j is the image of `forms[j]`.

    The Cartier operator takes a holomorphic form j to the sum of `hasse_witt[i][j]`^(1/p) times form i.
    """

    def __init__(self, line: str) -> None:
        fields = self._read(line)
        self.cohomology: str = fields["cohomology"]
        self.forms: list[str] = fields["forms"]
        self.notation: dict[str, str] = fields["notation"]
        self.tate_classes: int = fields.get("tate_classes", 0)
        self.generator_polynomial: list[int] | None = read_integers(fields.get("generator_polynomial", [])) or None
        self.frobenius: list[list[Entry]] = _rows(fields["frobenius"])
        self.hasse_witt: list[list[Entry]] = _rows(fields["hasse_witt"])

    def to_sage(self, part: Literal["frobenius", "hasse_witt"] = "frobenius", generator: str = "g") -> Any:
        """Frobenius over Q_p or the Hasse–Witt matrix over F_p, or over the extensions that a generator defines."""
        if part not in ("frobenius", "hasse_witt"):
            raise InputError(f"a matrix has the parts 'frobenius' and 'hasse_witt', and not {part!r}")
        integers = sage_integers()
        rows = self.frobenius if part == "frobenius" else self.hasse_witt
        entries = [own if isinstance(own, list) else [own] for row in rows for own in row]
        if part == "frobenius":
            lost = max((integers(c.denominator).valuation(self.p) for own in entries for c in own), default=0)
            field = importlib.import_module("sage.rings.padics.factory").Qp(self.p, self.digits + lost)
        else:
            field = importlib.import_module("sage.rings.finite_rings.finite_field_constructor").GF(self.p)
        if self.generator_polynomial:
            field = field.extension(integers[generator](self.generator_polynomial), names=generator)
        root = field.gen() if self.generator_polynomial else field(1)
        values: list[Any] = [
            sum(field(c.numerator) / c.denominator * root**k for k, c in enumerate(own)) for own in entries
        ]
        if part == "frobenius":
            values = [value.add_bigoh(self.digits) for value in values]
        return importlib.import_module("sage.matrix.constructor").matrix(field, len(rows), len(rows), values)

    def report(self) -> str:
        """The result in words."""
        return repr(self)

    def _latex_(self) -> str:
        def latex(entry: Entry) -> str:
            if not isinstance(entry, list):
                return str(entry)
            return " + ".join(f"{c}" + (f"g^{{{k}}}" if k else "") for k, c in enumerate(entry) if c) or "0"

        body = r" \\ ".join(" & ".join(map(latex, row)) for row in self.frobenius)
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}} \bmod {self.p}^{{{self.digits}}}"

    def __repr__(self) -> str:
        return self._described(f"Frobenius on {len(self.forms)} forms, modulo {self.p}^{self.digits},")
