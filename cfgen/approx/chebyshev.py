"""Chebyshev series of a function, from its values at Chebyshev points."""

import math
from collections.abc import Sequence

import numpy as np
from flint import arb, fmpq

from cfgen.approx.curve import Curve
from cfgen.approx.ratio import Frame
from cfgen.balls import largest
from cfgen.polynomials import cosine_transform
from cfgen.problem.evaluate import Floats

_OVERSAMPLING = 32  # a kink's coefficients decay as 1/k^2, so aliasing is 2e-4 of the last one
_LEAST_SAMPLES = 1 << 18
_LEAST_CALLS = 1 << 15  # of a Python function


class Expansion:
    """f = a_0/2 + a_1 T_1 + ... on the frame, interpolated at degree + 1 points, at full
    precision.
    """

    def __init__(self, curve: Curve, frame: Frame, least_degree: int) -> None:
        self.curve, self.frame = curve, frame
        self.degree = 1 << max(least_degree - 1, 15).bit_length()
        self.values = self._sample(range(self.degree + 1))
        self.coefficients = cosine_transform(self.values)

    def _sample(self, indices: range) -> list[arb]:
        curve = self.curve
        places = (self.frame.x(arb.cos_pi_fmpq(fmpq(k, self.degree))) for k in indices)
        return [curve.sample(min(max(x, curve.low), curve.high))[0] for x in places]

    def double(self) -> None:
        """Twice the degree, keeping the values already known."""
        self.degree *= 2
        between = self._sample(range(1, self.degree, 2))
        pairs = zip(self.values, between, strict=False)
        self.values = [*(value for pair in pairs for value in pair), self.values[-1]]
        self.coefficients = cosine_transform(self.values)

    @property
    def size(self) -> arb:
        return largest(self.values)

    @property
    def tail(self) -> arb:
        """The size of the last coefficients, and so of what the series misses."""
        return largest(self.coefficients[-max(4, self.degree // 8) :])

    def chopped(self, tolerance: arb) -> list[arb]:
        """The coefficients up to the last one above `tolerance`."""
        kept = list(self.coefficients)
        while len(kept) > 1 and not abs(kept[-1]) > tolerance:
            kept.pop()
        return kept


def long_series(curve: Curve, frame: Frame, terms: int) -> list[arb]:
    """a_0..a_terms of a function that need not be smooth, in double precision."""
    least = _LEAST_CALLS if curve.f.tree is None else _LEAST_SAMPLES
    count = max(least, 1 << (terms * _OVERSAMPLING).bit_length())
    t = np.cos(np.pi * np.arange(count + 1) / count)
    values, unit = _in_double(curve, frame, t)
    spectrum = np.fft.rfft(np.concatenate([values, values[-2:0:-1]])).real / count
    return [(unit * term).mid() for term in spectrum[: terms + 1].tolist()]


def _in_double(curve: Curve, frame: Frame, t: Floats) -> tuple[Floats, arb]:
    """f/unit at the points. NumPy's values serve where a spot check finds them right."""

    def exact(point: float) -> arb:
        return curve.sample(min(max(frame.x(point), curve.low), curve.high))[0]

    spots = np.arange(1, len(t), len(t) // 61)
    truth = [exact(point) for point in t[spots].tolist()]
    unit = largest(truth) if largest(truth) > 0 else arb(1)
    with np.errstate(all="ignore"):
        values = curve.f.floats(float(frame.x(0)) + float(frame.x(1) - frame.x(0)) * t) / float(
            unit
        )
    if not np.allclose(values[spots], [float(value / unit) for value in truth], rtol=0, atol=1e-13):
        values[:] = math.nan
    for point in curve.problem.singularities.removable + tuple(
        zero.point for zero in curve.problem.zeros
    ):
        values[np.abs(t - float((point - frame.centre) / frame.scale)) < 1e-2] = math.nan
    for index in np.flatnonzero(~np.isfinite(values)).tolist():
        values[index] = float(exact(float(t[index])) / unit)
    return values, unit


def with_parity(series: Sequence[arb], odd: bool | None) -> list[arb]:
    """The series with exact zeros where symmetry puts them."""
    return [term if odd in (None, k % 2 == 1) else arb(0) for k, term in enumerate(series)]
