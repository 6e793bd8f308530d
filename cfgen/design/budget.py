"""The accuracy that a kernel must provably have, and what it leaves for the approximation."""

import math
from dataclasses import dataclass

import numpy as np

from cfgen.balls import precision
from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Measurement, Reference, Sample, sample_inputs
from cfgen.proof.figures import decimal_above

_SAMPLES = 200


@dataclass(frozen=True)
class Budget:
    error: float | None
    """In the problem's measure."""
    ulp: float | None

    def share(self, error: float | None, ulp: float | None) -> float:
        """How much of the budget these errors take; at most 1 if they meet it."""
        pairs = ((error, self.error), (ulp, self.ulp))
        return max(math.inf if found is None else found / limit for found, limit in pairs if limit)

    def raised_to(self, error: float | None, ulp: float | None) -> "Budget | None":
        """The least budget of a few digits that holds both this one and these errors."""
        limits: list[float | None] = []
        for found, limit in ((error, self.error), (ulp, self.ulp)):
            if limit and (found is None or not found < 1e300):
                return None
            limits.append(limit and float(f"{decimal_above(max(found or 0, limit), 3):.3g}"))
        return Budget(*limits)

    def spell(self, error: float | None, ulp: float | None) -> str:
        """The figures that the budget speaks of."""
        parts = [(error, "", self.error), (ulp, " ulp", self.ulp)]
        return " and ".join(
            f"{math.inf if found is None else found:.4g}{unit}"
            for found, unit, limit in parts
            if limit
        )

    def __str__(self) -> str:
        return self.spell(self.error, self.ulp)


def _correctly_rounded(problem: Problem, dtype: Format, valid: tuple[float, float]) -> list[Sample]:
    reference = Reference(problem, dtype, sample_inputs(*valid, dtype, _SAMPLES, ()))
    with np.errstate(over="ignore"), precision(128):
        rounded = np.array([float(value) for _, value, _ in reference.rows]).astype(dtype.name)
    return reference.samples(rounded)


def least_errors(
    problem: Problem, dtype: Format, valid: tuple[float, float]
) -> tuple[float, float]:
    """The error and the ulps of correctly rounded results, which no code can beat."""
    best = Measurement.of(_correctly_rounded(problem, dtype, valid))
    # Among all the arguments, some value lies next to a midpoint, unless f is exact.
    return best.worst.error, 0.5 if best.worst_ulp.ulp > 0.4 else best.worst_ulp.ulp


def room_for_approximation(
    problem: Problem, budget: Budget, dtype: Format, valid: tuple[float, float]
) -> float:
    """About the largest approximation error that can pass, in the problem's measure."""
    samples = _correctly_rounded(problem, dtype, valid)
    room = budget.error or math.inf
    if budget.ulp:
        per_ulp = min(
            (s.error / s.ulp for s in samples if s.ulp and s.error), default=dtype.roundoff
        )
        room = min(
            room,
            max(budget.ulp - 0.5, budget.ulp / 1000)
            * max(per_ulp, dtype.roundoff * (problem.measure is Measure.RELATIVE)),
        )
    return room
