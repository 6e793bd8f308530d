"""f(x) = f(|x|) for an even function, and sign(x) f(|x|) for an odd one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from cfgen.choices import Parity
from cfgen.errors import InputError
from cfgen.polynomials import exact_poly
from cfgen.problem.conditionals import outermost
from cfgen.problem.evaluate import Floats
from cfgen.problem.expression import apply, number
from cfgen.problem.interval import Interval
from cfgen.problem.kinks import without_kinks
from cfgen.problem.normal_form import for_positive
from cfgen.problem.symmetry import proved_parity, sampled_parity
from cfgen.problem.target import Target
from cfgen.program.form import Coefficients
from cfgen.program.pairs import Pair
from cfgen.program.primitives import flipped, sign_bit
from cfgen.steps.fitted_piece import Piece
from cfgen.steps.goal import MAGNITUDE, Goal, restated
from cfgen.steps.pieces import Pieces
from cfgen.steps.tree import Argument, Step, Tree

_REACHES = (1, 30, 1000)  # out to which f is compared with its mirror image


@dataclass(frozen=True, eq=False)
class Reflect(Step):
    parity: Parity

    divides_span = True

    @property
    def is_only_way(self) -> bool:
        """Whatever a later rule does on both sides, it does more cheaply on one."""
        return True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        a = abs(x.hi).named("a")
        low = None if x.lo is None else flipped(Pair(x.lo), sign_bit(x.hi)).hi.named("a_lo")
        step = children[0].step
        if self.parity is Parity.ODD and step is not None and step.takes_sign:
            return children[0].build(Argument(a, low, sign=sign_bit(x.hi).cast()))
        y = children[0].build(Argument(a, low))
        return flipped(y, sign_bit(x.hi)) if self.parity is Parity.ODD else y

    def identity(self, children: Sequence[Goal]) -> str:
        x = self.goal.variable
        sign = f"sign({x})*" if self.parity is Parity.ODD else ""
        return f"{self.goal} = {sign}{children[0]}, where a = |{x}|"

    def phrase(self, children: Sequence[str]) -> str:
        return f"symmetry; {children[0]}"

    def preimages(self, u: Floats) -> list[Floats]:
        """The longer side. The other has the same errors."""
        low, high = self.goal.span
        return [np.negative(u) if -low > high else u]

    def mirror_image(self, x: float) -> float:
        return -x

    def reported(self, children: Sequence[Tree]) -> list[Piece]:
        """Pieces of f itself are listed for both sides, so that they cover the interval."""
        pieces = children[0].reported()
        if not isinstance(children[0].step, Pieces):
            return pieces
        low, high = self.goal.problem.interval.inner
        mirrors = [_mirror_image(piece, self.parity) for piece in reversed(pieces)]
        clipped = (_clipped(piece, low, high) for piece in (*mirrors, *pieces))
        return [piece for piece in clipped if piece is not None]


def _mirror_image(piece: Piece, parity: Parity) -> Piece:
    fit, form = piece
    start, end = fit.problem.interval.inner
    sign, minus_x = (-1) ** parity.remainder, exact_poly([0, -1])
    error_sign = 1 if fit.problem.weight is fit.problem.f else sign
    fit = replace(
        fit,
        problem=fit.problem.on(-end, -start),
        numerator=sign * fit.numerator(minus_x),
        denominator=fit.denominator(minus_x),
        extrema=tuple((-x, error_sign * error) for x, error in reversed(fit.extrema)),
    )
    form = replace(
        form,
        variable=replace(form.variable, centre=-form.variable.centre),
        numerator=_alternated(form.numerator, sign * (-1) ** len(form.roots)),
        denominator=_alternated(form.denominator, 1),
        roots=tuple(-root for root in form.roots),
    )
    return Piece(fit, form)


def _alternated(coefficients: Coefficients, sign: int) -> Coefficients:
    return tuple(sign * (-1) ** k * term for k, term in enumerate(coefficients))


def _clipped(piece: Piece, low: Fraction, high: Fraction) -> Piece | None:
    fit = piece.fit
    start, end = fit.problem.interval.inner
    start, end = max(start, low), min(end, high)
    if start >= end:
        return None
    extrema = tuple((x, error) for x, error in fit.extrema if start <= x <= end)
    return piece._replace(fit=replace(fit, problem=fit.problem.on(start, end), extrema=extrema))


def reflected(goal: Goal, parity: Parity) -> tuple[Reflect, Goal]:
    """The step, and the goal that it leaves on |x|."""
    interval, (low, high) = goal.problem.interval, goal.span
    minus_start = interval.start and apply("neg", interval.start)
    far = minus_start if -low > high else interval.end
    if high < 0:
        near = interval.end and apply("neg", interval.end)
    else:
        near = interval.start if low > 0 else number(0)
    least = goal.dtype.next(0.0, 1) if goal.problem.has_pole_at_zero else 0.0
    span = max(low, -high, least), max(-low, high)
    half = goal.child(
        restated(
            replace(goal.problem, interval=Interval(near, far)),
            lambda tree: for_positive(without_kinks(tree, *span)),
        ),
        span=span,
        arguments=(0.0, max(map(abs, goal.arguments))),
        shape=replace(goal.shape, parity=None, exact_at=()),
        max_pieces=max(goal.max_pieces // 2, 1) if low < 0 < high else goal.max_pieces,
        keeps_sign=False,
        digits=goal.digits,
        variable=MAGNITUDE,
    )
    return Reflect(goal, parity), half


def propose(goal: Goal) -> Iterator[Tree]:
    problem, (low, high) = goal.problem, goal.span
    asked = goal.shape.parity
    if not (low < 0 < high or asked) or not problem.is_formula:
        return
    reach = max(-low, high)
    parity = _parity(problem.f, reach)
    if parity is None or asked not in (None, parity):
        return
    if problem.weight is not None and _parity(problem.weight, reach) is None:
        return
    step, half = reflected(goal, parity)
    yield Tree.of(step, replace(half, allows_core=_has_kink_at_zero(goal)))


def _parity(f: Target, reach: float) -> Parity | None:
    """Samples cannot tell that of a conditional, which may differ at a single argument."""
    if f.tree is not None and outermost(f.tree) and proved_parity(f.tree) is None:
        return None
    found = {sampled_parity(f, Fraction(min(reach, each))) for each in _REACHES}
    if found == {0}:
        return Parity.EVEN
    return Parity.ODD if found == {1} else None


def _has_kink_at_zero(goal: Goal) -> bool:
    """Without one, an odd or even core serves both sides as it stands."""
    try:
        return goal.problem.interval.is_finite and 0 in goal.problem.singularities.rough
    except InputError:
        return False
