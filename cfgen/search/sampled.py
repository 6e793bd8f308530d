"""What sampling tells of the error of a program, and of its coefficients."""

from collections.abc import Sequence

from flint import fmpq_poly

from cfgen.approx.curve import Curve
from cfgen.approx.extrema import subdivide
from cfgen.approx.fit import Fit
from cfgen.balls import ball, float_above, largest, precision
from cfgen.polynomials import as_balls
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Measurement, Reference
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.samples import sample_inputs
from cfgen.steps.fitted_piece import Piece

_SAMPLES = 1000
_MAX_PEAKS = 300
_SAMPLES_PER_GAP = 16
_BETWEEN_SAMPLES = 1.005  # how much higher a smooth peak may be than its samples, at that density


def measure(
    program: Program, pieces: Sequence[Piece], problem: Problem, valid: tuple[float, float]
) -> Measurement:
    """The errors that the program shows on a sample, which holds the peaks of its pieces."""
    peaks = [float(x) for piece in pieces for x, _ in piece.fit.extrema]
    inputs = sample_inputs(*valid, program.format, _SAMPLES, peaks[:: len(peaks) // _MAX_PEAKS + 1])
    return Measurement.of(Reference(problem, program.format, inputs).samples(run(program, inputs)))


def sampled_error(fit: Fit, numerator: fmpq_poly, denominator: fmpq_poly) -> float:
    """About the largest error of a quotient, for the problem of `fit`."""
    problem = fit.problem
    with precision(fit.bits + (fit.m + fit.n) * (problem.interval.narrowness + 1)):
        curve = Curve(problem)
        p, q = as_balls(numerator // problem.factor), as_balls(denominator)
        marks = [ball(point).mid() for point in fit.landmarks]
        inner = [x for x in marks if curve.low < x < curve.high]
        errors = []
        for x in subdivide([*curve.fences, *inner], _SAMPLES_PER_GAP):
            value, weight = curve.sample(x)
            errors.append((value - p(x) / q(x)) / weight)
        return float_above(largest(errors) * _BETWEEN_SAMPLES)
