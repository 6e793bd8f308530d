"""A finished kernel: its program, what it was made from, and what is claimed of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

from cfgen.approx.readout import Readout
from cfgen.choices import Outside
from cfgen.errors import InternalError
from cfgen.formats.small import Signature
from cfgen.program.accuracy import Measurement
from cfgen.program.ops import Program
from cfgen.proof.figures import Figure
from cfgen.proof.scope import EVERYWHERE, Ends, Specials
from cfgen.steps.tree import Tree

if TYPE_CHECKING:
    from cfgen.approx.any_domain import AnyProblem


class Figures(NamedTuple):
    coefficient_error: Figure
    total_error: Figure
    ulp_error: Figure


class AnyPiece(Protocol):
    """A fit with its machine coefficients, whatever its domain."""

    @property
    def readout(self) -> Readout | None:
        """None in fixed point, where the integers are fitted directly."""

    def describe(self, approximant: object) -> dict[str, object]:
        """The piece as it stands in a kernel's report, around the report of its fit."""


class Considered(NamedTuple):
    """A candidate of the budget search."""

    description: str
    cost: float
    error: float | None
    ulp: float | None
    is_bound: bool
    """Whether the errors are bounds. Those of a candidate that failed are estimates."""
    verdict: str
    """Why it lost; empty for the winner."""


@dataclass(frozen=True)
class Design:
    problem: "AnyProblem"
    program: Program
    pieces: tuple[AnyPiece, ...]
    scheme: str
    method: str
    """How the kernel works, in a phrase."""
    valid: tuple[float, float] | None
    """On an interval, the first and last argument that the figures cover."""
    figures: Figures
    measured: Measurement
    warnings: tuple[str, ...] = ()
    considered: tuple[Considered, ...] = ()
    outside: Outside = Outside.UNCHECKED
    specials: Specials = ()
    domain: Ends = EVERYWHERE
    """Unless `outside` says otherwise, an argument beyond these ends gets NaN."""
    tree: Tree | None = None
    """On an interval, the steps that the program was built from."""
    signature: Signature | None = None
    """For a kernel in a small format."""
    exceeds_range: bool = False
    """Whether the figures of such a kernel count a value beyond the range as its limit."""
    identities: tuple[str, ...] = ()
    """The steps of a kernel that has no tree."""

    @property
    def dtypes(self) -> dict[str, str]:
        """As they stand in reports and claims."""
        if self.signature:
            return self.signature.describe()
        return {"dtype": self.program.format.name.value}

    @property
    def is_reduced(self) -> bool:
        """Whether its cores see only part of the interval, or a reduced argument."""
        if self.tree is None:
            return len(self.identities) > 1
        return any(step.is_whole for step in self.tree.steps)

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
