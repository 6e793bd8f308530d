"""The floating-point formats."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgen.formats.binary import floor_log2
from cfgen.formats.types import Type


@dataclass(frozen=True)
class Format:
    """An IEEE 754 binary format."""

    name: Type
    digits: int
    """Bits of the significand, the hidden one included."""
    max_exponent: int
    integer: Type
    """The integer type of the same width."""

    @cached_property
    def width(self) -> int:
        return self.name.width

    @property
    def complex(self) -> Type:
        """The type of pairs of these numbers."""
        return Type(f"complex{2 * self.width}")

    @property
    def min_exponent(self) -> int:
        """Of the smallest normal number."""
        return 1 - self.max_exponent

    @property
    def tiniest_exponent(self) -> int:
        """Of the smallest subnormal number."""
        return self.min_exponent - self.digits + 1

    @cached_property
    def largest(self) -> float:
        return float(np.finfo(self.name).max)

    @property
    def roundoff(self) -> float:
        """The largest relative error of rounding a normal number."""
        return 2.0**-self.digits

    def ulp(self, value: Fraction) -> Fraction:
        """The spacing of the format at `value`."""
        exponent = floor_log2(value) - self.digits + 1 if value else self.tiniest_exponent
        exponent = max(exponent, self.tiniest_exponent)
        return Fraction(1 << max(exponent, 0), 1 << max(-exponent, 0))

    def round(self, value: Fraction) -> Fraction:
        """To nearest, ties to even, as if the exponent had no upper limit."""
        top, bottom = value.as_integer_ratio()
        exponent = max(floor_log2(value) - self.digits + 1, self.tiniest_exponent) if top else 0
        top, bottom = top << max(-exponent, 0), bottom << max(exponent, 0)
        whole, rest = divmod(top, bottom)
        if not rest:
            return value
        whole += 2 * rest > bottom or (2 * rest == bottom and whole % 2)
        return Fraction(whole << exponent) if exponent >= 0 else Fraction(whole, 1 << -exponent)

    def nearest(self, value: float | Fraction) -> float:
        """The nearest finite number of the format."""
        return float(self.round(Fraction(min(max(value, -self.largest), self.largest))))

    def holds(self, value: Fraction) -> bool:
        return self.round(value) is value and floor_log2(value) <= self.max_exponent

    def bits(self, value: float) -> int:
        """The bit pattern, as a signed integer."""
        return int(np.array(value, dtype=self.name).view(self.integer))

    def next(self, value: float, direction: int) -> float:
        """The neighbouring number above (+1) or below (-1)."""
        kind = np.dtype(self.name).type
        with np.errstate(all="ignore"):
            return float(np.nextafter(kind(value), kind(direction * math.inf)))

    def ordinals(self, values: Any) -> NDArray[np.int64]:
        """Consecutive integers for consecutive numbers; both zeros are 0."""
        array = np.asarray(values, dtype=self.name)
        magnitude = np.abs(array).view(self.integer).astype(np.int64)
        return np.asarray(np.where(array < 0, -magnitude, magnitude))

    def from_ordinals(self, ordinals: Any) -> NDArray[Any]:
        array = np.asarray(ordinals, dtype=np.int64)
        magnitude = np.abs(array).astype(self.integer).view(self.name)
        return np.where(array < 0, -magnitude, magnitude)
