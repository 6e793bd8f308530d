"""The kernel of one given approximant."""

from dataclasses import replace

from cfgen.approx.fit import Fit
from cfgen.balls import ball, largest, precision
from cfgen.design.kernel import Design, Figure, Piece
from cfgen.design.layout import choose_layout
from cfgen.errors import NotMetError
from cfgen.polynomials import value_at
from cfgen.program.accuracy import Reference, float_range, sample_inputs
from cfgen.program.evaluation import Style, program_of
from cfgen.program.formats import Format
from cfgen.program.interpreter import run

_SAMPLES = 1000


def design_plain(fit: Fit, dtype: Format, scheme: str) -> Design:
    layout, better = choose_layout(fit, dtype, scheme)
    exact = layout.form
    top, bottom = (tuple(map(dtype.round, part)) for part in (exact.numerator, exact.denominator))
    if not all(map(dtype.holds, top + bottom)):
        raise NotMetError(f"the coefficients overflow {dtype.name}; scale the function down")
    form = replace(exact, numerator=top, denominator=bottom)
    style = Style(dtype, "clenshaw" if form.variable.basis == "chebyshev" else "horner")
    program = program_of(form, style)
    problem = fit.problem
    valid = float_range(problem, dtype)
    inputs = sample_inputs(*valid, dtype, _SAMPLES, (float(x) for x, _ in fit.extrema))
    measured = Reference(problem, dtype, inputs).compare(run(program, inputs))
    p, q = form.in_powers_of_x
    f, weight = problem.quotients
    with precision(fit.bits):
        ideal = largest(
            (problem.at(f, ball(x)) - ball(value_at(p // problem.factor, x) / value_at(q, x)))
            / (problem.at(weight, ball(x)) if weight else 1)
            for x in fit.landmarks
        )
    warnings = []
    if better is not None:
        warnings.append(
            f"powers of x lose accuracy here: the code's error is {measured.worst.error:.3g}, "
            f"against {fit.error:.3g} for exact arithmetic; --scheme clenshaw keeps it"
        )
    ideal_error, total, ulps = (
        Figure(value) for value in (float(ideal), measured.worst.error, measured.worst_ulp.ulp)
    )
    return Design(
        problem,
        style,
        (Piece(fit, form),),
        program,
        valid,
        ideal_error,
        total,
        ulps,
        measured,
        tuple(warnings),
    )
