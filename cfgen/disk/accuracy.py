"""The error that complex results show against a high-precision reference."""

import cmath
import math
from fractions import Fraction

import numpy as np
from flint import acb

from cfgen.balls import precision
from cfgen.disk.problem import DiskProblem
from cfgen.errors import InputError
from cfgen.formats import Format
from cfgen.program.accuracy import REFERENCE_BITS, Sample
from cfgen.program.interpreter import Array
from cfgen.program.samples import spread_shares


def disk_inputs(problem: DiskProblem, dtype: Format, count: int) -> Array:
    """Numbers of the disk: half of them at its edge, where the approximation error peaks."""
    (re, im), radius = problem.centre, problem.radius
    centre, points = complex(float(re), float(im)), []
    edge = 1 - 4 * dtype.roundoff * (1 + abs(centre) / float(radius))
    for k, share in enumerate(spread_shares(count).tolist()):
        reach = float(radius) * (edge if k % 2 else math.sqrt(k / count))
        z = complex(np.dtype(dtype.complex).type(centre + cmath.rect(reach, 2 * math.pi * share)))
        if (
            cmath.isfinite(z)
            and (Fraction(z.real) - re) ** 2 + (Fraction(z.imag) - im) ** 2 <= radius**2
        ):
            points.append(z)
    if not points:
        raise InputError(f"{problem.domain} holds no {dtype.name} number")
    return np.array(points, dtype=dtype.complex)


class DiskReference:
    """The true values at a list of inputs."""

    def __init__(self, problem: DiskProblem, inputs: Array) -> None:
        self.inputs = inputs
        with precision(REFERENCE_BITS):
            self.values = [problem.value(acb(z)) for z in inputs.tolist()]

    def samples(self, results: Array) -> list[Sample]:
        found = []
        with precision(REFERENCE_BITS):
            for z, y, value in zip(
                self.inputs.tolist(), results.tolist(), self.values, strict=True
            ):
                error = float((value - y).abs_lower()) if cmath.isfinite(y) else math.inf
                found.append(Sample(z, y, value, error, math.nan))
        return found
