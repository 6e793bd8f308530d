"""The kernel of one given approximant."""

from dataclasses import replace

from cfgen.approx.fit import Fit
from cfgen.design.certify import certify
from cfgen.design.kernel import Design, Piece, type_phrase
from cfgen.design.layout import choose_layout
from cfgen.errors import NotMetError
from cfgen.program.accuracy import Measurement, Reference, float_range, sample_inputs
from cfgen.program.evaluation import Style, program_of
from cfgen.program.formats import Format
from cfgen.program.interpreter import run

_SAMPLES = 1000


def design_plain(fit: Fit, dtype: Format, scheme: str) -> Design:
    mobius, finite = fit.mapped or (None, fit)
    layout, better = choose_layout(finite, dtype, scheme)
    exact = layout.form
    top, bottom = (tuple(map(dtype.round, part)) for part in (exact.numerator, exact.denominator))
    if not all(map(dtype.holds, top + bottom)):
        raise NotMetError(f"the coefficients overflow {dtype.name}; scale the function down")
    form = replace(exact, numerator=top, denominator=bottom, mobius=mobius)
    style = Style(dtype, "clenshaw" if form.variable.basis == "chebyshev" else "horner")
    program = program_of(form, style)
    valid = float_range(fit.problem, dtype)
    inputs = sample_inputs(*valid, dtype, _SAMPLES, (float(x) for x, _ in fit.extrema))
    measured = Measurement.of(Reference(fit.problem, dtype, inputs).samples(run(program, inputs)))
    figures = certify(program, Piece(fit, form), valid)
    warnings = []
    if better is not None:
        warnings.append(
            f"powers of x lose accuracy here: the code's error is {measured.worst.error:.3g}, "
            f"against {fit.error:.3g} for exact arithmetic; --scheme clenshaw keeps it"
        )
    method = f"{type_phrase(fit.m, fit.n)}, {style.scheme.capitalize()} scheme"
    return Design(
        fit.problem,
        program,
        (Piece(fit, form),),
        style.scheme,
        method,
        valid,
        figures,
        measured,
        tuple(warnings),
    )
