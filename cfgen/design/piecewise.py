"""A program of several polynomial pieces."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from cfgen.choices import Measure
from cfgen.design.partitions import Partition
from cfgen.polynomials import exact_poly
from cfgen.program.builder import Builder
from cfgen.program.evaluation import Style, evaluate
from cfgen.program.form import Form
from cfgen.program.ops import Program
from cfgen.search.design import Piece


def piecewise_program(forms: Sequence[Form], partition: Partition, style: Style) -> Program:
    builder = Builder(style.dtype.name, style.fused)
    return builder.finish(evaluate(forms, style, builder.x, partition.index(builder.x)))


def reflected(piece: Piece, parity: int, low: Fraction) -> Piece | None:
    """The piece that serves -x, as far as that is above `low`: for the report, not for the code."""
    fit, form = piece
    start, end = fit.problem.interval.inner
    if -start <= low:
        return None
    sign, minus_x = -1 if parity else 1, exact_poly([0, -1])
    flips = -1 if parity and fit.problem.measure is not Measure.RELATIVE else 1
    mirror = replace(
        fit,
        problem=fit.problem.on(max(-end, low), -start),
        numerator=sign * fit.numerator(minus_x),
        extrema=tuple((-x, flips * error) for x, error in reversed(fit.extrema) if -x >= low),
    )
    terms = tuple(sign * (-1) ** k * term for k, term in enumerate(form.numerator))
    return Piece(
        mirror,
        replace(
            form, variable=replace(form.variable, centre=-form.variable.centre), numerator=terms
        ),
    )
