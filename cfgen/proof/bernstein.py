"""Polynomials on [-1, 1] in Bernstein's basis, in double precision with a rigorous slack.

A polynomial lies between its least and greatest Bernstein coefficient. So does a quotient of
two, between the quotients of their coefficients, when the divisor's are all positive.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from cfgen.balls import ZERO, float_above
from cfgen.problem.evaluate import Floats

DEGREE = 24
MAX_HALVINGS = 30

# Conversion and each halving form sums of DEGREE + 1 products whose weights are at most 1 in
# size, or in sum. Each errs by less than 2^-48 of the sum of the |power coefficients|, so all
# 31 together by less than this share of it.
_ROUNDING = 2.0**-42
_UNDERFLOW = 1e-300  # covers what all those products may lose below the least normal double
_LARGEST = 1e290  # of a coefficient, so that no sum of them overflows


class Enclosure(NamedTuple):
    """Each true Bernstein coefficient is within `slack` of these, also after any halvings."""

    coefficients: Floats
    slack: float


@cache
def _from_powers() -> Floats:
    """Entry (k, i) is coefficient i of s^k: a Krawtchouk polynomial, divided by its value at 0."""
    rows = [[1] * (DEGREE + 1), [2 * i - DEGREE for i in range(DEGREE + 1)]]
    for k in range(1, DEGREE):
        triples = zip(rows[1], rows[k], rows[k - 1], strict=True)
        rows.append([(a * b - (DEGREE - k + 1) * c) // (k + 1) for a, b, c in triples])
    return np.array([[entry / math.comb(DEGREE, k) for entry in row] for k, row in enumerate(rows)])


@cache
def _left_half() -> Floats:
    """De Casteljau's algorithm as a matrix, whose entries are exact."""
    size = range(DEGREE + 1)
    return np.array([[math.comb(i, j) / 2**i for i in size] for j in size])


def enclosure(poly: arb_poly, unit: arb) -> Enclosure | None:
    """The enclosure of poly/unit. The radii, and all powers above DEGREE, go into the slack."""
    terms = (poly * (1 / unit)).coeffs()
    kept, tail = terms[: DEGREE + 1], terms[DEGREE + 1 :]
    lost = sum((term.rad() for term in kept), ZERO) + sum((term.abs_upper() for term in tail), ZERO)
    powers = np.zeros(DEGREE + 1)
    powers[: len(kept)] = list(map(float, kept))
    if not (np.abs(powers) < _LARGEST).all():
        return None
    slack = float_above(lost + arb(float(np.abs(powers).sum())) * _ROUNDING)
    if terms:
        slack += _UNDERFLOW
    return Enclosure(powers @ _from_powers(), slack) if math.isfinite(slack) else None


def halved(rows: Floats) -> Floats:
    """The coefficients on the left halves, then those on the right halves."""
    return np.concatenate([rows @ _left_half(), (rows[:, ::-1] @ _left_half())[:, ::-1]])
