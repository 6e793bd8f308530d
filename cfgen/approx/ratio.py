"""A rational function in a shifted and scaled variable, as the solvers hold it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from flint import arb, arb_poly, ctx, fmpq_poly

from cfgen.balls import ZERO, ball, fraction, power_of_two, precision
from cfgen.polynomials import may_vanish, midpoints, unscaled
from cfgen.problem.roots import POINT_BITS

_VANISHING = power_of_two(-100_000)  # as a fraction, a smaller number could fill the memory


@dataclass(frozen=True)
class Frame:
    """The variable t = (x - centre)/scale. Both numbers are dyadic."""

    centre: Fraction
    scale: Fraction

    @staticmethod
    def spanning(low: Fraction, high: Fraction) -> "Frame":
        """Maps [low, high] to [-1, 1]; or, if its ends are long numbers, all but a hair of it."""
        exact = (high + low) / 2, (high - low) / 2
        with precision(min(ctx.prec, POINT_BITS) - 8):
            centre, scale = (fraction(+ball(value)) for value in exact)
            margin = (
                0
                if (centre, scale) == exact
                else fraction(negligible(3)) * max(abs(low), abs(high))
            )
            return Frame(centre, fraction(+ball(scale - margin)))

    @cached_property
    def _balls(self) -> tuple[arb, arb]:
        return ball(self.centre), ball(self.scale)

    def t(self, x: arb) -> arb:
        centre, scale = self._balls
        return (x - centre) / scale

    def x(self, t: arb | float) -> arb:
        """The exact ball nearest to the point with coordinate t."""
        centre, scale = self._balls
        return (centre + scale * t).mid()


class Member(Protocol):
    """An approximant in any form, as the search for extrema and the check see it."""

    @property
    def degrees(self) -> tuple[int, int]:
        """Of the numerator, which is -1 for 0, and of the denominator."""

    def __call__(self, x: arb) -> arb: ...

    def denominator(self, x: arb) -> arb: ...

    def has_pole(self, low: arb, high: arb) -> bool: ...

    def in_powers_of_x(self) -> tuple[fmpq_poly, fmpq_poly]: ...


@dataclass(frozen=True)
class Ratio:
    """p(t)/q(t), with exact coefficients."""

    frame: Frame
    p: arb_poly
    q: arb_poly

    @staticmethod
    def of(frame: Frame, p: list[arb], q: list[arb]) -> "Ratio":
        """From the midpoints of ascending coefficients."""
        top, bottom = (
            arb_poly([ZERO if abs(c) < _VANISHING else c.mid() for c in part]) for part in (p, q)
        )
        return Ratio(frame, top, bottom)

    @property
    def degrees(self) -> tuple[int, int]:
        return self.p.degree(), self.q.degree()

    def __call__(self, x: arb) -> arb:
        t = self.frame.t(x)
        return self.p(t) / self.q(t)

    def denominator(self, x: arb) -> arb:
        return self.q(self.frame.t(x))

    def has_pole(self, low: arb, high: arb) -> bool:
        """Whether q has a zero between these values of x."""
        if self.q.degree() < 1:
            return self.q.degree() < 0
        ends = fraction(self.frame.t(low).lower()), fraction(self.frame.t(high).upper())
        return may_vanish(midpoints(self.q), *ends)

    def in_powers_of_x(self) -> tuple[fmpq_poly, fmpq_poly]:
        p, q = (
            unscaled(midpoints(c), self.frame.centre, self.frame.scale) for c in (self.p, self.q)
        )
        return p, q


def negligible(bits_lost: int = 40) -> arb:
    """The relative size of rounding noise at the current precision."""
    return arb((1, bits_lost - ctx.prec))
