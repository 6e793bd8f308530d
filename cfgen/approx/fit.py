"""A finished approximant with its evidence: what this layer hands on."""

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq_poly

from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape


@dataclass(frozen=True)
class Fit:
    problem: Problem
    shape: Shape
    numerator: fmpq_poly
    """In powers of x, exact."""
    denominator: fmpq_poly
    method: str
    converged: bool
    """Whether the equioscillation check found it best."""
    error: float
    lower_bound: float | None
    extrema: tuple[tuple[Fraction, float], ...]
    """The alternating ones, as x and the error there."""
    bits: int
    """The working precision."""
    eigenvalue: float | None = None
    iterations: int = 0
    notes: tuple[str, ...] = ()
    failure: str = ""
    """Why the method did not reach its own end, if it did not."""

    @property
    def m(self) -> int:
        return max(self.numerator.degree(), 0)

    @property
    def n(self) -> int:
        return self.denominator.degree()

    @property
    def landmarks(self) -> list[Fraction]:
        """Points that show the whole interval at the scales on which the error varies."""
        low, high = self.problem.interval.inner
        even = (low + (high - low) * Fraction(k, 16) for k in range(17))
        return sorted({*even, *(x for x, _ in self.extrema)})
