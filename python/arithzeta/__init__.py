"""Exact point counts and proved zeta functions of schemes over finite fields.

>>> import arithzeta
>>> z = arithzeta.zeta("x^3*y + y^3*z + z^3*x", p=10007)
>>> z.lpoly, z.counts(2), z.proved
([1, 0, 0, -1995800, 0, 0, 1002101470343], [10008, 100140050], True)

A scheme is text, a dictionary of exponents, a SymPy expression, or a Sage polynomial, ideal, curve or scheme. The
options of the command `arithzeta` are keywords, so `--time-limit 2h` is `time_limit="2h"`.
"""

from ._commands import count, dirichlet, lfunction, matrix, picard, plan, sweep, verify, zeta
from ._function_field import BadPlace, FunctionFieldL
from ._invariants import Invariants, SingularPoint
from ._lfunction import LFunction, LocalData
from ._matrix import FrobeniusMatrix
from ._native import VERSION
from ._picard import PicardBound, Witness
from ._results import Counts, Finding, Ideal, Picard, Plan, Series, Verification, Zeta
from ._running import Progress
from ._sweep import Sweep
from .errors import Error, InputError, InternalError, Note, RefusedError

__version__: str = VERSION

__all__ = [
    "BadPlace",
    "Counts",
    "Error",
    "Finding",
    "FrobeniusMatrix",
    "FunctionFieldL",
    "Ideal",
    "InputError",
    "InternalError",
    "Invariants",
    "LFunction",
    "LocalData",
    "Note",
    "Picard",
    "PicardBound",
    "Plan",
    "Progress",
    "RefusedError",
    "Series",
    "SingularPoint",
    "Sweep",
    "Verification",
    "Witness",
    "Zeta",
    "count",
    "dirichlet",
    "lfunction",
    "matrix",
    "picard",
    "plan",
    "sweep",
    "verify",
    "zeta",
]
