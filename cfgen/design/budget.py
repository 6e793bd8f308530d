"""The accuracy that a kernel must provably have, and what it leaves for the approximation."""

import math
from dataclasses import dataclass

import numpy as np

from cfgen.balls import precision
from cfgen.errors import NotMetError
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Measurement, Reference, sample_inputs
from cfgen.program.formats import Format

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


def room_for_approximation(
    problem: Problem, budget: Budget, dtype: Format, valid: tuple[float, float]
) -> float:
    """About the largest approximation error that can pass, in the problem's measure.

    Raises NotMetError if even correctly rounded results would break the budget.
    """
    reference = Reference(problem, dtype, sample_inputs(*valid, dtype, _SAMPLES, ()))
    with np.errstate(over="ignore"), precision(128):
        rounded = np.array([float(value) for _, value, _ in reference.rows]).astype(dtype.name)
    samples = reference.samples(rounded)
    best = Measurement.of(samples)
    # Among all the arguments, some value lies next to a midpoint, unless f is exact.
    floor = best.worst.error, 0.5 if best.worst_ulp.ulp > 0.4 else best.worst_ulp.ulp
    if budget.share(*floor) >= 1:
        ulps = [sample.error / sample.ulp for sample in samples if sample.ulp]
        reachable = budget.spell(0.6 * max(ulps, default=0), 0.6)
        wider = ", or --dtype float64" if dtype.digits < 53 and budget.error else ""
        raise NotMetError(
            f"no {dtype.name} code can meet a budget of {budget}: "
            "correctly rounded results already "
            f"err by {budget.spell(*floor)}. About {reachable} is reachable, with --fma{wider}"
        )
    room = budget.error or math.inf
    if budget.ulp:
        per_ulp = min(
            (s.error / s.ulp for s in samples if s.ulp and s.error), default=dtype.roundoff
        )
        room = min(
            room,
            max(budget.ulp - 0.5, budget.ulp / 1000)
            * max(per_ulp, dtype.roundoff * (problem.measure == "relative")),
        )
    return room
