"""x = 2^e (1 + t)/c, for a table's c, so that log_b(x) = e log_b(2) - log_b(c) + log_b(1 + t).

The first bits of the significand choose c. It is so short that t is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from cfgen.formats.binary import floor_log2
from cfgen.program.builder import Value
from cfgen.program.exponents import THREE_QUARTERS
from cfgen.steps.reduction import value_of

LEAST_PLACES = 3
"""A smaller table saves too few terms to pay for itself."""

_END_BITS = 10  # the ends of the core's interval, which reports print, are multiples of 2^-10


class _Row(NamedTuple):
    """The significands from `low` to `high` get this c."""

    low: Fraction
    high: Fraction
    inverse: Fraction

    @property
    def ends(self) -> tuple[Fraction, Fraction]:
        """Of t."""
        return self.low * self.inverse - 1, self.high * self.inverse - 1


@cache
def _rows(places: int) -> tuple[_Row, ...]:
    """By the first bits of the significand. Those from 3/2 on stand for half as much."""
    if not places:
        return (_Row(THREE_QUARTERS, 2 * THREE_QUARTERS, Fraction(1)),)
    found, size = [], 1 << places
    for j in range(size):
        low, high = 1 + Fraction(j, size), 1 + Fraction(j + 1, size)
        if 2 * j >= size:
            low, high = low / 2, high / 2
        found.append(_Row(low, high, Fraction(1)) if 1 in (low, high) else _exact_row(low, high))
    return tuple(found)


def _exact_row(low: Fraction, high: Fraction) -> _Row:
    """With the most bits of c that leave t exact.

    In a format of p digits, m is a multiple of 2^-p below 1, and of twice that above.
    """
    bits = floor_log2(1 / (high - low)) + 2
    while True:
        row = _Row(low, high, Fraction(round(2 ** (bits + 1) / (low + high)), 2**bits))
        if max(map(abs, row.ends)) <= Fraction(1 if low < 1 else 2, 2**bits):
            return row
        bits -= 1


@dataclass(frozen=True)
class LogTable:
    function: str
    places: int
    """It has 2 to this power entries. With one entry, c is 1 and nothing is looked up."""

    @property
    def reach(self) -> tuple[Fraction, Fraction]:
        """Short numbers that enclose every t."""
        ends = [end for row in _rows(self.places) for end in row.ends]
        unit = Fraction(1, 1 << _END_BITS)
        return min(ends) // unit * unit, -(-max(ends) // unit) * unit

    def index(self, bits: Value, like: Value) -> Value | None:
        """From an integer whose last bits are the fraction of a float like this one."""
        if not self.places:
            return None
        return ((bits >> like.format.digits - 1 - self.places) & (1 << self.places) - 1).named("j")

    def inverse(self, j: Value, like: Value) -> Value:
        """c, for a significand from 3/4 to 3/2."""
        inverses = tuple(float(row.inverse) for row in _rows(self.places))
        return j.lookup(inverses, like.type, "inverses")

    def whole(self, e: Value, j: Value | None) -> Value:
        """e*log(2) - log(c), with the constants rounded."""
        found = _line(e, self._step, j, self._logs, "")
        assert found is not None
        return found

    def whole_in_parts(self, e: Value, j: Value | None) -> tuple[Value, Value | None]:
        """The same as an exact high part and a low part, which is None if it is always 0."""
        dtype = e.format
        # On this grid, the high parts have an exact sum for every e.
        unit = Fraction(2) ** (dtype.tiniest_exponent.bit_length() - dtype.digits)
        step_hi = round(self._step / unit) * unit
        highs = [round(each / unit) * unit for each in self._logs]
        lows = [each - high for each, high in zip(self._logs, highs, strict=True)]
        high = _line(e, step_hi, j, highs, "_hi")
        assert high is not None
        return high, _line(e, self._step - step_hi, j, lows, "_lo")

    @property
    def _step(self) -> Fraction:
        return value_of(f"{self.function}(2)")

    @property
    def _logs(self) -> list[Fraction]:
        return [-value_of(f"{self.function}({row.inverse})") for row in _rows(self.places)]


def _line(
    e: Value, step: Fraction, j: Value | None, logs: Sequence[Fraction], suffix: str
) -> Value | None:
    """e*step + logs[j], with the constants rounded; None if both are absent."""
    dtype = e.format
    factor = e.like(dtype.round(step), "" if step == 1 else f"step{suffix}") if step else None
    if j is None:
        return factor and (e * factor).named(f"whole{suffix}")
    entry = j.lookup(tuple(float(dtype.round(each)) for each in logs), e.type, f"logs{suffix}")
    return (entry if factor is None else e.mul_add(factor, entry)).named(f"whole{suffix}")
