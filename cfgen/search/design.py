"""A finished kernel: its program, what it was made from, and what is claimed of it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from cfgen.approx.fit import Fit
from cfgen.errors import InternalError
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Measurement
from cfgen.program.form import Form
from cfgen.program.ops import Program
from cfgen.proof.figures import Figure

if TYPE_CHECKING:
    from cfgen.approx.disk import DiskFit
    from cfgen.problem.disk import DiskProblem


Specials = tuple[tuple[float, float], ...]
"""Arguments with prescribed results, such as NaN, the infinities and the zeros."""


class Figures(NamedTuple):
    coefficient_error: Figure
    total_error: Figure
    ulp_error: Figure


class Piece(NamedTuple):
    fit: Fit
    form: Form


class DiskPiece(NamedTuple):
    """Complex coefficients, as real and imaginary parts, of powers of (z - centre)*scale."""

    fit: "DiskFit"
    centre: tuple[Fraction, Fraction]
    scale: Fraction
    numerator: list[tuple[Fraction, Fraction]]
    denominator: list[tuple[Fraction, Fraction]]


class Considered(NamedTuple):
    """A candidate of the budget search."""

    description: str
    cost: float
    error: float | None
    ulp: float | None
    is_bound: bool
    """Whether the errors come from a full analysis, and not from a quick estimate."""
    verdict: str
    """Why it lost; empty for the winner."""


@dataclass(frozen=True)
class Design:
    problem: "Problem | DiskProblem"
    program: Program
    pieces: tuple[Piece, ...] | tuple[DiskPiece]
    scheme: str
    method: str
    """How the kernel works, in a phrase."""
    valid: tuple[float, float] | None
    """On an interval, the first and last argument that the figures cover."""
    figures: Figures
    measured: Measurement
    warnings: tuple[str, ...] = ()
    considered: tuple[Considered, ...] = ()
    outside: str = "unchecked"
    specials: Specials = ()

    def __post_init__(self) -> None:
        """A design whose own samples break its figures must not exist."""
        worst, worst_ulp = self.measured.worst, self.measured.worst_ulp
        _require_within(worst.error, self.figures.total_error, "an error", worst.x)
        _require_within(worst_ulp.ulp, self.figures.ulp_error, "an error in ulps", worst_ulp.x)


def _require_within(found: float, figure: Figure, what: str, x: complex) -> None:
    if figure.value is not None and not found <= figure.value:
        raise InternalError(
            f"the code shows {what} of {found:.6g} at {x!r}, above its bound of {figure.value:.6g}"
        )


def type_phrase(m: int, n: int) -> str:
    return f"rational function of type ({m}, {n})" if n else f"polynomial of degree {m}"
