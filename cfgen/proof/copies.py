"""The patches of many runs, copied from those of one run that they are like."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen.balls import log2_size, power_of_two, precision
from cfgen.choices import Measure
from cfgen.errors import InternalError
from cfgen.proof import intervals, likeness
from cfgen.proof.arrays import Array, Floats, Mask
from cfgen.proof.intervals import EXPONENT_LIMIT, TINY, UP, Intervals
from cfgen.proof.likeness import Likeness, UnlikeError
from cfgen.proof.linear import Line
from cfgen.proof.patches import Modeller, Patch, Patches
from cfgen.proof.rows import UNIT, Row, Rows, combination

_ORDINARY = 2.0**900  # a ball between this size and its inverse converts without scaling
_CONVERSION = 2.0**-50  # of a ball's middle: covers making it a double, and adding its radius


class _Map(NamedTuple):
    """A likeness in intervals."""

    gain: Intervals
    offset: Intervals

    def take(self, runs: Array) -> "_Map":
        return _Map(self.gain.take(runs), self.offset.take(runs))

    def at(self, value: float) -> Intervals:
        """On each run, what is like this value on the reference run."""
        return intervals.add(intervals.multiply(self.gain, intervals.point(value)), self.offset)

    def of_model(self, row: Row) -> Rows:
        """On each run, what is like this model on the reference run."""
        return combination((self.gain, row), (self.offset, UNIT))


class Copier:
    """Holds the likenesses to a reference run, in intervals with one entry for each run."""

    def __init__(
        self, modeller: Modeller, lines: Mapping[int, Line], reference: int, x: Likeness
    ) -> None:
        """`x` may be any likeness of the arguments. Raises UnlikeError unless those of the
        branch and of f follow from it.
        """
        branch, tree = modeller.branch, modeller.problem.f.tree
        self.reference, self.count = reference, len(branch.runs)
        if tree is None or not likeness.has_laws(tree):
            raise UnlikeError
        if branch.caps is not None or modeller.problem.measure is Measure.WEIGHTED:
            raise UnlikeError
        nodes = likeness.of_nodes(branch, modeller.exact.needed, lines, reference, x)
        with precision(modeller.bits):
            f, result = likeness.of_function(tree, _as_balls(x)), _as_balls(nodes[branch.result])
            self.x = self._enclosed(_as_balls(x))
            self.f = self._enclosed(f)
            self.nodes = [self._enclosed(_as_balls(nodes[k])) for k in modeller.watched]
            self.result_gain = self._intervals(result.gain)
            self.mismatch = self._enclosed(Likeness(result.gain - f.gain, result.offset - f.offset))

    def _enclosed(self, balls: Likeness) -> _Map:
        return _Map(self._intervals(balls.gain), self._intervals(balls.offset))

    def _intervals(self, balls: Array) -> Intervals:
        return intervals_of(balls).take(np.arange(self.count) % len(balls))

    def on_reference(self, runs: Array, x: Floats) -> tuple[Floats, Floats]:
        """Bounds on the arguments of the reference run that these arguments of `runs` are like."""
        shifted = intervals.add(intervals.point(x), intervals.negate(self.x.offset.take(runs)))
        low, high = intervals.divide(shifted, self.x.gain.take(runs)).in_units(0)
        return low - TINY, high + TINY

    def holds(self, patch: Patch, runs: Array, low: Floats, high: Floats) -> Mask:
        """Where all arguments from `low` to `high` are like ones in a patch of the reference."""
        is_inside = np.isfinite(self.mismatch.gain.low + self.mismatch.offset.low)[runs]
        for end in (low, high):
            least, most = self.on_reference(runs, end)
            is_inside &= (least >= patch.span.low) & (most <= patch.span.high)
        return np.asarray(is_inside)

    def copies(self, patch: Patch, runs: Array, low: Floats, high: Floats) -> Patches:
        """A patch from `low` to `high` on each of the runs.

        With the result y = A y0 + B and f = C f0 + D, the error is
        y - f = A (y0 - f0) + (A - C) f0 + (B - D), in which nothing is left to cancel.
        """
        is_model = patch.run == self.reference and not patch.is_stand_in
        if not (is_model and self.holds(patch, runs, low, high).all()):
            raise InternalError("the checker copied a patch to arguments that it does not hold")
        x, mismatch = self.x.take(runs), self.mismatch.take(runs)
        error = combination(
            (self.result_gain.take(runs), patch.error),
            (mismatch.gain, patch.f),
            (mismatch.offset, UNIT),
        )
        nodes = zip(self.nodes, patch.nodes, strict=True)
        return Patches(
            runs,
            low,
            high,
            centre=x.at(patch.span.centre),
            radius=intervals.multiply(x.gain, intervals.point(patch.radius)),
            error=error,
            f=self.f.take(runs).of_model(patch.f),
            weight=Rows.of([UNIT]).take(np.zeros_like(runs)),
            nodes=tuple(node.take(runs).of_model(row) for node, row in nodes),
            f_least=np.zeros(len(runs)),
            excess=np.zeros(len(runs)),
        )


def _as_balls(exact: Likeness) -> Likeness:
    gain = np.fromiter(map(arb, exact.gain), dtype=object)
    return Likeness(gain, np.fromiter(map(arb, exact.offset), dtype=object))


def intervals_of(balls: Array) -> Intervals:
    """An interval that holds each ball, however large or small it is."""
    middle, radius = _as_doubles(balls)
    exponents = np.zeros(len(balls), dtype=np.int32)
    is_zero = np.array(list(map(arb.is_zero, balls)))
    size = np.abs(middle) + radius
    extreme = np.flatnonzero(((size < 1 / _ORDINARY) | (size > _ORDINARY)) & ~is_zero)
    scaled = []
    for k in extreme.tolist():
        exponent = _exponent_of(balls[k])
        exponents[k] = exponent
        scaled.append(balls[k] * power_of_two(-exponent))
    middle[extreme], radius[extreme] = _as_doubles(scaled)
    radius = (radius + np.abs(middle) * _CONVERSION) * UP + np.where(is_zero, 0.0, TINY)
    return Intervals.of(middle - radius, middle + radius, exponents)


def _exponent_of(ball: arb) -> int:
    size = ball.abs_upper()
    return min(max(log2_size(size), -EXPONENT_LIMIT), EXPONENT_LIMIT) if size.is_finite() else 0


def _as_doubles(balls: Array | list[arb]) -> tuple[Floats, Floats]:
    """About the middles and the radii."""
    return np.array(list(map(float, balls))), np.array(list(map(float, map(arb.rad, balls))))
