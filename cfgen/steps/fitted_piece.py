"""An approximant with the machine coefficients that stand for it, as a report lists it."""

from typing import NamedTuple

from cfgen.approx.fit import Fit
from cfgen.approx.readout import IntervalReadout, Readout
from cfgen.formats.binary import hex_float
from cfgen.program.form import Form, Variable


class Piece(NamedTuple):
    fit: Fit
    form: Form

    @property
    def readout(self) -> Readout:
        return IntervalReadout(self.fit)

    def describe(self, approximant: object) -> dict[str, object]:
        form = self.form
        variable = Variable() if form.variable.is_squared else form.variable
        numerator, denominator = map(variable.coefficients, form.in_powers_of_x)
        report = {
            "interval": list(self.fit.problem.interval.texts),
            "approximant": approximant,
            "basis": variable.basis.value,
        }
        if mobius := self.fit.mobius:
            report["map"] = f"{float(mobius.scale)!r}/(x - {float(mobius.pole)!r})"
        return report | {
            "center": float(variable.centre),
            "scale": float(variable.scale),
            "numerator": list(map(hex_float, numerator)),
            "denominator": list(map(hex_float, denominator)),
        }
