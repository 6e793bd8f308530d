"""The accuracy that a kernel must provably have, and what it leaves for the approximation."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfgen.balls import precision
from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Measurement, Reference
from cfgen.program.samples import sample_inputs
from cfgen.proof.figures import decimal_above
from cfgen.steps.goal import Tolerance

_SAMPLES = 200
_NEAR_MIDPOINT = 0.4  # in ulps; among so many samples of an inexact function, one errs by more
_LEAST_SHARE = 1e-3  # of a budget of half an ulp or less, which only an exact function can meet
_LARGEST = 1e300  # the largest budget that the options accept
_STEPS_PER_BIT = 10  # an offer in bits has one decimal


class Errors(NamedTuple):
    error: float
    """In the problem's measure."""
    ulp: float


@dataclass(frozen=True)
class Budget:
    error: float | None = None
    """In the problem's measure."""
    ulp: float | None = None
    is_in_bits: bool = False
    """Whether the error was given as --bits."""

    def __bool__(self) -> bool:
        return bool(self.error or self.ulp)

    def share(self, error: float | None, ulp: float | None) -> float:
        """How much of the budget these errors take; at most 1 if they meet it."""
        shares = [0.0]
        for found, limit in ((error, self.error), (ulp, self.ulp)):
            if limit:
                shares.append(math.inf if found is None else found / limit)
        return max(shares)

    def raised_to(self, error: float | None, ulp: float | None) -> "Budget | None":
        """The least budget of a few digits that holds both this one and these errors."""
        limits: list[float | None] = []
        for found, limit in ((error, self.error), (ulp, self.ulp)):
            if not limit:
                limits.append(None)
            elif found is None or not found < _LARGEST:
                return None
            else:
                limits.append(float(f"{decimal_above(max(found, limit), 3):.3g}"))
        error, ulp = limits
        if error and self.is_in_bits:
            bits = math.floor(-math.log2(error) * _STEPS_PER_BIT) / _STEPS_PER_BIT
            return Budget(2.0**-bits, ulp, is_in_bits=True) if bits > 0 else None
        return Budget(error, ulp)

    def flags(self, measure: Measure) -> str:
        """Return the flags that ask for this budget in this measure."""
        words = [f"--ulp {self.ulp:g}"] if self.ulp else []
        if self.error and self.is_in_bits:
            words.append(f"--bits {-math.log2(self.error):g}")
        elif self.error:
            is_implied = measure is Measure.WEIGHTED or (measure is Measure.ABSOLUTE and not words)
            words.append(f"--tol {self.error:g}" + ("" if is_implied else f" --error {measure}"))
        return " ".join(words)

    def spell(self, error: float | None, ulp: float | None) -> str:
        """Those of the two figures that the budget speaks of."""
        texts = []
        for found, unit, limit in ((error, "", self.error), (ulp, " ulp", self.ulp)):
            if limit:
                texts.append(f"{math.inf if found is None else found:.4g}{unit}")
        return " and ".join(texts)

    def __str__(self) -> str:
        return self.spell(self.error, self.ulp)


class CorrectlyRounded:
    """The errors of correctly rounded results, as a sample tells them."""

    def __init__(self, problem: Problem, dtype: Format, valid: tuple[float, float]) -> None:
        self.problem, self.dtype = problem, dtype
        reference = Reference(problem, dtype, sample_inputs(*valid, dtype, _SAMPLES, ()))
        with np.errstate(over="ignore"), precision(128):
            rounded = np.array([float(row.value) for row in reference.rows]).astype(dtype.name)
        self.samples = reference.samples(rounded)
        worst = Measurement.of(self.samples)
        self.error = worst.worst.error
        self.seen = Errors(worst.worst.error, worst.worst_ulp.ulp)
        """The largest errors that the samples show, which no code can avoid."""
        # Among all the arguments, some value lies next to a midpoint, unless f is exact.
        self.ulp = 0.5 if worst.worst_ulp.ulp > _NEAR_MIDPOINT else worst.worst_ulp.ulp

    def tolerance(self, budget: Budget) -> Tolerance:
        """What the budget leaves for an approximation, in the problem's measure."""
        error = budget.error or math.inf
        if not budget.ulp:
            return Tolerance(error, error)
        sizes = [each.error / each.ulp for each in self.samples if each.ulp and each.error]
        one_ulp = min(sizes, default=self.dtype.roundoff)
        if self.problem.measure is Measure.RELATIVE:
            one_ulp = max(one_ulp, self.dtype.roundoff)
        beyond_rounding = max(budget.ulp - 0.5, budget.ulp * _LEAST_SHARE)
        return Tolerance(min(error, beyond_rounding * one_ulp), min(error, budget.ulp * one_ulp))
