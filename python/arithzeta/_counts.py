"""The counts that a zeta function encodes. They are found in Python, so that Ctrl-C stops the work."""

import math
import operator
from collections.abc import Sequence

from ._native import MAX_ANSWER_BITS, MAX_COUNTS
from .errors import InputError

Factors = Sequence[tuple[list[int], int]]


def _power_sums(polynomial: list[int], count: int) -> list[int]:
    """The sums of the first powers of its inverse roots, by Newton's identities."""
    sums: list[int] = []
    for r in range(1, count + 1):
        own = r * polynomial[r] if r < len(polynomial) else 0
        sums.append(-own - sum(c * s for c, s in zip(polynomial[1:r], reversed(sums), strict=False)))
    return sums


def counts_of(factors: Factors, count: int) -> list[int]:
    """N_1, …, N_count, for a product of powers of polynomials whose constant terms are 1."""
    count = operator.index(count)
    if not 0 <= count <= MAX_COUNTS:
        raise InputError(f"the number of counts must be from 0 to {MAX_COUNTS}")
    # The inverse roots of a factor have one size, which its leading coefficient shows.
    root_bits = max((math.log2(abs(f[-1])) / (len(f) - 1) for f, _ in factors if len(f) > 1), default=0.0)
    if (1 + root_bits) * count**2 > MAX_ANSWER_BITS:
        raise InputError(f"the size of the answer in bits is past the limit of {MAX_ANSWER_BITS}")
    counts = [0] * count
    for polynomial, exponent in factors:
        counts = [n - exponent * s for n, s in zip(counts, _power_sums(polynomial, count), strict=True)]
    return counts
