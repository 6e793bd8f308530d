"""A slow function, sampled once into Chebyshev pieces on which the search then works."""

import time
from collections import Counter
from fractions import Fraction

from flint import arb, arb_poly, ctx

from cfgen.balls import ball, largest, power_of_two, precision
from cfgen.polynomials import cosine_transform, from_chebyshev
from cfgen.problem.target import Target

_DEGREES = (16, 32, 64)  # each uses the samples of the last
_MAX_DEPTH = 10  # of the halving; a piece that needs more is left to the function itself
_DOUBLE_BITS = 50
_FIRST_BITS, _MOST_BITS = 96, 192  # the first are enough for any kernel
_GUARD_BITS = 16
# A value below this share of its piece's size is taken from the function itself.
_SMALL, _SMALL_IN_DOUBLE = 2.0**-20, 2.0**-4
_OFF_GRID = 0.3141  # where a piece is tested, as a share of its radius
_MAX_PROBES, _PROBING_SECONDS = 1024, 2.0  # about as many as the samples of a quick function
_GOLDEN = 0.6180339887498949  # its first multiples, however many, spread evenly modulo 1


class Tabulated(Target):
    """Pieces are made as they are needed. Their estimated error stands in the radius."""

    def __init__(self, target: Target, low: Fraction, high: Fraction, patience: int = 0) -> None:
        """A piece is made only after `patience` values have been asked of it."""
        self.patience, self._asked = patience, Counter[tuple[int, int]]()
        self.target, self.text, self.obstacle = target, target.text, target.obstacle
        self.in_double = target.in_double
        self._bits = _DOUBLE_BITS if target.in_double else int(min(_FIRST_BITS, target.bits - 8))
        with precision(128):
            self.ends = ball(low).upper(), ball(high).lower()
        self._pieces: dict[tuple[int, int], tuple[arb_poly, arb] | None] = {}
        self._probes: list[tuple[arb, arb]] = []
        """Arguments with their values, which the pieces must match."""

    def probe(self) -> None:
        """Sample the function all over, for a while, so that no piece skips a narrow feature."""
        low, high = self.ends
        start = time.process_time()
        with precision(self._bits + _GUARD_BITS):
            for k in range(1, _MAX_PROBES + 1):
                x = (low + (high - low) * (k * _GOLDEN % 1)).mid()
                self._probes.append((x, self.target.hasty_value(x)))
                if time.process_time() - start > _PROBING_SECONDS:
                    break

    def confirmed(self, x: arb) -> arb | None:
        """The function's own value at a modest precision, if a piece agrees with it."""
        found = self.interpolated(x)
        if found is None:
            return None
        with precision(self._bits + _GUARD_BITS):
            value = self.target.hasty_value(x)
        return value if value.is_finite() and value.overlaps(found) else None

    @property
    def bits(self) -> float:
        return self._bits if self._bits <= _MOST_BITS else self.target.bits

    @property
    def is_written(self) -> bool:
        return self.target.is_written

    def refine(self) -> bool:
        """In the end, the function itself takes over."""
        if self.in_double:
            return False
        if self._bits > _MOST_BITS:
            return self.target.refine()
        if 2 * self._bits > self.target.bits and not self.target.refine():
            return False
        self._bits *= 2
        self._pieces.clear()
        return True

    def limit(self, x: arb, toward: arb) -> arb:
        value = self.value(x)
        return value if value.is_finite() else self.target.limit(x, toward)

    def on(self, low: Fraction, high: Fraction) -> "Tabulated":
        """A table like this one, for another interval."""
        other = Tabulated(self.target, low, high, self.patience)
        other._bits = self._bits
        return other

    def value(self, x: arb) -> arb:
        if self._bits > _MOST_BITS:
            return self.target.value(x)
        found = self.interpolated(x)
        return self._sample(x) if found is None else found

    def interpolated(self, x: arb) -> arb | None:
        """None where no piece gives an accurate value."""
        low, high = self.ends
        with precision(self._bits + 4 * _DEGREES[-1]):  # powers of s cancel
            share = ((x.mid() - low) / (high - low)).mid()
            for depth in range(_MAX_DEPTH if low <= x <= high and self._bits <= _MOST_BITS else 0):
                index = min(int(float(share) * 2**depth), 2**depth - 1)
                if (depth, index) not in self._pieces:
                    self._asked[depth, index] += 1
                    if self._asked[depth, index] <= self.patience:
                        break
                    self._pieces[depth, index] = self._piece(depth, index)
                if piece := self._pieces[depth, index]:
                    polynomial, size = piece
                    value: arb = polynomial(2 * (share * 2**depth - index) - 1)
                    if abs(value) > size * (_SMALL_IN_DOUBLE if self.in_double else _SMALL):
                        return value
                    break
        return None

    def _sample(self, x: arb) -> arb:
        with precision(min(ctx.prec, self._bits + _GUARD_BITS)):
            return self.target.value(x)

    def _piece(self, depth: int, index: int) -> tuple[arb_poly, arb] | None:
        """The interpolant in s from -1 to 1, with its size; None if it does not converge."""
        low, high = self.ends
        radius = (high - low) * power_of_two(-depth - 1)
        centre, values = low + (2 * index + 1) * radius, {}
        for degree in _DEGREES:
            places = [Fraction(k, degree) for k in range(degree + 1)]
            for place in places:
                if place not in values:
                    x = (centre + radius * ball(place).cos_pi()).mid()
                    with precision(self._bits + _GUARD_BITS):  # lost bits show in the series
                        values[place] = self.target.hasty_value(min(max(x, low), high))
            samples = [values[place] for place in places]
            if not all(sample.is_finite() for sample in samples):
                return None
            terms = cosine_transform(samples)
            terms[0] /= 2
            size, tail = largest(samples), largest(terms[-3:])
            noise = size * power_of_two(-self._bits)
            if tail <= noise:
                found = from_chebyshev(arb_poly, terms) + arb(0, (2 * noise).upper())
                test = self._sample((centre + radius * _OFF_GRID).mid())
                holds = found(arb(_OFF_GRID)).overlaps(test)
                holds = holds and self._meets_probes(found, size, centre, radius)
                return (found, size) if holds else None
            if not tail <= size * 2.0 ** (-0.8 * self._bits * degree / _DEGREES[-1]):
                return None
        return None

    def _meets_probes(self, polynomial: arb_poly, size: arb, centre: arb, radius: arb) -> bool:
        """The probes have only the first bits. One without a value says nothing."""
        slack = arb(0, (size * power_of_two(-min(self._bits, _FIRST_BITS))).upper())
        return all(
            (polynomial((x - centre) / radius) + slack).overlaps(value)
            for x, value in self._probes
            if abs(x - centre) < radius
        )
