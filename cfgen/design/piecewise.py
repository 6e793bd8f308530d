"""A program of several polynomial pieces, and its proof."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

import numpy as np

from cfgen.design.certify import envelope_of, figures_of, focus_points, ideal_error
from cfgen.design.kernel import Figures, Piece
from cfgen.design.partitions import Partition
from cfgen.errors import NotMetError
from cfgen.polynomials import exact_poly
from cfgen.program.builder import Builder
from cfgen.program.evaluation import Style, evaluate
from cfgen.program.form import Form
from cfgen.program.formats import Format
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.proof.intervals import Intervals, point
from cfgen.proof.supnorm import Strips
from cfgen.proof.total import Ordinals, total_error

_TOLERANCE = 5e-4  # of each piece's sup norm


def piecewise_program(forms: Sequence[Form], partition: Partition, style: Style) -> Program:
    builder = Builder(style.dtype.name, style.fused)
    return builder.finish(evaluate(forms, style, builder.x, partition.index(builder.x)))


def served_ranges(
    partition: Partition, dtype: Format, valid: tuple[float, float]
) -> list[tuple[float, float]]:
    """The arguments of each piece, as the index itself assigns those next to each join."""
    builder = Builder(dtype.name)
    index = builder.finish(partition.index(builder.x))
    nearest = dtype.ordinals([float(dtype.round(edge)) for edge in partition.edges[1:-1]])
    around = nearest[:, None] + np.arange(-1, 2)
    is_beyond = run(index, dtype.from_ordinals(around)) > np.arange(len(nearest))[:, None]
    starts = around[:, 0] + is_beyond.argmax(axis=1)
    firsts, lasts = (
        [valid[0], *dtype.from_ordinals(starts).tolist()],
        [*dtype.from_ordinals(starts - 1).tolist(), valid[1]],
    )
    # The index is monotone, so being right at both ends of a piece makes it right between them.
    expected = list(range(len(firsts)))
    if not run(index, firsts).tolist() == run(index, lasts).tolist() == expected or any(
        np.greater(firsts, lasts)
    ):
        raise NotMetError(f"some of these pieces hold no {dtype.name} number")
    return list(zip(firsts, lasts, strict=True))


def certify_pieces(
    program: Program, pieces: Sequence[Piece], ranges: Sequence[tuple[float, float]]
) -> Figures:
    """Runs of pieces without a zero of the weight are analysed together."""
    ideals = [
        ideal_error(piece, served, tolerance=_TOLERANCE)
        for piece, served in zip(pieces, ranges, strict=True)
    ]
    tables = {
        k: np.array(op.value)
        for k, op in enumerate(program.ops)
        if op.code == "lookup" and not op.table.startswith("joins")
    }
    totals = []
    for _, run_of in groupby(
        range(len(pieces)), lambda k: k if pieces[k].fit.problem.zeros else -1
    ):
        members = list(run_of)
        strips = Strips.joined(
            [
                (s := ideals[k].strips)._replace(
                    low=np.maximum(s.low, ranges[k][0]), high=np.minimum(s.high, ranges[k][1])
                )
                for k in members
            ]
        )
        owner = np.repeat(members, [len(ideals[k].strips.low) for k in members])

        def inputs(x: Intervals, strip: Ordinals, owner: Ordinals = owner) -> dict[int, Intervals]:
            return {0: x} | {k: point(table[owner[strip]]) for k, table in tables.items()}

        fit, valid = pieces[members[0]].fit, (ranges[members[0]][0], ranges[members[-1]][1])
        totals.append(
            total_error(
                program,
                envelope_of(fit.problem, strips),
                valid,
                focus_points(fit, program, valid),
                inputs,
            )
        )
    reason = next((ideal.reason for ideal in ideals if ideal.reason), "")
    worst = (
        max(ideal.bound for ideal in ideals),
        max(t.error for t in totals),
        max(t.ulp for t in totals),
    )
    return figures_of(*worst, reason, program)


def reflected(piece: Piece, parity: int, low: Fraction) -> Piece | None:
    """The piece that serves -x, as far as that is above `low`: for the report, not for the code."""
    fit, form = piece
    start, end = fit.problem.interval.inner
    if -start <= low:
        return None
    sign, minus_x = -1 if parity else 1, exact_poly([0, -1])
    flips = -1 if parity and fit.problem.measure != "relative" else 1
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
