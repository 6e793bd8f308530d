"""What the budget search and the families of candidates know of each other."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from cfgen.approx.solve import Method
from cfgen.choices import Measure
from cfgen.design.budget import Budget, room_for_approximation
from cfgen.design.cost import cost
from cfgen.design.single import Trial
from cfgen.problem.problem import Problem
from cfgen.program.evaluation import Style
from cfgen.program.form import Form, Variable
from cfgen.program.ops import Program
from cfgen.proof.checker import Claim
from cfgen.search.design import Piece


class Outcome(NamedTuple):
    """What came of trying a candidate."""

    error: float | None = None
    """The bound if the candidate passed; otherwise an estimate that ruled it out."""
    ulp: float | None = None
    trial: Trial | None = None
    verdict: str = ""
    """Why it failed."""
    is_final: bool = False
    """Whether the later members of its family would fail as well."""


@dataclass
class Candidate:
    cost: float
    description: str
    attempt: Callable[[], Outcome]


@dataclass
class Deferred:
    """Families that are costly even to list, and none of whose members costs less than `cost`."""

    cost: float
    families: Callable[[], "Iterator[Family]"]


Family = Iterator[Candidate | Deferred]
"""Candidates of one build, by rising degree and cost."""


@dataclass(frozen=True)
class Task:
    problem: Problem
    budget: Budget
    style: Style
    """The dtype, whether to fuse, and the scheme, which may be "auto"."""
    valid: tuple[float, float]
    objective: str
    max_pieces: int
    method: Method
    shape_options: Mapping[str, Any] = field(default_factory=dict)
    """What the user gave of m, n and the shape."""
    reductions: "Callable[[Task], Iterator[Family]] | None" = None
    """The families of a range reduction, if one applies."""
    is_direct: bool = True
    """Whether the function can also be approximated as it stands."""
    own_room: float | None = None
    """In place of the room that the budget leaves."""

    @cached_property
    def room(self) -> float:
        """About the largest approximation error that can pass."""
        if self.own_room is not None:
            return self.own_room
        return room_for_approximation(self.problem, self.budget, self.style.dtype, self.valid)

    @property
    def claim(self) -> Claim:
        return Claim(self.problem, self.valid, self.budget.error, self.budget.ulp, overflows=False)

    def cost(self, program: Program, pieces: int = 1) -> float:
        return cost(program, self.objective, pieces)

    def styles(self, *, is_polynomial: bool = True) -> Iterator[Style]:
        """Each way of summing, with each degree of care for the leading terms."""
        base = self.style
        sums = [
            ("horner", 1),
            ("interleaved", 1),
            ("interleaved", 2),
            ("estrin", 0),
            ("estrin", 1),
            ("estrin", 2),
        ]
        cares: list[dict[str, Any]] = [{}]
        if is_polynomial:
            cares += [
                {"split": 1},
                *({"compensated": 1, "tail_apart": True, "split": k} for k in (0, 2)),
            ]
            cares += [{"compensated": k, "split": k * (k > 1)} for k in (1, 2, 3, 5)]
        cares += [{"wide": True}] if base.dtype.digits < 53 else []
        for scheme, serial in sums:
            for care in cares:
                style = replace(base, scheme=scheme, serial=serial, **care)
                is_repeat = (
                    (style.compensated and serial != 1)
                    or (style.wide and serial == 2)
                    or (style.split and not serial)
                )
                if base.scheme in ("auto", style.family) and not is_repeat:
                    yield style

    def too_coarse(self, error: float) -> Outcome | None:
        """The verdict on an approximation error that leaves no hope, whatever the rounding."""
        # The room for a budget in ulps is that of the worst place, where the curve may be low.
        if error <= self.room * (2 if self.budget.ulp else 1):
            return None
        ulp = self.budget.ulp and 0.5 + (self.budget.ulp - 0.5) * error / self.room
        return Outcome(error, ulp, verdict="the approximation alone is over the budget")

    def judged(self, trial: Trial) -> Outcome:
        error, ulp = trial.figures.total_error.value, trial.figures.ulp_error.value
        if self.budget.share(error, ulp) <= 1:
            return Outcome(error, ulp, trial)
        if self.budget.share(*trial.certificate.reached) > 1:  # the proof stopped short
            error, ulp = trial.certificate.reached
        return self.lost(error, ulp, trial.pieces)._replace(trial=trial)

    def lost(self, error: float | None, ulp: float | None, pieces: Sequence[Piece]) -> Outcome:
        """A higher degree can remove the approximation error, and no more."""
        ideal = max(piece.fit.error for piece in pieces)
        in_ulps = ideal / self.style.dtype.roundoff
        if self.problem.measure is not Measure.RELATIVE:
            in_ulps = 2 * (self.budget.ulp or 0) * ideal / self.room
        is_final = self.budget.share(error and error - ideal, ulp and ulp - in_ulps) > 1
        return Outcome(error, ulp, verdict="its bound is over the budget", is_final=is_final)


def stand_in(
    powers: range, den_powers: range, is_shifted: bool, style: Style, salt: int = 0
) -> Form:
    """A form with arbitrary coefficients in the right places, whose program shows the cost."""

    def row(wanted: range, split: int) -> tuple[Fraction, ...]:
        tails = dict.fromkeys(wanted[:split], Fraction(1 + salt, 1 << 80))
        return tuple(
            Fraction(3 + 2 * salt) + tails.get(k, 0) if k in wanted else Fraction(0)
            for k in range(wanted[-1] + 1)
        )

    variable = Variable(
        "chebyshev" if style.scheme == "clenshaw" else "monomial", Fraction(is_shifted * (1 + salt))
    )
    return Form(
        variable,
        row(powers, style.split),
        row(den_powers, 0) if len(den_powers) > 1 else (Fraction(1),),
    )
