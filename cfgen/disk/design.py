"""The kernel of an approximant on a disk."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly

from cfgen.balls import ball, float_above, fraction, precision
from cfgen.choices import Scheme
from cfgen.disk.accuracy import DiskReference, disk_inputs
from cfgen.disk.circle import error_curve
from cfgen.disk.horner import complex_program
from cfgen.disk.readout import DiskReadout
from cfgen.disk.solve import Complex, DiskFit
from cfgen.errors import NotMetError
from cfgen.formats import Format
from cfgen.formats.binary import floor_log2, hex_float
from cfgen.program.accuracy import Measurement
from cfgen.program.interpreter import run
from cfgen.proof.figures import Figure
from cfgen.search.design import Design, Figures
from cfgen.search.settings import Settings
from cfgen.steps.core import type_phrase

_SAMPLES = 1000
_ROUNDINGS_PER_DEGREE = 5  # a complex product and sum, and the rounding of t, in units of roundoff
_UNPROVED = "cfgen proves bounds on intervals only"


class DiskPiece(NamedTuple):
    """Complex coefficients, as real and imaginary parts, of powers of (z - centre)*scale."""

    fit: DiskFit
    centre: Complex
    scale: Fraction
    numerator: list[Complex]
    denominator: list[Complex]

    @property
    def readout(self) -> DiskReadout:
        return DiskReadout(self.fit)

    def describe(self, approximant: object) -> dict[str, object]:
        return {
            "disk": list(self.fit.problem.texts),
            "approximant": approximant,
            "basis": "monomial",
            "center": list(map(float, self.centre)),
            "scale": float(self.scale),
            "numerator": [list(map(hex_float, pair)) for pair in self.numerator],
            "denominator": [list(map(hex_float, pair)) for pair in self.denominator],
        }


def design_disk(fit: DiskFit, settings: Settings) -> Design:
    problem, dtype = fit.problem, settings.dtype
    centre = dtype.round(problem.centre[0]), dtype.round(problem.centre[1])
    exponent = floor_log2(problem.radius)
    needs_scale = abs(exponent) * max(fit.m, fit.n) > dtype.max_exponent // 4
    scale = Fraction(2) ** -exponent if needs_scale else Fraction(1)
    with precision(fit.bits):
        offset = _ball((centre[0] - problem.centre[0], centre[1] - problem.centre[1]))
        exact = [
            _poly(part)(acb_poly([offset, 1 / ball(scale)]))
            for part in (fit.numerator, fit.denominator)
        ]
        top, bottom = (
            [_rounded(term / exact[1][0], dtype) for term in poly.coeffs() or [acb(0)]]
            for poly in exact
        )
        t_of_w = acb_poly([-offset * ball(scale), ball(problem.radius * scale)])
        curve = error_curve(problem, _poly(top)(t_of_w), _poly(bottom)(t_of_w), len(fit.curve))
    program = complex_program(dtype, settings.fused, centre, scale, top, bottom)
    inputs = disk_inputs(problem, dtype, _SAMPLES)
    measured = Measurement.of(DiskReference(problem, inputs).samples(run(program, inputs)))
    ideal = float_above(curve.largest)
    total = max(
        ideal + _rounding(top, bottom, float(problem.radius * scale), dtype), measured.worst.error
    )
    if not math.isfinite(total):
        raise NotMetError(f"the code would overflow {dtype.name}; scale the function down")
    figures = Figures(
        Figure(ideal, False, _UNPROVED),
        Figure(total, False, _UNPROVED),
        Figure(None, False, "complex numbers have no ulp"),
    )
    method = f"complex {type_phrase(fit.m, fit.n)}, Horner scheme"
    return Design(
        problem,
        program,
        (DiskPiece(fit, centre, scale, top, bottom),),
        Scheme.HORNER,
        method,
        None,
        figures,
        measured,
    )


def _ball(value: Complex) -> acb:
    return acb(*map(ball, value))


def _poly(coefficients: Sequence[Complex]) -> acb_poly:
    return acb_poly(list(map(_ball, coefficients)))


def _rounded(value: acb, dtype: Format) -> Complex:
    re, im = (dtype.round(fraction(part)) for part in (value.real, value.imag))
    if not (dtype.holds(re) and dtype.holds(im)):
        raise NotMetError(f"the coefficients overflow {dtype.name}; scale the function down")
    return re, im


def _rounding(
    top: Sequence[Complex], bottom: Sequence[Complex], reach: float, dtype: Format
) -> float:
    """The usual a priori estimate for Horner's rule, at the worst point of the circle."""
    t = reach * np.exp(2j * np.pi * np.arange(1024) / 1024)
    p, q = (np.array([complex(*map(float, term)) for term in part[::-1]]) for part in (top, bottom))
    p_size, q_size = (
        _ROUNDINGS_PER_DEGREE * np.polyval(np.abs(c) * np.arange(len(c), 0, -1), reach)
        for c in (p, q)
    )
    value, divisor = np.polyval(p, t) / np.polyval(q, t), np.abs(np.polyval(q, t))
    return float(((p_size + np.abs(value) * q_size) / divisor).max()) * dtype.roundoff
