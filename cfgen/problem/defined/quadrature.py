"""Estimates of an integral by the tanh-sinh rule, which takes singular ends in its stride.

Nothing here is rigorous.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import pairwise

from flint import arb, ctx

from cfgen.balls import NAN, ZERO, ball, fraction, log2_size, power_of_two, precision
from cfgen.errors import InputError
from cfgen.problem.defined import trouble
from cfgen.problem.defined.ends import End
from cfgen.problem.defined.gauss import Leg, legs
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr, X, number
from cfgen.problem.function import Defined
from cfgen.problem.roots import zeros
from cfgen.problem.singularities import factors, guards_of, short
from cfgen.problem.target import Formula

_FIRST_BITS, _MOST_BITS = 80, 160  # of the integral of the modulus
_GUARD_BITS = 32
_REACH = 7  # of the rule's variable: the distance from an end is then below 2^-790
_FIRST_LEVEL, _SIZE_LEVEL, _LAST_LEVEL = 1, 2, 9  # the step is 2^-level
_AGREED = 0.6  # of the bits: each level has about twice the correct bits of the last
_SEARCHED = 1024  # for singular points on an infinite path
_SEARCH_CELLS = 200
_MAX_BINADES = 1100

_Integrand = Callable[[arb], arb]


def _of_t(integrand: Expr, x: arb) -> Expr:
    """The integrand at this x, with x as the name of its variable."""
    return integrand.substitute(number(fraction(x))).substitute(X, "t")


@cache
def _node(place: Fraction, is_infinite: bool) -> tuple[arb, arb]:
    """The distance from the start of a leg of length 1 or infinity, and its derivative."""
    with precision(_MOST_BITS + _GUARD_BITS):
        sine, cosine = ball(place).sinh_cosh()
        if is_infinite:
            distance = sine.exp()
            return distance.mid(), (distance * cosine).mid()
        distance = 1 / (1 + (-arb.pi() * sine).exp())
        return distance.mid(), (distance / (1 + (arb.pi() * sine).exp()) * arb.pi() * cosine).mid()


def _terms(h: _Integrand, leg: Leg, level: int, side: int, floor: arb) -> Iterator[arb]:
    """The weighted values that a level adds on one side of the middle, until two are negligible."""
    bits = ctx.prec
    is_infinite, is_first, small = leg.length == math.inf, level == _FIRST_LEVEL, 0
    length = arb(1) if is_infinite else ball(Fraction(leg.length))
    start = int(not is_first or side < 0)
    for k in range(start, (_REACH << level) + 1, 1 if is_first else 2):
        distance, weight = _node(Fraction(side * k, 2**level), is_infinite)
        with precision(bits + (max(-log2_size(distance), 0) if leg.start else 0)):
            term = h((ball(leg.start) + leg.side * length * distance).mid()) * weight * length
        yield term
        floor = (
            max(floor, abs(term).mid() * power_of_two(-_MOST_BITS)) if term.is_finite() else floor
        )
        small = small + 1 if k >= 2 << level and abs(term) <= floor else 0
        if small == 2 or not term.is_finite():
            return


def _value(h: Formula, plainly: _Integrand, floor: arb, t: arb) -> arb:
    """What is negligible need not be accurate."""
    value = plainly(t)
    is_accurate = value.rel_accuracy_bits() > ctx.prec - _GUARD_BITS
    return value if is_accurate or abs(value) * (1 + t * t) < floor else h.value(t)


def size_of(integrand: Expr, path: list[Leg], x: arb) -> arb:
    """The integral of the modulus, very roughly. Values that are not finite are passed over."""
    h, total = on_balls(_of_t(integrand, x)), ZERO
    for leg in path:
        for level in range(_FIRST_LEVEL, _SIZE_LEVEL + 2):
            for side in (-1, 1):
                terms = _terms(h, leg, level, side, total / 1024)
                total += sum((term.abs_lower() for term in terms if term.is_finite()), ZERO)
    return (total * power_of_two(-_SIZE_LEVEL - 1)).mid()


class Estimate(Defined):
    """An integral for which no enclosure was found. Its limits are constants or its argument."""

    def __init__(self, integrand: Expr, low: End, high: End | None, text: str) -> None:
        self.integrand, self.low, self.high, self.text = integrand, low, high, text
        self._total = lru_cache(maxsize=4096)(self._summed)
        self._bits = _FIRST_BITS

    @property
    def bits(self) -> int:
        return self._bits

    def refine(self) -> bool:
        if self.bits >= _MOST_BITS:
            return False
        self._bits *= 2
        self._total.cache_clear()
        return True

    def spelled(self, argument: Expr) -> str:
        return self.text

    def require(self, u: arb) -> None:
        if u.is_finite():
            self._total(fraction(u))

    def value(self, u: arb) -> arb:
        if not u.is_finite() or (u != 0 and abs(log2_size(u)) > _MAX_BINADES):
            return NAN
        try:
            return self._total(fraction(u))
        except InputError:
            return NAN

    def terms(self, u: arb, length: int) -> list[arb]:
        return [NAN] * length

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        return NAN, NAN

    def _summed(self, x: Fraction) -> arb:
        """Raises InputError if the sums do not settle."""
        ends = self.low, x if self.high is None else self.high
        with precision(self.bits + _GUARD_BITS):
            h = Formula(_of_t(self.integrand, ball(x)))
            cuts = _with_singular_points(h.tree, min(ends), max(ends))
            path = [leg for low, high in pairwise(cuts) if low < high for leg in legs(low, high)]
            total = sum((self._along(h, leg, f" for x = {short(x)}") for leg in path), ZERO)
            return total if ends[0] <= ends[1] else -total

    def _along(self, h: Formula, leg: Leg, condition: str) -> arb:
        total = size = before = ZERO
        agreed = power_of_two(-round(_AGREED * self.bits))
        for level in range(_FIRST_LEVEL, _LAST_LEVEL + 1):
            for side in (-1, 1):
                floor = size * power_of_two(-self.bits - 8)
                terms = list(
                    _terms(partial(_value, h, on_balls(h.tree), floor), leg, level, side, floor)
                )
                total += sum(terms, ZERO).mid()
                size += sum((abs(term).mid() for term in terms), ZERO)
                if not abs(terms[-1]) <= size * agreed:
                    raise self._unsettled(leg, side, condition)
            if abs(total - 2 * before) <= size * agreed and level > 2:
                return arb(total.mid(), (size * power_of_two(-self.bits)).upper()) * power_of_two(
                    -level
                )
            before = total
        raise self._unsettled(leg, 1, condition)

    def _unsettled(self, leg: Leg, side: int, condition: str) -> InputError:
        place = trouble.named(leg.start if side < 0 else leg.start + leg.side * leg.length)
        return InputError(
            f"{self.text} does not settle towards t = {place}{condition}: it diverges, is not "
            "real, or converges too slowly there; substitute for t so that it falls off faster"
        )


def _with_singular_points(tree: Expr, low: End, high: End) -> list[End]:
    """The ends, and the kinks and poles between them that a short search finds."""
    left, right = (
        Fraction(max(low, min(high, 0) - _SEARCHED)),
        Fraction(min(high, max(low, 0) + _SEARCHED)),
    )
    cuts = [left, right]
    guards = (guard for node in tree.walk() for guard in guards_of(node))
    for factor in dict.fromkeys(each for guard in guards for each in factors(guard)):
        if left < right:
            with suppress(InputError):
                cuts = sorted(cuts + zeros(factor, cuts, (), _SEARCH_CELLS))
    return [low, *cuts[1:-1], high]
