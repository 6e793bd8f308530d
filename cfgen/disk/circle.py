"""A function on the unit circle: its Taylor series, and the error curve of an approximant."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, fmpq

from cfgen.approx.ratio import negligible
from cfgen.balls import ZERO, largest
from cfgen.disk.problem import DiskProblem
from cfgen.errors import InputError

_MAX_POINTS = 1 << 14
_LEAST_DECAY = 1e-12  # a series that falls less within _MAX_POINTS terms is of no use
_DOUBLE_NOISE = 1e-15


def _root_of_unity(k: int, count: int) -> acb:
    sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * k, count))
    return acb(cosine, sine)


class TaylorSeries(NamedTuple):
    coefficients: list[acb]
    """Of f(centre + radius*w), in w."""
    noise: arb


def taylor_series(problem: DiskProblem) -> TaylorSeries:
    """By the FFT, down to rounding level. Refuses a function that is not analytic on the disk.

    It is analytic inside exactly if its Fourier series on the circle has no negative powers.
    """
    count, before = 32, None
    while True:
        count *= 2
        values = [problem.value(problem.point(_root_of_unity(k, count))) for k in range(count)]
        if not all(value.is_finite() for value in values):
            raise _not_analytic(problem, "is not finite on the edge of")
        terms = [term.mid() / count for term in acb.dft([value.mid() for value in values])]
        size = largest(map(abs, values))
        middle = largest(map(abs, terms[3 * count // 8 : 5 * count // 8]))
        # A Python function that computes in double shows it by a level floor.
        is_floor = (
            not problem.is_formula
            and before is not None
            and before < 30 * middle < size * _DOUBLE_NOISE * 30
        )
        if middle <= size * negligible(24) or is_floor or count >= _MAX_POINTS:
            break
        before = middle
    if middle > size * _LEAST_DECAY:
        raise _not_analytic(problem, "has a branch cut or a pole in, or too close to,")
    noise = max((8 * middle).mid(), (size * negligible(24)).mid())
    negative = terms[: count // 2 : -1]
    if largest(map(abs, negative)) > 16 * noise:
        raise _not_analytic(problem, f"has {_culprit(problem, negative, noise)} inside")
    series = [_cleaned(term, noise) for term in terms[: count // 2]]
    while len(series) > 1 and series[-1].is_zero():
        series.pop()
    return TaylorSeries(series, noise)


def _cleaned(term: acb, noise: arb) -> acb:
    return acb(*(part if abs(part) > noise else ZERO for part in (term.real, term.imag)))


def _culprit(problem: DiskProblem, negative: list[acb], noise: arb) -> str:
    """A single pole makes the coefficients of the negative powers a geometric sequence."""
    first, second, third = negative[:3]
    if abs(first) > noise and abs(first * third - second * second) < abs(first * first) * 1e-9:
        pole = complex(_cleaned(problem.point(second / first), abs(problem.point(acb(1))) * 1e-9))
        return f"a pole near {pole if pole.imag else pole.real:.6g}"
    return "a pole or a branch cut"


def _not_analytic(problem: DiskProblem, what: str) -> InputError:
    return InputError(
        f"{problem.text} {what} {problem.domain}; choose a disk on which it is analytic"
    )


class ErrorCurve(NamedTuple):
    largest: arb
    smallest: arb
    winding_number: int
    points: list[complex]
    """Evenly spaced around the circle, divided by `largest`."""


def error_curve(problem: DiskProblem, p: acb_poly, q: acb_poly, count: int) -> ErrorCurve:
    """f - p/q on the circle, where by the maximum principle it is largest."""

    def error(turns: float) -> acb:
        w = acb(2 * turns).exp_pi_i()
        return problem.value(problem.point(w)) - p(w) / q(w)

    values = [error(k / count) for k in range(count)]
    unit = largest(map(abs, values))
    if not unit > max(value.rad() for value in values):
        return ErrorCurve(ZERO, ZERO, 0, [0j] * count)
    points = np.array([complex(value / unit) for value in values])
    sizes = np.abs(points)
    top, bottom = (
        sign * _peak(lambda turns, sign=sign: sign * float(abs(error(turns)) / unit), sign * sizes)  # type: ignore[misc]
        for sign in (1, -1)
    )
    turning = np.angle(np.roll(points, -1) * points.conj()).sum()
    return ErrorCurve(
        (unit * top).mid(),
        (unit * bottom).mid(),
        round(turning / (2 * math.pi)),
        (points / top).tolist(),
    )


def _peak(height: Callable[[float], float], samples: np.ndarray) -> float:
    """The maximum of a periodic function, by golden sections around its highest samples."""
    is_peak = (samples >= np.roll(samples, 1)) & (samples >= np.roll(samples, -1))
    highest = sorted(np.flatnonzero(is_peak).tolist(), key=lambda k: -samples[k])[:8]
    best = float(samples.max())
    for k in highest:
        left, right = (k - 1) / len(samples), (k + 1) / len(samples)
        inner = left + 0.618034 * (right - left)
        value = height(inner)
        for _ in range(20):
            other = left + right - inner
            if (trial := height(other)) > value:
                inner, other, value = other, inner, trial
            left, right = (other, right) if other < inner else (left, other)
        best = max(best, value)
    return best
