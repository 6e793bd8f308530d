"""A finished approximant with its evidence: what this layer hands on."""

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq_poly

from cfgen.problem.half_line import Mobius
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
    extrema: tuple[tuple[Fraction | float, float], ...]
    """The alternating ones, as x and the error there. Only an infinite x is a float."""
    bits: int
    """The working precision."""
    eigenvalue: float | None = None
    iterations: int = 0
    notes: tuple[str, ...] = ()
    failure: str = ""
    """Why the method did not reach its own end, if it did not."""
    mapped: "tuple[Mobius, Fit] | None" = None
    """On a half-infinite interval, the same fit in a variable that stays finite."""

    @property
    def m(self) -> int:
        return max(self.numerator.degree(), 0)

    @property
    def n(self) -> int:
        return self.denominator.degree()

    @property
    def finite(self) -> "Fit":
        """The fit in the variable that it was solved in, whose interval is finite."""
        return self.mapped[1] if self.mapped else self

    @property
    def mobius(self) -> Mobius | None:
        """The map from x to the variable of `finite`, if that is not x itself."""
        return self.mapped[0] if self.mapped else None

    def x_at(self, point: Fraction) -> Fraction | None:
        """The x that a point of `finite` stands for; None if that is infinite."""
        if self.mobius is None:
            return point
        return self.mobius.x(point) if point else None

    @property
    def has_parity(self) -> bool:
        """Whether the approximant is odd or even in x."""
        polys = self.numerator.coeffs(), self.denominator.coeffs()
        return all(not any(terms[::2]) or not any(terms[1::2]) for terms in polys)

    @property
    def landmarks(self) -> list[Fraction]:
        """Points that show the whole of a finite interval at the scales on which the error
        varies.
        """
        low, high = self.problem.interval.inner
        even = (low + (high - low) * Fraction(k, 16) for k in range(17))
        return sorted({*even, *(Fraction(x) for x, _ in self.extrema)})
