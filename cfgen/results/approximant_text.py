"""An approximant as text for people, in each basis."""

from collections.abc import Sequence
from itertools import groupby

from cfgen.approx.readout import Readout
from cfgen.choices import Algorithm, Basis
from cfgen.results.summaries import evidence, table

_Number = str | Sequence[str]
"""A decimal, or an [re, im] pair of them."""


def approximant_text(readout: Readout, basis: Basis) -> str:
    fit = readout.fit
    rows = evidence(readout)
    if fit.lower_bound:
        rows.append(("lower bound", f"{fit.lower_bound:.6g} for any approximant of this type"))
    if readout.eigenvalue is not None and fit.method == Algorithm.CF:
        rows.append(("eigenvalue", f"{readout.eigenvalue:.10g}"))
    if fit.method == Algorithm.FRANKE:
        rows.append(("iterations", str(readout.iterations)))
    lines = [f"{fit.problem.text} on {fit.problem.domain}", table(rows)]
    if basis is Basis.PARTIAL_FRACTIONS:
        lines += _partial_fractions(readout)
    elif basis is Basis.CHEBYSHEV:
        assert readout.chebyshev is not None
        lines.append(f"T_k takes t = (2x - a - b)/(b - a), where [a, b] = {fit.problem.domain}")
        lines += _quotient(readout, readout.chebyshev, "T_")
    else:
        lines += _quotient(readout, readout.coefficients, f"{readout.variable}^")
    return "\n".join(lines)


def _quotient(readout: Readout, parts: Sequence[Sequence[_Number]], prefix: str) -> list[str]:
    numerator, denominator = parts
    lines = ["numerator", _terms(numerator, prefix)]
    if readout.fit.n or _signed(denominator[0]) != " 1":
        lines += ["denominator", _terms(denominator, prefix)]
    if readout.fit.n:
        lines.append("poles")
        for pole in readout.partial_fractions.poles:
            lines.append("  " + _signed([f"{float(part):.12g}" for part in pole]))
    return lines


def _partial_fractions(readout: Readout) -> list[str]:
    found = readout.partial_fractions
    lines = ["polynomial part", _terms(found.polynomial, f"{readout.variable}^")]
    rows = []
    for pole, pairs in groupby(zip(found.poles, found.residues, strict=True), lambda pair: pair[0]):
        rows.append(("pole", _signed(pole)))
        for power, (_, residue) in enumerate(pairs, start=1):
            rows.append(("residue" if power == 1 else f"of power {power}", _signed(residue)))
    if rows:
        lines += [f"plus the sum of residue/({readout.argument} - pole)", table(rows)]
    if any(label.startswith("of power") for label, _ in rows):
        lines.append(f"where a figure of power k stands over ({readout.argument} - pole)^k")
    return lines


def _terms(coefficients: Sequence[_Number], prefix: str) -> str:
    """A table of the terms that are not 0, or of all if there is no other."""
    terms = [(f"{prefix}{k}", _signed(term)) for k, term in enumerate(coefficients)]
    return table([(power, text) for power, text in terms if text != " 0"] or terms)


def _signed(number: _Number) -> str:
    """With a space where it has no sign."""
    re, im = (number, "0") if isinstance(number, str) else number
    imaginary = "" if im == "0" else f" - {im[1:]}i" if im[0] == "-" else f" + {im}i"
    return (re if re[0] == "-" else f" {re}") + imaginary
