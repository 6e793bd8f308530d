"""A polynomial, or one for each piece, by Horner's rule on integers.

Each sum p_k = c_k + t*p_(k+1) has a scale of its own: the finest that fits and is of any use.
"""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgen.formats import Type
from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.small.fixed.fitting import Fitter
from cfgen.small.fixed.leaf import Leaf
from cfgen.small.fixed.numbers import Scaled, most_scale, shifted

_GRID = np.linspace(-1, 1, 201)
_BETWEEN_POINTS = 1.02  # how much higher a sum may be than on that grid
_WIDE_SQUARE_BITS = 30


class Width(Enum):
    NARROW = "32-bit products"
    WIDE = "64-bit products"
    LONG = "64-bit products and last sum"


class Care(NamedTuple):
    width: Width
    guard_bits: int
    """Below the room."""
    variable_bits: int = 31
    """At most so many of t and of its square are kept, beside the sign."""


class _Factor(NamedTuple):
    """A variable of the sums: an integer for a real number times 2^bits."""

    bits: int
    reach: float
    """The largest modulus of that number."""
    bias: float
    """By how much it is too small in the mean, as its last bits were dropped."""


@dataclass(frozen=True, eq=False)
class Horner(Leaf):
    fitter: Fitter
    degree: int
    care: Care
    is_enclosed: bool
    """Whether the checker must show on wide cells that no sum overflows. It then takes the terms
    of a sum to have the same sign.
    """

    @cached_property
    def _t(self) -> _Factor:
        partition = self.fitter.partition
        bits = min(partition.bits, self.care.variable_bits)
        reach = 1.0 if partition.count > 1 else float(np.abs(self.fitter.t).max())
        return _Factor(bits, reach, (2.0**-bits - 2.0**-partition.bits) / 2)

    @cached_property
    def _factors(self) -> list[_Factor]:
        """For each sum but the highest, what the next higher one is multiplied by."""
        t, count = self._t, len(self.fitter.powers(self.degree)) - 1
        bits = min(2 * t.bits, self.care.variable_bits, _WIDE_SQUARE_BITS)
        square = _Factor(bits, t.reach**2, (2.0**-bits - 4.0**-t.bits) / 2)
        parity = self.fitter.partition.parity
        return [square if parity > 0 or (parity and k) else t for k in range(count)]

    @cached_property
    def _exact(self) -> Doubles:
        """The coefficients, with a column for each sum, corrected for each variable's bias."""
        columns = self.fitter.fit(self.degree).terms[:, self.fitter.powers(self.degree)]
        first = int(self.fitter.partition.parity < 0)
        for k in range(first, len(self._factors)):
            columns[:, k] += (k + 1 - first) * self._factors[k].bias * columns[:, k + 1]
        return columns

    @cached_property
    def _bounds(self) -> list[float]:
        """On each sum, in ulps."""
        t = np.full(1, self._t.reach) if self.is_enclosed else _GRID * self._t.reach
        columns = np.abs(self._exact) if self.is_enclosed else self._exact
        total = columns[:, -1:] + 0 * t
        found = [np.abs(total).max()]
        for k, factor in reversed(list(enumerate(self._factors))):
            total = columns[:, k : k + 1] + (t if factor is self._t else t * t) * total
            found.insert(0, max(np.abs(total).max(), np.abs(columns[:, k]).max()))
        return [float(each) * (1 if self.is_enclosed else _BETWEEN_POINTS) for each in found]

    @cached_property
    def _scales(self) -> list[int]:
        useful = max(math.ceil(-math.log2(self.fitter.room.min())) + self.care.guard_bits, 0)
        found: list[int] = []
        for k, bound in reversed(list(enumerate(self._bounds))):
            scale = min(useful, most_scale(bound + 1, self._type_of(k)))
            if k and self.care.width is Width.NARROW:
                factor = self._factors[k - 1]
                scale = min(
                    scale, most_scale((bound + 2.0 ** (1 - scale)) * factor.reach) - factor.bits
                )
            if found:  # a finer scale than the product's would add nothing
                scale = min(scale, found[0] + self._factors[k].bits)
            found.insert(0, scale)
        return found

    def _type_of(self, k: int) -> Type:
        return Type.INT64 if k == 0 and self.care.width is Width.LONG else Type.INT32

    def _shift(self, k: int) -> int:
        """From the scale of the k-th product to that of its sum."""
        return self._scales[k + 1] + self._factors[k].bits - self._scales[k]

    @cached_property
    def _integers(self) -> list[list[int]]:
        """From the highest down. The lower ones make up for most of what rounding each has lost."""
        columns = self._exact.copy()
        found: list[list[int]] = []
        is_plain = not self.fitter.partition.parity
        for k, scale in reversed(list(enumerate(self._scales))):
            is_biased = k < len(self._factors) and (k or self._is_used(0))
            dropped = (1 - 2.0 ** -self._shift(k)) / 2 if is_biased else 0
            exact = columns[:, k] * 2.0**scale + dropped
            found.insert(0, [round(each) for each in exact.tolist()])
            if is_plain and k > 1:
                lost = (exact - np.array(found[0], dtype=float)) * 2.0**-scale
                chebyshev = np.polynomial.chebyshev.cheb2poly([0] * k + [2.0 ** (1 - k)])[:k]
                columns[:, :k] -= np.outer(lost, chebyshev * self._t.reach ** (k - np.arange(k)))
        return found

    def _is_used(self, k: int) -> bool:
        """An odd curve has no constant term."""
        return bool(np.abs(self._exact[:, k]).max() > 1e-3 * self.fitter.room.min())

    @property
    def is_possible(self) -> bool:
        """Whether the last sum resolves an ulp, and is in 64 bits only where that gains."""
        is_needless = self.care.width is Width.LONG and self._scales[0] <= most_scale(
            self._bounds[0] + 1
        )
        return self._scales[0] >= 0 and not is_needless

    def write(self, v: Value) -> Scaled:
        partition, product_type = (
            self.fitter.partition,
            Type.INT32 if self.care.width is Width.NARROW else Type.INT64,
        )
        with v.builder.section(self.identity):
            j, t = partition.write(v)
            t = shifted(t, partition.bits - self._t.bits).convert(product_type).named("t")
            total, square = self._coefficient(len(self._factors), j, t), None
            for k, factor in reversed(list(enumerate(self._factors))):
                if factor is not self._t and square is None:
                    square = shifted(t * t, 2 * self._t.bits - factor.bits).named("t2")
                variable = t if factor is self._t or square is None else square
                product = shifted(variable * total.convert(product_type), self._shift(k))
                total = product.convert(self._type_of(k))
                if any(self._integers[k]):
                    total = self._coefficient(k, j, t) + total
                total = total.named("p")
        return Scaled(total, self._scales[0], self._bounds[0])

    def _coefficient(self, k: int, j: Value | None, like: Value) -> Value:
        column, name = self._integers[k], f"c{self.fitter.powers(self.degree)[k]}"
        if j is None or len(set(column)) == 1:
            return like.builder.constant(column[0], self._type_of(k), name)
        return j.lookup(tuple(column), self._type_of(k), name)

    @property
    def terms(self) -> Doubles:
        found = np.zeros((self.fitter.partition.count, self.degree + 1))
        columns = np.array(self._integers, dtype=float).T * 2.0 ** -np.array(self._scales)
        found[:, self.fitter.powers(self.degree)] = columns
        return found

    @property
    def phrase(self) -> str:
        partition = self.fitter.partition
        if not self.degree and partition.count > 1:
            return f"table of {partition.count}"
        parity = {1: "even ", -1: "odd ", 0: ""}[partition.parity]
        polynomial = f"{parity}polynomial of degree {self.degree}"
        return f"{partition.outline}{polynomial}, {self.care.width.value}"
